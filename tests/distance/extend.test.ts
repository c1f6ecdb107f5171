import fc from "fast-check";
import { extend, sample } from "isofront";
import { expect, test } from "vitest";
import { fields } from "../support/arbitraries.js";
import { expectRefusal, maxError, observedOrder, random, shift } from "../support/arrays.js";
import { sunGrid } from "../support/interface.js";
import { ball, cube, onGrid } from "../support/shapes.js";

const quantity = (x, y, z) => Math.sin(x) + 0.3 * y * y - x * z;

test.each([
  ["a circle", 2, [64, 128, 256].map((n) => cube([n, n]))],
  ["a circle on a stretched grid", 2, [64, 128, 256].map((n) => sunGrid(n, 2))],
  ["a sphere with unequal spacing", 3, [24, 48].map((n) => cube([n, n + n / 2, n]))],
])("values carried from %s are second order, near it and far", (_, axes, grids) => {
  const errors = grids.map((grid) => {
    const { field, exact } = onGrid(grid, ball(axes));
    const carried = sample(grid, (...point) => quantity(...point.map((x) => (3 * x) / (Math.hypot(...point) + 1e-99))));
    return maxError(extend(field, sample(grid, quantity)).data, carried.data, (_, i) => exact[i] > -2);
  });
  expect(observedOrder(errors)).toBeGreaterThan(1.8);
});

test("linear values are carried exactly from a plane, whatever the origin", () => {
  const grid = { shape: [12, 9], spacing: [0.5, 2], origin: [1e6, -3] };
  const found = extend(
    sample(grid, (x) => x - 1e6),
    sample(grid, (x, y) => 2 * (x - 1e6) + y),
    { level: 2.2 },
  );
  expect(maxError(found.data, sample(grid, (_, y) => 4.4 + y).data)).toBeLessThan(1e-12);
});

test("the constant 7 stays 7 across a ring of 0 and 3e-16", () => {
  const next = random(1);
  const field = sample({ shape: [41, 41] }, (x, y) => {
    const gap = Math.hypot(x - 20, y - 20) - 10;
    return Math.abs(gap) > 0.8 ? gap : next() < 0.5 ? 0 : 3e-16;
  });
  expect(
    new Set(
      extend(
        field,
        field.data.map(() => 7),
      ).data,
    ),
  ).toEqual(new Set([7]));
});

test("nodes beyond the band, or on a grid with no interface, keep their own values", () => {
  const values = [10, 20, 30, 40, 50];
  expect([...extend({ data: [-1, 1, 3, 5, 7], shape: [5], spacing: 2 }, values, { band: 4 }).data]).toEqual([
    15, 15, 15, 40, 50,
  ]);
  expect([...extend({ data: [1, 1, 3, 5, 7], shape: [5] }, values).data]).toEqual(values);
});

test("values come through a periodic seam", () => {
  const grid = { shape: [30, 26], periodic: true };
  const field = sample(grid, (x, y) => Math.hypot(x - 14.37, y - 12.81) - 6);
  const values = sample(grid, (x, y) => x + 2 * y);
  const found = extend(shift(field, [13, 11]), shift(values, [13, 11]), { band: 5 });
  expect(maxError(found.data, shift(extend(field, values, { band: 5 }), [13, 11]).data)).toBeLessThan(1e-9);
});

test("on any field, the result stays within the range of the values, which do not change", () => {
  const holds = (field, seed) => {
    const next = random(seed);
    const values = field.data.map(() => Math.round(next()) * 3 + 2);
    const before = values.slice();
    expect(extend(field, values).data.every((value) => value >= 2 && value <= 5)).toBe(true);
    expect(values).toEqual(before);
  };
  fc.assert(fc.property(fields, fc.nat(1e6), holds), { seed: 1, numRuns: 500 });
});

test("the result has the precision of the values and the grid of the field", () => {
  const field = { data: [-1, 3], shape: [2], origin: [4], meta: { name: "rod" } };
  expect(extend(field, Uint8Array.of(0, 100))).toEqual({ ...field, data: Float32Array.of(25, 25) });
});

test.each([
  [[1, Number.NaN, 3], {}, "INVALID_DATA", /values at index 1 must be.*NaN/],
  [[1, 2, Infinity], {}, "INVALID_DATA", /values at index 2 must be.*Infinity/],
  [7, {}, "INVALID_DATA", /values must be a flat array of 3 values/],
  [[1, 2, 3], { band: 0 }, "INVALID_OPTION", /band must be/],
  [[1, 2, 3], { order: 2 }, "INVALID_OPTION", /no option "order"/],
])("the values %j with %j are refused", (values, options, code, message) => {
  expectRefusal(() => extend({ data: [-1, 1, 2], shape: [3] }, values, options), code, message);
});
