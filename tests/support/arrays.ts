import { expect } from "vitest";

/** A seeded generator of numbers in [0, 1). */
export function random(seed) {
  let state = (seed * 2654435761 + 1) >>> 0;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (Math.imul(state ^ (state >>> 15), 2246822507) >>> 0) / 2 ** 32;
  };
}

export const count = (shape) => shape.reduce((product, length) => product * length, 1);

export const nodeAt = (shape, index) =>
  shape.map((length, axis) => Math.floor(index / count(shape.slice(axis + 1))) % length);

export const indexOf = (shape, node) => node.reduce((index, at, axis) => index * shape[axis] + at, 0);

/** The largest difference where `include(expected, index)` holds. NaN, or nothing to compare, is an infinite one. */
export function maxError(found, expected, include = (_value, _index) => true) {
  let [largest, compared] = [0, 0];
  for (let i = 0; i < expected.length; i++) {
    if (!include(expected[i], i)) continue;
    compared++;
    if (found[i] !== expected[i]) largest = Math.max(largest, Math.abs(found[i] - expected[i]));
  }
  return compared > 0 && found.length === expected.length && !Number.isNaN(largest) ? largest : Infinity;
}

/** The slope of the least-squares line through errors on grids that each halve the spacing. */
export function observedOrder(errors) {
  const middle = (errors.length - 1) / 2;
  const sum = (term) => errors.reduce((total, error, i) => total + (i - middle) * term(error, i), 0);
  return -sum(Math.log2) / sum((_, i) => i - middle);
}

/** A field on `shape` whose value at each node is that of `field` at `source(node)`. */
function remap(field, shape, source) {
  const data = field.data.map((_, index) => field.data[indexOf(field.shape, source(nodeAt(shape, index)))]);
  return { ...field, shape, data };
}

export const mirror = (field, axis) =>
  remap(field, field.shape, (node) => node.map((at, a) => (a === axis ? field.shape[a] - 1 - at : at)));

export const shift = (field, by) =>
  remap(field, field.shape, (node) => node.map((at, a) => (at + by[a]) % field.shape[a]));

/** Reverses the order of the axes. */
export function transpose(field) {
  const reversed = remap(field, field.shape.toReversed(), (node) => node.toReversed());
  return Array.isArray(field.spacing) ? { ...reversed, spacing: field.spacing.toReversed() } : reversed;
}

export const mapValues = (field, change) => ({ ...field, data: field.data.map(change) });

export function expectSameSigns(found, input) {
  const lost = Array.from(input).findIndex((value, i) => Math.sign(value) + 0 !== Math.sign(found[i]) + 0);
  expect(lost, `node ${lost}: ${input[lost]} became ${found[lost]}`).toBe(-1);
}

/** Expects an IsofrontError with this code and a message that matches. */
export function expectRefusal(call, code, message) {
  expect(call).toThrow(
    expect.objectContaining({ name: "IsofrontError", code, message: expect.stringMatching(message) }),
  );
}
