import { checkOptions, isFiniteNumber, refuse } from "../check.js";
import { IsofrontError } from "../error.js";
import type { Mesh, Polyline } from "../geometry/mesh.js";
import { checkGrid } from "../grid/axes.js";
import type { Grid } from "../grid/types.js";
import { checkMesh, checkPolylines, longestSide } from "./shapes.js";

/**
 * The options of `gridAround`. Give one of `spacing` and `size`.
 *
 * @example
 * const options: GridAroundOptions = { size: 256, margin: 5 };
 */
export interface GridAroundOptions {
  /** The width of a cell. */
  spacing?: number;
  /** The number of nodes on the longest axis, margins included. */
  size?: number;
  /** The least length between the shape and each side of the grid. Default three cells. */
  margin?: number;
}

const MARGIN_CELLS = 3;

/**
 * A grid of cubic cells that holds a mesh or some lines, with the shape in its middle.
 *
 * @example
 * const { shape, origin } = gridAround([{ points: [0, 0, 10, 4], closed: false }], { spacing: 1 });
 * console.log(shape.join(" × "), "from", origin.join(", ")); // 17 × 11 from -3, -3
 *
 * @throws {IsofrontError} `INVALID_DATA` for a shape that is bad or empty, `INVALID_OPTION` unless there is one of
 * `spacing` and `size`, and `TOO_LARGE` for more than 1024³ nodes.
 */
export function gridAround(
  shape: Mesh | readonly Polyline[],
  options: GridAroundOptions,
): Grid & { spacing: number; origin: number[] } {
  const checked = Array.isArray(shape) ? checkPolylines(shape) : checkMesh(shape);
  const given = checkOptions("gridAround", options, ["spacing", "size", "margin"]) as GridAroundOptions;
  const [{ size, margin }, { min, max }, longest] = [given, checked, longestSide(checked)];
  if ((size === undefined) === (given.spacing === undefined)) {
    throw new IsofrontError("INVALID_OPTION", "gridAround needs one of spacing and size, such as { size: 128 }.");
  }
  if (margin !== undefined && !(isFiniteNumber(margin) && margin >= 0)) {
    refuse("INVALID_OPTION", "margin", "a length, 0 or more", margin);
  }
  const spare = margin === undefined ? 2 * MARGIN_CELLS : 0;
  if (size !== undefined && !(Number.isInteger(size) && size >= spare + 2)) {
    refuse("INVALID_OPTION", "size", `a whole number of nodes, ${spare + 2} or more`, size);
  }
  if (longest < 0 || (size !== undefined && longest === 0 && !margin)) {
    throw new IsofrontError(
      "INVALID_DATA",
      `The shape is ${longest < 0 ? "empty" : "one point"}, so it gives no grid.`,
    );
  }
  const spacing = size === undefined ? given.spacing : (longest + 2 * (margin ?? 0)) / (size - 1 - spare);
  if (!isFiniteNumber(spacing) || spacing <= 0) refuse("INVALID_OPTION", "spacing", "a positive length", spacing);
  const cells = min.map((low, axis) => (max[axis] - low + 2 * (margin ?? 0)) / spacing);
  const lengths = cells.map((count) => Math.ceil(count * (1 - 1e-12)) + spare + 1);
  const origin = min.map((low, axis) => (low + max[axis] - (lengths[axis] - 1) * spacing) / 2);
  const grid = { shape: lengths, spacing, origin };
  checkGrid("grid", grid);
  return grid;
}
