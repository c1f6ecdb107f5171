// A flow's steps, errors and life cycle.
import { sample, TwoPhaseFlow } from "isofront";
import { describe, expect, test } from "vitest";
import { expectRefusal, maxError } from "../support/arrays.js";
import { box, fluid, hysing } from "../support/flows.js";

const drop = box([0, 0], [1, 1], [16, 16], (x, y) => Math.hypot(x - 0.5, y - 0.5) - 0.25);
const FLUIDS = { inside: fluid(3, 0.01), outside: fluid(1, 0.01) };
const make = (options, field = drop) => new TwoPhaseFlow(field, { ...FLUIDS, ...options });

describe("steps", () => {
  test.each([
    [{ surfaceTension: 2 }, Math.sqrt(4 / 16 ** 3 / (2 * Math.PI * 2))],
    [{ gravity: [3, -4] }, Math.sqrt(1 / 16 / 5) / 2],
    [{ velocity: [3, -1], boundaries: "open" }, 0.5 / 16 / 4],
    [{}, 0.5 / 16],
  ])("follow the limit under %j", (options, length) => {
    const flow = make(options);
    flow.step();
    expect(flow.time / length).toBeCloseTo(1, 9);
  });

  test("land exactly, and report themselves", () => {
    const [flow, times, fractions] = [make({ gravity: [0, -1] }), [], []];
    flow.advanceTo(0.25, { dt: 0.1, onStep: (same) => times.push(same.time), onProgress: (f) => fractions.push(f) });
    expect([times, fractions]).toEqual([
      [0.1, 0.2, 0.25],
      [0.4, 0.8, 1],
    ]);
    flow.step(0.0625);
    expect(flow.time).toBe(0.3125);
  });

  test("with nothing to move them reach the end at once", () => {
    const flow = make();
    const before = flow.field();
    flow.advanceTo(1e300);
    expect([flow.time, flow.field()]).toEqual([1e300, before]);
  });

  test("of next to no length do not disturb the flow or its pressure", () => {
    const [plain, slivered] = [hysing(2, 16), hysing(2, 16)];
    for (let time = 0.05; time < 0.5; time += 0.05) {
      plain.advanceTo(time);
      slivered.advanceTo(time - 1e-13);
      slivered.advanceTo(time);
    }
    expect(maxError(slivered.velocity()[1].data, plain.velocity()[1].data)).toBeLessThan(6e-4 * 0.25);
    expect(maxError(slivered.pressure().data, plain.pressure().data)).toBeLessThan(2e-6 * 2000);
  });

  test("are not changed by reading the flow", () => {
    const [plain, watched] = [hysing(2, 16), hysing(2, 16)];
    plain.advanceTo(0.3);
    watched.advanceTo(0.3, { onStep: (flow) => [flow.pressure(), flow.velocity(), flow.field(), flow.save()] });
    expect(watched.save()).toEqual(plain.save());
  });
});

describe("results", () => {
  test("have the input's grid and precision, and the input is unchanged", () => {
    const field = { ...drop, data: Float32Array.from(drop.data), meta: { name: "drop" } };
    const flow = make({ gravity: [0, -1] }, field);
    flow.advanceTo(0.2);
    for (const result of [flow.field(), flow.pressure(), ...flow.velocity()]) {
      expect(result).toEqual({ ...field, data: expect.any(Float32Array) });
    }
    expect(field.data).toEqual(Float32Array.from(drop.data));
    expect(make().field().data).toBeInstanceOf(Float64Array);
  });

  test("start from the distance, whatever the field", () => {
    const { data } = make(
      {},
      sample(drop, (x, y) => 1e6 * ((x - 0.5) ** 2 + (y - 0.5) ** 2 - 0.0625)),
    ).field();
    expect(
      maxError(
        data,
        drop.data.map((distance) => Math.min(distance, 6 / 16)),
      ),
    ).toBeLessThan(2e-6 / 16);
  });
});

describe("errors", () => {
  test.each([
    [{ inside: undefined }, /inside must be a fluid/],
    [{ inside: fluid(0, 1) }, /inside\.density must be .* but it is 0/],
    [{ outside: fluid(1e-9, 1) }, /within a ratio of 1000000/],
    [{ outside: fluid(-1, 1) }, /outside\.density/],
    [{ outside: fluid(1, -1) }, /outside\.viscosity must be a number from 0/],
    [{ outside: { density: 1 } }, /outside\.viscosity .* undefined/],
    [{ inside: { density: 1, viscosity: 1, mu: 1 } }, /inside has no option "mu"/],
    [{ surfaceTension: -1 }, /surfaceTension/],
    [{ surfaceTension: Number.NaN }, /surfaceTension .* NaN/],
    [{ gravity: -9.81 }, /gravity must be a list of 2/],
    [{ gravity: [0, Infinity] }, /gravity\[1\]/],
    [{ boundaries: "wall" }, /boundaries must be "slip" or "no-slip" or "open"/],
    [{ boundaries: ["slip", ["open", "periodic"]] }, /boundaries\[1\]\[1\] .* set periodic on the grid/],
    [{ boundaries: ["slip", "slip", "open", "open"] }, /a list of 2, one for each axis/],
    [{ velocity: [1] }, /velocity must be a list of 2/],
    [{ axisymmetric: true, gravity: [-1, 0] }, /gravity\[0\] must be 0/],
    [{ contactAngle: 181 }, /contactAngle must be a number from 0 to 180/],
    [{ boundaries: { type: "open", fluid: "air" } }, /boundaries.fluid must be "inside" or "outside"/],
    [{ boundaries: { type: "open", pressure: "1 bar" } }, /boundaries.pressure must be a number/],
    [{ boundaries: { type: "open", contactAngle: 60 } }, /no option "contactAngle"/],
    [{ boundaries: { type: "slip", contactAngle: 200 } }, /boundaries.contactAngle must be a number from 0 to 180/],
    [{ boundaries: { type: "slip", slipLength: 1 } }, /no option "slipLength"/],
    [{ boundaries: { type: "no-slip", slipLength: -1 } }, /boundaries.slipLength must be a number from 0/],
    [{ boundaries: { type: "symmetry" } }, /boundaries must be the word "symmetry" alone/],
    [{ slipLength: Number.NaN }, /slipLength must be a number from 0/],
    [{ boundaries: { type: "no-slip", velocity: [1, 0] } }, /velocity\[0\] must be 0, since a wall can only slide/],
    [{ boundaries: { type: "inflow", velocity: [[1, 2], 0], fluid: "inside" } }, /one for each of the side's 16 cells/],
    [{ boundaries: [[{ type: "inflow", velocity: [1, 0], fluid: "inside" }, "slip"], "slip"] }, /no way out/],
    [{ keepVolume: 1 }, /keepVolume/],
    [{ redistance: { method: "best" } }, /redistance\.method/],
    [{ tension: 1 }, /TwoPhaseFlow has no option "tension"/],
  ])("refuse %j", (options, message) => expectRefusal(() => make(options), "INVALID_OPTION", message));

  test("refuse grids and data that a flow cannot have", () => {
    const on = (grid, options) => () =>
      make(
        options,
        sample(grid, () => 1),
      );
    expectRefusal(on({ shape: [4] }), "UNSUPPORTED", /two or three axes/);
    expectRefusal(on({ shape: [4, 4, 4] }, { axisymmetric: true }), "INVALID_OPTION", /three axes/);
    expectRefusal(() => make({}, { shape: [161, 160, 160], data: new Int8Array(161 * 25600) }), "TOO_LARGE", /160³/);
    expectRefusal(on({ shape: [1, 9] }), "UNSUPPORTED", /two or more cells/);
    expectRefusal(
      on({
        shape: [3, 2],
        coordinates: [
          [0, 1, 3],
          [0, 1],
        ],
      }),
      "UNSUPPORTED",
      /stretched/,
    );
    expectRefusal(on({ shape: [4, 4], spacing: [1, 17] }), "UNSUPPORTED", /16 times/);
    expectRefusal(on({ shape: [4, 4] }, { axisymmetric: true }), "INVALID_OPTION", /starts at -0.5.* origin of 0.5/);
    expectRefusal(on({ shape: [4, 4], periodic: true }, { axisymmetric: true }), "INVALID_OPTION", /periodic/);
    expectRefusal(
      () => make({}, { shape: [4096, 4096], data: new Int8Array(2 ** 24) }),
      "TOO_LARGE",
      /limit for a flow/,
    );
    expectRefusal(() => make({}, { ...drop, data: new Uint8Array(256) }), "INVALID_DATA", /maskDistance/);
    expectRefusal(() => make({}, { ...drop, data: drop.data.with(18, Number.NaN) }), "INVALID_DATA", /index 18 .* NaN/);
    expectRefusal(
      () => make({ velocity: [0, drop.data.with(3, Number.NaN)] }),
      "INVALID_DATA",
      /velocity\[1\] at index 3/,
    );
    expectRefusal(() => new TwoPhaseFlow(undefined, FLUIDS), "INVALID_GRID", /field/);
  });

  /** The flow must be as it was, and go on as one that never failed. */
  function expectSurvival(flow, fail, code, message) {
    const before = flow.save();
    expectRefusal(fail, code, message);
    expect(flow.save()).toEqual(before);
    return TwoPhaseFlow.restore(before);
  }

  test("a step that would blow up is refused, and the flow goes on", () => {
    const flow = hysing(1, 16);
    flow.advanceTo(0.2);
    expectSurvival(flow, () => flow.advanceTo(1, { cfl: 3 }), "INVALID_OPTION", /cfl must be at most 1/);
    const twin = expectSurvival(
      flow,
      () => flow.advanceTo(1, { dt: 0.5 }),
      "UNSTABLE",
      /left at that time. Give a dt below 0.06/,
    );
    for (const each of [flow, twin]) each.advanceTo(0.5);
    expect(flow.save()).toEqual(twin.save());
  });

  test("a flow that speeds up within a step fails in a given one, and shortens its own", () => {
    // Liquid falls freely from an open top on a cushion of gas, which it squeezes out of a slit.
    const piston = box(0, 1, [32, 32], (x, y) => Math.max(0.15 - y, x - 0.85));
    const flow = make(
      { inside: fluid(1e4, 0), outside: fluid(1, 0), gravity: [0, -1], boundaries: ["slip", ["slip", "open"]] },
      piston,
    );
    const twin = expectSurvival(flow, () => flow.step(0.13), "UNSTABLE", /sped up/);
    for (const each of [flow, twin]) each.advanceTo(0.13);
    expect(flow.save()).toEqual(twin.save());
  });

  test("an exception from onStep leaves whole steps, and calls from it that would step are refused", () => {
    const flow = make({ gravity: [0, -1] });
    expectRefusal(
      () => flow.advanceTo(1, { dt: 0.1, onStep: () => flow.step() }),
      "INVALID_STATE",
      /step cannot be called on a flow/,
    );
    expect(flow.time).toBe(0.1);
    expectRefusal(() => flow.advanceTo(0), "INVALID_OPTION", /from the flow's time, 0.1/);
    flow.advanceTo(0.2);
    flow.dispose();
    flow.dispose();
    for (const call of ["step", "field", "velocity", "pressure", "save"])
      expectRefusal(() => flow[call](), "INVALID_STATE", /disposed/);
  });
});
