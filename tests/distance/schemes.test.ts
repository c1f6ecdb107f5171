// One suite that every PDE scheme inherits, at each of its orders.
import fc from "fast-check";
import { sample, signedDistance } from "isofront";
import { describe, expect, test } from "vitest";
import { relaxationTwin } from "../../bench/relaxation-twin.js";
import { fields, STYLES } from "../support/arbitraries.js";
import {
  expectRefusal,
  expectSameSigns,
  mapValues,
  maxError,
  mirror,
  observedOrder,
  random,
  shift,
  transpose,
} from "../support/arrays.js";
import { crossings, interfaceError, sunGrid } from "../support/interface.js";
import { ball, box, cube, ellipse, onGrid, torus } from "../support/shapes.js";

/**
 * `subcell`: the scheme holds the interface in place. `restores`: it also makes the values there a distance.
 * `step`: its pseudo-time step in 2D, in cells.
 */
const SCHEMES = [
  { method: "sussman", orders: [1, 2, 3], step: 0.5 },
  { method: "sussman-fatemi", orders: [1, 2, 3], step: 0.5 },
  { method: "dupont-liu", orders: [1], step: 0.25 },
  { method: "frozen", orders: [1, 2], step: 0.25, subcell: true },
  { method: "russo-smereka", orders: [1, 2], step: 0.5, subcell: true, restores: true },
  ...["rsu", "cr1", "cr2", "mscf1", "mscf2", "mscf3", "nilsson-bai"].map((method) => ({
    method,
    orders: [1, 2],
    step: 0.25,
    subcell: true,
    restores: true,
  })),
].flatMap((scheme) => scheme.orders.map((order) => ({ ...scheme, order })));

/** A level set whose slope stays between 0.7 and 1.3, as that of a moving front does between redistancings. */
const mild = ({ exact }) => ({
  exact,
  level: (x, y, z) => exact(x, y, z) * (1 + 0.3 * Math.sin(0.6 * x + 0.4 * y - 0.3 * z)),
});

/** For claims that only some schemes make. Unlike a skipped test, the others leave no trace. */
const testIf = (claimed) => (claimed ? test : () => {});

const OVAL = onGrid(cube([36, 44]), mild(ellipse()));
const RING = onGrid(cube([17, 19, 21]), mild(torus()));

const AWKWARD = {
  "exact zeros": sample(
    { shape: [19, 19] },
    box(
      [
        [1, 0],
        [0, 1],
      ],
      [9, 9],
      [4, 5],
    ).level,
  ),
  "a circle through nodes": sample({ shape: [17, 17] }, (x, y) => Math.hypot(x - 8, y - 8) - 5),
  "a strip 0.8 cells wide": sample({ shape: [15, 9] }, (x) => Math.abs(x - 7) - 0.4),
  "a sheet one node thick": sample({ shape: [7, 9, 8] }, (_x, y) => Math.abs(y - 4.1) - 0.3),
  "flat regions": sample({ shape: [20, 20] }, (x, y) =>
    Math.max(-1, Math.min(1, Math.round(Math.hypot(x - 9.3, y - 9.6) / 3 - 2))),
  ),
  "spheres about to merge": sample(
    { shape: [22, 13, 13] },
    (x, y, z) => Math.hypot(Math.abs(x - 10.8) - 4.6, y - 6.3, z - 6.6) - 4,
  ),
  "a lone -1 among hundreds": {
    data: [600, 550, 300, 600, 420, -1, 600, 80, 600, 600, 2, -100, 5, 310, -100, -60],
    shape: [4, 4],
  },
  "infinities away from the interface": { data: [-Infinity, -1, 1, Infinity, 0, Infinity, 2], shape: [7] },
};

describe.each(SCHEMES)("$method, order $order", ({ method, order, step, subcell, restores }) => {
  const distance = (field, options = {}) => signedDistance(field, { method, order, ...options });
  // Above first order, the limiter keeps the steady state from being reached to more than a few thousandths of a cell.
  const steadyWithin = (h) => (order === 1 ? 1e-5 : 0.005) * h;

  test.each([1, 2, 3])("leaves an exact plane alone in %iD, with unequal spacing", (axes) => {
    const [shape, spacing] = [[5, 7, 9].slice(0, axes), [0.5, 0.25, 2].slice(0, axes)];
    for (let axis = 0; axis < axes; axis++) {
      const plane = sample({ shape, spacing }, (...point) => point[axis] - 2.3 * spacing[axis]);
      for (const iterations of [undefined, 7])
        expect(maxError(distance(plane, { iterations }).data, plane.data)).toBeLessThan(1e-9);
    }
  });

  test("takes the paper's step away from the interface", () => {
    const field = sample({ shape: [40, 6] }, (x) => 3 * (x - 5.5));
    // Where the slope is 3, one step takes off twice its length.
    expect(field.data[30 * 6] - distance(field, { iterations: 1 }).data[30 * 6]).toBeCloseTo(2 * step, 3);
  });

  test.each([
    ["uniform", [32, 64, 128].map((n) => cube([n, n]))],
    ["stretched", [32, 64, 128].map((n) => sunGrid(n, 2))],
  ])("converges to the distance on a %s grid", (_, grids) => {
    const errors = grids.map((grid) => {
      const { field, exact } = onGrid(grid, mild(ball(2)));
      return distance(field).data.reduce((sum, value, i) => sum + Math.abs(value - exact[i]), 0) / exact.length;
    });
    expect(observedOrder(errors)).toBeGreaterThan(restores && order === 2 ? 1.7 : 0.85);
  });

  test("commutes with negating, mirroring and transposing", () => {
    const changes = [
      (field) => mapValues(field, (value) => -value),
      (field) => mirror(field, 0),
      (field) => mirror(field, 1),
      transpose,
    ];
    for (const { field } of [OVAL, RING]) {
      const stepped = distance(field, { iterations: 12 });
      for (const change of changes)
        expect(maxError(distance(change(field), { iterations: 12 }).data, change(stepped).data)).toBeLessThan(1e-9);
    }
    expect(maxError(distance(transpose(OVAL.field)).data, transpose(distance(OVAL.field)).data)).toBeLessThan(
      steadyWithin(0.25),
    );
  });

  test.each([[[26, 21]], [[12, 2, 13]], [[1, 11, 1]]])(
    "commutes with a cyclic shift on the periodic grid %j",
    (shape) => {
      const wave = (...point) =>
        shape.reduce(
          (sum, length, axis) => sum + Math.cos((2 * Math.PI * (point[axis] - 0.3)) / length) * (length > 2 ? 2 : 0.1),
          -1,
        );
      const field = sample({ shape, periodic: true }, wave);
      for (const [options, tolerance] of [
        [{ iterations: 20 }, 1e-9],
        [{}, steadyWithin(1)],
        [{ band: 2 }, steadyWithin(1)],
      ]) {
        expect(
          maxError(distance(shift(field, [7, 5, 6]), options).data, shift(distance(field, options), [7, 5, 6]).data),
        ).toBeLessThan(tolerance);
      }
    },
  );

  test("gives the same values within a band, and ±band beyond", () => {
    const [{ field }, band] = [onGrid(cube([60, 130]), mild(ellipse())), 0.5];
    for (const iterations of [undefined, 6]) {
      const clamped = distance(field, { iterations }).data.map((value) => Math.max(-band, Math.min(band, value)));
      expect(maxError(distance(field, { iterations, band }).data, clamped)).toBeLessThan(steadyWithin(1 / 6));
    }
  });

  test("agrees in single and double precision", () => {
    for (const { field } of [OVAL, RING]) {
      const single = { ...field, data: new Float32Array(field.data) };
      for (const iterations of [undefined, 10]) {
        expect(maxError(distance(single, { iterations }).data, distance(field, { iterations }).data)).toBeLessThan(
          order === 1 ? 1e-4 : 0.001,
        );
      }
    }
  });

  test("follows the conventions for level, inside, zeros, NaN and no interface", () => {
    const line = (data, options) => [...distance({ data, shape: [data.length] }, options).data];
    expect(maxError(line([0, 0, 1, 1, 1]), [0, 0, 1, 2, 3])).toBeLessThan(0.001);
    expect(line([0, 1, 2, 3], { level: 1, inside: "above" })).toEqual([1, 0, -1, -2]);
    expect([line([1, 2]), line([-1, -2], { band: 3, iterations: 2 })]).toEqual([
      [Infinity, Infinity],
      [-3, -3],
    ]);
    expectRefusal(() => line([1, -1, Number.NaN]), "INVALID_DATA", /index 2 is NaN/);
    expectRefusal(() => line([1, -1, Infinity]), "INVALID_DATA", /index 2 is infinite/);
  });

  // `lostAt` lists the orders at which "sussman" moves the interface past a node, whatever the scale of the field.
  describe.each([
    { name: "a slab", shape: [18, 7], phi: (x) => Math.abs(x - 8) - 4.6 },
    { name: "a plane that meets the edge obliquely", shape: [14, 15], phi: (x, y) => x + y - 12.5, lostAt: [2] },
    {
      name: "a square",
      shape: [18, 19],
      phi: (x, y) => Math.max(Math.abs(x - 8), Math.abs(y - 9)) - 4.6,
      lostAt: [1, 3],
    },
  ])("$name", ({ shape, phi, lostAt = [] }) => {
    const losesSigns = method === "sussman" && lostAt.includes(order);
    const title = losesSigns ? "moves the interface past a few nodes beside it" : "loses no sign";
    test.each([1e-200, 1e-20, 1, 1e20])(`${title} when multiplied by %d`, (factor) => {
      const field = sample({ shape }, (x, y) => factor * phi(x, y));
      const { data } = distance(field);
      if (!losesSigns) return expectSameSigns(data, field.data);
      const lost = field.data.filter((value, i) => Math.sign(value) !== Math.sign(data[i]));
      expect(data.every(Number.isFinite)).toBe(true);
      expect(lost.length).toBeGreaterThan(0);
      // A square has four corners, and a plane two ends.
      expect(lost.length).toBeLessThanOrEqual(4);
      expect(Math.max(...lost.map(Math.abs)) / factor).toBeLessThan(1);
    });
  });

  test.each(Object.entries(AWKWARD))("gives numbers for %s", (_, field) => {
    for (const iterations of [undefined, 25]) {
      const { data } = distance(field, { iterations });
      expect(data.some(Number.isNaN)).toBe(false);
      if (subcell) expectSameSigns(data, field.data);
    }
  });

  test("gives numbers, or says that it did not converge, for any field", () => {
    const property = fc.property(
      fields,
      fc.constantFrom(undefined, 9),
      fc.constantFrom(undefined, 2.5),
      fc.boolean(),
      (field, iterations, band, single) => {
        const data = single
          ? new Float32Array(field.data.map((value) => Math.max(-3e38, Math.min(3e38, value))))
          : field.data;
        try {
          const result = distance({ ...field, data }, { iterations, band }).data;
          expect(result.some(Number.isNaN)).toBe(false);
          if (subcell) expectSameSigns(result, data);
        } catch (error) {
          // Pinned first-order schemes cannot fail.
          if (error.code !== "NOT_CONVERGED" || iterations || (subcell && order === 1)) throw error;
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  testIf(subcell)("does not move the interface further as the iterations grow", () => {
    const field = sample(cube([24, 24]), (x, y) => Math.hypot(x, y) - 4);
    const [start, early, late] = [
      field,
      distance(field, { iterations: 100 }),
      distance(field, { iterations: 1000 }),
    ].map((each) => crossings(each).flat());
    // The fix itself moves a crossing by a fraction of the curvature times h².
    expect(maxError(early, start)).toBeLessThan((10 / 24) ** 2 / 16);
    expect(maxError(late, early)).toBeLessThan(1e-10);
  });

  testIf(subcell)("reaches the steady state of its iterations", () => {
    for (const [{ field }, h, iterations] of [
      [OVAL, 0.25, 500],
      [RING, 0.5, 300],
      [onGrid(sunGrid(32, 2), mild(ball(2))), 0.3, 900],
    ]) {
      expect(maxError(distance(field).data, distance(field, { iterations }).data)).toBeLessThan(steadyWithin(h));
    }
  });

  testIf(restores)("is second order at the interface of a sphere", () => {
    const errors = [16, 32, 64].map((n) => {
      const { field, exact } = onGrid(cube([n, n, n]), ball(3));
      return interfaceError(field, distance(field, { band: 15 / n }).data, exact);
    });
    expect(observedOrder(errors)).toBeGreaterThan(1.8);
  });

  testIf(restores)("gives the same distances for a field of any scale", () => {
    for (const factor of [1e-200, 1e20]) {
      expect(
        maxError(distance(mapValues(OVAL.field, (value) => value * factor)).data, distance(OVAL.field).data),
      ).toBeLessThan(steadyWithin(0.25));
    }
  });

  testIf(restores && order === 1)("finds the width of a strip thinner than a cell", () => {
    const strip = AWKWARD["a strip 0.8 cells wide"];
    expect(maxError(distance(mapValues(strip, (value) => 5 * value)).data, strip.data)).toBeLessThan(1e-12);
  });
});

describe("drift", () => {
  const circle = sample(cube([24, 24]), (x, y) => Math.hypot(x, y) - 4);
  const shrinkage = (options) => {
    const points = crossings(signedDistance(circle, options));
    return 4 - points.reduce((sum, point) => sum + Math.hypot(...point), 0) / points.length;
  };

  test("sussman moves the interface further as the iterations grow", () => {
    const [few, more, many] = [50, 200, 800].map((iterations) => shrinkage({ method: "sussman", iterations }));
    expect(more).toBeGreaterThan(2 * few);
    expect(many).toBeGreaterThan(2 * more);
  });

  test.each([1, 2])("the volume constraint takes most of that away at order %i", (order) => {
    const [plain, constrained] = ["sussman", "sussman-fatemi"].map((method) =>
      Math.abs(shrinkage({ method, order, iterations: 800 })),
    );
    expect(constrained).toBeLessThan(plain / 20);
  });
});

test("third-order differences are third order on a smooth distance", () => {
  // One step changes an exact distance by the step times the error in its slope.
  const errors = [64, 128, 256].map((n) => {
    const field = sample(cube([n, n]), (x, y) => Math.hypot(x + 9, y + 8) - 9);
    const { data } = signedDistance(field, { method: "sussman", order: 3, iterations: 1 });
    const inner = (_, i) => [Math.floor(i / n), i % n].every((at) => at >= n / 4 && at < 0.75 * n);
    return maxError(data, field.data, inner) * n;
  });
  expect(observedOrder(errors)).toBeGreaterThan(2.7);
});

test.each(["sussman", "sussman-fatemi"])("%s never passes wild values off as a steady state", (method) => {
  const next = random(1);
  for (let trial = 0; trial < 40; trial++) {
    const field = sample({ shape: [118] }, STYLES.extremes(next));
    expect(signedDistance(field, { method, order: 3, iterations: 300 }).data.some(Number.isNaN)).toBe(false);
    try {
      expect(
        signedDistance(field, { method, order: 3 }).data.every(
          (value) => Math.abs(value) < 121 || Math.abs(value) === Infinity,
        ),
      ).toBe(true);
    } catch (error) {
      if (error.code !== "NOT_CONVERGED") throw error;
    }
  }
});

test("a tolerance that cannot be met is an error, and leaves the output alone", () => {
  const out = new Float64Array(OVAL.exact.length).fill(7);
  const field = { ...OVAL.field, spacing: [1e-4, 1] };
  expectRefusal(
    () => signedDistance(field, { method: "cr2", order: 2, tolerance: 1e-15, out }),
    "NOT_CONVERGED",
    /still unsettled by/,
  );
  expect(out.every((value) => value === 7)).toBe(true);
});

test.each([[[37, 45]], [[13, 18, 21]]])("the relaxation equals its TypeScript twin on %j", (shape) => {
  const field = sample({ shape, spacing: 0.3 }, (x, y, z) => (Math.hypot(x - 2, y - 3, z - 2) - 2.7) * (1 + 0.2 * x));
  for (const [data, tolerance] of [
    [field.data, 1e-12],
    [new Float32Array(field.data), 5e-6],
  ]) {
    const found = signedDistance({ ...field, data }, { method: "frozen", iterations: 40 }).data;
    expect(maxError(found, relaxationTwin({ ...field, data }, 0.3, 40))).toBeLessThan(tolerance);
  }
});
