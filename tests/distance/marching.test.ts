// Fast marching and Schwartz-Colella as methods of signedDistance. signed.test.ts has the awkward inputs.
import fc from "fast-check";
import { sample, signedDistance } from "isofront";
import { describe, expect, test } from "vitest";
import { marchingTwin, seedsOf } from "../../bench/marching-twin.js";
import { march } from "../../bench/schwartz-colella.js";
import { fields } from "../support/arbitraries.js";
import { expectRefusal, expectSameSigns, mapValues, maxError, observedOrder, random } from "../support/arrays.js";
import { sunGrid } from "../support/interface.js";
import { ball, box, cube, ellipse, onGrid, rotation, square, torus, twoBalls } from "../support/shapes.js";

const FIRST = { method: "fast-marching", order: 1 };
const SECOND = { method: "fast-marching" };
const GLOBAL = { method: "schwartz-colella" };

const withEqualCells = ({ data, shape, periodic }) => ({ data, shape, periodic });

/** The largest error within a length of the interface on each grid. */
function errors(options, grids, shape, band) {
  return grids.map((grid) => errorWithin(band, options, onGrid(grid, shape)));
}

function errorWithin(band, options, { field, exact }) {
  const { data } = signedDistance(field, { ...options, band: band + 0.5 });
  return maxError(data, exact, (value) => Math.abs(value) < band);
}

const SIZES = [64, 128, 256, 512];

/** For each shape with corners, twelve placements of it on each of the grids. */
const CORNERED = [
  ["a rotated square", (next) => box(rotation(next, 2), [next() - 0.5, next() - 0.5], [2, 2])],
  ["overlapping discs", (next) => twoBalls(rotation(next, 2)[0], [next() - 0.5, next() - 0.5], 1.2, 1.8)],
].map(([name, shape]) => [
  name,
  SIZES.map((n) => Array.from({ length: 12 }, (_, seed) => onGrid(square(n, 2), shape(random(seed))))),
]);

describe.each([
  [FIRST, 0.85],
  [SECOND, 1.7],
  [GLOBAL, 1.7],
])("%j", (options, order) => {
  test.each([
    ["a circle", ball(2), [128, 256, 512].map((n) => square(n, 2)), 1.5],
    ["an ellipse", ellipse(), [128, 256, 512].map((n) => square(n, 2)), 0.9],
    ["a sphere", ball(3), [72, 144].map((n) => square(n, 3)), 1.5],
  ])(`converges at order ${order} or more on %s`, (_, shape, grids, band) => {
    expect(observedOrder(errors(options, grids, shape, band))).toBeGreaterThan(order);
  });

  // Where a corner falls in its cell changes from grid to grid, so the order is that of the mean over
  // several placements.
  test.each(CORNERED)("is first order on %s", (_, problems) => {
    const found = SIZES.map((n, i) => {
      // In the fan at a corner, the error of first-order differences is h log(1/h) and not h.
      const scale = options === FIRST ? Math.log(n / 10) : 1;
      return problems[i].map((problem) => errorWithin(1, options, problem) / scale);
    });
    expect(observedOrder(found.map((errors) => errors.reduce((sum, error) => sum + error)))).toBeGreaterThan(0.85);
    expect(Math.max(...SIZES.map((n, i) => Math.max(...found[i]) / (10 / n)))).toBeLessThan(1);
  });

  test("keeps every sign, leaves no hole and changes no input, on any data", () => {
    const holds = (given, band) => {
      const field = options === GLOBAL ? withEqualCells(given) : given;
      const before = field.data.slice();
      const [found, closest] = [signedDistance(field, { ...options, band }).data, signedDistance(field, { band }).data];
      expectSameSigns(found, before);
      expect(found.map(Number.isFinite)).toEqual(closest.map(Number.isFinite));
      expect(field.data).toEqual(before);
      const negated = signedDistance(
        mapValues(field, (value) => -value),
        { ...options, band },
      ).data;
      expect(
        maxError(
          negated.map((value) => -value),
          found,
        ),
      ).toBeLessThan(1e-6);
    };
    fc.assert(fc.property(fields, fc.constantFrom(undefined, 2.5), holds), { seed: 1, numRuns: 600 });
  });

  test("stays near the default method on any data", () => {
    const holds = (given) => {
      const field = withEqualCells(given);
      const [found, closest] = [signedDistance(field, options).data, signedDistance(field).data];
      // The default method can find a tip two cells from a node, and a march gains up to √3 − 1 on a diagonal.
      const off = found.filter((value, i) => Math.abs(value - closest[i]) > 2.5 + 0.1 * Math.abs(closest[i]));
      expect([...off]).toEqual([]);
    };
    fc.assert(fc.property(fields, holds), { seed: 2, numRuns: 600 });
  });

  test("takes level, inside and out, and reports its progress", () => {
    const { field } = onGrid(square(150, 2), ellipse());
    const [out, fractions] = [new Float32Array(field.data.length), []];
    const onProgress = (fraction) => fractions.push(fraction);
    signedDistance(
      mapValues(field, (value) => 4 - value),
      { ...options, level: 4, inside: "above", out, onProgress },
    );
    expect(maxError(out, signedDistance(field, options).data)).toBeLessThan(1e-6);
    expect(fractions.length).toBeGreaterThan(20);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    const inPlace = { ...field, data: field.data.slice() };
    expect(signedDistance(inPlace, { ...options, out: inPlace.data }).data).toEqual(
      signedDistance(field, options).data,
    );
  });

  test("has no options for iterating", () => {
    const call = () => signedDistance({ data: [-1, 1], shape: [2] }, { ...options, iterations: 3 });
    expectRefusal(call, "INVALID_OPTION", /has no option "iterations"/);
  });
});

describe("fast marching", () => {
  test.each(CORNERED)("at order 1 falls short of first order on %s, by no more than a logarithm", (_, problems) => {
    const sums = problems.map((placements) =>
      placements.reduce((sum, problem) => sum + errorWithin(1, FIRST, problem), 0),
    );
    // On these grids, an error of h log(1/h) has an observed order of 0.64.
    expect(observedOrder(sums)).toBeGreaterThan(0.6);
    expect(observedOrder(sums)).toBeLessThan(0.85);
  });

  test.each([
    ["unequal spacing", [64, 128, 256].map((n) => cube([n, 3 * n]))],
    ["a stretched grid", [64, 128, 256].map((n) => sunGrid(n, 2))],
  ])("is second order with %s", (_, grids) => {
    expect(observedOrder(errors(SECOND, grids, ball(2), 1.5))).toBeGreaterThan(1.7);
  });

  test.each([1, 2])("is exact in 1D at order %i, also on a stretched axis", (order) => {
    const coordinates = [Array.from({ length: 60 }, (_, i) => i + 0.45 * Math.sin(2 * i))];
    for (const grid of [{ shape: [60] }, { shape: [60], coordinates }]) {
      const exact = sample(grid, (x) => Math.abs(x - 30.2) - 17.1);
      const { data } = signedDistance(
        mapValues(exact, (value) => 5 * value),
        { ...SECOND, order },
      );
      expect(maxError(data, exact.data, (value) => value > -16)).toBeLessThan(1e-12);
    }
  });

  test.each([
    [2, 90],
    [3, 30],
  ])("equals a plain heap-ordered march from the same first values in %iD", (axes, n) => {
    const field = sample(square(n, axes), (x, y, z) => Math.hypot(x - 0.13, 1.2 * y + 0.07, z - 0.21) - 3);
    const { data } = signedDistance(field, SECOND);
    // The two treat the meeting of fronts differently, and that happens only deep inside.
    const twin = marchingTwin(field, 10 / n, ...seedsOf(field, data));
    expect(maxError(data, twin, (value) => value > -1)).toBeLessThan(1e-9);
  });
});

describe("Schwartz-Colella", () => {
  const unitBall = (n, axes) => {
    const grid = { shape: Array(axes).fill(n + 1), spacing: 1 / n, origin: Array(axes).fill(-0.5) };
    return sample(grid, (x, y, z) => Math.sqrt(x * x + y * y + z * z) - 0.25);
  };

  // The bounds are those of an independent implementation.
  test.each([
    [2, [200, 400], 1.2],
    [3, [50, 100, 200], 3],
  ])("has errors of a small multiple of h² in the distance and the gradient in %iD", (axes, sizes, bound) => {
    const slopes = sizes.map((n) => {
      const field = unitBall(n, axes);
      const { data, gradient } = signedDistance(field, { ...GLOBAL, band: 0.16, gradient: true });
      const within = (_, i) => Math.abs(field.data[i]) <= 0.15;
      expect(maxError(data, field.data, within)).toBeLessThan(bound / n ** 2);
      const normal = (axis) =>
        sample(field, (x, y, z) => (axis === 0 ? x : axis === 1 ? y : z) / (Math.sqrt(x * x + y * y + z * z) + 1e-99))
          .data;
      expect(gradient).toHaveLength(axes);
      return Math.max(...gradient.map((component, axis) => maxError(component.data, normal(axis), within)));
    });
    expect(observedOrder(slopes.slice(-2))).toBeGreaterThan(1.7);
    if (axes === 2) expect(slopes[1]).toBeLessThan(80 / 400 ** 2);
  });

  test("gives a gradient field for each axis, which follows `inside` and is zero beyond the band", () => {
    const field = sample({ shape: [9, 1, 14], spacing: 0.5, origin: [1, 2, 3] }, (_x, _y, z) => z - 5.1);
    const single = { ...field, data: Float32Array.from(field.data) };
    const { gradient } = signedDistance(single, { ...GLOBAL, gradient: true, inside: "above", band: 3 });
    const expected = [0, 0, -1].map((slope) => single.data.map((value) => (Math.abs(value) < 3 ? slope : 0)));
    gradient.forEach((component, axis) => {
      expect(component).toEqual({ ...field, data: expect.any(Float32Array) });
      expect(maxError(component.data, expected[axis])).toBeLessThan(1e-6);
    });
    expect(signedDistance(field, GLOBAL)).not.toHaveProperty("gradient");
  });

  test("refuses unequal spacing, and other methods refuse to give a gradient", () => {
    const data = [-1, 1, 2, 2, 3, 4];
    const unequal = { data, shape: [2, 3], spacing: [1, 2] };
    expectRefusal(() => signedDistance(unequal, GLOBAL), "UNSUPPORTED", /same spacing.*\[1, 2\].*fast-marching/);
    const stretched = { data, shape: [6], coordinates: [[0, 1, 2, 4, 5, 6]] };
    expectRefusal(() => signedDistance(stretched, GLOBAL), "UNSUPPORTED", /stretched/);
    expectRefusal(() => signedDistance(unequal, { gradient: true }), "INVALID_OPTION", /no option "gradient"/);
    expectRefusal(() => signedDistance(unequal, { ...GLOBAL, gradient: 1 }), "INVALID_OPTION", /gradient must be/);
  });

  test("is first order, and leaves no hole, where a channel is too narrow for its stencils", () => {
    for (const shape of [[50], [50, 2], [2, 2, 50]]) {
      const exact = sample({ shape }, (...point) => point[shape.indexOf(50)] - 7.3);
      expect(maxError(signedDistance(exact, GLOBAL).data, exact.data)).toBeLessThan(1e-9);
    }
  });

  const SHAPES = [
    ["an ellipse", sample(square(120, 2), ellipse().level)],
    ["a rotated square", sample(square(120, 2), box(rotation(random(1), 2), [0.1, 0.2], [2, 2]).level)],
    ["a torus", sample(square(40, 3), torus().level)],
    ["a rotated cube", sample(square(40, 3), box(rotation(random(1), 3), [0.1, 0.2, 0.3], [2, 2, 2]).level)],
  ];

  test.each(SHAPES)("makes at most two estimates for each node that it accepts around %s", (_, field) => {
    const { started, accepted, estimates } = march(field);
    expect(started + accepted).toBe(field.data.length);
    expect(estimates / accepted).toBeLessThanOrEqual(2);
  });

  const bits = ({ data, gradient }) => Buffer.concat([data, ...gradient].map(({ buffer }) => Buffer.from(buffer)));

  test.each(SHAPES)("gives the same bits in any patches as the public call on %s", (_, field) => {
    const whole = signedDistance(field, { ...GLOBAL, gradient: true });
    const expected = bits({ data: whole.data, gradient: whole.gradient.map(({ data }) => data) });
    for (const patch of [[8, 8, 8], [61, 17, 5], [1], [1000, 2, 1000]]) {
      expect(bits(march(field, { patch, gradient: true })).equals(expected), `patches of ${patch}`).toBe(true);
    }
  });

  test("gives the same bits in any patches on any data, periodic axes and bands included", () => {
    const patches = fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 3, maxLength: 3 });
    const holds = (given, patch, band) => {
      const [field, settings] = [withEqualCells(given), { band, gradient: true }];
      const [cut, whole] = [march(field, { ...settings, patch }), march(field, settings)];
      expect(bits(cut).equals(bits(whole))).toBe(true);
      expect(cut.estimates).toBe(whole.estimates);
    };
    fc.assert(fc.property(fields, patches, fc.constantFrom(undefined, 4), holds), { seed: 3, numRuns: 300 });
  });
});
