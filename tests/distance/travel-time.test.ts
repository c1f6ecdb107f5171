import fc from "fast-check";
import { sample, signedDistance, travelTime } from "isofront";
import { describe, expect, test } from "vitest";
import { fields } from "../support/arbitraries.js";
import {
  expectRefusal,
  indexOf,
  mapValues,
  maxError,
  nodeAt,
  observedOrder,
  random,
  shift,
} from "../support/arrays.js";
import { ball, cube, onGrid } from "../support/shapes.js";

/** Ones, with a zero at each of some nodes. */
function sources(grid, ...nodes) {
  const field = sample(grid, () => 1);
  for (const node of nodes) field.data[indexOf(grid.shape, node)] = 0;
  return field;
}

/** The flat indices of a node's neighbours along the axes. */
const neighbours = (shape, index) =>
  shape.flatMap((length, axis) => {
    const node = nodeAt(shape, index);
    return [node[axis] - 1, node[axis] + 1]
      .filter((i) => i >= 0 && i < length)
      .map((i) => indexOf(shape, node.with(axis, i)));
  });

describe("in a linear speed gradient", () => {
  // Rays are arcs, and the fronts from a point are circles that drift up the gradient: the hyperbolic plane's.
  function problem(n, gradient) {
    const axes = gradient.length;
    const grid = { shape: Array(axes).fill(n + 1), spacing: 1 / n, origin: Array(axes).fill(-0.5) };
    const [[a, b, c = 0], steepness] = [gradient, Math.hypot(...gradient)];
    const speed = (x, y, z) => 1 + a * x + b * y + c * z;
    const radius = (x, y, z) => Math.sqrt(x * x + y * y + z * z);
    const time = (x, y, z) =>
      (2 / steepness) * Math.asinh((steepness * radius(x, y, z)) / (2 * Math.sqrt(speed(x, y, z))));
    // The rays to the corners leave the grid.
    const radii = sample(grid, radius).data;
    return { grid, speed: sample(grid, speed), time: sample(grid, time), within: (_, i) => radii[i] < 0.45 };
  }

  const CASES = [
    [
      [1, 0],
      [64, 128, 256],
    ],
    [
      [0.8, -0.5],
      [64, 128, 256],
    ],
    [
      [0.8, 0.5, -0.3],
      [48, 96],
    ],
  ];

  const fromPoint = (gradient, order) => (n) => {
    const { grid, speed, time, within } = problem(n, gradient);
    return maxError(
      travelTime(
        sources(
          grid,
          gradient.map(() => n / 2),
        ),
        speed,
        { order },
      ).data,
      time.data,
      within,
    );
  };

  test.each(CASES)("the time from a point is second order for the gradient %j", (gradient, sizes) => {
    expect(observedOrder(sizes.map(fromPoint(gradient)))).toBeGreaterThan(1.7);
  });

  test.each(CASES)("the time from a circle or sphere is second order for the gradient %j", (gradient, sizes) => {
    const errors = sizes.map((n) => {
      const { speed, time, within } = problem(n, gradient);
      const found = travelTime(
        mapValues(time, (value) => value ** 2 - 0.25 ** 2),
        speed,
      ).data;
      // Inside, the rays meet in the centre, where no method is second order.
      const smooth = (_, i) => within(_, i) && time.data[i] > 0.125;
      return maxError(
        found,
        time.data.map((value) => Math.abs(value - 0.25)),
        smooth,
      );
    });
    expect(observedOrder(errors)).toBeGreaterThan(1.7);
  });

  test("order 1 is first order", () => {
    const order = observedOrder([64, 128, 256].map(fromPoint([0.8, -0.5], 1)));
    expect(order).toBeGreaterThan(0.85);
    expect(order).toBeLessThan(1.5);
  });
});

describe.each([1, 2])("at order %i", (order) => {
  const times = (field, speed, options = {}) => travelTime(field, speed, { order, ...options }).data;

  test.each([
    [{ shape: [40] }],
    [{ shape: [31, 44], spacing: [0.3, 0.7] }],
    [{ shape: [12, 15, 18], spacing: [1, 2, 0.5] }],
    [{ shape: [20, 20], coordinates: [1.05, 1.1].map((ratio) => Array.from({ length: 20 }, (_, i) => ratio ** i)) }],
  ])("a point source at constant speed is exact on %j", (grid) => {
    const node = [7, 0, 11].slice(0, grid.shape.length);
    const field = sources(grid, node);
    expect(
      maxError(
        times(field, 4),
        signedDistance(field).data.map((value) => value / 4),
      ),
    ).toBeLessThan(1e-12);
  });

  test("of several point sources the nearest counts, to within half a cell where fronts meet", () => {
    const field = sources({ shape: [60, 70] }, [10, 12], [45, 20], [30, 61]);
    const exact = signedDistance(field).data;
    expect(maxError(times(field, 1), exact)).toBeLessThan(0.5);
    expect(maxError(times(field, 1), exact, (value) => value < 16)).toBeLessThan(1e-12);
  });

  test("a plane at speed 1 gives the absolute value on both sides", () => {
    for (const shape of [[10], [10, 10], [10, 4, 5]]) {
      const field = sample({ shape }, (i) => i - 4.501);
      expect(maxError(times(field, 1), field.data.map(Math.abs))).toBeLessThan(1e-12);
    }
  });

  test("a speed that jumps at the interface holds on each side", () => {
    const field = sample({ shape: [30, 6] }, (i) => i - 12.3);
    const speed = mapValues(field, (value) => (value < 0 ? 1e-3 : 2));
    expect(
      maxError(
        times(field, speed),
        field.data.map((value, i) => Math.abs(value) / speed.data[i]),
      ),
    ).toBeLessThan(1e-9);
  });

  test("a slow layer delays the front by its thickness, and no further", () => {
    const field = sample({ shape: [40, 3] }, (i) => i);
    const speed = mapValues(field, (i) => (i >= 10 && i < 14 ? 0.01 : 1));
    const past = (_, index) => field.data[index] >= 14;
    expect(
      maxError(
        times(field, speed),
        field.data.map((i) => i - 4 + 400),
        past,
      ),
    ).toBeLessThan(1e-9);
  });

  test.each([[[60, 60]], [[16, 16, 16]]])(
    "with speeds log-uniform in 1e-3 to 1 on %j, all times are finite and positive, each with an earlier neighbour",
    (shape) => {
      for (let seed = 0; seed < 8; seed++) {
        const next = random(seed);
        const field = sources(
          { shape },
          shape.map((length) => Math.floor(next() * length)),
        );
        const found = times(
          field,
          field.data.map(() => 10 ** (-3 * next())),
        );
        const isSound = (time, i) =>
          field.data[i] === 0
            ? time === 0
            : time > 0 && time < Infinity && neighbours(shape, i).some((j) => found[j] < time);
        expect(found.findIndex((time, i) => !isSound(time, i))).toBe(-1);
      }
    },
  );

  test.each([[[24, 24]], [[12, 12, 12]]])("nothing leaks through a diagonal wall one node thick on %j", (shape) => {
    const height = sample({ shape }, (x, y, z) => x + y + z - 15).data;
    const wall = height.map((value) => value === 0);
    const starts = [
      sources({ shape }, [2, 3, 1].slice(0, shape.length)),
      sources({ shape }, shape.length === 2 ? [7, 7] : [5, 5, 4]),
      ...[1.5, 0.4].map((gap) =>
        sample({ shape }, (x, y, z) => x + y + z - 15 + gap + 0.3 * Math.sin(x) ** 2 * (x - 2)),
      ),
    ].map((field) => mapValues(field, (value, i) => (height[i] > 0 ? Math.abs(value) + 0.1 : value)));
    for (const field of starts) {
      for (const found of [
        times(field, 1, { obstacles: wall }),
        times(
          field,
          wall.map((closed) => 1 - closed),
        ),
      ]) {
        expect(found.map(Number.isFinite)).toEqual(height.map((value) => value < 0));
      }
    }
  });

  test("the front goes around a wall, and the error of that falls with the cell", () => {
    const errors = [40, 80, 160].map((n) => {
      const grid = { shape: [n + 1, n + 1], spacing: 1 / n };
      const obstacles = sample({ shape: grid.shape }, (i, j) => Number(i === n / 2 && j < 0.6 * n));
      const found = times(sources(grid, [n / 4, n / 5]), 1, { obstacles });
      return Math.abs(found[indexOf(grid.shape, [0.75 * n, n / 5])] - 2 * Math.hypot(0.25, 0.4));
    });
    expect(observedOrder(errors)).toBeGreaterThan(0.7);
    expect(errors[2]).toBeLessThan(2 / 160);
  });

  test("the field under obstacles does not matter", () => {
    const field = sample({ shape: [30, 20] }, (i) => i - 10.4);
    const obstacles = sample(field, (_, j) => Number(j > 12)).data;
    const expected = field.data.map((value, i) => (obstacles[i] ? Infinity : Math.abs(value)));
    for (const filler of [0, -50, 1e20]) {
      const filled = mapValues(field, (value, i) => (obstacles[i] ? filler : value));
      expect(maxError(times(filled, 1, { obstacles }), expected)).toBeLessThan(1e-12);
    }
  });

  test("periodic axes wrap, and the result commutes with a cyclic shift", () => {
    const grid = { shape: [30, 24], periodic: true };
    const field = sources(grid, [1, 22]);
    expect(times(field, 1)[indexOf(grid.shape, [27, 1])]).toBeCloseTo(5, 12);
    const speed = sample(grid, (x, y) => 2 + Math.sin((Math.PI * x) / 15 + 1) * Math.cos((Math.PI * y) / 12 + 2));
    const moved = times(shift(field, [11, 7]), shift(speed, [11, 7]));
    expect(maxError(moved, shift({ ...grid, data: times(field, speed) }, [11, 7]).data)).toBeLessThan(1e-10);
  });

  test("maxTime leaves earlier times as they are, and later ones infinite", () => {
    const { field } = onGrid(cube([50, 60]), ball(2));
    const speed = sample(field, (x) => 3 + 0.4 * x);
    const whole = times(field, speed);
    for (const maxTime of [0, 0.01, 0.5]) {
      expect(times(field, speed, { maxTime })).toEqual(whole.map((time) => (time <= maxTime ? time : Infinity)));
    }
  });

  test("any field, speeds and obstacles give times that are zero only on the interface, and never NaN", () => {
    const holds = (field, seed, decades, closed) => {
      const next = random(seed);
      const speed = field.data.map(() => (next() < closed ? 0 : 10 ** (decades * (next() - 0.5))));
      const isSound = (time, i) => (speed[i] === 0 ? time === Infinity : field.data[i] === 0 ? time === 0 : time > 0);
      expect(times(field, speed).findIndex((time, i) => !isSound(time, i))).toBe(-1);
    };
    const cases = [fields, fc.nat(1e6), fc.constantFrom(0, 0.2, 3, 100), fc.constantFrom(0, 0.02, 0.3)];
    fc.assert(fc.property(...cases, holds), { seed: 1, numRuns: 800 });
  });
});

test("a constant, an array and a field of speeds agree, and the result has the field's precision and grid", () => {
  const field = { data: Int16Array.of(3, 5, 7, 9), shape: [4], spacing: 3, meta: { name: "rod" } };
  for (const speed of [2, [2, 2, 2, 2], Uint8Array.of(2, 2, 2, 2), sample(field, () => 2)]) {
    expect(travelTime(field, speed, { level: 4 })).toEqual({ ...field, data: Float32Array.of(0.75, 0.75, 2.25, 3.75) });
  }
});

test("with no interface, or no speed, the front arrives nowhere", () => {
  expect([...travelTime({ data: [-1, -2], shape: [2] }, 1).data]).toEqual([Infinity, Infinity]);
  expect([...travelTime({ data: [-1, 0, 1], shape: [3] }, 0).data]).toEqual([Infinity, Infinity, Infinity]);
  const obstacles = [false, false, true, false];
  expect([...travelTime({ data: [0, 1, 1, 1], shape: [4] }, 1, { obstacles }).data]).toEqual([
    0,
    1,
    Infinity,
    Infinity,
  ]);
});

test.each([-1, Number.NaN, Infinity])("a speed of %d is an error that names the node", (bad) => {
  const field = sources({ shape: [50, 60] }, [1, 1]);
  const speed = field.data.map((_, i) => (i === 2405 ? bad : 1));
  expectRefusal(
    () => travelTime(field, speed),
    "INVALID_DATA",
    new RegExp(`speed at index 2405 \\(node \\[40, 5\\]\\).*is ${bad}`),
  );
  expectRefusal(() => travelTime(field, bad), "INVALID_DATA", new RegExp(`^speed must be.*is ${bad}`));
  expect(travelTime(field, 1).data[1]).toBe(1);
});

test.each([
  [undefined, {}, "INVALID_DATA", /speed must be a number, a flat array of 6 values.*undefined/],
  [[1, 1], {}, "INVALID_DATA", /speed must be.*6 values/],
  [{ data: Array(6).fill(1), shape: [3, 2] }, {}, "INVALID_DATA", /speed.shape must be the field's, \[2, 3\]/],
  [[1, 1, "1", 1, 1, 1], {}, "INVALID_DATA", /speed must hold numbers, but index 2/],
  [1, { obstacles: [0, 1] }, "INVALID_DATA", /obstacles must be a flat array of 6/],
  [1, { obstacles: [0, 0, 0, Number.NaN, 0, 0] }, "INVALID_DATA", /obstacles at index 3.*NaN/],
  [1, { maxTime: -1 }, "INVALID_OPTION", /maxTime must be/],
  [1, { order: 3 }, "INVALID_OPTION", /order must be 2 or 1/],
  [1, { band: 3 }, "INVALID_OPTION", /no option "band".*maxTime/],
])("the speed %j with %j is refused", (speed, options, code, message) => {
  expectRefusal(() => travelTime(sources({ shape: [2, 3] }, [0, 0]), speed, options), code, message);
});

test("where fronts meet, the one that comes later to a nearer neighbour can still be first", () => {
  const range = (length, first) => Array.from({ length }, (_, i) => first + i);
  const grid = { shape: [22, 30], coordinates: [[...range(6, 0), ...range(16, 15)], range(30, 0)] };
  const field = sample(grid, (x, y) => Math.min(x - 0.5, 0.96 * (25.5 - x) + 0.28 * (y - 25)));
  expect(travelTime(field, 1, { order: 1 }).data[6 * 30 + 25]).toBeCloseTo(0.96 * 10.5, 3);
});
