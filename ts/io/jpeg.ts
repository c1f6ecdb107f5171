// JPEG, as one value for each pixel, turned the way that viewers show it.
import { decode } from "jpeg-js";
import { IsofrontError } from "../error.js";
import type { Field } from "../grid/types.js";
import { damaged, startsWith, unsupported, viewOf } from "./bytes.js";
import { type Channel, channelOf, interleaved, upright } from "./picture.js";
import type { Samples } from "./samples.js";
import { isTiff, TiffFile } from "./tiff-directory.js";
import { pixelAffine } from "./world.js";

export const JPEG_MAGIC = "\xff\xd8\xff";

const [BASELINE, PROGRESSIVE, START_OF_SCAN, EXIF, ADOBE] = [0xc0, 0xc2, 0xda, 0xe1, 0xee];
/** These markers lie among those that start a frame, but do not. */
const NOT_FRAMES = [0xc4, 0xc8, 0xcc];
/** The decoder holds about 25 bytes for each pixel. */
const MAX_MEGAPIXELS = 100;
/** Even a blank picture takes a bit for each block of 8 × 8 pixels. */
const MOST_PIXELS_IN_A_BYTE = 512;

/** Each marker before the first scan, with its content. */
function* segments(file: Uint8Array): Generator<[number, Uint8Array]> {
  for (let at = 2; ; ) {
    while (at < file.length && (file[at] !== 0xff || file[at + 1] === 0xff)) at++;
    if (at + 4 > file.length) throw damaged("JPEG", "it ends within its header");
    if (file[at + 1] === START_OF_SCAN) return;
    const end = at + 2 + Math.max(2, viewOf(file).getUint16(at + 2));
    yield [file[at + 1], file.subarray(at + 4, end)];
    at = end;
  }
}

/** Viewers show a picture whose Exif is damaged as it is stored. */
function orientationOf(exif: Uint8Array | undefined): number {
  try {
    return (exif && isTiff(exif) && new TiffFile(exif).pages().next().value?.number("orientation")) || 1;
  } catch {
    return 1;
  }
}

export function readJpeg(file: Uint8Array, channel: Channel = "luma"): Field<Samples> {
  const all = [...segments(file)];
  const find = (wanted: number, name: string): Uint8Array | undefined =>
    all.find(([marker, bytes]) => marker === wanted && startsWith(bytes, name))?.[1].subarray(name.length);
  const [kind, frame] = all.find(([marker]) => marker >> 4 === 0xc && !NOT_FRAMES.includes(marker)) ?? [BASELINE];
  if (!frame || frame.length < 9) throw damaged("JPEG", "it has no frame");
  const [bits, height, width, components] = [
    frame[0],
    viewOf(frame).getUint16(1),
    viewOf(frame).getUint16(3),
    frame[5],
  ];
  if (kind > PROGRESSIVE || bits !== 8 || (components !== 1 && components !== 3)) {
    throw unsupported("The JPEG file is lossless, arithmetic, CMYK or not of 8 bits. Save it as PNG or a usual JPEG.");
  }
  if (width * height > MAX_MEGAPIXELS * 1e6) {
    const message = `The JPEG file claims ${width} × ${height} pixels, and the limit is ${MAX_MEGAPIXELS} million.`;
    throw new IsofrontError("TOO_LARGE", message);
  }
  if (width * height === 0 || width * height > MOST_PIXELS_IN_A_BYTE * file.length) {
    throw damaged("JPEG", `it cannot hold ${width} × ${height} pixels`);
  }
  // Adobe's marker, or else the names of the components, can say that they are red, green and blue already.
  const adobe = find(ADOBE, "Adobe");
  const isRgb = adobe ? adobe[6] === 0 : String.fromCharCode(frame[6], frame[9], frame[12]) === "RGB";
  let colours: Uint8Array;
  try {
    const limits = { maxResolutionInMP: MAX_MEGAPIXELS, maxMemoryUsageInMB: 4096, tolerantDecoding: false };
    colours = decode(file, { useTArray: true, formatAsRGBA: false, colorTransform: !isRgb, ...limits }).data;
  } catch (cause) {
    throw damaged("JPEG", "it cannot be decoded", cause);
  }
  if (colours.length !== 3 * width * height) throw damaged("JPEG", "its frames differ in size");
  const values = channelOf("JPEG", interleaved(colours, [height, width], 8), channel);
  return {
    ...upright(values, [height, width], orientationOf(find(EXIF, "Exif\0\0"))),
    meta: { format: "jpeg", affine: pixelAffine() },
  };
}
