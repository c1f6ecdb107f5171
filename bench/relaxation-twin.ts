// `method: "frozen"` with `iterations`, in plain TypeScript: first-order Godunov steps of a quarter of a cell, with the
// nodes next to the interface held. It measures what WebAssembly and SIMD are worth, and a test holds it to the core.
import type { Field } from "isofront";

type Floats = Float32Array | Float64Array;

/** One step on `length` nodes. */
function relaxRow(
  from: Floats,
  to: Floats,
  rates: Floats,
  start: number,
  length: number,
  rowStride: number,
  sliceStride: number,
): void {
  for (let i = start; i < start + length; i++) {
    const rate = rates[i];
    const value = from[i];
    const sign = rate < 0 ? -1 : 1;
    const size = sign * value;
    let a = sign * from[i - 1];
    let b = sign * from[i + 1];
    let rise = size - Math.min(a, b);
    let squared = rise > 0 ? rise * rise : 0;
    a = sign * from[i - rowStride];
    b = sign * from[i + rowStride];
    rise = size - Math.min(a, b);
    if (rise > 0) squared += rise * rise;
    if (sliceStride !== 0) {
      a = sign * from[i - sliceStride];
      b = sign * from[i + sliceStride];
      rise = size - Math.min(a, b);
      if (rise > 0) squared += rise * rise;
    }
    to[i] = value + rate - rate * Math.sqrt(squared);
  }
}

/** For a bounded grid of two or three axes, with the spacing `h` along each. */
export function relaxationTwin<T extends Floats>({ data, shape }: Field<T>, h: number, iterations: number): T {
  const [columns, rows, slices = 1] = shape.toReversed();
  const rowStride = columns + 2;
  const sliceStride = shape.length === 3 ? rowStride * (rows + 2) : 0;
  const size = sliceStride ? sliceStride * (slices + 2) : rowStride * (rows + 2);
  const create = (length: number): T =>
    (data instanceof Float32Array ? new Float32Array(length) : new Float64Array(length)) as T;
  const starts = Array.from(
    { length: slices * rows },
    (_, row) => (Math.floor(row / rows) + 1) * sliceStride + ((row % rows) + 1) * rowStride + 1,
  );

  /** One layer of ghosts repeats the edge, so that no difference reaches outside. */
  function fillGhosts(values: T): void {
    for (const start of starts) {
      values[start - 1] = values[start];
      values[start + columns] = values[start + columns - 1];
    }
    for (let slice = 0; slice < slices; slice++) {
      const [first, last] = [starts[slice * rows], starts[slice * rows + rows - 1]];
      values.copyWithin(first - rowStride, first, first + columns).copyWithin(last + rowStride, last, last + columns);
    }
    if (sliceStride)
      values
        .copyWithin(0, sliceStride, 2 * sliceStride)
        .copyWithin(size - sliceStride, size - 2 * sliceStride, size - sliceStride);
  }

  let [from, to] = [create(size), create(size)];
  const rates = create(size);
  starts.forEach((start, row) => {
    for (let k = 0; k < columns; k++) from[start + k] = data[row * columns + k] / h;
  });
  fillGhosts(from);
  for (const start of starts) {
    for (let i = start; i < start + columns; i++) {
      const value = from[i];
      const free =
        value * from[i - 1] > 0 &&
        value * from[i + 1] > 0 &&
        value * from[i - rowStride] > 0 &&
        value * from[i + rowStride] > 0 &&
        value * from[i - sliceStride] > 0 &&
        value * from[i + sliceStride] > 0;
      if (free) rates[i] = value < 0 ? -0.25 : 0.25;
    }
  }
  for (let step = 0; step < iterations; step++) {
    for (const start of starts) relaxRow(from, to, rates, start, columns, rowStride, sliceStride);
    fillGhosts(to);
    [from, to] = [to, from];
  }
  const out = create(data.length);
  starts.forEach((start, row) => {
    for (let k = 0; k < columns; k++) out[row * columns + k] = from[start + k] * h;
  });
  return out;
}
