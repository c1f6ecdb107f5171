// What a PNG or JPEG file says about how it is shown.
import { isTiff, TiffFile } from "./tiff-directory.js";

/** Viewers show a picture whose Exif is damaged as it is stored. */
export function orientationOf(exif: Uint8Array | undefined): number {
  try {
    return (exif && isTiff(exif) && new TiffFile(exif).pages().next().value?.number("orientation")) || 1;
  } catch {
    return 1;
  }
}

/** A warning if the numbers of pixels in a unit of length differ, by more than their rounding, across and down. */
export function oblongPixels(across: number, down: number): string | false {
  return (
    across * down > 0 &&
    Math.abs(across / down - 1) > 0.01 &&
    `the file has ${across} pixels across for ${down} down, but they are taken as square. Give the spacing if they are not.`
  );
}
