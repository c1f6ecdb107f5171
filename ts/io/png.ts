// PNG, as one grey value for each pixel.
import { isFiniteNumber, isList, refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";
import { nodeCount } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { allocateBytes, damaged } from "./bytes.js";
import { decodePng } from "./png-decode.js";
import { encodePng } from "./png-encode.js";
import { finiteRange, type Samples, typeOf } from "./samples.js";
import { toAffine, unitVector, XYZ } from "./world.js";

/** The weights of ITU-R BT.709, on the stored values. */
function luma(colours: ArrayLike<number>, at: number): number {
  return Math.round(0.2126 * colours[at] + 0.7152 * colours[at + 1] + 0.0722 * colours[at + 2]);
}

export function readPng(file: Uint8Array): Field<Samples> {
  const { shape, depth, channels, palette, transparency, visit } = decodePng(file);
  const white = palette ? 255 : 2 ** depth - 1;
  const [grey, alpha] = [0, 1].map(() =>
    depth === 16 ? new Uint16Array(allocateBytes(2 * nodeCount(shape)).buffer) : allocateBytes(nodeCount(shape)),
  );
  const key = transparency && XYZ.slice(0, channels).map((i) => 256 * transparency[2 * i] + transparency[2 * i + 1]);
  let showsDark = false;
  visit((pixel, samples, at) => {
    if (palette) {
      if (3 * samples[at] + 3 > palette.length) {
        throw damaged("PNG", `a pixel has the colour ${samples[at]}, which its palette lacks`);
      }
      grey[pixel] = luma(palette, 3 * samples[at]);
      alpha[pixel] = transparency?.[samples[at]] ?? white;
    } else {
      grey[pixel] = channels < 3 ? samples[at] : luma(samples, at);
      if (channels % 2 === 0) alpha[pixel] = samples[at + channels - 1];
      else alpha[pixel] = key?.every((value, channel) => value === samples[at + channel]) ? 0 : white;
    }
    showsDark ||= 2 * alpha[pixel] > white && 2 * grey[pixel] < white;
  });
  // A picture with nothing dark in it would vanish on white.
  const background = showsDark ? white : 0;
  for (let i = 0; i < grey.length; i++) grey[i] = Math.round(background + ((grey[i] - background) * alpha[i]) / white);
  const affine = toAffine({ steps: XYZ.map(unitVector), origin: [0, 0, 0] });
  return { data: grey, shape, meta: { format: "png", affine } };
}

/** The values that become black and white, where the caller does not say. */
export function usualRange(data: ArrayLike<number | bigint>): [number, number] {
  const [min, max] = finiteRange(data);
  const largest = Math.max(-min, max, 0) || 1;
  return [-largest, largest];
}

export function writePng({ data, shape: lengths }: Field<Samples>, range: unknown): Uint8Array {
  if (lengths.length === 3 && !lengths.includes(1)) {
    throw new IsofrontError("INVALID_GRID", `The format png needs 2 axes, but the shape is ${show(lengths)}.`);
  }
  const shape = [1, ...lengths.filter((_, axis) => lengths.length < 3 || axis !== lengths.indexOf(1))].slice(-2);
  if (range === undefined && /^u[12]$/.test(typeOf(data))) return encodePng(data as Uint8Array, shape);
  const [black, white, ...more] = range === undefined ? usualRange(data) : isList(range) ? Array.from(range) : [];
  if (!isFiniteNumber(black) || !isFiniteNumber(white) || black === white || more.length > 0) {
    refuse("INVALID_OPTION", "range", "two different numbers: the values of black and of white", range);
  }
  const grey = allocateBytes(data.length);
  for (let i = 0; i < grey.length; i++)
    grey[i] = Math.round(255 * Math.min(1, Math.max(0, (Number(data[i]) - black) / (white - black))));
  return encodePng(grey, shape);
}
