// Headers whose data are in another file.
import { asUtf8, startsWith } from "./bytes.js";
import { isMetaImage, MetaHeader } from "./metaimage.js";
import { Header } from "./nrrd-header.js";

/** A header can be written by hand, in an editor that adds a byte-order mark. */
export const isNrrd = (start: Uint8Array): boolean =>
  startsWith(start, "NRRD") || startsWith(start, "\xef\xbb\xbfNRRD");

/** The name of the data file, if the bytes are a detached header. */
export function detachedFile(file: Uint8Array): string | undefined {
  const bytes = asUtf8(file);
  if (isNrrd(bytes)) return new Header(bytes).dataFile;
  return isMetaImage(bytes.subarray(0, 1024)) ? new MetaHeader(bytes).dataFile : undefined;
}
