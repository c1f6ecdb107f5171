import { checkCallback, checkOptions, isFiniteNumber, refuse } from "../check.js";
import { trianglesFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { monitor, reader } from "../core/transfer.js";
import type { IndexedMesh, Mesh } from "../geometry/mesh.js";
import { type Axis, nodeCount } from "../grid/axes.js";
import { isDoublePrecision } from "../grid/field.js";
import type { ResultData } from "../grid/types.js";
import { joinPieces, tooFine } from "./pieces.js";
import { checkMesh, longestSide, type Shape } from "./shapes.js";

/**
 * The options of `offsetMesh`.
 *
 * @example
 * const options: OffsetMeshOptions = { spacing: 0.2 };
 */
export interface OffsetMeshOptions {
  /** The size of the new triangles, and of the smallest feature that is kept. Default: the longest side over 256. */
  spacing?: number;
  /** Called with the fraction done, rising to 1. An exception from it ends the call. */
  onProgress?: (fraction: number) => void;
}

const [DEFAULT_CELLS, MAX_CELLS] = [256, 8192];

/** The cells before the solid along each axis. Their fractions keep the nodes off flat faces at round distances. */
const MARGINS = [3.382, 3.414, 3.268];

function axesAround({ min, max }: Shape, distance: number, spacing: number): Axis[] {
  const growth = Math.max(0, distance);
  const cells = min.map((low, axis) => Math.ceil((max[axis] - low + 2 * growth) / spacing));
  if (!(Math.max(...cells) <= MAX_CELLS)) {
    throw tooFine(`the solid would be ${Math.max(...cells)} cells long, and the limit is ${MAX_CELLS}`, spacing);
  }
  const origin = (axis: number): number => min[axis] - growth - MARGINS[axis] * spacing;
  return cells.map((count, axis) => ({
    length: 4 * Math.ceil(count / 4) + 8,
    periodic: false,
    origin: origin(axis),
    spacing,
  }));
}

/**
 * Grows the solid that a mesh bounds, or shrinks it if `distance` is negative. The result is watertight and faces outward.
 * Overlapping parts count as their union and holes are closed, so a distance of 0 repairs a mesh.
 *
 * @example
 * const tetrahedron = { positions: [0, 0, 0, 9, 0, 0, 0, 9, 0, 0, 0, 9], indices: [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3] };
 * const { positions } = offsetMesh(tetrahedron, 2, { spacing: 0.5 });
 * console.log(Math.min(...positions).toFixed(2)); // -2.00
 *
 * @throws {IsofrontError} `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as NaN or an index that is out of
 * range, and `TOO_LARGE` if the spacing is too fine.
 */
export function offsetMesh<T extends ArrayLike<number>>(
  mesh: Mesh & { positions: T },
  distance: number,
  options?: OffsetMeshOptions,
): IndexedMesh<ResultData<T>> {
  const shape = checkMesh(mesh);
  if (!isFiniteNumber(distance)) refuse("INVALID_OPTION", "distance", "a finite length", distance);
  const given = checkOptions("offsetMesh", options, ["spacing", "onProgress"]);
  const onProgress = checkCallback<OffsetMeshOptions["onProgress"]>("onProgress", given.onProgress);
  const longest = longestSide(shape);
  const { spacing = (longest > 0 ? longest : 2 * Math.abs(distance) || 1) / DEFAULT_CELLS } = given;
  if (!isFiniteNumber(spacing) || spacing <= 0) refuse("INVALID_OPTION", "spacing", "a positive length", spacing);
  // No solid is deeper than half of its longest side.
  const axes = longest + 2 * distance > 0 ? axesAround(shape, distance, spacing) : [];
  const result = joinPieces(isDoublePrecision(mesh.positions), spacing, (pieces) => {
    if (axes.length === 0) return;
    const nodes = nodeCount(axes.map((axis) => axis.length));
    const [source, watcher] = [reader("positions", shape.positions, axes), monitor("mesh", axes, onProgress)];
    withCore(
      trianglesFamily,
      (core) => core.offsetMesh(axes, source, shape, distance / spacing, pieces, watcher),
      nodes,
    );
  });
  onProgress?.(1);
  return result as IndexedMesh<ResultData<T>>;
}
