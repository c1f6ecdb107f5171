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
const flows = fc.record({
  seed: fc.nat(),
  shape: fc.noBias(two(fc.oneof(fc.integer({ min: 2, max: 9 }), fc.integer({ min: 10, max: 45 })))),
  spacing: two(fc.constantFrom(1, 1, 1, 0.4, 3)),
  periodic: two(fc.constantFrom(false, false, true)),
  roughness: fc.constantFrom(0, 0, 3),
  stream: fc.constantFrom(0, 1),
  options: fc.record({
    inside: fluids,
    outside: fluids,
    surfaceTension: fc.constantFrom(0, 1, 100),
    gravity: two(fc.constantFrom(0, -1, 0.3)),
    axisymmetric: fc.boolean(),
    boundaries: two(two(fc.constantFrom("slip", "no-slip", "open"))),
    keepVolume: fc.constantFrom(true, true, false),
    redistance: fc.constantFrom(undefined, undefined, false, { every: 3 }, { method: "sussman-fatemi", iterations: 3 }),
  }),
});

test("any flow stays finite, and goes on from a checkpoint bit for bit", () => {
  const check = ({ seed, shape, spacing, periodic, roughness, stream, options }) => {
    const [next, radial] = [random(seed), options.axisymmetric];
    const grid = { shape, spacing, origin: [spacing[0] / 2, 0], periodic: [periodic[0] && !radial, periodic[1]] };
    const [a, b, radius] = [shape[0] * spacing[0] * next(), shape[1] * spacing[1] * next(), 12 * next()];
    const field = sample(grid, (x, y) => Math.hypot(x - a, y - b) - radius + roughness * next());
    const velocity = [sample(grid, (_, y) => stream * Math.sin(y)), stream];
    const gravity = [radial ? 0 : options.gravity[0], options.gravity[1]];
    const start = () => new TwoPhaseFlow(field, { ...options, velocity, gravity });
    const isSlanted = gravity.every((component, axis) => component !== 0 && !grid.periodic[axis]);
    const openSides = options.boundaries.flat().filter((side) => side === "open").length;
    if (isSlanted && openSides > 1 && options.inside.density !== options.outside.density) {
      expectRefusal(start, "UNSUPPORTED", /gravity must be along an axis/);
      gravity[0] = 0;
    }
    const flow = start();
    for (let step = Math.floor(20 * next()); step > 0; step--) flow.step();
    const twin = TwoPhaseFlow.restore(flow.save());
    for (let step = 0; step < 12; step++) for (const each of [flow, twin]) each.step();
    expect(Buffer.compare(twin.save(), flow.save())).toBe(0);
    expect([flow.field(), flow.pressure(), ...flow.velocity()].every(({ data }) => data.every(Number.isFinite))).toBe(
      true,
    );
  };
  fc.assert(fc.property(flows, check), { seed: 6, numRuns: 150 });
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
  const [old, fresh] = [TwoPhaseFlow.restore(bytes), hysing(1, 12)];
  expect([old.time, old.field().shape]).toEqual([0.5, [12, 24]]);
  for (const time of [0.5, 1]) {
    for (const flow of [old, fresh]) flow.advanceTo(time);
    expect(maxError(old.velocity()[1].data, fresh.velocity()[1].data)).toBeLessThan(0.02 * largestSpeed(fresh));
    expect(maxError(measure(old.field()).centroid, measure(fresh.field()).centroid)).toBeLessThan(0.02 / 12);
  }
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
  ["a newer version", (bytes) => bytes.writeUInt32LE(2, 8), "UNSUPPORTED", /version 2.*Upgrade/],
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
