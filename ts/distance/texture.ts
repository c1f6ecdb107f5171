import { checkOptions, isFiniteNumber, refuse } from "../check.js";
import { checkField, describeNode } from "../grid/field.js";
import type { Field } from "../grid/types.js";

/**
 * The options of `toTexture`. The defaults are what map renderers expect of glyphs and icons.
 *
 * @example
 * const options: TextureOptions = { radius: 16, cutoff: 0.5 };
 */
export interface TextureOptions {
  /** The span of distances that the bytes cover, in the grid's units. Default 8. */
  radius?: number;
  /** The share of that span which is inside the shape. Default 0.25, which puts the outline at 191. */
  cutoff?: number;
}

/** Returns the index of the first value that is no number, or -1. */
function encode(distances: ArrayLike<number | bigint>, radius: number, cutoff: number, bytes: Uint8Array): number {
  for (let i = 0; i < bytes.length; i++) {
    const distance = distances[i];
    const tone = 255 - 255 * ((typeof distance === "number" ? distance : asNumber(distance)) / radius + cutoff);
    if (tone > 0) bytes[i] = tone < 255 ? tone + 0.5 : 255;
    else if (Number.isNaN(tone)) return i;
  }
  return -1;
}

const asNumber = (value: unknown): number => (typeof value === "bigint" ? Number(value) : Number.NaN);

/**
 * A signed distance as a byte for each node, for a texture: `round(255 − 255 · (distance / radius + cutoff))`, clamped.
 *
 * @example
 * console.log(toTexture({ data: [-2, 0, 2, 6], shape: [4] }).join(" ")); // 255 191 128 0
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as NaN in the
 * field.
 */
export function toTexture(field: Field, options?: TextureOptions): Uint8Array<ArrayBuffer> {
  const axes = checkField("field", field);
  const { radius = 8, cutoff = 0.25 } = checkOptions("toTexture", options, ["radius", "cutoff"]);
  if (!isFiniteNumber(radius) || radius <= 0) refuse("INVALID_OPTION", "radius", "a positive length", radius);
  if (!isFiniteNumber(cutoff) || cutoff < 0 || cutoff > 1) refuse("INVALID_OPTION", "cutoff", "from 0 to 1", cutoff);
  const bytes = new Uint8Array(field.data.length);
  const fault = encode(field.data, radius, cutoff, bytes);
  if (fault >= 0) refuse("INVALID_DATA", `field.data at ${describeNode(axes, fault)}`, "a number", field.data[fault]);
  return bytes;
}
