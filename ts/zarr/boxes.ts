// Boxes of indices in an array of any number of axes.
import { indexAt, nodeCount, stridesOf } from "../grid/axes.js";

/** Its values are in C order, unless it has strides. */
export interface Box {
  start: number[];
  shape: number[];
  stride?: number[];
}

export function* everyIndex(shape: number[]): Generator<number[]> {
  for (let flat = 0; flat < nodeCount(shape); flat++) yield indexAt(shape, flat);
}

/** Copies what two boxes have in common. Both arrays are of one type, and the target is in C order. */
export function copyBox(source: ArrayBufferView, from: Box, target: ArrayBufferView, to: Box): void {
  const [values, results] = [source as Float64Array, target as Float64Array];
  const [steps, strides] = [from.stride ?? stridesOf(from.shape), stridesOf(to.shape)];
  const copy = (axis: number, read: number, write: number): void => {
    const first = Math.max(from.start[axis], to.start[axis]);
    const count = Math.min(from.start[axis] + from.shape[axis], to.start[axis] + to.shape[axis]) - first;
    const [start, at] = [
      read + (first - from.start[axis]) * steps[axis],
      write + (first - to.start[axis]) * strides[axis],
    ];
    if (axis < steps.length - 1)
      for (let i = 0; i < count; i++) copy(axis + 1, start + i * steps[axis], at + i * strides[axis]);
    else if (steps[axis] === 1 && count > 32) results.set(values.subarray(start, start + count), at);
    else for (let i = 0; i < count; i++) results[at + i] = values[start + i * steps[axis]];
  };
  copy(0, 0, 0);
}
