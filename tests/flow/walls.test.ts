// Solids, moving sides, the third axis and the summary. Their benchmarks are in papers/.
import { sample, TwoPhaseFlow } from "isofront";
import { describe, expect, test } from "vitest";
import { expectRefusal, maxError } from "../support/arrays.js";
import { AIR, alone, box, fluid, hysing, run, WATER } from "../support/flows.js";

const { PI, hypot } = Math;
const FLUIDS = { inside: WATER, outside: AIR };
const ALONE = alone(1);
const pump = (velocity) => ({ type: "inflow", velocity, fluid: "inside" });

describe("solids", () => {
  test.each([0, 0.4])("nothing leaks through a wall two cells thick, at a slope of %f", (slope) => {
    const across = (x, y) => (x - 0.51 - slope * (y - 0.5)) / hypot(1, slope);
    const solid = box(0, 1, [24, 24], (x, y) => Math.abs(across(x, y)) - 1 / 24);
    const field = sample(solid, (x, y) => Math.max(y - 0.6 - 0.3 * x, across(x, y)));
    const flow = new TwoPhaseFlow(field, { ...FLUIDS, gravity: [0, -9.81], solid });
    const before = flow.summary().inside.volume;
    flow.advanceTo(1);
    const beyond = sample(solid, across).data;
    expect(flow.field().data.every((value, i) => beyond[i] < 1 / 24 || value > 0)).toBe(true);
    expect(flow.velocity()[0].data.every((u, i) => solid.data[i] >= 0 || u === 0)).toBe(true);
    expect(flow.summary().inside.volume / before).toBeCloseTo(1, 3);
  });

  test("slivers of cells and a sealed pocket take few more steps than an empty box", () => {
    const solid = box(0, [1, 2], [24, 48], (x, y) => Math.abs(hypot(x - 0.5, y - 1.6) - 0.2) - 0.0834);
    const [plain, cut] = [hysing(1, 24), hysing(1, 24, { solid })];
    for (const flow of [plain, cut]) flow.advanceTo(1);
    expect(cut.summary().steps).toBeLessThan(1.1 * plain.summary().steps);
  });

  test("a splash in a tank takes few more steps if its walls leave slivers of cells", () => {
    const steps = (sliver) => {
      const solid = box(
        0,
        [2, 1],
        [64, 32],
        (x, y) => Math.min(0.375 - Math.abs(y - 0.5), 0.875 - Math.abs(x - 1)) + sliver / 32,
      );
      const field = sample(solid, (x, y) => Math.max(Math.abs(x - 1) - 0.25, Math.abs(y - 0.6) - 0.2));
      return run(field, { ...FLUIDS, gravity: [0, -9.81], solid }, 1.5).summary().steps;
    };
    expect(steps(0.08) / steps(0)).toBeLessThan(1.3);
  });

  test.each([
    ["a wall", (x, y) => Math.max(Math.abs(x - 0.5) - 0.1, 0.3 / 24 - y)],
    ["a wedge", (x, y) => (Math.abs(x - 0.5) - 0.6 * (y - 0.3 / 24)) / hypot(1, 0.6)],
  ])("no water is lost under %s that almost touches the floor", (_, shape) => {
    const solid = box(0, 1, [24, 24], shape);
    const field = sample(solid, (x, y) => Math.max(y - 0.4, x - 0.5));
    const flow = new TwoPhaseFlow(field, {
      ...FLUIDS,
      gravity: [0, -9.81],
      solid,
      boundaries: ["slip", ["slip", "open"]],
    });
    const before = flow.summary().inside.volume;
    flow.advanceTo(2);
    expect(flow.summary().inside.volume / before).toBeCloseTo(1, 2);
  });

  test.each([
    ["a rock that is just awash", 0.5, 0.31, "slip"],
    ["a rock that is just covered", 0.5, 0.27, "slip"],
    ["a bank across an open side", 0.02, 0.45, "open"],
  ])("water stays at rest around %s", (_, x0, y0, boundaries) => {
    const solid = box(0, 1, [32, 32], (x, y) => hypot(x - x0, y - y0) - 0.2);
    const field = sample(solid, (_, y) => y - 0.5);
    expect(run(field, { ...FLUIDS, gravity: [0, -9.81], solid, boundaries }, 1).summary().maxSpeed).toBeLessThan(1e-6);
  });

  test("a pipe that is a solid carries Hagen and Poiseuille's flow, in 3D and around an axis", () => {
    const pipes = [
      [
        box([-0.6, -0.6, 0], [0.6, 0.6, 0.1], [24, 24, 2], (x, y) => 0.5 - hypot(x, y), [false, false, true]),
        { gravity: [0, 0, 1] },
      ],
      [box(0, [0.63, 0.1], [24, 2], (r) => 0.5 - r, [false, true]), { gravity: [0, 1], axisymmetric: true }],
    ];
    for (const [solid, options] of pipes) {
      const flow = run(
        sample(solid, () => -1),
        { ...ALONE, solid, ...options },
        1,
        { dt: 0.02 },
      );
      const ratios = [flow.summary().inside.velocity.at(-1) * 32, flow.force().at(-1) / (0.025 * PI)];
      expect(maxError(ratios, [1, 1])).toBeLessThan(0.02);
    }
  });

  test("a drop at rest pulls on the solid as much as it presses", () => {
    const solid = box([-1, -0.2], [1, 0.8], [48, 24], (_, y) => y - 0.01);
    const flow = run(
      sample(solid, (x, y) => hypot(x, y - 0.01) - 0.4),
      { ...ALONE, surfaceTension: 1, solid, boundaries: "open" },
      0.5,
    );
    // Either is 2σ.
    expect(Math.abs(flow.force()[1])).toBeLessThan(0.1);
  });

  test("a solid that blocks an inflow, fills the box or is on another grid is refused", () => {
    const field = box(0, 1, [12, 12], () => 1);
    const start = (solid) => () =>
      new TwoPhaseFlow(field, { ...ALONE, solid, boundaries: [[pump([1, 0]), "open"], "slip"] });
    expectRefusal(
      start(sample(field, (x) => Math.abs(x - 0.5) - 0.1)),
      "INVALID_OPTION",
      /no way out.*no solid blocks/,
    );
    expectRefusal(start(sample(field, (x) => x - 0.3)), "INVALID_OPTION", /covers all of an inflow/);
    expectRefusal(start(sample(field, () => -1)), "INVALID_OPTION", /no room/);
    expectRefusal(start(box(0, 2, [12, 12], () => 1)), "INVALID_GRID", /on the field's grid/);
    expectRefusal(start({ ...field, data: field.data.with(5, Number.NaN) }), "INVALID_DATA", /solid.data at index 5/);
  });
});

describe("sides", () => {
  test("a wall that slides drives Couette's flow", () => {
    const field = box(0, 1, [3, 10, 2], () => 1, [true, false, true]);
    const boundaries = ["slip", ["no-slip", { type: "no-slip", velocity: [2, 0, -1] }], "slip"];
    const [u, , w] = run(field, { ...ALONE, boundaries }, 2).velocity();
    expect(
      maxError(u.data, sample(field, (_, y) => 2 * y).data) + maxError(w.data, sample(field, (_, y) => -y).data),
    ).toBeLessThan(1e-4);
  });

  test("what is pumped in arrives, in 3D and around an axis", () => {
    const [floor, options] = [(velocity) => [pump(velocity), "open"], { ...FLUIDS, surfaceTension: 0.072 }];
    const space = run(
      box(0, 1, [8, 8, 12], () => 1),
      { ...options, gravity: [0, 0, -9.81], boundaries: ["slip", "slip", floor([0, 0, 0.2])] },
      2,
    );
    const round = run(
      box(0, 1, [8, 12], () => 1),
      { ...options, gravity: [0, -9.81], boundaries: ["slip", floor([0, 0.2])], axisymmetric: true },
      2,
    );
    expect(
      maxError([space.summary().inside.volume / 0.4, round.summary().inside.volume / (0.4 * PI)], [1, 1]),
    ).toBeLessThan(0.005);
  });

  test("an open side lets in the fluid that it names, or else that which lay there", () => {
    const field = box(0, 1, [24, 8], (x) => Math.abs(x - 0.6) - 0.2);
    const volume = (side) =>
      run(field, { ...ALONE, velocity: [1, 0], boundaries: [[side, "open"], "slip"] }, 0.8).summary().inside.volume;
    expect([volume("open"), volume({ type: "open", fluid: "inside" })]).toEqual([0, expect.closeTo(0.8, 2)]);
  });
});

test("a flow in a plane is the same along any axis of a 3D grid", () => {
  const plain = hysing(2, 16);
  plain.advanceTo(0.6, { dt: 0.02 });
  for (const flat of [0, 1, 2]) {
    const lifted = (pair, extra) => pair.toSpliced(flat, 0, extra);
    const field = box(
      0,
      lifted([1, 2], 3 / 16),
      lifted([16, 32], 3),
      (...point) => hypot(...point.toSpliced(flat, 1).map((x) => x - 0.5)) - 0.25,
      lifted([false, false], flat === 1),
    );
    const options = { inside: fluid(1, 0.1), outside: fluid(1000, 10), surfaceTension: 1.96 };
    const flow = run(
      field,
      { ...options, gravity: lifted([0, -0.98], 0), boundaries: lifted(["slip", "no-slip"], "slip") },
      0.6,
      { dt: 0.02 },
    );
    expect(maxError(flow.summary().inside.centroid.toSpliced(flat, 1), plain.summary().inside.centroid)).toBeLessThan(
      0.01 / 16,
    );
  }
});

test("the summary counts each fluid up to the walls, and a drop across a seam as whole", () => {
  const layer = new TwoPhaseFlow(
    box([1, 0], [3, 1], [8, 5], (_, y) => y - 0.37, [true, false]),
    { ...FLUIDS, velocity: [2, 0] },
  );
  const phase = (volume, height) => ({
    volume: expect.closeTo(volume, 9),
    centroid: [expect.any(Number), expect.closeTo(height, 9)],
    velocity: [expect.closeTo(2, 6), expect.closeTo(0, 6)],
  });
  layer.step();
  expect(layer.summary()).toEqual({
    steps: 1,
    maxSpeed: expect.closeTo(2, 6),
    surface: expect.closeTo(2, 9),
    inside: phase(0.74, 0.185),
    outside: phase(1.26, 0.685),
  });
  const drop = box(0, 1, [32, 32], (x, y) => hypot(x - 0.95 - Math.round(x - 0.95), y - 0.5) - 0.2, true);
  expect(maxError(new TwoPhaseFlow(drop, FLUIDS).summary().inside.centroid, [0.95, 0.5])).toBeLessThan(1e-3);
  expect(
    new TwoPhaseFlow(
      sample(drop, () => 1),
      FLUIDS,
    ).summary().inside,
  ).toEqual({ volume: 0, centroid: null, velocity: null });
});
