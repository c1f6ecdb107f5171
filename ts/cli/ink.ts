// Tells a picture's shape from its background. The playground shares this file, so it imports only types.
import type { Field } from "../grid/types.js";
import type { Samples } from "../io/samples.js";

/** A shape is cut out if at least this share of the border is clear. A few clear pixels in a photograph are not that. */
const MIN_CLEAR_BORDER = 0.01;

/** The fraction of a picture's border whose values pass a test. */
export function borderShare({ data, shape: [height, width] }: Field, test: (value: number) => boolean): number {
  let [passed, all] = [0, 0];
  for (let row = 0; row < height; row++) {
    const step = row === 0 || row === height - 1 ? 1 : Math.max(width - 1, 1);
    for (let column = 0; column < width; column += step, all++)
      passed += Number(test(Number(data[row * width + column])));
  }
  return passed / all;
}

/** An alpha channel as coverage, if it is clear around its content. */
export function alphaCoverage(alpha: Field<Samples>): Field<Samples> | undefined {
  const half = 2 ** (8 * alpha.data.BYTES_PER_ELEMENT - 1);
  const data = alpha.data as Uint8Array;
  const opaque = data.reduce((most, value) => Math.max(most, value));
  if (opaque === 0 || borderShare(alpha, (value) => 2 * value < opaque) < MIN_CLEAR_BORDER) return undefined;
  // A picture of fewer bits, or one that is see-through all over, is taken at its own full strength.
  return opaque >= half ? alpha : stretched(alpha, 0, opaque);
}

/** Coverage that is 0 at the tone `outside` and 1 at the tone `inside`. */
export function stretched(field: Field<Samples>, outside: number, inside: number): Field<Samples> {
  const share = (tone: number | bigint): number =>
    Math.min(1, Math.max(0, (Number(tone) - outside) / (inside - outside)));
  return { ...field, data: Float32Array.from(field.data as ArrayLike<number>, share) };
}
