// Flows whose answer mathematics gives. The papers' cases are in papers/two-phase.ts.
import { contour, interpolate, measure, sample, TwoPhaseFlow } from "isofront";
import { describe, expect, test } from "vitest";
import { mapValues, maxError, mirror, observedOrder, shift, transpose } from "../support/arrays.js";
import {
  alone,
  box,
  fluid,
  heights,
  hysing,
  largestSpeed,
  meanInside,
  run,
  wave,
  waveAmplitude,
} from "../support/flows.js";

const { PI, sin, cos, exp, hypot } = Math;
const WATER = fluid(1000, 1);
const AIR = fluid(1, 0.01);
const disc = (a, b, radius) => (x, y) => hypot(x - a, y - b) - radius;

describe("one fluid", () => {
  /** Taylor and Green's vortices, carried along by a stream. */
  function vortices(shape, viscosity, time, advance) {
    const field = box(0, 2 * PI, shape, () => 1, true);
    const exact = (t) => {
      const [size, phase] = [exp(-2 * viscosity * t), (x, y) => [x - t, y + 0.5 * t]];
      const at = (value) => sample(field, (x, y) => value(...phase(x, y)));
      return [
        at((x, y) => 1 + size * sin(x) * cos(y)),
        at((x, y) => -0.5 - size * cos(x) * sin(y)),
        at((x, y) => (3 * size * size * (cos(2 * x) + cos(2 * y))) / 4),
      ];
    };
    const flow = run(field, { ...alone(3 * viscosity, 3), velocity: exact(0).slice(0, 2) }, time, advance);
    return [...flow.velocity(), flow.pressure()].map((found, i) => maxError(found.data, exact(time)[i].data));
  }

  test.each([0, 0.05, 2])("vortices in a stream converge at second order with a viscosity of %d", (viscosity) => {
    const errors = [1, 2, 4].map((n) => vortices([15 * n, 11 * n], viscosity, 0.5, { dt: 0.05 / n }));
    for (const quantity of [0, 1, 2]) expect(observedOrder(errors.map((all) => all[quantity]))).toBeGreaterThan(1.8);
  });

  test("long steps carry a shear at third order", () => {
    const field = box(0, 2 * PI, [32, 32], () => 1, true);
    // The stream only carries a shear along, so this is Runge and Kutta's third order, with no splitting.
    const options = { ...alone(0), velocity: [1, sample(field, (x) => 0.1 * sin(x))] };
    // Very short steps have the same error in space, and next to none in time.
    const [reference, ...others] = [0.002, 0.16, 0.08].map((dt) => run(field, options, 1.6, { dt }).velocity()[1].data);
    const [coarse, fine] = others.map((data) => maxError(data, reference));
    // A third-order step turns a wave by z with an error of z⁴/24.
    expect([coarse < 2 * 0.1 * 1.6 * (0.16 ** 3 / 24), fine < coarse / 4]).toEqual([true, true]);
  });

  test("a slow flow dies away at the right rate, though no limit of stability shortens its steps", () => {
    const field = box(0, PI, [32, 32], () => 1);
    const velocity = [
      sample(field, (x, y) => 1e-6 * sin(x) * cos(y)),
      sample(field, (x, y) => -1e-6 * cos(x) * sin(y)),
    ];
    const flow = new TwoPhaseFlow(field, { ...alone(1), velocity });
    const before = largestSpeed(flow);
    flow.advanceTo(2);
    expect(largestSpeed(flow) / before / exp(-4)).toBeCloseTo(1, 1.7);
    flow.advanceTo(1e9);
    expect(largestSpeed(flow)).toBeLessThan(1e-9 * before);
  });

  test("a pipe carries Hagen and Poiseuille's parabola", () => {
    const field = box([0, 0], [1, 0.25], [20, 3], () => -1, [false, true]);
    const flow = run(field, { ...alone(1), gravity: [0, 4], axisymmetric: true, boundaries: "no-slip" }, 3);
    // The wall's ghost adds h²/4.
    expect(maxError(flow.velocity()[1].data, sample(field, (r) => 1 - r * r + 0.05 ** 2 / 4).data)).toBeLessThan(1e-6);
  });

  test("an axisymmetric eddy decays at the rate of its Bessel mode", () => {
    const bessel = (n, x) =>
      Array.from({ length: 64 }, (_, i) => cos((n * PI * (i + 0.5)) / 64 - x * sin((PI * (i + 0.5)) / 64))).reduce(
        (a, b) => a + b,
      ) / 64;
    const [field, k] = [box(0, 1, [24, 24], () => 1), 3.8317059702];
    const velocity = [
      sample(field, (r, z) => -1e-4 * PI * bessel(1, k * r) * cos(PI * z)),
      sample(field, (r, z) => 1e-4 * k * bessel(0, k * r) * sin(PI * z)),
    ];
    const flow = new TwoPhaseFlow(field, { ...alone(1), axisymmetric: true, velocity });
    const before = largestSpeed(flow);
    flow.advanceTo(0.04);
    expect(-Math.log(largestSpeed(flow) / before) / 0.04 / (k * k + PI * PI)).toBeCloseTo(1, 2);
  });

  test("the start loses its divergence, and keeps the rest", () => {
    const field = box(0, PI, [48, 48], () => 1);
    const velocity = [sample(field, (x, y) => sin(x) * cos(y) + 5), sample(field, (x, y) => -cos(x) * sin(y) + y * y)];
    const [u] = new TwoPhaseFlow(field, { ...alone(0), velocity }).velocity();
    expect(maxError(u.data, sample(field, (x, y) => sin(x) * cos(y)).data)).toBeLessThan((PI / 48) ** 2 / 3);
  });
});

describe("fluids at rest", () => {
  const SIDES = [
    "slip",
    "no-slip",
    "open",
    ["slip", "open"],
    ["open", "slip"],
    [
      ["slip", "open"],
      ["open", "no-slip"],
    ],
  ];

  test.each(SIDES.flatMap((sides) => [false, true].map((axisymmetric) => [sides, axisymmetric])))(
    "a pool within %j stays so, under its own weight (axisymmetric: %s)",
    (boundaries, axisymmetric) => {
      const field = box([0, 0], [6 / 7, 2], [9, 21], (_, y) => y - 1.23);
      const flow = run(
        field,
        { inside: WATER, outside: AIR, surfaceTension: 5, gravity: [0, -10], boundaries, axisymmetric },
        1,
      );
      expect(largestSpeed(flow)).toBeLessThan(1e-8);
      const { data } = flow.pressure();
      expect((data[0] - data[20]) / (1e4 * (1.23 - 1 / 21) + 10 * (2 - 1 / 21 - 1.23))).toBeCloseTo(1, 6);
    },
  );

  test("the pressure is zero at an open top, and averages to zero in a closed box", () => {
    const [field, options] = [box(0, 1, [4, 10], () => 1), { ...alone(0, 2), gravity: [0, -3] }];
    for (const [boundaries, level] of [
      ["open", 1],
      ["slip", 0.5],
    ]) {
      const { data } = new TwoPhaseFlow(field, { ...options, boundaries }).pressure();
      expect(maxError(data, sample(field, (_, y) => 6 * (level - y)).data)).toBeLessThan(1e-9);
    }
  });

  test("one fluid stays so under a slanting gravity, with open sides", () => {
    const flow = run(
      box(0, 1, [7, 12], () => 1),
      { ...alone(0), gravity: [2, -3], boundaries: "open" },
      1,
    );
    expect(largestSpeed(flow)).toBeLessThan(1e-8);
  });

  test.each([["no-slip"], ["open"], [["open", "slip", "slip"]]])(
    "two stay so under a slanting gravity in 3D, within %j",
    (boundaries) => {
      const up = [0.28, 0.36, Math.sqrt(1 - 0.28 ** 2 - 0.36 ** 2)];
      const field = box(0, 1, [12, 12, 12], (...point) => point.reduce((sum, x, i) => sum + (x - 0.5) * up[i], 0));
      const options = { inside: WATER, outside: AIR, gravity: up.map((part) => -9.81 * part), boundaries };
      // It takes a few seconds for rounding to move the water far enough to be redistanced.
      expect(largestSpeed(run(field, options, 5))).toBeLessThan(0.01);
    },
  );

  test("a sphere on the axis has Laplace's jump of 2σ/r", () => {
    const field = box([0, -1], [1, 1], [24, 48], disc(0, 0, 0.5));
    const flow = run(field, { inside: WATER, outside: AIR, surfaceTension: 3, axisymmetric: true }, 1);
    const [inner, outer] = interpolate(flow.pressure(), [0.1, 0, 0.9, 0.9]);
    expect((inner - outer) / 12).toBeCloseTo(1, 2);
  });

  test.each([0.1, 0.3, 3])("a drop with a viscosity of %d creeps towards a circle at the usual step", (viscosity) => {
    const field = box(-0.5, 0.5, [24, 24], (x, y) => hypot(1.05 * x, y) - 0.3);
    for (const outside of [fluid(0.001, viscosity), fluid(0.001, viscosity / 1000)]) {
      const flow = run(field, { inside: fluid(1, viscosity), outside, surfaceTension: 1 }, 1);
      // The capillary speed times the deformation.
      expect(largestSpeed(flow)).toBeLessThan(0.016 / viscosity);
    }
  });
});

describe("two fluids", () => {
  test("layers in a channel have the profile of their two viscosities", () => {
    const field = box([0, -1], [0.125, 1], [4, 64], (_, y) => y, [true, false]);
    const options = { inside: fluid(1, 4), outside: fluid(1, 1), gravity: [2, 0], boundaries: "no-slip" };
    // The speed and the stress are continuous at 0.
    const exact = sample(field, (_, y) => 0.4 + (0.6 * y - y * y) / (y < 0 ? 4 : 1));
    expect(maxError(run(field, options, 3).velocity()[0].data, exact.data)).toBeLessThan(0.01 * 0.49);
  });

  test("a bubble starts with twice the acceleration of gravity, and a cylinder with once", () => {
    for (const axisymmetric of [true, false]) {
      const options = { inside: fluid(1e-4, 0), outside: fluid(1, 0), gravity: [0, -1], axisymmetric };
      const [wall, open] = ["slip", [["slip", "open"], "slip"]].map((boundaries) => {
        const flow = run(box([0, -6], [6, 6], [72, 144], disc(0, 0, 1)), { ...options, boundaries }, 0.01);
        return meanInside(flow.field(), flow.velocity()[1], axisymmetric) / 0.01;
      });
      // Walls add to the added mass, and open sides take from it.
      expect(wall).toBeLessThan(open);
      expect((wall + open) / 2 / (axisymmetric ? 2 : 1)).toBeCloseTo(1, 1);
    }
  });

  test("a dense drop flies through still gas, keeping its shape and its speed", () => {
    const field = box(0, 1, [48, 48], disc(0.5, 0.5, 0.2), true);
    const velocity = [mapValues(field, (distance) => Number(distance < 1 / 48)), 0];
    const flow = run(field, { inside: fluid(1e6, 0), outside: fluid(1, 0), velocity }, 1);
    expect(maxError(flow.field().data, field.data, (_, i) => Math.abs(field.data[i]) < 1 / 48)).toBeLessThan(0.25 / 48);
    expect(meanInside(flow.field(), flow.velocity()[0])).toBeCloseTo(1, 2);
  });

  test("a wave too viscous to swing sinks at the rate of Stokes flow", () => {
    const flow = wave(48, 0.01, 1, { inside: fluid(1, 3), outside: fluid(0.001, 0.006), gravity: [0, -1] });
    const [early, late] = [1, 4].map((time) => flow.advanceTo(time) ?? waveAmplitude(flow).amplitude);
    // Δρ g / 2k(μ₁ + μ₂)
    expect(Math.log(early / late) / 3 / (0.999 / (4 * PI * 3.006))).toBeCloseTo(1, 1.5);
  });

  test("an error in time falls with the square of the step", () => {
    const at = (dt) => {
      const flow = hysing(1, 24, { redistance: false, keepVolume: false });
      flow.advanceTo(0.48, { dt });
      return flow.velocity()[1].data;
    };
    const exact = at(0.001);
    expect(observedOrder([0.016, 0.008].map((dt) => maxError(at(dt), exact)))).toBeGreaterThan(1.7);
  });

  test("a thread longer than its girth breaks up, and a shorter one does not", () => {
    const pieces = (length) => {
      const field = box([0, 0], [2.5, length], [20, 8 * length], (r, z) => r - 1 - 0.1 * cos((2 * PI * z) / length));
      const flow = run(
        field,
        { inside: fluid(1, 0.05), outside: fluid(0.01, 0.001), surfaceTension: 1, axisymmetric: true },
        12,
      );
      return contour(flow.field()).length;
    };
    expect(pieces(5)).toBe(1);
    expect(pieces(9)).toBeGreaterThan(1);
  });

  test("a bubble leaves by an open top", () => {
    const options = {
      inside: AIR,
      outside: WATER,
      surfaceTension: 10,
      gravity: [0, -1],
      boundaries: ["slip", ["slip", "open"]],
    };
    const flow = run(box(0, 1, [24, 24], disc(0.5, 0.6, 0.2)), options, 2);
    expect(measure(flow.field()).volume).toBeLessThan(0.001 * PI * 0.04);
    expect(largestSpeed(flow)).toBeLessThan(1.5);
  });

  test("a stream carries a drop in and out of open sides unchanged", () => {
    const options = { inside: WATER, outside: AIR, velocity: [1, -0.5], boundaries: "open" };
    const flow = run(box(0, 1, [32, 32], disc(0.3, 0.7, 0.15)), options, 0.4);
    expect(maxError(measure(flow.field()).centroid, [0.7, 0.5])).toBeLessThan(0.01 / 32);
    flow.advanceTo(1.2);
    expect(measure(flow.field()).volume).toBe(0);
    expect(flow.velocity()[0].data.every((u) => Math.abs(u - 1) < 1e-6)).toBe(true);
  });
});

describe("symmetry", () => {
  const options = { inside: AIR, outside: WATER, surfaceTension: 8, gravity: [0, -1] };
  const field = box([0, 0], [1, 1.3], [21, 26], disc(0.42, 0.5, 0.22));
  const boundaries = [
    ["slip", "no-slip"],
    ["no-slip", "open"],
  ];
  const after = (start, changes) => run(start, { ...options, ...changes }, 0.5).field();
  const expectSame = (a, b) => expect(maxError(a.data, b.data, (value) => Math.abs(value) < 0.1)).toBeLessThan(2e-4);

  test("a flow is the same with the axes swapped, mirrored, or the fluids named the other way", () => {
    const plain = after(field, { boundaries });
    const swapped = transpose(field);
    expectSame(after(swapped, { boundaries: boundaries.toReversed(), gravity: [-1, 0] }), transpose(plain));
    expectSame(
      after(mirror(field, 1), { boundaries: [boundaries[0], ["open", "no-slip"]], gravity: [0, 1] }),
      mirror(plain, 1),
    );
    const negated = (any) => mapValues(any, (value) => -value);
    expectSame(after(negated(field), { boundaries, inside: WATER, outside: AIR }), negated(plain));
  });

  test("a slip wall is a mirror", () => {
    const [whole, half] = [-1, 0].map((min) => after(box([min, 0], [1, 2], [15 * (1 - min), 30], disc(0, 0.7, 0.45))));
    expectSame(half, { data: whole.data.subarray(450) });
  });

  test("a periodic seam is like anywhere else", () => {
    const ring = { ...field, periodic: [true, false] };
    expectSame(after(shift(ring, [11, 0])), shift(after(ring), [11, 0]));
  });

  test("the units do not matter", () => {
    const [length, mass, time] = [1e-9, 1e-20, 1e6];
    const convert = ({ density, viscosity }) =>
      fluid((density * mass) / length ** 3, (viscosity * mass) / length / time);
    const small = { ...mapValues(field, (value) => value * length), spacing: field.spacing.map((h) => h * length) };
    const changes = {
      inside: convert(AIR),
      outside: convert(WATER),
      surfaceTension: (8 * mass) / time ** 2,
      gravity: [0, -length / time ** 2],
    };
    expectSame(
      mapValues(run(small, changes, 0.5 * time).field(), (value) => value / length),
      after(field),
    );
  });

  test("long cells give the wave that square ones do", () => {
    const tops = [32, 96].map((rows) => {
      const start = box([0, -0.5], [1, 0.5], [32, rows], (x, y) => y - 0.02 * cos(PI * x));
      return heights(after(start, { inside: WATER, outside: AIR, surfaceTension: 50 }));
    });
    expect(maxError(...tops)).toBeLessThan(0.005 * 0.02);
  });
});

describe("volume", () => {
  const areas = (flow) =>
    contour(flow.field())
      .map(({ points }) => {
        let sum = 0;
        for (let i = 0, j = points.length - 2; i < points.length; j = i, i += 2)
          sum += points[j] * points[i + 1] - points[i] * points[j + 1];
        return Math.abs(sum / 2);
      })
      .sort((a, b) => a - b);

  test.each([1, -1])("each of two bodies keeps its own, where the field there has the sign %d", (sign) => {
    const field = box(
      0,
      1,
      [40, 40],
      (x, y) => -sign * Math.min(disc(0.25, 0.3, 0.06)(x, y), disc(0.68, 0.3, 0.2)(x, y)),
    );
    const changes = (keepVolume) => {
      const fluids = sign < 0 ? { inside: AIR, outside: WATER } : { inside: WATER, outside: AIR };
      const flow = new TwoPhaseFlow(field, { ...fluids, surfaceTension: 10, gravity: [0, -1], keepVolume });
      const before = areas(flow);
      flow.advanceTo(1);
      return areas(flow).map((area, i) => Math.abs(area / before[i] - 1));
    };
    const [small, large, ...others] = changes(true);
    expect(others).toEqual([]);
    expect(Math.max(small, large)).toBeLessThan(0.004);
    expect(changes(false)[0]).toBeGreaterThan(3 * 0.004);
  });

  test("a slug is not held back, though each of its ends sweeps out a volume", () => {
    const field = box([0, 0], [2, 0.5], [40, 10], (x) => Math.abs(x - 0.6) - 0.3, [true, false]);
    const { volume, centroid } = measure(run(field, { inside: WATER, outside: AIR, velocity: [1, 0] }, 0.83).field());
    expect(centroid[0]).toBeCloseTo(1.43, 4);
    expect(volume / measure(field).volume).toBeCloseTo(1, 4);
  });

  test("two drops merge into one of their joint volume", () => {
    const field = box(-1, 1, [48, 48], (x, y) => hypot(Math.abs(x) - 0.29, y) - 0.3);
    const flow = run(field, { inside: fluid(1, 0.1), outside: fluid(0.01, 0.001), surfaceTension: 1 }, 3);
    const { volume, surface } = measure(flow.field());
    expect(volume / measure(field).volume).toBeCloseTo(1, 2.5);
    expect(surface / (2 * Math.sqrt(PI * volume))).toBeCloseTo(1, 2);
  });
});
