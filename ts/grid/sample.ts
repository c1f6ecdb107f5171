import { checkOptions, isFiniteNumber, refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";
import { checkGrid, checkShape, nodeCount, perAxis, positionsOf } from "./axes.js";
import { allocate, describeNode, fieldLike } from "./field.js";
import type { Field, Grid } from "./types.js";

/**
 * The box that `cellGrid` fills with cells.
 *
 * @example
 * const tank: CellGridOptions = { min: [0, 0], max: [1, 2], shape: [64, 128] };
 */
export interface CellGridOptions {
  /** The low corner of the box: one number for all axes, or one for each. */
  min: number | number[];
  /** Its high corner. */
  max: number | number[];
  /** The number of cells along each axis. */
  shape: number[];
  /** Which axes wrap around. */
  periodic?: boolean | boolean[];
}

/**
 * The grid of the centres of `shape` equal cells that fill the box from `min` to `max`.
 *
 * @example
 * const { origin, spacing } = cellGrid({ min: 0, max: 1, shape: [4] });
 * console.log(origin[0], spacing[0]); // 0.125 0.25
 *
 * @throws {IsofrontError} `INVALID_GRID` if the box is empty or the shape is bad, and `INVALID_OPTION` for an unknown
 * option.
 */
export function cellGrid(box: CellGridOptions): Grid & { spacing: number[]; origin: number[] } {
  const given = checkOptions("cellGrid", box, ["min", "max", "shape", "periodic"]);
  const shape = checkShape(given.shape);
  const min = perAxis("min", given.min, shape.length, "a finite number", isFiniteNumber);
  const max = perAxis("max", given.max, shape.length, "a finite number", isFiniteNumber);
  if (max.some((end, axis) => end <= min[axis])) refuse("INVALID_GRID", "max", `above min, ${show(min)}`, max);
  const spacing = shape.map((length, axis) => (max[axis] - min[axis]) / length);
  const grid = { shape, spacing, origin: min.map((start, axis) => start + spacing[axis] / 2) };
  const axes = checkGrid("The grid", { ...grid, periodic: given.periodic });
  return given.periodic === undefined ? grid : { ...grid, periodic: axes.map((axis) => axis.periodic) };
}

/**
 * Evaluates a function at every node of a grid. `x` is along the first axis; missing axes are at 0.
 *
 * @example
 * console.log(sample({ shape: [2, 2] }, (x, y) => 10 * x + y).data.join(" ")); // 0 1 10 11
 *
 * @throws {IsofrontError} `INVALID_GRID` for a bad grid, `INVALID_OPTION` if `value` is not a function, and
 * `INVALID_DATA` if it returns NaN or something that is not a number.
 */
export function sample(grid: Grid, value: (x: number, y: number, z: number) => number): Field<Float64Array> {
  const axes = checkGrid("grid", grid);
  if (typeof value !== "function") refuse("INVALID_OPTION", "The second argument of sample", "a function", value);
  const data = allocate(true, nodeCount(axes.map((axis) => axis.length))) as Float64Array;
  const [xs, ys = [0], zs = [0]] = axes.map(positionsOf);
  let index = 0;
  for (let i = 0; i < xs.length; i++) {
    for (let j = 0; j < ys.length; j++) {
      for (let k = 0; k < zs.length; k++) {
        const result: unknown = value(xs[i], ys[j], zs[k]);
        if (typeof result !== "number" || Number.isNaN(result)) {
          const message = `The sampled function must return a number, but at ${describeNode(axes, index)} it gave`;
          throw new IsofrontError("INVALID_DATA", `${message} ${show(result)}.`);
        }
        data[index++] = result;
      }
    }
  }
  return fieldLike(grid, data);
}
