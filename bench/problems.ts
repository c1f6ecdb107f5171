// The inputs of the benchmarks, with their exact answers.
import { cellGrid, type Field, sample } from "isofront";

export interface Problem {
  /** The cell size. */
  h: number;
  field: Field<Float64Array>;
  single: Field<Float32Array>;
  mask: Field<Uint8Array>;
  exact: Float64Array;
  /** For a travel time. */
  speed?: Float64Array;
  /** Result arrays to reuse, which spares a call the page faults of a new one. */
  out: { single: Float32Array; double: Float64Array };
}

function problem(field: Field<Float64Array>, h: number, exact: Float64Array): Problem {
  const { length } = field.data;
  return {
    h,
    field,
    single: { ...field, data: new Float32Array(field.data) },
    mask: { ...field, data: new Uint8Array(length).map((_, i) => (field.data[i] < 0 ? 1 : 0)) },
    exact,
    out: { single: new Float32Array(length), double: new Float64Array(length) },
  };
}

/** A circle or sphere of radius 3, as a level set that is far from a distance. */
export function ball(size: number, axes: number): Problem {
  const grid = cellGrid({ min: -5, max: 5, shape: Array(axes).fill(size) });
  const distance = (x: number, y: number, z: number): number => Math.sqrt(x * x + y * y + z * z) - 3;
  const field = sample(
    grid,
    (x, y, z) => distance(x, y, z) * (0.1 + (x - 3) ** 2 + (y - 3) ** 2 + (axes - 2) * (z - 3) ** 2),
  );
  return problem(field, 10 / size, sample(grid, distance).data);
}

/** A circle or sphere in a linear speed gradient. It is one of the fronts from the origin, so the times are known. */
export function gradient(size: number, axes: number): Problem {
  const grid = cellGrid({ min: -5, max: 5, shape: Array(axes).fill(size) });
  const speed = (x: number, y: number): number => 1 + 0.08 * x + 0.06 * y;
  const time = (x: number, y: number, z: number): number =>
    20 * Math.asinh(0.05 * Math.sqrt((x * x + y * y + z * z) / speed(x, y)));
  const field = sample(grid, (x, y, z) => time(x, y, z) ** 2 - 9);
  const exact = sample(grid, (x, y, z) => Math.abs(time(x, y, z) - 3)).data;
  return { ...problem(field, 10 / size, exact), speed: sample(grid, speed).data };
}

/** The largest difference from `expected`, over the nodes where that is within `band`. */
export function largestError(found: ArrayLike<number>, expected: ArrayLike<number>, band = Infinity): number {
  let largest = 0;
  for (let i = 0; i < expected.length; i++) {
    if (Math.abs(expected[i]) < band) largest = Math.max(largest, Math.abs(found[i] - expected[i]));
  }
  return largest;
}

export function sizeName(size: number, axes: number): string {
  return `${size}${axes === 2 ? "²" : "³"}`;
}

/** A hard case: a two-valued sponge with a crossing on about a quarter of the nodes, and no exact answer. */
export function sponge(size: number, axes: number): Problem {
  const gyroid = (x: number, y: number, z: number): number =>
    Math.sin(x) * Math.cos(y) + Math.sin(y) * Math.cos(z) + Math.sin(z) * Math.cos(x);
  const field = sample({ shape: Array(axes).fill(size) }, (x, y, z) => (gyroid(x / 3, y / 3, z / 3) < 0.1 ? -1 : 1));
  return problem(field, 1, new Float64Array());
}
