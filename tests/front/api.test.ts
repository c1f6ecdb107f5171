// A front's steps, callbacks, errors and life cycle.
import { Front, measure, sample } from "isofront";
import { describe, expect, test } from "vitest";
import { expectRefusal, maxError } from "../support/arrays.js";
import { contourPoints } from "../support/motions.js";

const GRID = { shape: [70, 60], spacing: 0.5 };
const disc = (radius = 6) => sample(GRID, (x, y) => Math.hypot(x - 14, y - 15) - radius);
const centre = (front) => measure(front.field()).centroid[0];

function timesOf(front, time, options) {
  const times = [];
  front.advanceTo(time, { ...options, onStep: (same) => times.push(same.time) });
  return times;
}

describe("steps", () => {
  test.each([
    [{ velocity: [3, -1] }, 4 / 0.5],
    [{ normalSpeed: -2 }, (2 * Math.SQRT2) / 0.5],
    [{ curvature: 0.25 }, (4 * 0.25) / 0.5 ** 2],
  ])("follow the CFL limit under %j, and land exactly", (motion, pace) => {
    for (const cfl of [undefined, 0.9]) {
      const times = timesOf(new Front(disc(), motion), 1.1, { cfl });
      expect(times[0]).toBeCloseTo((cfl ?? 0.5) / pace, 12);
      expect([times.length, times.at(-1)]).toEqual([Math.ceil((1.1 * pace) / (cfl ?? 0.5)), 1.1]);
    }
    const front = new Front(disc(), motion);
    front.step();
    expect(front.time).toBeCloseTo(0.5 / pace, 12);
  });

  test("of a given length are obeyed, with no sliver at the end", () => {
    const front = new Front(disc(), { velocity: [1, 0] });
    expect(timesOf(front, 0.3, { dt: 0.1 })).toEqual([0.1, 0.2, 0.3]);
    // This is a Courant number of 1.28.
    expect(timesOf(front, 2, { dt: 0.64 })).toEqual([0.3 + 0.64, 0.3 + 2 * 0.64, 2]);
    front.step(0.25);
    expect(front.time).toBe(2.25);
    expect(centre(front)).toBeCloseTo(16.25, 2);
    expect(timesOf(front, 2.25)).toEqual([]);
  });

  test("with no motion reach the end at once, and change nothing", () => {
    const front = new Front(disc());
    const before = front.field();
    expect(timesOf(front, 1e300)).toEqual([1e300]);
    expect(front.field()).toEqual(before);
  });

  test.each([
    ["is at rest at the start, the middle and the end", (time) => Math.sin(Math.PI * time) ** 2, 1],
    ["starts late", (time) => 6 * Math.max(time - 1, 0), 3],
    ["is a late pulse", (time) => (30 / Math.sqrt(Math.PI)) * Math.exp(-100 * (time - 1.3) ** 2), 3],
    ["jumps", (time) => (time > 1 ? 5 : 0.1), 5.1],
  ])("follow a velocity that %s", (_, speed, travel) => {
    const velocity = (_points, time, out) => out.set(out.map((_, i) => (i % 2 ? 0 : speed(time))));
    const front = new Front(disc(), { velocity });
    front.advanceTo(2);
    expect(Math.abs(centre(front) - 14 - travel)).toBeLessThan(0.1);
  });

  test("stay the same length once a front has vanished", () => {
    const front = new Front(disc(1), { normalSpeed: (_points, _time, out) => out.fill(-1) });
    for (let step = 0; step < 200; step++) front.step();
    expect(front.time).toBeCloseTo((200 * 0.5 * 0.5) / Math.SQRT2, 8);
  });

  test("report progress that rises to 1", () => {
    const fractions = [];
    new Front(disc(), { velocity: [1, 0] }).advanceTo(3, { onProgress: (fraction) => fractions.push(fraction) });
    expect(fractions).toEqual(Array.from({ length: 12 }, (_, i) => expect.closeTo((i + 1) / 12, 12)));
  });
});

test("a velocity is the same as constants, arrays, fields or a function, also with an axis of one node", () => {
  const field = sample({ shape: [40, 1, 37], origin: [5, 9, -3] }, (x, _y, z) => Math.hypot(x - 22, z - 15) - 9);
  const seen = new Set();
  const asked = (points, _time, out) => {
    for (let i = 0; i < out.length; i++) out[i] = [1, 7, -0.5][i % 3];
    for (let i = 1; i < out.length; i += 3) seen.add(points[i]);
  };
  const mixed = [sample(field, () => 1), 7, new Float32Array(40 * 37).fill(-0.5)];
  const [first, ...others] = [[1, 7, -0.5], mixed, asked].map((velocity) => {
    const front = new Front(field, { velocity });
    front.advanceTo(4, { dt: 0.25 });
    return front.field();
  });
  expect(measure(first).centroid).toEqual([26, 9, 13].map((x) => expect.closeTo(x, 2)));
  for (const other of others) expect(other).toEqual(first);
  expect([...seen]).toEqual([9]);
});

test("setMotion replaces the motion, also from onStep, and a refused one changes nothing", () => {
  const speeds = new Float64Array(70 * 60).fill(1);
  const front = new Front(disc(), { velocity: [speeds, 0] });
  speeds.fill(50);
  expectRefusal(() => front.setMotion({ velocity: [0, 0], normalSpeed: Number.NaN }), "INVALID_DATA", /normalSpeed/);
  front.advanceTo(4, { dt: 0.25, onStep: () => front.time === 2 && front.setMotion({ normalSpeed: 1 }) });
  expect(
    Math.max(...contourPoints(front.field()).map(([x, y]) => Math.abs(Math.hypot(x - 16, y - 15) - 8))),
  ).toBeLessThan(0.01);
});

test("the input is unchanged, results own their arrays, and fronts do not disturb each other", () => {
  const field = { ...disc(), meta: { name: "drop" } };
  const other = new Front(disc(3), { normalSpeed: 1 });
  const front = new Front(field, {
    velocity: (_points, _time, out) => {
      other.step(0.01);
      out.fill(1);
    },
  });
  const first = front.field();
  const copy = first.data.slice();
  front.advanceTo(1, { dt: 0.1 });
  expect([field.data, first.data]).toEqual([disc().data, copy]);
  expect(front.field()).toEqual({ ...field, data: expect.any(Float64Array) });
  expect(centre(front)).toBeCloseTo(15, 2);
  expect(measure(other.field()).surface / (2 * Math.PI)).toBeCloseTo(3.3, 1);
});

describe("a run that fails leaves its last good state, and can go on", () => {
  function expectLastGoodState(front, advance, check) {
    let good = [0, front.field()];
    const onStep = () => {
      good = [front.time, front.field()];
    };
    check(() => advance(onStep));
    expect([front.time, front.field()]).toEqual(good);
    front.setMotion({ velocity: [0, 0.1] });
    front.advanceTo(front.time + 1);
    expect(front.field().data.every(Number.isFinite)).toBe(true);
    return good;
  }

  test.each([
    [{ velocity: [1, 0.5] }, 2.5],
    [{ velocity: [1, 0.5] }, 1.7],
    [{ velocity: [1, 0] }, 1.5],
    [{ velocity: [1, 0.5] }, 1e200],
    [{ velocity: [1, 0.5], scheme: "weno5", redistance: { every: 1 } }, 6],
    [{ velocity: [1, 0.5], scheme: "upwind", integrator: "euler", band: false }, 1.5],
    [{ velocity: [1, 0.5], scheme: "uc5", integrator: "euler" }, 0.8],
    [{ curvature: 1 }, 6],
    [{ curvature: 1 }, 3],
  ])("when %j blows up at a Courant number of %d", (options, cfl) => {
    const front = new Front({ ...disc(), periodic: true }, options);
    const [time, field] = expectLastGoodState(
      front,
      (onStep) => front.advanceTo(Math.max(cfl, 100), { cfl, onStep }),
      (run) => expectRefusal(run, "UNSTABLE", /blew up.*Courant number.*left at that time/),
    );
    const area = Math.PI * (36 - 2 * (options.curvature ?? 0) * time);
    expect(Math.abs(measure(field).volume / area - 1)).toBeLessThan(0.05);
  });

  test.each(["velocity", "normalSpeed"])("when %s throws or writes NaN in a late stage", (name) => {
    const problem = new RangeError("mine");
    const faults = [
      [
        (out) => out.fill(Number.NaN, 5),
        (run) => expectRefusal(run, "INVALID_DATA", new RegExp(`^${name} at the point \\[.*time 1.1.*NaN`)),
      ],
      [
        () => {
          throw problem;
        },
        (run) => expect(run).toThrow(problem),
      ],
    ];
    for (const [fail, check] of faults) {
      const front = new Front(disc(), { [name]: (_points, time, out) => (time > 1.05 ? fail(out) : out.fill(1)) });
      const [time] = expectLastGoodState(front, (onStep) => front.advanceTo(3, { dt: 0.1, onStep }), check);
      expect(time).toBe(1);
    }
  });
});

test.each([
  ["field", (front) => front.field()],
  ["step", (front) => front.step()],
  ["setMotion", (front) => front.setMotion({})],
  ["dispose", (front) => front.dispose()],
])("%s is refused from within a step, which is then taken back", (name, call) => {
  const front = new Front(disc(), { velocity: (_points, time, out) => (time > 0 ? call(front) : out.fill(1)) });
  const before = front.field();
  expectRefusal(() => front.step(0.1), "INVALID_STATE", new RegExp(`^${name} cannot be called.*onStep`));
  expect(maxError(front.field().data, before.data)).toBe(0);
});

test("a front cannot be advanced from its own run, or used once it is disposed of", () => {
  const front = new Front(disc(), { velocity: [1, 0] });
  expectRefusal(
    () => front.advanceTo(1, { onStep: () => front.advanceTo(2) }),
    "INVALID_STATE",
    /callback of advanceTo/,
  );
  expectRefusal(() => front.advanceTo(1, { onStep: () => front.dispose() }), "INVALID_STATE", /disposed/);
  front.dispose();
  for (const call of [() => front.field(), () => front.step(), () => front.advanceTo(5), () => front.setMotion({})]) {
    expectRefusal(call, "INVALID_STATE", /disposed/);
  }
  expect(front.time).toBe(0.5);
});

test.each([
  [{ velocity: [1] }, "INVALID_OPTION", /velocity must be a function, or a list of 2/],
  [{ velocity: [1, [2, 3]] }, "INVALID_DATA", /velocity\[1\] must be a number, a flat array of 4200/],
  [{ velocity: [sample(GRID, (x) => 1 / x), 0] }, "INVALID_DATA", /velocity\[0\] at index 0.*Infinity/],
  [{ normalSpeed: "1" }, "INVALID_DATA", /normalSpeed must be/],
  [{ curvature: -1 }, "INVALID_OPTION", /curvature must be/],
  [{ scheme: "weno" }, "INVALID_OPTION", /scheme must be.*"weno5"/],
  [{ integrator: "rk4" }, "INVALID_OPTION", /integrator must be/],
  [{ band: 1 }, "INVALID_OPTION", /band must be.*3 cells \(1.5/],
  [{ redistance: true }, "INVALID_OPTION", /redistance must be false or an object/],
  [{ redistance: { every: 0.5 } }, "INVALID_OPTION", /redistance.every must be/],
  [{ redistance: { iterations: 3 } }, "INVALID_OPTION", /no option "iterations"/],
  [{ redistance: { method: "cr2", order: 3 } }, "INVALID_OPTION", /redistance.order must be 1 or 2/],
  [{ speed: 1 }, "INVALID_OPTION", /no option "speed"/],
])("the options %j are refused", (options, code, message) => {
  expectRefusal(() => new Front(disc(), options), code, message);
});

test.each([
  [(front) => front.advanceTo(-1), "INVALID_OPTION", /time must be.*from the front's time, 0/],
  [(front) => front.advanceTo(Infinity), "INVALID_OPTION", /time must be/],
  [(front) => front.advanceTo(1, { dt: 0 }), "INVALID_OPTION", /dt must be a positive/],
  [(front) => front.advanceTo(1, { dt: 1, cfl: 1 }), "INVALID_OPTION", /one or the other/],
  [(front) => front.step(Number.NaN), "INVALID_OPTION", /dt must be/],
  [(front) => front.setMotion({ scheme: "uc5" }), "INVALID_OPTION", /no option "scheme"/],
  [() => new Front({ data: [1, Number.NaN], shape: [2] }), "INVALID_DATA", /index 1 is NaN/],
  [() => new Front({ data: Uint8Array.of(0, 1), shape: [2] }), "INVALID_DATA", /maskDistance first/],
  [() => new Front(disc(), { velocity: (points) => points.map(() => 1) }).step(), "INVALID_DATA", /must fill.*out/],
  [() => new Front(disc(), { normalSpeed: async () => {} }).step(), "INVALID_DATA", /must fill.*Promise/],
  [
    () => new Front({ ...disc(), spacing: [1, 2] }, { redistance: { method: "schwartz-colella" } }),
    "UNSUPPORTED",
    /same spacing/,
  ],
])("bad call %# is refused", (call, code, message) => {
  expectRefusal(() => call(new Front(disc())), code, message);
});

test("a motion so slow that its usual step is no number takes that of a front at rest", () => {
  const front = new Front({ data: [-1e9, 1e9], shape: [2], spacing: 2e9 }, { normalSpeed: 1e-300 });
  front.step();
  expect(front.time).toBe(1e9);
});
