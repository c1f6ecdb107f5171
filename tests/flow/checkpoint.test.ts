// Checkpoints, and flows of every shape, which must go on from one bit for bit.
import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { measure, sample, TwoPhaseFlow } from "isofront";
import { expect, test } from "vitest";
import { expectRefusal, maxError, random } from "../support/arrays.js";
import { fluid, hysing, largestSpeed } from "../support/flows.js";

const two = (item) => fc.tuple(item, item);
const fluids = fc.record({ density: fc.constantFrom(1, 1, 10, 1000), viscosity: fc.constantFrom(0, 0.01, 1, 100) });
const three = (item) => fc.tuple(item, item, item);
const flows = fc.record({
  seed: fc.nat(),
  shape: fc.noBias(
    fc.oneof(
      { arbitrary: two(fc.oneof(fc.integer({ min: 2, max: 9 }), fc.integer({ min: 10, max: 45 }))), weight: 3 },
      { arbitrary: three(fc.integer({ min: 2, max: 11 })), weight: 1 },
    ),
  ),
  spacing: three(fc.constantFrom(1, 1, 1, 0.4, 3)),
  periodic: three(fc.constantFrom(false, false, true)),
  roughness: fc.constantFrom(0, 0, 3),
  stream: fc.constantFrom(0, 1),
  hasSolid: fc.boolean(),
  options: fc.record({
    inside: fluids,
    outside: fluids,
    surfaceTension: fc.constantFrom(0, 1, 100),
    contactAngle: fc.constantFrom(90, 90, 0, 40, 180),
    gravity: three(fc.constantFrom(0, -1, 0.3)),
    axisymmetric: fc.boolean(),
    boundaries: three(
      two(
        fc.constantFrom(
          "slip",
          "no-slip",
          "open",
          "open",
          "named",
          "sliding",
          "inflow",
          "symmetry",
          "pressed",
          "wetted",
        ),
      ),
    ),
    slipLength: fc.constantFrom(0, 0, 0.5, 100),
    keepVolume: fc.constantFrom(true, true, false),
    redistance: fc.constantFrom(undefined, undefined, false, { every: 3 }, { method: "sussman-fatemi", iterations: 3 }),
  }),
});

test("any flow stays finite, and goes on from a checkpoint bit for bit", () => {
  let started = 0;
  const check = ({ seed, shape, spacing, periodic, roughness, stream, hasSolid, options }) => {
    const [next, radial, each] = [
      random(seed),
      options.axisymmetric && shape.length === 2,
      (value) => shape.map((_, axis) => value(axis)),
    ];
    const grid = {
      shape,
      spacing: each((a) => spacing[a]),
      origin: each((a) => spacing[a] / 2),
      periodic: each((a) => periodic[a] && !(radial && a === 0)),
    };
    const ball = (largest) => {
      const [centre, radius] = [each((a) => shape[a] * spacing[a] * next()), largest * next()];
      return sample(grid, (...point) => Math.hypot(...each((a) => point[a] - centre[a])) - radius + roughness * next());
    };
    const side = (kind, axis, end) =>
      ({
        named: { type: "open", fluid: "inside" },
        pressed: { type: "open", pressure: 2 },
        wetted: { type: "no-slip", contactAngle: 20, slipLength: 3 },
        sliding: { type: "no-slip", velocity: each((a) => Number(a !== axis)) },
        inflow: {
          type: "inflow",
          velocity: each((a) => (a === axis ? 0.5 - end : 0.1)),
          fluid: end ? "inside" : "outside",
        },
      })[kind] ?? kind;
    let flow = null;
    try {
      flow = new TwoPhaseFlow(ball(12), {
        ...options,
        axisymmetric: radial,
        solid: hasSolid ? ball(6) : undefined,
        boundaries: each((axis) => options.boundaries[axis].map((kind, end) => side(kind, axis, end))),
        velocity: each((a) => (a > 0 ? stream : sample(grid, (_, y) => stream * Math.sin(y)))),
        gravity: each((a) => (radial && a === 0 ? 0 : options.gravity[a])),
      });
    } catch (error) {
      return void expect(error.message).toMatch(/no way out|no room|covers all/);
    }
    started++;
    for (let step = Math.floor(20 * next()); step > 0; step--) flow.step();
    const twin = TwoPhaseFlow.restore(flow.save());
    for (let step = 0; step < 12; step++) for (const own of [flow, twin]) own.step();
    expect(Buffer.compare(twin.save(), flow.save())).toBe(0);
    const { inside, outside, maxSpeed } = flow.summary();
    const results = [
      flow.field(),
      flow.pressure(),
      ...flow.velocity(),
      { data: [...flow.force(), inside.volume, outside.volume, maxSpeed] },
    ];
    expect(results.every(({ data }) => data.every(Number.isFinite))).toBe(true);
  };
  fc.assert(fc.property(flows, check), { seed: 6, numRuns: 200 });
  expect(started).toBeGreaterThan(150);
});

test("a checkpoint holds the grid, the precision and the time, in any view of its bytes", () => {
  const grid = {
    shape: [3, 4],
    coordinates: [Float64Array.of(1, 3, 5), Float64Array.of(0, 1, 2, 3)],
    periodic: [true, false],
  };
  const field = { ...grid, data: Float32Array.from({ length: 12 }, (_, i) => (i % 4) - 1.3), meta: { name: 'µ "x"' } };
  const flow = new TwoPhaseFlow(field, { inside: fluid(2, 1), outside: fluid(1, 0), gravity: [0.1, -0] });
  flow.advanceTo(1 / 3);
  const bytes = flow.save();
  for (const given of [bytes.buffer, Buffer.concat([Buffer.of(7), bytes]).subarray(1)]) {
    const twin = TwoPhaseFlow.restore(given);
    expect([twin.time, twin.field(), twin.velocity(), twin.pressure()]).toEqual([
      1 / 3,
      flow.field(),
      flow.velocity(),
      flow.pressure(),
    ]);
  }
});

test("a checkpoint of version 1 opens whole, and goes on", () => {
  // Hysing's case 1 on 12 by 24 cells, at the time 0.5. This file must never be made again.
  const bytes = readFileSync(new URL("../fixtures/version-1.flow", import.meta.url));
  const flow = TwoPhaseFlow.restore(bytes);
  expect([flow.time, flow.field().shape]).toEqual([0.5, [12, 24]]);
  // All its numbers come back, and then those of later versions.
  const numbers = (all) => Buffer.from(all).subarray(20 + Buffer.from(all).readUInt32LE(12), -4);
  expect(Buffer.compare(numbers(flow.save()).subarray(0, numbers(bytes).length), numbers(bytes))).toBe(0);
  const fresh = hysing(1, 12);
  for (const time of [0.5, 1]) {
    for (const own of [flow, fresh]) own.advanceTo(time);
    expect(maxError(measure(flow.field()).centroid, measure(fresh.field()).centroid)).toBeLessThan(0.02 / 12);
  }
  // The stored velocity is that of version 1's solver, and takes some steps to agree with this one's.
  expect(maxError(flow.velocity()[1].data, fresh.velocity()[1].data)).toBeLessThan(0.02 * largestSpeed(fresh));
  // The benchmark's centroid at that time, to a quarter of one of these coarse cells.
  expect(Math.abs(measure(flow.field()).centroid[1] - 0.67)).toBeLessThan(0.25 / 12);
});

test("a checkpoint of version 1 with open sides keeps its pool at rest", () => {
  // Water 0.55 deep in a box of 1, on 6 by 8 cells, at the time 0.5. This file must never be made again.
  const flow = TwoPhaseFlow.restore(readFileSync(new URL("../fixtures/version-1-open.flow", import.meta.url)));
  flow.advanceTo(2);
  expect(flow.summary()).toMatchObject({ maxSpeed: expect.closeTo(0, 7), inside: { volume: expect.closeTo(0.55, 7) } });
});

test("a checkpoint of version 2 opens whole, and goes on", () => {
  // An inflow of 0.25 into a box of 1 with a solid on its floor, at the time 0.4. This file must never be made again.
  const flow = TwoPhaseFlow.restore(readFileSync(new URL("../fixtures/version-2.flow", import.meta.url)));
  const before = flow.summary();
  flow.advanceTo(0.8);
  expect(before.inside.volume + before.outside.volume).toBeCloseTo(1 - 0.25, 2);
  expect(flow.summary().inside.volume - before.inside.volume).toBeCloseTo(0.1, 3);
});

test("a checkpoint of version 3 opens whole, and goes on", () => {
  // Two fluids of one viscosity in a slit of width 1 with a slip length of 0.1, between pressures that differ by 2. This file must never be made again.
  const bytes = readFileSync(new URL("../fixtures/version-3.flow", import.meta.url));
  const flow = TwoPhaseFlow.restore(bytes);
  const numbers = (all) => Buffer.from(all).subarray(20 + Buffer.from(all).readUInt32LE(12), -4);
  expect(Buffer.compare(numbers(flow.save()).subarray(0, numbers(bytes).length), numbers(bytes))).toBe(0);
  for (let step = 0; step < 3; step++) flow.step();
  // Navier's mean speed for a viscosity of 100 and a length of 4, on a grid of only six cells across.
  expect(Math.abs(flow.summary().outside.velocity[0] / ((2 / 400) * (1 / 12 + 0.1 / 2)) - 1)).toBeLessThan(0.15);
});

const small = () => Buffer.from(hysing(1, 2).save());

/** Changes a checkpoint and mends its checksum. */
function forged(change) {
  const bytes = small();
  change(bytes);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, -4)), bytes.length - 4);
  return bytes;
}

test("every truncation and every changed byte is refused", () => {
  const bytes = small();
  for (let at = 0; at < bytes.length; at++) {
    expectRefusal(() => TwoPhaseFlow.restore(bytes.subarray(0, at)), "INVALID_FILE", /damaged: it has/);
    const code = at >= 8 && at < 12 ? "UNSUPPORTED" : "INVALID_FILE";
    expectRefusal(() => TwoPhaseFlow.restore(bytes.with(at, bytes[at] ^ 16)), code, /checkpoint/);
  }
});

test.each([
  ["a newer version", (bytes) => bytes.writeUInt32LE(4, 8), "UNSUPPORTED", /version 4.*Upgrade/],
  ["a NaN", (bytes) => bytes.writeDoubleLE(Number.NaN, bytes.length - 12), "INVALID_FILE", /damaged: Its numbers/],
  ["another shape", (bytes) => bytes.write("[3,4]", bytes.indexOf("[2,4]")), "INVALID_FILE", /damaged: Its numbers/],
  ["a bad option", (bytes) => bytes.write("-4.5", bytes.indexOf("24.5")), "INVALID_FILE", /damaged: surfaceTension/],
  ["broken JSON", (bytes) => bytes.write("]", 20), "INVALID_FILE", /not JSON/],
])("a checkpoint with %s is refused, though its checksum is right", (_, change, code, message) => {
  expectRefusal(() => TwoPhaseFlow.restore(forged(change)), code, message);
});

test("a pressure that cannot be solved for is an error, and the state survives", () => {
  // The last pressure is the first guess at the next. It follows 6 numbers and the 8 cells of the field.
  const bytes = forged((all) => all.writeDoubleLE(1.7e308, 20 + all.readUInt32LE(12) + 8 * 14));
  const flow = TwoPhaseFlow.restore(bytes);
  for (const call of ["step", "pressure"]) {
    expectRefusal(() => flow[call](), "NOT_CONVERGED", /pressure did not converge at time 0, and the flow is left/);
  }
  expect(Buffer.compare(flow.save(), bytes)).toBe(0);
});

test("what is no checkpoint is refused", () => {
  expectRefusal(() => TwoPhaseFlow.restore("run.flow"), "INVALID_FILE", /Uint8Array that save returned/);
  expectRefusal(() => TwoPhaseFlow.restore(Buffer.from("\x89PNG and more")), "INVALID_FILE", /not a flow's checkpoint/);
});

test("a meta that JSON cannot hold does not stop a checkpoint", () => {
  const [fluid, loop] = [{ density: 1, viscosity: 0 }, {}];
  loop.self = loop;
  const kept = [{ label: 2n }, loop].map((meta) => {
    const flow = new TwoPhaseFlow({ data: [-1, 1, 1, 1], shape: [2, 2], meta }, { inside: fluid, outside: fluid });
    return TwoPhaseFlow.restore(flow.save()).field().meta;
  });
  expect(kept).toEqual([{ label: "2" }, undefined]);
});
