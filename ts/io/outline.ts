// Prepares a field for its contour or its surface.
import { checkChoice } from "../check.js";
import { reader } from "../core/transfer.js";
import { checkLevel } from "../distance/level.js";
import { IsofrontError } from "../error.js";
import { type Axis, nodeCount, stridesOf } from "../grid/axes.js";
import { allocateLike, describeNode } from "../grid/field.js";
import type { Field, FloatArray } from "../grid/types.js";
import type { Samples } from "./samples.js";

export const OUTLINE_OPTIONS = ["level", "inside", "open"];
/** How far crossings keep off the nodes, in cells, unless a format needs more. */
export const CLEARANCE = 0.002;

/** The positions of the nodes, and of `margin` more at each end. */
export function positions({ length, origin, spacing, coordinates }: Axis, margin: number): Float64Array {
  return new Float64Array(length + 2 * margin).map((_, index) => {
    if (!coordinates) return origin + (index - margin) * spacing;
    const from = Math.max(0, Math.min(index - margin, length - 2));
    return coordinates[from] + (index - margin - from) * (coordinates[from + 1] - coordinates[from]);
  });
}

/**
 * The field less its level, negative inside and nowhere zero, and without its axes of one node. Past each end come `margins` nodes that
 * mirror the edge to the outside, which closes a shape half a cell beyond it.
 */
export function levelSet(
  data: Field["data"],
  axes: Axis[],
  margins: number[],
  { level, inside }: Record<string, unknown>,
): Field<FloatArray> {
  const [zero, sign] = [
    checkLevel(level, data),
    checkChoice("inside", inside, ["below", "above"]) === "below" ? 1 : -1,
  ];
  const long = axes.filter((axis) => axis.length > 1);
  const shape = long.map((axis, i) => axis.length + 2 * margins[i]);
  const [values, source] = [allocateLike(data, nodeCount(shape)), reader("field.data", data, axes)];
  const [[slices, rows, columns], [front, top, left]] = [
    [1, 1, ...long.map((axis) => axis.length)].slice(-3),
    [0, 0, ...margins].slice(-3),
  ];
  const [row, nearest] = [new Float64Array(columns), (i: number, n: number): number => Math.max(0, Math.min(i, n - 1))];
  for (let i = -front, at = 0; i < slices + front; i++) {
    for (let j = -top; j < rows + top; j++) {
      const start = (nearest(i, slices) * rows + nearest(j, rows)) * columns;
      const isPast = i !== nearest(i, slices) || j !== nearest(j, rows);
      source.read(start, row);
      for (let k = -left; k < columns + left; k++) {
        const value = Math.max(-1e37, Math.min(1e37, sign * (row[nearest(k, columns)] - zero)));
        if (Number.isNaN(value)) {
          const node = describeNode(axes, start + nearest(k, columns));
          throw new IsofrontError("INVALID_DATA", `field.data at ${node} is NaN, so the interface has no position.`);
        }
        values[at++] = (isPast || k < 0 || k >= columns ? Math.abs(value) : value) || 1e-30;
      }
    }
  }
  if (long.some((axis) => axis.coordinates)) {
    return { data: values, shape, coordinates: long.map((axis, i) => positions(axis, margins[i])) };
  }
  const origin = long.map((axis, i) => axis.origin - margins[i] * axis.spacing);
  return { data: values, shape, spacing: long.map((axis) => axis.spacing), origin };
}

/** Keeps each crossing a little way off the nodes, where several vertices would meet and the shape would touch itself. */
function separate({ data, shape }: Field<FloatArray>, clearance: number): void {
  for (const [axis, stride] of stridesOf(shape).entries()) {
    for (let start = 0; start < data.length; start += stride * shape[axis]) {
      for (let i = start, end = start + stride * (shape[axis] - 1); i < end; i++) {
        if (data[i] < 0 === data[i + stride] < 0) continue;
        const [near, far] = Math.abs(data[i]) < Math.abs(data[i + stride]) ? [i, i + stride] : [i + stride, i];
        if (Math.abs(data[near]) < clearance * Math.abs(data[far]) && Math.abs(data[far]) < 1e36)
          data[near] = -clearance * data[far];
      }
    }
  }
}

/** Returns the level set, and whether its shapes may be open. */
export function outline(
  { data }: Field<Samples>,
  axes: Axis[],
  options: Record<string, unknown>,
  clearance = CLEARANCE,
): [Field, boolean] {
  const open = checkChoice("open", options.open, [false, true]);
  const margins = axes.filter((axis) => axis.length > 1).map(() => Number(!open));
  const field = levelSet(data, axes, margins, options);
  separate(field, clearance);
  return [field, open];
}
