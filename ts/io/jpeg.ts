// JPEG, as one value for each pixel, turned the way that viewers show it.
import { IsofrontError } from "../error.js";
import type { Field } from "../grid/types.js";
import { damaged, startsWith, unsupported, viewOf } from "./bytes.js";
import { oblongPixels, orientationOf } from "./exif.js";
import { decodeJpeg } from "./jpeg-decode.js";
import { type Channel, channelOf, upright } from "./picture.js";
import type { Samples } from "./samples.js";
import { warningsOf } from "./units.js";
import { pixelAffine } from "./world.js";

export const JPEG_MAGIC = "\xff\xd8\xff";

const [BASELINE, PROGRESSIVE, START_OF_SCAN, JFIF, EXIF, ADOBE] = [0xc0, 0xc2, 0xda, 0xe0, 0xe1, 0xee];
/** These markers lie among those that start a frame, but do not. */
const NOT_FRAMES = [0xc4, 0xc8, 0xcc];
/** For a progressive file, the decoder holds up to 12 bytes for each pixel. */
const MAX_MEGAPIXELS = 100;
/** Even a blank picture takes a bit for each block of 8 × 8 pixels. */
const MOST_PIXELS_IN_A_BYTE = 512;

/** Each marker before the first scan, with its bytes from the marker on. The scan comes last, with all the rest. */
function* segments(file: Uint8Array): Generator<[number, Uint8Array]> {
  for (let at = 2; ; ) {
    while (at < file.length && (file[at] !== 0xff || file[at + 1] === 0xff)) at++;
    if (at + 4 > file.length) throw damaged("JPEG", "it ends within its header");
    if (file[at + 1] === START_OF_SCAN) return yield [START_OF_SCAN, file.subarray(at)];
    const end = at + 2 + Math.max(2, viewOf(file).getUint16(at + 2));
    yield [file[at + 1], file.subarray(at, end)];
    at = end;
  }
}

export function readJpeg(file: Uint8Array, channel: Channel = "luma"): Field<Samples> {
  const all = [...segments(file)];
  const find = (wanted: number, name: string): Uint8Array | undefined =>
    all
      .find(([marker, bytes]) => marker === wanted && startsWith(bytes.subarray(4), name))?.[1]
      .subarray(4 + name.length);
  const [kind, segment] = all.find(([marker]) => marker >> 4 === 0xc && !NOT_FRAMES.includes(marker)) ?? [BASELINE];
  const frame = segment?.subarray(4);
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
  // The decoder is strict, so it is spared the stray bytes and the programs' notes that have no bearing on the colours.
  const needed = all.filter(([marker]) => marker <= JFIF || marker === ADOBE).map(([, bytes]) => bytes);
  const values = channelOf("JPEG", decodeJpeg([file.subarray(0, 2), ...needed], [height, width], components), channel);
  const jfif = find(JFIF, "JFIF\0");
  const oblong = jfif && jfif.length >= 7 && oblongPixels(viewOf(jfif).getUint16(3), viewOf(jfif).getUint16(5));
  return {
    ...upright(values, [height, width], orientationOf(find(EXIF, "Exif\0\0"))),
    meta: { format: "jpeg", affine: pixelAffine(), ...warningsOf(oblong) },
  };
}
