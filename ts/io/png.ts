// PNG, as one value for each pixel.
import { isFiniteNumber, isList, refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";
import type { Field } from "../grid/types.js";
import { allocateBytes } from "./bytes.js";
import { type Channel, channelOf } from "./picture.js";
import { decodePng } from "./png-decode.js";
import { encodePng } from "./png-encode.js";
import { finiteRange, type Samples, typeOf } from "./samples.js";
import { pixelAffine } from "./world.js";

export function readPng(file: Uint8Array, channel: Channel = "luma"): Field<Samples> {
  const picture = decodePng(file);
  const meta = { format: "png", affine: pixelAffine(), ...(picture.palette && { palette: true }) };
  return { data: channelOf("PNG", picture, channel), shape: picture.shape, meta };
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
