// Moves a store by an affine map.
import { isFiniteNumber, isList, refuse } from "../check.js";
import { IsofrontError } from "../error.js";
import { boxOfNodes, build, checkReach, offset, reachOf, stored } from "./calls.js";
import type { BrickStore } from "./store.js";

/** Three rows, each with its shift last. */
export type Affine = number[][];

const AXES = [0, 1, 2];

/** A step of the result may be this many cells of the source long. A band that served more would take much memory. */
const MAX_STEP = 2;

/** Nothing if the map flattens space. */
function inverse(map: Affine): Affine | undefined {
  const entry = (row: number, column: number): number => map[row % 3][column % 3];
  const cofactor = (i: number, j: number): number =>
    entry(i + 1, j + 1) * entry(i + 2, j + 2) - entry(i + 1, j + 2) * entry(i + 2, j + 1);
  const determinant = AXES.reduce((sum, j) => sum + map[0][j] * cofactor(0, j), 0);
  const volume = AXES.reduce((product, j) => product * Math.hypot(...map.map((row) => row[j])), 1);
  if (!(Math.abs(determinant) > 1e-9 * volume)) return undefined;
  return AXES.map((i) => {
    const row = AXES.map((j) => cofactor(j, i) / determinant);
    return [...row, -row.reduce((sum, x, j) => sum + x * map[j][3], 0)];
  });
}

/** The map in cells. The matrix has 16 numbers, by columns. */
export function checkMatrix(matrix: unknown, spacing: number): Affine {
  const numbers = isList(matrix) && matrix.length === 16 ? Array.from(matrix) : [Number.NaN];
  if (!numbers.every(isFiniteNumber)) {
    refuse(
      "INVALID_OPTION",
      "matrix",
      "a list of 16 finite numbers, such as the elements of a three.js Matrix4",
      matrix,
    );
  }
  const last = [3, 7, 11, 15].map((i) => numbers[i]);
  if (last.some((x, i) => Math.abs(x - Number(i === 3)) > 1e-9)) {
    refuse("INVALID_OPTION", "The last row of matrix, which is given by columns,", "[0, 0, 0, 1]", last);
  }
  const map = AXES.map((row) => [...AXES.map((column) => numbers[4 * column + row]), numbers[12 + row] / spacing]);
  if (!inverse(map))
    throw new IsofrontError("INVALID_OPTION", "matrix has a determinant of 0, and would flatten the solid.");
  return map;
}

export const scaling = (factors: number[]): Affine =>
  AXES.map((i) => [0, 1, 2, 3].map((j) => (i === j ? factors[i] : 0)));

/** Takes off the rounding of a right angle, or of a shift by whole cells. */
const tidy = (map: Affine): Affine =>
  map.map((row) => row.map((x, j) => (Math.abs(x - Math.round(x)) < (j < 3 ? 1e-12 : 1e-6) ? Math.round(x) + 0 : x)));

/** Returns the store, and whether the map changes all lengths alike. */
function resample(store: BrickStore, forward: Affine, backward: Affine): [BrickStore, boolean] {
  const products = AXES.map((i) => AXES.map((j) => backward.reduce((sum, row) => sum + row[i] * row[j], 0)));
  // This bounds the largest eigenvalue, and equals it if all lengths change alike.
  const squared = Math.max(...products.map((row) => row.reduce((sum, x) => sum + Math.abs(x), 0)));
  const maps = Float64Array.from([tidy(forward), tidy(backward)].flat(2));
  const moved = build([store], (core, result) => core.sparseTransform(stored(store), maps, Math.sqrt(squared), result));
  return [moved, products.every((row, i) => row[i] > 0.9999 * squared)];
}

export function transformed(store: BrickStore, forward: Affine): BrickStore {
  if (store.keys.length === 0) return store;
  const { min, max } = boxOfNodes(store);
  const ends = [Math.min, Math.max].map((end) =>
    forward.map((row) => AXES.reduce((sum, j) => sum + end(row[j] * min[j], row[j] * max[j]), row[3])),
  );
  checkReach(reachOf({ min: ends[0], max: ends[1] }));
  const backward = inverse(forward) as Affine;
  const factors = AXES.map((j) => (Math.hypot(...backward.map((row) => row[j])) > MAX_STEP * 1.0001 ? MAX_STEP : 1));
  if (factors.includes(MAX_STEP)) {
    // A solid that shrinks much does so in halves.
    const larger = transformed(
      store,
      forward.map((row, i) => row.map((x) => x * factors[i])),
    );
    return transformed(larger, scaling(factors.map((factor) => 1 / factor)));
  }
  const [moved, isSimilar] = resample(store, forward, backward);
  // A map that is not alike in all directions leaves a slope well below 1.
  return isSimilar ? moved : offset(moved, 0);
}
