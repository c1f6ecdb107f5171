// A plane of a field, turned the way that it is to be seen.
import { stridesOf } from "../grid/axes.js";
import { checkField } from "../grid/field.js";
import type { Field } from "../index.js";
import { gather, type Samples } from "../io/samples.js";
import { TO_RAS, World } from "../io/world.js";

/** Its first axis runs down, and its second to the right. */
export interface View {
  data: Float64Array;
  shape: number[];
  spacing: number[];
}

export interface Cut {
  /** Of a 3D field. */
  axis: number;
  slice: number;
  /** Whether the first axis runs to the right and the second up, as in a plot. */
  xy?: boolean;
}

/** The axes that run down and to the right, each with its sign. */
function arrange(field: Field, plane: number[], xy?: boolean): number[][] {
  const signs = TO_RAS[String(field.meta?.space)];
  if (xy)
    return [
      [plane[1], -1],
      [plane[0], 1],
    ];
  if (!signs || plane[0] < 0) return plane.map((axis) => [axis, 1]);
  // As a radiologist has it: the head or else the front is up, and the patient's right or else the front is on the left.
  const { directions } = new World(field, checkField("field", field));
  const lean = (axis: number): { axis: number; along: number; sign: number } => {
    const sizes = directions[axis].map(Math.abs);
    const along = sizes.indexOf(Math.max(...sizes));
    return { axis, along, sign: -Math.sign(directions[axis][along] * signs[along]) };
  };
  return plane
    .map(lean)
    .sort((a, b) => b.along - a.along)
    .map(({ axis, sign }) => [axis, sign]);
}

export function viewOf(field: Field<Samples>, { axis, slice, xy }: Cut): View {
  const [axes, strides] = [checkField("field", field), stridesOf(field.shape)];
  // A line is one row, which the axis -1 stands for.
  const plane = [-1, ...[...axes.keys()].filter((other) => axes.length < 3 || other !== axis)].slice(-2);
  const turned = arrange(field, plane, xy && axes.length > 1);
  const shape = turned.map(([along]) => axes[along]?.length ?? 1);
  const steps = turned.map(([along, sign]) => sign * (strides[along] ?? 0));
  const start = steps.reduce(
    (sum, step, i) => sum - Math.min(0, step) * (shape[i] - 1),
    axes.length < 3 ? 0 : slice * strides[axis],
  );
  const spacing = turned.map(([along]) => axes[along]?.spacing ?? (axes[0].spacing * axes[0].length) / 8);
  return { data: Float64Array.from(gather(field.data, start, shape, steps) as Float64Array, Number), shape, spacing };
}

/** With its mirror image on its left. */
export function mirrored({ data, shape: [rows, columns], spacing }: View): View {
  const both = new Float64Array(2 * data.length).map((_, i) => {
    const [row, column] = [Math.floor(i / (2 * columns)), (i % (2 * columns)) - columns];
    return data[row * columns + (column < 0 ? ~column : column)];
  });
  return { data: both, shape: [rows, 2 * columns], spacing };
}
