// Threads give the bits of one thread, and survive what can happen to a call.
import { execFileSync } from "node:child_process";
import {
  closestPoints,
  contour,
  extend,
  Front,
  gridAround,
  isosurface,
  labelDistance,
  maskDistance,
  meshDistance,
  offsetMesh,
  polylineDistance,
  sample,
  signedDistance,
  TwoPhaseFlow,
} from "isofront";
import { useThreads } from "isofront/parallel";
import { expect, onTestFinished, test } from "vitest";
import { machinedPart, page, porous } from "../../bench/shapes.js";

/** All the typed arrays of a result, as bytes. */
const bytesOf = (value) =>
  ArrayBuffer.isView(value)
    ? [Buffer.from(value.buffer, value.byteOffset, value.byteLength)]
    : typeof value === "object"
      ? Object.values(value ?? {}).flatMap(bytesOf)
      : [];
const bits = (result) => Buffer.concat(bytesOf(result));

async function threadsOf(count) {
  const threads = await useThreads({ count });
  onTestFinished(() => threads.close());
  expect(threads.count).toBe(count);
  return threads;
}

const [part, text, sponge] = [machinedPart(45).field, page(230).field, porous(38).field];
const long = sample({ shape: [150, 16, 19] }, (x, y, z) => Math.sin(x / 5) + Math.cos(y / 3) * Math.sin(z / 2 + x));
const FIELDS = [
  part,
  text,
  { ...sponge, data: Float32Array.from(sponge.data), periodic: true },
  { ...long, periodic: [true, false, false], spacing: [0.3, 1, 2] },
  { ...text, shape: [1, 230, 230], data: Int16Array.from(text.data) },
];
const labelled = (field) => ({
  ...field,
  data: Uint8Array.from(field.data, (x, i) => (x < 0 ? 1 + (i % 700 > 300) : 0)),
});
const stretched = {
  ...long,
  coordinates: long.shape.map((length) => Array.from({ length }, (_, i) => i + 0.004 * i * i)),
};
const mesh = isosurface(machinedPart(24).field);
const torn = { ...mesh, indices: mesh.indices.slice(300) };

const CALLS = {
  signedDistance: () =>
    [...FIELDS, stretched].flatMap((field) => [signedDistance(field), signedDistance(field, { band: 3, level: 0.2 })]),
  closestPoints: () => [part, FIELDS[3]].map((field) => closestPoints(field, { order: 4, band: 6 })),
  extend: () => [extend(part, part), extend(text, text)],
  "Schwartz-Colella": () =>
    [FIELDS[2], text].map((field) => signedDistance(field, { method: "schwartz-colella", gradient: true, band: 4 })),
  maskDistance: () =>
    FIELDS.map(labelled).flatMap((mask) => [
      maskDistance(mask),
      maskDistance(mask, { band: 3, label: 2, edge: "outside" }),
    ]),
  labelDistance: () => FIELDS.map((field) => labelDistance(labelled(field))),
  "isosurface and contour": () => [
    ...[part, FIELDS[2], FIELDS[3]].map((field) => isosurface(field)),
    isosurface({ ...long, data: long.data.map((x, i) => (i % 997 ? x : Number.NaN)) }, { skipNaN: true }),
    contour(text),
  ],
  "meshDistance and polylineDistance": () => [
    ...[mesh, torn].map((each) => meshDistance(each, gridAround(each, { size: 50 }))),
    polylineDistance(contour(text), text),
  ],
  offsetMesh: () => [offsetMesh(mesh, -0.7, { spacing: 0.4 }), offsetMesh(torn, 1, { spacing: 0.5 })],
  Front: () => new Front(part, { normalSpeed: 1 }).field(),
};

test("every heavy call gives the bits of one thread, for any count", async () => {
  const expected = Object.values(CALLS).map((call) => bits(call()));
  for (const count of [2, 5]) {
    await threadsOf(count);
    for (const [i, [name, call]] of Object.entries(CALLS).entries())
      expect(expected[i].length > 1e4 && bits(call()).equals(expected[i]), `${name} on ${count}`).toBe(true);
  }
});

test("a call works in place, from inside a callback, and after an exception from one", async () => {
  const [expected, inner, fractions] = [bits(signedDistance(part)), [], []];
  const threads = await threadsOf(3);
  const data = part.data.slice();
  expect(bits(signedDistance({ ...part, data }, { out: data })).equals(expected)).toBe(true);
  const onProgress = (fraction) => fractions.push(fraction) === 3 && inner.push(signedDistance(part));
  expect([signedDistance(part, { onProgress }), ...inner].map((found) => bits(found).equals(expected))).toEqual([
    true,
    true,
  ]);
  expect(fractions).toEqual([...new Set(fractions)].sort((a, b) => a - b));
  // More failures than there can be teams that are still ending.
  for (const late of [0, 0.1, 0.3, 0.5, 0.7, 0.9]) {
    expect(() => signedDistance(part, { onProgress: (fraction) => fraction > late && JSON.parse("{") })).toThrow(
      SyntaxError,
    );
    expect(bits(signedDistance(part)).equals(expected)).toBe(true);
  }
  expect(bits(signedDistance(part, { onProgress: () => threads.close() })).equals(expected)).toBe(true);
  expect(bits(signedDistance(part)).equals(expected)).toBe(true);
});

test("bad input names the node that one thread names, and a bad count is refused", async () => {
  const failures = () =>
    [
      [60000, Number.NaN, 80000],
      [part.data.findIndex((x) => x < 0), -Infinity, 80000],
    ].flatMap(([first, value, later]) => {
      const field = { ...part, data: part.data.with(first, value).with(later, Number.NaN) };
      return [signedDistance, isosurface].map((call) => {
        try {
          return call(field);
        } catch (error) {
          return `${error.code}: ${error.message}`;
        }
      });
    });
  const expected = failures();
  expect(expected.join()).toMatch(/index 60000 .*NaN.*index 60000 .*infinite.*index 80000/);
  await threadsOf(4);
  expect(failures()).toEqual(expected);
  for (const options of [{ count: 0 }, { count: 1.5 }, { count: "2" }, { workers: 2 }])
    await expect(useThreads(options)).rejects.toMatchObject({ code: "INVALID_OPTION" });
});

/** Runs a script in a process of its own, where `workers` lists those that it starts. Returns what it returns. */
function inNewProcess(script, ...flags) {
  const prelude = `
    import { isosurface, maskDistance, sample, signedDistance } from "isofront";
    import { createPool, useThreads } from "isofront/parallel";
    import { setTimeout } from "node:timers/promises";
    const workers = [];
    process.on("worker", (worker) => workers.push(worker));
    const waves = (n) => sample({ shape: [n, n, n] }, (x, y, z) => Math.sin(x / 2) + Math.sin(y / 3) + Math.sin(z / 2));
    const failure = (call) => { try { call(); } catch (error) { return error.code; } };
    const small = waves(33), expected = signedDistance(small).data;
    const works = () => signedDistance(small).data.every((value, i) => value === expected[i]);
    console.log(JSON.stringify(await (async () => { ${script} })()));`;
  const options = { encoding: "utf8", stdio: "pipe", timeout: 100_000 };
  return JSON.parse(execFileSync(process.execPath, [...flags, "--input-type=module", "-e", prelude], options));
}

test("a worker that dies in a call gives an error, one that dies while idle costs none, and open threads let Node end", () => {
  const script = `
    await useThreads({ count: 2 });
    const [field, codes] = [waves(64), new Set()];
    // A worker that is between two blocks takes nothing with it, and the call then ends well.
    for (let tries = 0; tries < 20 && !codes.has("WORKER_FAILED"); tries++) {
      works();
      await setTimeout(150);
      codes.add(failure(() => signedDistance(field, { onProgress: (done) => done > 0.4 && workers.at(-1).terminate() })));
      codes.add(works());
    }
    await setTimeout(50);
    await workers.at(-1).terminate();
    const before = workers.length, next = works();
    await setTimeout(0);
    return [[...codes].filter(Boolean).sort(), next, workers.length - before];`;
  expect(inNewProcess(script)).toEqual([["WORKER_FAILED", true], true, 1]);
});

test("running out of memory is an error on any thread, and the next call works", () => {
  const script = `
    const [{ count }, pool, field] = [await useThreads({ count: 3 }), createPool({ workers: 2 }), waves(110)];
    const pooled = [await pool.signedDistance(field).catch((error) => error.code), (await pool.signedDistance(small)).data[9] === expected[9]];
    return [count, failure(() => signedDistance(field)), works(), ...pooled];`;
  expect(inNewProcess(script, "--wasm-max-mem-pages=400")).toEqual([3, "OUT_OF_MEMORY", true, "OUT_OF_MEMORY", true]);
});

test("the memory of a large call goes back when the threads are idle, and when they are closed", () => {
  const script = `
    const [threads, pool, field] = [await useThreads({ count: 2 }), createPool({ workers: 2 }), waves(100)];
    const out = field.data.slice(), megabytes = () => process.memoryUsage.rss() / 1e6;
    const fallsBy = async (fall, seconds, from) => {
      for (let i = 0; i < 10 * seconds && megabytes() > from - fall; i++) await setTimeout(100);
      return megabytes() <= from - fall;
    };
    signedDistance(field, { band: 1, out });
    await pool.signedDistance(field, { band: 1, out });
    // Each of the two memories holds some 300,000 sites of 144 bytes.
    const found = [await fallsBy(90, 20, megabytes()), works()];
    signedDistance(field, { band: 1, out });
    const peak = megabytes();
    await threads.close();
    return [...found, await fallsBy(45, 2, peak), workers.every((worker) => worker.threadId < 0)];`;
  expect(inNewProcess(script)).toEqual([true, true, true, true]);
});

test("they work in a worker, and a host with no shared memory quietly has one", () => {
  const inWorker = `
    const { signedDistance } = require("isofront"), { parentPort, workerData } = require("node:worker_threads");
    require("isofront/parallel").useThreads({ count: 2 }).then(({ count }) => parentPort.postMessage([count, signedDistance(workerData).data]));`;
  const script = `
    const worker = new (await import("node:worker_threads")).Worker(${JSON.stringify(inWorker)}, { eval: true, execArgv: [], workerData: small });
    const [count, data] = await new Promise((resolve, reject) => worker.on("message", resolve).on("error", reject));
    delete globalThis.SharedArrayBuffer;
    return [count, String(data) === String(expected), (await useThreads({ count: 2 })).count, works()];`;
  expect(inNewProcess(script)).toEqual([2, true, 1, true]);
});

test("a flow in 3D has the bits of one thread, and goes on when the threads are closed", async () => {
  const field = sample(
    { shape: [34, 32, 31], periodic: [true, false, false] },
    (x, y, z) => Math.hypot(x - 3, y - 15, z - 12) - 7,
  );
  const solid = sample(field, (x, y, z) => Math.hypot(x - 20, y - 15, z - 24) - 5);
  const make = (viscosity) =>
    new TwoPhaseFlow(field, {
      inside: { density: 1, viscosity },
      outside: { density: 100, viscosity: 10 * viscosity },
      surfaceTension: 5,
      gravity: [0.1, 0, -1],
      solid,
    });
  // The second is stiff.
  const alone = [0.01, 30].map(make);
  for (const flow of [...alone, ...alone]) flow.step();
  const threads = await threadsOf(3);
  const shared = [0.01, 30].map(make);
  await new Promise((resolve) => setTimeout(resolve, 200));
  for (const flow of shared) flow.step();
  await threads.close();
  for (const flow of shared) flow.step();
  expect(shared.map((flow, i) => Buffer.compare(flow.save(), alone[i].save()))).toEqual([0, 0]);
});
