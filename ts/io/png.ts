// PNG, as one grey value for each pixel.
import { type DecodedPng, decode } from "fast-png";
import { IsofrontError } from "../error.js";
import { checkShape } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { damaged, type Samples } from "./samples.js";

export const PNG_MAGIC = [0x89, ...new TextEncoder().encode("PNG")];

const PALETTE_COLOUR_TYPE = 3;

/** One sample for each channel of each pixel. Below 8 bits they are packed, and each row starts a new byte. */
function unpack({ data, width, height, depth }: DecodedPng): ArrayLike<number> {
  if (depth >= 8) return data;
  const rowBytes = Math.ceil((width * depth) / 8);
  return new Uint8Array(width * height).map((_, pixel) => {
    const bit = (pixel % width) * depth;
    return (data[Math.floor(pixel / width) * rowBytes + (bit >> 3)] >> (8 - depth - (bit & 7))) & (2 ** depth - 1);
  });
}

/** The weights of ITU-R BT.709, on the stored values. */
function luma(red: number, green: number, blue: number): number {
  return Math.round(0.2126 * red + 0.7152 * green + 0.0722 * blue);
}

function greyValues(image: DecodedPng, indexed: boolean): Uint8Array | Uint16Array {
  const { width, height, channels, depth, palette = [], transparency } = image;
  const samples = unpack(image);
  const white = indexed ? 255 : 2 ** depth - 1;
  const create = (): Uint8Array | Uint16Array => new (depth === 16 ? Uint16Array : Uint8Array)(width * height);
  const [grey, alpha] = [create(), create().fill(white)];
  let showsDark = false;
  for (let pixel = 0, at = 0; pixel < grey.length; pixel++, at += channels) {
    if (indexed) {
      const colour = palette[samples[at]];
      if (!colour) throw damaged("PNG", `a pixel has the colour ${samples[at]}, which its palette lacks`);
      [grey[pixel], alpha[pixel]] = [luma(colour[0], colour[1], colour[2]), colour[3] ?? white];
    } else {
      grey[pixel] = channels < 3 ? samples[at] : luma(samples[at], samples[at + 1], samples[at + 2]);
      if (channels % 2 === 0) alpha[pixel] = samples[at + channels - 1];
      else if (transparency?.every((value, channel) => value === samples[at + channel])) alpha[pixel] = 0;
    }
    showsDark ||= 2 * alpha[pixel] > white && 2 * grey[pixel] < white;
  }
  // A picture with nothing dark in it would vanish on white.
  const background = showsDark ? white : 0;
  return grey.map((value, pixel) => Math.round(background + ((value - background) * alpha[pixel]) / white));
}

export function readPng(bytes: Uint8Array): Field<Samples> {
  if (bytes.length < 33) throw damaged("PNG", "it ends within its header");
  const header = new DataView(bytes.buffer, bytes.byteOffset + 16, 13);
  const shape = checkShape([header.getUint32(4), header.getUint32(0)]);
  // fast-png would return scrambled pixels.
  if (header.getUint8(8) < 8 && header.getUint8(12) !== 0) {
    throw new IsofrontError(
      "UNSUPPORTED",
      "An interlaced PNG needs 8 or 16 bits a sample. Save it without interlacing.",
    );
  }
  let image: DecodedPng;
  try {
    image = decode(new Uint8Array(bytes), { checkCrc: true });
  } catch (cause) {
    throw damaged("PNG", "it cannot be decoded", cause);
  }
  return { data: greyValues(image, header.getUint8(9) === PALETTE_COLOUR_TYPE), shape, meta: { format: "png" } };
}
