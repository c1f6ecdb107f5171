// The bricks of the solid that a mesh bounds.
import type { Result } from "../../core/sparse/exports.js";
import { monitor, reader } from "../core/transfer.js";
import { type Axis, nodeCount } from "../grid/axes.js";
import { tooFine } from "../meshes/pieces.js";
import { longestSide, type Shape, withBounds } from "../meshes/shapes.js";
import { build, type Core, checkReach, combine, EMPTY, reachOf } from "./calls.js";
import { BAND, type BrickStore, SIDE } from "./store.js";
import type { Box } from "./types.js";

/** The signs of a mesh are found on a dense grid of rows, which may be this long. */
const MAX_CELLS = 16384;

/** A mesh that has a gap of so many cells across it is taken in parts. */
const WIDE_GAP = 2048;

/** The triangles on the two sides of a wide gap, if there is one. */
function splitAtGap(shape: Shape, spacing: number): Shape[] | undefined {
  const { positions, indices } = shape;
  for (const axis of [0, 1, 2].filter((own) => shape.max[own] - shape.min[own] > WIDE_GAP * spacing)) {
    const corner = (triangle: number, i: number): number => positions[3 * indices[3 * triangle + i] + axis];
    const [lows, highs] = [Math.min, Math.max].map((end) =>
      new Float64Array(indices.length / 3).map((_, i) => end(corner(i, 0), corner(i, 1), corner(i, 2))).sort(),
    );
    const after = lows.findIndex((low, i) => i > 0 && low - highs[i - 1] > WIDE_GAP * spacing);
    if (after < 0) continue;
    const side = (isFirst: boolean): Uint32Array =>
      indices.filter((vertex) => positions[3 * vertex + axis] < lows[after] === isFirst);
    return [true, false].map((isFirst) => withBounds(positions, side(isFirst), 3));
  }
  return undefined;
}

/** Returns the store, and whether its values are true distances. */
export function storeOfMesh(
  shape: Shape,
  spacing: number,
  onProgress?: (fraction: number) => void,
): [BrickStore, boolean] {
  if (shape.indices.length === 0) return [EMPTY, true];
  checkReach(reachOf(shape) / spacing);
  const parts = splitAtGap(shape, spacing);
  if (parts) {
    const [a, b] = parts.map((part, i) => storeOfMesh(part, spacing, (fraction) => onProgress?.((i + fraction) / 2)));
    return [combine(a[0], b[0], "union"), a[1] && b[1]];
  }
  const cells = Math.ceil(longestSide(shape) / spacing);
  if (cells > MAX_CELLS)
    throw tooFine(`the solid would be ${cells} cells long, and the limit is ${MAX_CELLS}`, spacing);
  const first = Int32Array.from(shape.min, (low) => Math.floor((low / spacing - BAND) / SIDE));
  const axes = shape.max.map((high, axis): Axis => {
    const length = SIDE * (Math.floor((high / spacing + BAND + 1) / SIDE) + 1 - first[axis]);
    return { length, periodic: false, origin: SIDE * first[axis] * spacing, spacing };
  });
  const [source, watcher] = [reader("positions", shape.positions, axes), monitor("mesh", axes, onProgress)];
  const nodes = nodeCount(axes.map((axis) => axis.length));
  let isExact = false;
  const convert = (core: Core, result: Result): boolean => {
    isExact = core.sparseFromMesh(axes, first, source, shape, result, watcher);
    return true;
  };
  return [build([], convert, nodes), isExact];
}

/** The box is in cells. */
export function storeOfBox({ min, max }: Box): BrickStore {
  const positions = Float64Array.from({ length: 24 }, (_, i) => [min, max][(Math.floor(i / 3) >> (i % 3)) & 1][i % 3]);
  const indices = Uint32Array.from("021123456576014154263367042246135375", Number);
  return storeOfMesh(withBounds(positions, indices, 3), 1)[0];
}
