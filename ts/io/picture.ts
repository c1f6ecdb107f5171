// From the colours of a picture to one value for each pixel.
import { refuse } from "../check.js";
import { nodeCount, stridesOf } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { allocateBytes, damaged } from "./bytes.js";
import { gather, type Samples } from "./samples.js";
import { XYZ } from "./world.js";

export const CHANNELS = ["luma", "alpha", "index", "red", "green", "blue"] as const;
export type Channel = (typeof CHANNELS)[number];

export interface Picture {
  shape: number[];
  depth: number;
  /** Grey or an index, or red, green and blue. An even number ends with alpha. */
  channels: number;
  /** Which sample of a pixel is alpha, if others lie between it and the colours. */
  alphaAt?: number;
  /** Whether the colours are already multiplied by alpha. */
  premultiplied?: boolean;
  /** Red, green and blue for each index, if the samples are indices. */
  palette?: Uint8Array;
  /** An alpha for each index, or the samples of the one transparent colour. */
  transparency?: Uint8Array;
  /** Gives the index of each pixel, with an array of samples and where its own start. */
  visit(see: (pixel: number, samples: ArrayLike<number>, at: number) => void): void;
}

/** The weights of ITU-R BT.709, on the stored values. */
function luma(colours: ArrayLike<number>, at: number): number {
  return Math.round(0.2126 * colours[at] + 0.7152 * colours[at + 1] + 0.0722 * colours[at + 2]);
}

/** Luma is that of the picture laid on a background. The other channels are as they are stored. */
export function channelOf(format: string, picture: Picture, channel: Channel): Uint8Array | Uint16Array {
  const { shape, depth, channels, palette, transparency, visit, alphaAt = channels - 1, premultiplied } = picture;
  if (channel === "index" && !palette) {
    refuse(
      "INVALID_OPTION",
      "channel",
      `a colour, "luma" or "alpha", since the ${format} file has no palette`,
      channel,
    );
  }
  const white = palette ? 255 : 2 ** depth - 1;
  const allocate = (): Uint8Array | Uint16Array =>
    depth === 16 ? new Uint16Array(allocateBytes(2 * nodeCount(shape)).buffer) : allocateBytes(nodeCount(shape));
  const values = allocate();
  const alpha = channels % 2 === 0 || transparency ? allocate() : undefined;
  const primary = ["red", "green", "blue"].indexOf(channel);
  const tone = primary < 0 ? luma : (colours: ArrayLike<number>, at: number): number => colours[at + primary];
  const key = transparency && XYZ.slice(0, channels).map((i) => 256 * transparency[2 * i] + transparency[2 * i + 1]);
  let showsDark = false;
  visit((pixel, samples, at) => {
    if (palette) {
      if (3 * samples[at] + 3 > palette.length) {
        throw damaged(format, `a pixel has the colour ${samples[at]}, which its palette lacks`);
      }
      values[pixel] = channel === "index" ? samples[at] : tone(palette, 3 * samples[at]);
    } else values[pixel] = channels < 3 ? samples[at] : tone(samples, at);
    if (!alpha) return;
    if (channels % 2 === 0) alpha[pixel] = samples[at + alphaAt];
    else if (palette) alpha[pixel] = transparency?.[samples[at]] ?? white;
    else alpha[pixel] = key?.every((value, i) => value === samples[at + i]) ? 0 : white;
    showsDark ||= 2 * alpha[pixel] > white && 2 * values[pixel] < (premultiplied ? alpha[pixel] : white);
  });
  if (channel === "alpha") return alpha ?? values.fill(white);
  if (channel !== "luma" || !alpha) return values;
  // A picture with nothing dark in it would vanish on white.
  const background = showsDark ? white : 0;
  for (let i = 0; i < values.length; i++) {
    const own = values[i] * (premultiplied ? white : alpha[i]);
    values[i] = Math.min(white, Math.round((own + background * (white - alpha[i])) / white));
  }
  return values;
}

/** A picture whose samples are in one array, pixel after pixel. */
export function interleaved(samples: ArrayLike<number>, shape: number[], depth: number): Picture {
  const channels = samples.length / nodeCount(shape);
  const visit: Picture["visit"] = (see) => {
    for (let pixel = 0, at = 0; at < samples.length; at += channels) see(pixel++, samples, at);
  };
  return { shape, depth, channels, visit };
}

/** Whether an orientation of TIFF and Exif, which run from 1 to 8, stores the columns of a picture as rows. */
export const isTransposed = (orientation: number): boolean => orientation >= 5 && orientation <= 8;

/** Turns the last two axes so that the first row is at the top and the first column on the left. */
export function upright(data: Samples, stored: number[], orientation: number): Pick<Field<Samples>, "data" | "shape"> {
  if (!(orientation >= 2 && orientation <= 8)) return { data, shape: stored };
  const [row, column] = [stored.length - 2, stored.length - 1];
  const [shape, strides] = [[...stored], stridesOf(stored)];
  let first = 0;
  for (const [axis, mirrored] of [
    [row, [3, 4, 6, 7]],
    [column, [2, 3, 7, 8]],
  ] as [number, number[]][]) {
    if (!mirrored.includes(orientation)) continue;
    first += (shape[axis] - 1) * strides[axis];
    strides[axis] *= -1;
  }
  if (isTransposed(orientation)) for (const list of [shape, strides]) list.push(...list.splice(row, 1));
  return { data: gather(data, first, shape, strides), shape };
}
