import { checkOptions, isFiniteNumber, refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";
import { checkGrid, checkShape, nodeCount, perAxis } from "./axes.js";
import { allocate, describeNode, fieldLike } from "./field.js";
import type { Field, Grid } from "./types.js";

/** The grid of the centres of `shape` equal cells that fill the box from `min` to `max`. */
export function cellGrid(box: {
  min: number | number[];
  max: number | number[];
  shape: number[];
  periodic?: boolean | boolean[];
}): Grid & { spacing: number[]; origin: number[] } {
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

/** Evaluates a function at every node of a grid. `x` is along the first axis; missing axes are at 0. */
export function sample(grid: Grid, value: (x: number, y: number, z: number) => number): Field<Float64Array> {
  const axes = checkGrid("grid", grid);
  if (typeof value !== "function") refuse("INVALID_OPTION", "The second argument of sample", "a function", value);
  const data = allocate(true, nodeCount(axes.map((axis) => axis.length))) as Float64Array;
  const [xs, ys = [0], zs = [0]] = axes.map(
    ({ length, origin, spacing, coordinates }) =>
      coordinates ?? new Float64Array(length).map((_, i) => origin + i * spacing),
  );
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
