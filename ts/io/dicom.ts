// DICOM is not read, but it is known, so that its users are told the way in.
import type { IsofrontError } from "../error.js";
import { startsWith, unsupported } from "./bytes.js";

/** The first 128 bytes are free, and may look like another format. The first group of elements follows the magic. */
export const isDicom = (start: Uint8Array): boolean => startsWith(start.subarray(128), "DICM\x02\0");

/** An older file starts at once with an element of the group 2 or 8. So may files of other formats. */
export const mayBeDicom = (start: Uint8Array): boolean =>
  startsWith(start.subarray(128), "DICM") ||
  ["\x02\0\0\0UL", "\x08\0\0\0UL", "\x08\0\0\0\x04\0", "\x08\0\x05\0", "\x08\0\x08\0"].some((tag) =>
    startsWith(start, tag),
  );

export const dicomRefusal = (subject = "The file is"): IsofrontError =>
  unsupported(
    `${subject} DICOM, which isofront does not read. Convert the series to NIfTI or NRRD, for example with dcm2niix or SimpleITK.`,
  );
