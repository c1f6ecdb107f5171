// How fronts move. api.test.ts has their options, errors and life cycle.
import fc from "fast-check";
import { cellGrid, contour, Front, measure, sample } from "isofront";
import { describe, expect, test } from "vitest";
import { AdvectionTwin } from "../../bench/advection-twin.js";
import { fields } from "../support/arbitraries.js";
import { mapValues, maxError, observedOrder, shift, transpose } from "../support/arrays.js";
import { sunGrid } from "../support/interface.js";
import { contourPoints } from "../support/motions.js";
import { cube, square } from "../support/shapes.js";

const RAW = { band: false, redistance: false };
const SCHEMES = Object.entries({ upwind: 1, eno2: 2, eno3: 3, eno5: 5, uc3: 3, uc5: 5, weno5: 5 });

const round = (grid, radius, [a, b, c] = [0, 0, 0]) =>
  sample(grid, (x, y, z) => Math.sqrt((x - a) ** 2 + (y - b) ** 2 + (z - c) ** 2) - radius);

function moved(field, options, time, stepping) {
  const front = new Front(field, options);
  front.advanceTo(time, stepping);
  return front.field();
}

const meanError = (found, exact) => exact.reduce((sum, value, i) => sum + Math.abs(found[i] - value), 0) / exact.length;

/** The largest error at the nodes within a cell of the exact interface. */
const errorAtInterface = (found, exact, h) => maxError(found.data, exact.data, (value) => Math.abs(value) < h);

describe.each(SCHEMES)("%s", (scheme, order) => {
  const wave = (time) => (x, y) => Math.sin(x - time + 0.3) + 0.7 * Math.sin(y + 0.5 * time + 1) + 0.2;

  test(`is of order ${order} on a smooth translation`, () => {
    const errors = [32, 64, 128].map((n) => {
      const grid = cellGrid({ min: 0, max: 2 * Math.PI, shape: [n, n], periodic: true });
      // Short steps leave the error in space alone.
      const found = moved(sample(grid, wave(0)), { ...RAW, scheme, velocity: [1, -0.5] }, 0.25, {
        dt: 0.2 * (n / 4) ** -(5 / 3),
      });
      return meanError(found.data, sample(grid, wave(0.25)).data);
    });
    expect(observedOrder(errors)).toBeGreaterThan(order - 0.25);
    expect(observedOrder(errors)).toBeLessThan(order + 0.5);
  });

  test("converges on a stretched grid, at second order unless it is first order", () => {
    const errors = [48, 96, 192].map((n) => {
      const found = moved(round(sunGrid(n, 2), 2, [-1, 1, 0]), { ...RAW, scheme, velocity: [1, -1] }, 1);
      return errorAtInterface(found, round(sunGrid(n, 2), 2), 10 / n);
    });
    expect(observedOrder(errors)).toBeGreaterThan(Math.min(order, 2) - 0.3);
  });

  test.each([Float64Array, Float32Array])(
    "moves a sphere by a velocity and a normal speed, with unequal spacing, in %o",
    (Type) => {
      const grid = cube([30, 37, 45]);
      const start = round(grid, 2, [-0.5, 0.4, 0.3]);
      const found = moved(
        { ...start, data: new Type(start.data) },
        { scheme, velocity: [1, -0.8, -0.6], normalSpeed: 1 },
        0.5,
      );
      expect(found.data).toBeInstanceOf(Type);
      expect(errorAtInterface(found, round(grid, 2.5), 1 / 3)).toBeLessThan([0.2, 0.02, 0.003][Math.min(order, 3) - 1]);
    },
  );

  test("treats both axes and both directions alike", () => {
    const field = round(cube([40, 46]), 2, [0.3, -0.4, 0]);
    const found = moved(field, { scheme, ...RAW, velocity: [1, -0.7], normalSpeed: 0.4 }, 0.5);
    const turned = moved(transpose(field), { scheme, ...RAW, velocity: [-0.7, 1], normalSpeed: 0.4 }, 0.5);
    expect(maxError(turned.data, transpose(found).data)).toBeLessThan(1e-9);
    const reversed = { ...field, data: field.data.toReversed() };
    const back = moved(reversed, { scheme, ...RAW, velocity: [-1, 0.7], normalSpeed: 0.4 }, 0.5);
    expect(maxError(back.data.toReversed(), found.data)).toBeLessThan(1e-9);
  });
});

test.each([
  ["euler", 1],
  ["rk2", 2],
  ["rk3", 3],
])("%s is of order %i in time, with a velocity that changes", (integrator, order) => {
  const grid = cellGrid({ min: 0, max: 2 * Math.PI, shape: [200], periodic: true });
  const velocity = (_points, time, out) => out.fill(Math.exp(time));
  const errors = [0.01, 0.005, 0.0025].map((dt) => {
    const found = moved(sample(grid, Math.sin), { ...RAW, scheme: "uc5", integrator, velocity }, 0.5, { dt });
    return maxError(found.data, sample(grid, (x) => Math.sin(x - Math.exp(0.5) + 1)).data);
  });
  expect(Math.abs(observedOrder(errors) - order)).toBeLessThan(0.2);
});

test.each([2, 3])("WENO5 equals a plain implementation in %iD, with a velocity that changes sign", (axes) => {
  const grid = square(axes === 2 ? 41 : 18, axes);
  const field = round(grid, 3, [1, 0.2, 0]);
  const velocity = [(_, y) => -y, (x) => x, (x, y) => x - y]
    .slice(0, axes)
    .map((component) => sample(grid, component).data);
  const twin = new AdvectionTwin(field, grid.spacing[0], velocity);
  for (let step = 0; step < 10; step++) twin.step(0.01);
  expect(
    maxError(moved(field, { ...RAW, scheme: "weno5", velocity }, 0.1, { dt: 0.01 }).data, twin.field()),
  ).toBeLessThan(1e-12);
});

describe("under curvature", () => {
  test.each([
    ["a circle", 2, [32, 64, 128].map((n) => square(n, 2))],
    ["a circle on a stretched grid", 2, [24, 48, 96].map((n) => sunGrid(n, 2))],
    ["a sphere", 3, [24, 48].map((n) => square(n, 3))],
  ])("%s follows r² = r₀² − 2 (axes − 1) b t, at second order", (_, axes, grids) => {
    const errors = grids.map((grid) => {
      const found = moved(round(grid, 3.5), { curvature: 0.5 }, 4 / (axes - 1));
      const { volume } = measure(round(grid, Math.sqrt(3.5 ** 2 - 4)));
      return Math.abs(measure(found).volume / volume - 1);
    });
    expect(observedOrder(errors)).toBeGreaterThan(1.7);
    expect(errors.at(-1)).toBeLessThan(0.0017);
  });

  /** The relative change in the thickness of a flat sheet 3 cells thick. */
  function thickening(slope) {
    const across = (x, y) => Math.abs(((x + slope * y + 65.7) % 64) - 32) / Math.hypot(1, slope);
    const sheet = sample({ shape: [64, 64], periodic: true }, (x, y) => across(x, y) - 1.5);
    return measure(moved(sheet, { curvature: 1 }, 100)).volume / measure(sheet).volume - 1;
  }

  test("a flat sheet 3 cells thick along an axis keeps its thickness", () => {
    expect(Math.abs(thickening(0))).toBeLessThan(1e-9);
  });

  test.each([1, -1])("one with the slope %i thins by about a hundredth", (slope) => {
    expect(thickening(slope)).toBeGreaterThan(-0.02);
    expect(thickening(slope)).toBeLessThan(-0.005);
  });

  test("a square loses area at the rate 2πb, as any closed curve does", () => {
    const field = sample(
      square(120, 2),
      (x, y) => Math.max(Math.abs(0.8 * x + 0.6 * y), Math.abs(0.8 * y - 0.6 * x)) - 3,
    );
    expect(measure(field).volume - measure(moved(field, { curvature: 1 }, 2)).volume).toBeCloseTo(4 * Math.PI, 1);
  });

  test("a normal speed of b/r holds a circle still, while a velocity carries it", () => {
    const found = moved(round(square(100, 2), 2, [-1, 0, 0]), { curvature: 1, normalSpeed: 0.5, velocity: [2, 1] }, 1);
    expect(errorAtInterface(found, round(square(100, 2), 2, [1, 1, 0]), 0.1)).toBeLessThan(0.003);
  });
});

test.each([
  [{ curvature: 1 }, 2],
  [{ curvature: 1 }, 3],
  [{ normalSpeed: -1 }, 2],
  [{ normalSpeed: (_points, _time, out) => out.fill(-1), band: false }, 2],
  [{ normalSpeed: -1, redistance: { method: "cr2", every: 1 } }, 3],
])("a ball that shrinks to nothing under %j in %iD ends with no volume, and stays gone", (options, axes) => {
  const front = new Front(round(square(21, axes), 1.5), options);
  front.advanceTo(2);
  expect([front.time, measure(front.field()).volume]).toEqual([2, 0]);
  front.setMotion({ normalSpeed: 1 });
  front.advanceTo(4);
  expect(measure(front.field()).volume).toBe(0);
});

test.each([
  [{}, [0, 0]],
  [{ band: false }, [0, 0]],
  [{}, [0.07, -0.03]],
])(
  "a bubble around a point source grows at its rate and stays whole, with %j and the source at %j",
  (options, [a, b]) => {
    const grid = square(64, 2);
    const flow = (axis) => (x, y) => (2.5 * [x - a, y - b][axis]) / ((x - a) ** 2 + (y - b) ** 2);
    const found = moved(round(grid, 1.5), { velocity: [0, 1].map((axis) => sample(grid, flow(axis))), ...options }, 1);
    expect(contour(found)).toHaveLength(1);
    expect(measure(found).volume / Math.PI).toBeCloseTo(1.5 ** 2 + 5, 1);
  },
);

test("UC5 keeps its order across the stagnation lines of a smooth flow", () => {
  const errors = [64, 128].map((n) => {
    const grid = square(n, 2);
    const bump = (x, y) => 0.5 - Math.exp(-((x - 0.3) ** 2 + y * y) / 2);
    const velocity = [sample(grid, (x) => -x), sample(grid, (_, y) => y)];
    const found = moved(sample(grid, bump), { ...RAW, velocity }, 0.3, { cfl: 0.1 });
    const exact = sample(grid, (x, y) => bump(x * Math.exp(0.3), y * Math.exp(-0.3)));
    return maxError(found.data, exact.data, (value) => value < 0.3);
  });
  expect(observedOrder(errors)).toBeGreaterThan(4.5);
});

describe("a normal speed", () => {
  const grid = square(100, 2);
  const radius = (points, i) => Math.hypot(points[2 * i], points[2 * i + 1]);

  test.each([
    ["a function", (points, _time, out) => out.set(out.map((_, i) => radius(points, i)))],
    ["a field", round(grid, 0)],
  ])("given as %s is taken at the interface, and keeps the field a distance", (_, normalSpeed) => {
    // Taken at each node, this speed would flatten the field by a factor of e.
    const found = moved(round(grid, 1.2), { normalSpeed, redistance: false }, 1);
    const exact = round(grid, 1.2 * Math.E);
    expect(maxError(found.data, exact.data, (value) => Math.abs(value) < 0.3)).toBeLessThan(0.0017);
  });

  /** How far from the interface the points are that a speed is asked for, in order. */
  function gapsOfPoints() {
    const gaps = [];
    const normalSpeed = (points, time, out) => {
      for (let i = 0; time === 0 && i < out.length; i++) gaps.push(Math.abs(radius(points, i) - 3));
    };
    new Front(round(grid, 3), { normalSpeed }).step(0.01);
    return gaps.sort((a, b) => a - b);
  }

  test("is asked for at points of the interface, or near it for the edge of the band", () => {
    const gaps = gapsOfPoints();
    // The points of the nodes at the band's edge are rougher: those of its rim fall 2 to 3 cells short.
    expect(gaps[Math.floor(0.7 * gaps.length)]).toBeLessThan(1e-7);
    expect(gaps.at(-1)).toBeGreaterThan(0.2);
    expect(gaps.at(-1)).toBeLessThan(0.3);
  });

  test("rounds the corners of a growing square, and keeps those of a shrinking one", () => {
    const box = (x, y, half) =>
      Math.hypot(Math.max(Math.abs(x) - half, 0), Math.max(Math.abs(y) - half, 0)) +
      Math.min(0, Math.max(Math.abs(x), Math.abs(y)) - half);
    const start = sample(grid, (x, y) => box(x, y, 2.5));
    const gap = (speed, exact) =>
      Math.max(...contourPoints(moved(start, { normalSpeed: speed }, 1)).map((point) => Math.abs(exact(...point))));
    expect(gap(1, (x, y) => box(x, y, 2.5) - 1)).toBeLessThan(0.05);
    expect(gap(-1, (x, y) => box(x, y, 1.5))).toBeLessThan(0.018);
  });
});

describe("the band", () => {
  test.each([
    ["uc5", 0.03],
    ["weno5", 0.003],
  ])("changes a circle that %s carries 100 cells by less than %d of a cell", (scheme, bound) => {
    const field = round({ shape: [170, 150] }, 25, [45, 45, 0]);
    const [banded, whole] = [{}, { band: false }].map((band) =>
      moved(field, { velocity: [0.8, 0.6], scheme, ...band }, 100),
    );
    expect(errorAtInterface(banded, whole, 0.5)).toBeLessThan(bound);
  });

  test("follows a front across the grid, and a step asks only about its nodes", () => {
    const grid = { shape: [400, 300] };
    let most = 0;
    const velocity = (points, _time, out) => {
      most = Math.max(most, points.length / 2);
      for (let i = 0; i < out.length; i++) out[i] = i % 2 ? -0.6 : 1;
    };
    const found = moved(round(grid, 30, [50, 240, 0]), { velocity }, 300);
    const exact = round(grid, 30, [350, 60, 0]);
    expect(errorAtInterface(found, exact, 1)).toBeLessThan(0.05);
    expect(
      maxError(
        found.data,
        exact.data.map((value) => 8 * Math.sign(value)),
        (_, i) => Math.abs(exact.data[i]) > 20,
      ),
    ).toBe(0);
    expect(most).toBeLessThan(2 * Math.PI * 30 * 45);
  });

  test.each([
    [[61, 50], undefined],
    [[61, 50], { every: 3 }],
    [[300, 290], { every: 20, method: "cr2" }],
    [[33, 30, 35], { every: 10 }],
  ])("goes through the periodic seams of %j, with redistancing %j", (shape, redistance) => {
    const grid = { shape, periodic: true };
    const field = round(grid, 8, shape.map((n) => n / 2).concat(0));
    const by = shape.map((n, axis) => (axis === 1 ? n - Math.floor(0.5 * n) : Math.floor(0.5 * n)));
    const velocity = by.map((cells, axis) => (axis === 1 ? shape[1] - cells : -cells));
    expect(errorAtInterface(moved(field, { velocity, redistance }, 1), shift(field, by), 1)).toBeLessThan(
      shape[0] > 100 ? 0.3 : 0.05,
    );
  });

  test("is redistanced in parts on a large grid, to the same values as in one", () => {
    const grid = { shape: [900, 700] };
    const drops = sample(grid, (x, y) =>
      Math.min(Math.hypot(x - 79.3, y - 90.1) - 40, Math.hypot(x - 800.7, y - 600.2) - 55),
    );
    const stretch = { velocity: [sample(grid, (x) => 0.01 * (x - 450)), 0], redistance: { every: 4 } };
    const [banded, whole] = [{}, { band: false }].map((band) =>
      moved(drops, { ...stretch, ...band }, 0.4, { dt: 0.1 }),
    );
    expect(
      maxError(
        banded.data,
        whole.data.map((value) => Math.max(-8, Math.min(8, value))),
      ),
    ).toBeLessThan(5e-4);
  });

  test("lets a front leave the grid", () => {
    const front = new Front(round(square(60, 2), 2), { velocity: [1, 0.3] });
    front.advanceTo(5);
    expect(contour(front.field()).map(({ closed }) => closed)).toEqual([false]);
    expect(
      Math.max(...contourPoints(front.field()).map(([x, y]) => Math.abs(Math.hypot(x - 5, y - 1.5) - 2))),
    ).toBeLessThan(0.005);
    front.advanceTo(12);
    expect(measure(front.field()).volume).toBe(0);
  });
});

describe("redistancing", () => {
  const grid = square(80, 2);

  test("makes a distance of any input, and leaves one that is a distance alone", () => {
    const exact = round(grid, 3);
    const clamped = exact.data.map((value) => Math.max(-1, Math.min(1, value)));
    expect(maxError(new Front(exact).field().data, clamped)).toBeLessThan(1e-14);
    const steep = mapValues(exact, (value) => (value > 2 ? Infinity : 1e20 * value * (value + 6)));
    expect(maxError(new Front(steep).field().data, clamped)).toBeLessThan(1e-9);
  });

  test("is left out when it is turned off, with the input's scale kept on the whole grid", () => {
    const field = sample(grid, (x, y) => 1e-9 * (x * x + y * y - 9));
    expect(maxError(new Front(field, RAW).field().data, field.data)).toBeLessThan(1e-22);
    expect(measure(new Front(field, { redistance: false }).field()).volume).toBeCloseTo(measure(field).volume, 10);
  });

  test("happens by default once a flow has flattened the field", () => {
    const outward = [sample(grid, (x) => x), sample(grid, (_, y) => y)];
    const slope = (options) => {
      const { data } = moved(round(grid, 0.6), { velocity: outward, ...options }, 1.9);
      return (data[73 * 80 + 40] - data[71 * 80 + 40]) / 0.25;
    };
    expect(slope({ redistance: false })).toBeCloseTo(Math.exp(-1.9), 2);
    expect(slope({})).toBeGreaterThan(0.4);
  });

  test.each([
    ...["closest-point", "fast-marching", "schwartz-colella", "russo-smereka", "rsu", "cr1", "cr2"].map((method) => ({
      method,
    })),
    ...["mscf1", "mscf2", "mscf3", "nilsson-bai", "frozen", "dupont-liu", "sussman", "sussman-fatemi"].map(
      (method) => ({ method }),
    ),
    { method: "sussman-fatemi", iterations: 4 },
    { method: "cr2", order: 2 },
  ])("by %j at an interval keeps a moving circle", (method) => {
    const start = round(grid, 2, [-1, -0.5, 0]);
    const [found, plain] = [{ ...method, every: 5 }, false].map((redistance) =>
      moved(start, { velocity: [1, 0.5], redistance }, 1),
    );
    expect(errorAtInterface(found, round(grid, 2), 0.125)).toBeLessThan(0.125 / 2);
    expect(maxError(found.data, plain.data)).toBeGreaterThan(0.01);
  });
});

test("any field under any motion stays finite", () => {
  const motions = fc.record({
    speed: fc.constantFrom(0, 1, -1),
    wind: fc.constantFrom(0, 1, -3),
    curvature: fc.constantFrom(0, 0.3),
    asked: fc.boolean(),
    scheme: fc.constantFrom(undefined, ...SCHEMES.map(([name]) => name)),
    band: fc.constantFrom(undefined, false),
    redistance: fc.constantFrom(undefined, false, { every: 2 }, { every: 3, method: "mscf1" }),
  });
  const holds = (given, { speed, wind, asked, ...options }, single) => {
    const field = single
      ? { ...given, data: new Float32Array(given.data.map((v) => Math.max(-1e38, Math.min(1e38, v)))) }
      : given;
    const velocity = asked
      ? (points, _, out) => out.set(points.map((x) => wind * Math.cos(x)))
      : field.shape.map(() => wind);
    const front = new Front(field, { ...options, velocity, normalSpeed: asked ? field.data.map(() => speed) : speed });
    for (let step = 0; step < 6; step++) front.step();
    expect(front.field().data.every(Number.isFinite)).toBe(true);
  };
  fc.assert(fc.property(fields, motions, fc.boolean(), holds), { seed: 1, numRuns: 600 });
});
