// Tells a file's format from its first bytes, and hands it to the reader of that format.
import { refuse } from "../check.js";
import { IsofrontError } from "../error.js";
import type { Field } from "../grid/types.js";
import { asUtf8, startsWith, unsupported } from "./bytes.js";
import { detachedFile, isNrrd } from "./detached.js";
import { dicomRefusal, isDicom, mayBeDicom } from "./dicom.js";
import { JPEG_MAGIC, readJpeg } from "./jpeg.js";
import { isMetaImage, readMetaImage } from "./metaimage.js";
import { isMgh, readMgh } from "./mgh.js";
import { isMrc, readMrc } from "./mrc.js";
import { niftiForm, readNifti } from "./nifti.js";
import { NPY_MAGIC, readNpy } from "./npy.js";
import { readNpz, ZIP_MAGIC } from "./npz.js";
import { readNrrd } from "./nrrd.js";
import type { Channel } from "./picture.js";
import { readPng } from "./png.js";
import { PNG_MAGIC } from "./png-decode.js";
import type { Samples } from "./samples.js";
import { GZIP_MAGIC, Source } from "./source.js";
import { readTiff } from "./tiff.js";
import { isTiff } from "./tiff-directory.js";
import { refuseVdb } from "./vdb/magic.js";

/** A file within gzip that cannot be read from its start is inflated before its header is read, up to this size. */
const MAX_WRAPPED = 2 ** 28;
/** Every format shows itself within this many bytes. */
const START = 1024;

/** What people may bring, with where its magic is. */
const OTHER_FORMATS = [
  ["a GIF picture", 0, "GIF8"],
  ["a WebP picture", 8, "WEBP"],
  ["HDF5", 1, "HDF\r\n"],
] as const;

export interface Choices {
  volume?: number;
  channel?: Channel;
  data?: Uint8Array;
}

function unwrap(source: Source): Uint8Array {
  const file = source.peek(MAX_WRAPPED);
  if (file.length < MAX_WRAPPED) return file;
  throw new IsofrontError("TOO_LARGE", "A file of this format within gzip is limited to 256 MiB. Unzip it first.");
}

/** What is within gzip, or else the bytes themselves. */
export function unzipped(bytes: Uint8Array): Uint8Array {
  return startsWith(bytes, GZIP_MAGIC) ? unwrap(Source.gzip(bytes)) : bytes;
}

export function readAnyFormat(given: Uint8Array, { volume, channel, data }: Choices): Field<Samples> {
  const stored = asUtf8(given);
  const isWrapped = startsWith(stored, GZIP_MAGIC);
  const source = isWrapped ? Source.gzip(stored) : Source.stored(stored);
  const [start, whole] = [source.peek(START), (): Uint8Array => (isWrapped ? unwrap(source) : stored)];
  if (isDicom(start)) throw dicomRefusal();
  refuseVdb(start);
  const hasTextHeader = isNrrd(start) || isMetaImage(start);
  if (stored !== given && !(hasTextHeader && detachedFile(stored))) {
    throw unsupported("The file is text in UTF-16. A header that has its data after it must be saved as UTF-8.");
  }
  if (data && !hasTextHeader) refuse("INVALID_OPTION", "data", "left out, since the file is no detached header", data);

  if (isTiff(start)) return readTiff(whole(), volume, channel);
  if (startsWith(start, PNG_MAGIC) || startsWith(start, JPEG_MAGIC)) {
    if (volume) refuse("INVALID_OPTION", "volume", "0 for a PNG or JPEG file", volume);
    return (startsWith(start, PNG_MAGIC) ? readPng : readJpeg)(whole(), channel);
  }
  if (channel !== undefined && channel !== "luma") {
    refuse("INVALID_OPTION", "channel", "left out for a file that is no picture, whose channels volume picks", channel);
  }
  if (hasTextHeader) return (isNrrd(start) ? readNrrd : readMetaImage)(whole(), volume, data);
  if (startsWith(start, NPY_MAGIC)) return readNpy(source, volume);
  if (startsWith(start, ZIP_MAGIC)) return readNpz(whole(), volume);
  // An MRC file starts with its width, which can look like the start of the two formats after it.
  const nifti = niftiForm(start);
  if (isMrc(start) && !hasNiftiMagic(start)) return readMrc(source, volume);
  if (nifti) return readNifti(source, nifti, volume);
  if (isMgh(start)) return readMgh(source, volume);

  if (mayBeDicom(start)) throw dicomRefusal();
  const [other] = OTHER_FORMATS.find(([, at, magic]) => startsWith(start.subarray(at), magic)) ?? [];
  const what = start.length === 0 ? "empty" : (other ?? "in no format that isofront reads");
  throw unsupported(`The file is ${what}. Give .npy, .npz, NIfTI, NRRD, MetaImage, MRC, MGH, TIFF, PNG or JPEG.`);
}

const hasNiftiMagic = (start: Uint8Array): boolean =>
  startsWith(start.subarray(344), "n+1\0") || startsWith(start.subarray(4), "n+2\0");
