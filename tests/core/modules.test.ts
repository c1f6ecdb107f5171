// The WebAssembly modules: what they hold, how they load, and what becomes of their memory.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { inflateRawSync } from "node:zlib";
import binaryen from "binaryen";
import { expect, test } from "vitest";
import { HASH_FILE, sourceHash } from "../../scripts/source-hash.js";

/** Runs a script in a process of its own, where `memories` lists those of all instances, and returns what it prints. */
function inNewProcess(script, ...flags) {
  const prelude = `
    import * as isofront from "isofront";
    import { readFileSync } from "node:fs";
    const memories = [];
    if (globalThis.WebAssembly) WebAssembly.Instance = class extends WebAssembly.Instance {
      constructor(...args) { super(...args); if (!this.exports.inflate) memories.push(new WeakRef(this.exports.memory)); }
    };
    const small = () => [...isofront.signedDistance({ data: [-1, 1, 3], shape: [3] }).data];
    const failure = (call) => { try { call(); } catch (error) { return error.code + ": " + error.message; } };
    const ball = (n) => isofront.sample({ shape: [n, n, n] }, (x, y, z) => Math.sqrt(x * x + y * y + z * z) - n / 2);
    console.log(JSON.stringify(await (async () => { ${script} })()));`;
  return JSON.parse(
    execFileSync(process.execPath, [...flags, "--input-type=module", "-e", prelude], {
      encoding: "utf8",
      stdio: "pipe",
      maxBuffer: 2 ** 24,
    }),
  );
}

/** A call to each family, as a script that returns their results. */
const EVERY_FAMILY = `
  const line = { data: [-1, 1, 3], shape: [3] }, front = new isofront.Front(line, { normalSpeed: 0 });
  const results = [small(), [...isofront.maskDistance(line, { label: -1 }).data], isofront.measure(line).volume, [...front.field().data]];`;
const FROM_EVERY_FAMILY = [[-0.5, 0.5, 1.5], [-0.5, 0.5, 1.5], 0.5, [-0.5, 0.5, 1.5]];
const FAMILIES = ["distance", "flow", "front", "geometry", "image", "labels", "mask", "paths", "sparse", "triangles"];

const SMALL = [-0.5, 0.5, 1.5];

test("the committed core was built from the present sources", () => {
  expect(readFileSync(HASH_FILE, "utf8").trim(), "The core is stale. Run: npm run build:core").toBe(sourceHash());
});

test("the hot loops of the shipped module hold SIMD instructions, and none is relaxed", () => {
  const bytes = readFileSync("core/core.wasm");
  const text = binaryen.readBinary(bytes, binaryen.Features.All).emitText();
  const functions = text.split("\n (func ").slice(1);
  for (const [name, instruction] of [
    ["classify", "f64x2.gt"],
    ["Filter", "f32x4.mul"],
    ["solve_tile", "f64x2.pmin"],
    ["measure_discs", "f64x2.sqrt"],
    ["measure_patches", "f64x2.div"],
    ["measure", "f64x2.mul"],
    ["kernel::relax", "f32x4.sqrt"],
    ["kernel::relax", "f64x2.sqrt"],
    ["transport::runs", "f32x4.div"],
    ["transport::runs", "f64x2.div"],
    ["pack_row", "i8x16.eq"],
    ["long_run", "f32x4.pmin"],
  ]) {
    expect(
      functions.some((body) => body.split("\n")[0].includes(name) && body.includes(instruction)),
      name,
    ).toBe(true);
  }
  expect(/x\d+\.relaxed/.test(text)).toBe(false);
});

test.each([
  ["Node's own zlib", ""],
  ["the embedded inflater", "process.getBuiltinModule = undefined;"],
])("%s gives each family's module, and those with vector loops hold SIMD", (_, prepare) => {
  const script = `
    ${prepare}
    const [given, compile] = [[], WebAssembly.compile];
    WebAssembly.compile = (bytes) => (given.push(Buffer.from(bytes).toString("base64")), compile(bytes));
    await isofront.init();
    return given;`;
  const expected = FAMILIES.map((name) => inflateRawSync(readFileSync(`core/${name}/module.bin`).subarray(4)));
  expect(inNewProcess(script).map((text, i) => expected[i].equals(Buffer.from(text, "base64")))).toEqual(
    FAMILIES.map(() => true),
  );
  // A module with SIMD instructions does not validate where they are switched off.
  if (process.arch !== "x64") return;
  const validate = `return ${JSON.stringify(FAMILIES)}.map((name) => WebAssembly.validate(zlib.inflateRawSync(readFileSync("core/" + name + "/module.bin").subarray(4))));`;
  expect(inNewProcess(`const zlib = await import("node:zlib"); ${validate}`, "--no-enable-sse4-1")).toEqual(
    FAMILIES.map(() => false),
  );
});

test("a call compiles only its own family", () => {
  const script = `
    const sizes = [];
    WebAssembly.Module = new Proxy(WebAssembly.Module, { construct: (Plain, [bytes]) => (sizes.push(bytes.length), new Plain(bytes)) });
    isofront.maskDistance({ data: [0, 1], shape: [2] });
    return sizes.at(-1) + " " + sizes.filter((size) => size > 20000).length;`;
  expect(inNewProcess(script)).toBe(`${readFileSync("core/mask/module.bin").readUInt32LE(0)} 1`);
});

test("the main bundle imports nothing and needs no URL, eval or top-level await", () => {
  expect(
    readFileSync("dist/esm/index.js", "utf8").match(
      /^import |\bimport[.(]|\brequire\(|new URL|new Function|\beval\(|^await /gm,
    ),
  ).toBe(null);
});

test("init compiles in the background, or takes a module where compiling is forbidden", () => {
  const forbid =
    "WebAssembly.Module = new Proxy(WebAssembly.Module, { construct() { throw new Error('forbidden'); } });";
  expect(inNewProcess(`await isofront.init(); ${forbid} ${EVERY_FAMILY} return results;`)).toEqual(FROM_EVERY_FAMILY);
  const [before, after, pooled] = inNewProcess(`
    const module = new WebAssembly.Module(readFileSync(new URL(import.meta.resolve("isofront/core.wasm"))));
    ${forbid}
    const before = failure(small);
    isofront.init(module);
    ${EVERY_FAMILY}
    const pool = (await import("isofront/parallel")).createPool({ workers: 2 }), square = { data: [-1, -1, 1, 1], shape: [2, 2] };
    const pooled = [await pool.signedDistance(square), await pool.maskDistance(square, { label: -1 })];
    return [before, results, pooled.map(({ data }) => [...data])];`);
  expect(before).toMatch(/^NO_WEBASSEMBLY.*forbidden.*wasm-unsafe-eval/);
  expect(after).toEqual(FROM_EVERY_FAMILY);
  expect(pooled).toEqual(Array(2).fill([-0.5, -0.5, 0.5, 0.5]));
});

test("init refuses another module, and the embedded one still works", () => {
  const script = `
    const empty = new WebAssembly.Module(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0));
    return [await isofront.init(empty).catch((error) => error.code), small()];`;
  expect(inNewProcess(script)).toEqual(["INVALID_OPTION", SMALL]);
});

test("a host without WebAssembly is told so", () => {
  expect(inNewProcess("return failure(small);", "--jitless")).toMatch(/^NO_WEBASSEMBLY.*has no WebAssembly/);
});

test.runIf(process.arch === "x64")("a host without SIMD is told so", () => {
  expect(inNewProcess("return failure(small);", "--no-enable-sse4-1")).toMatch(/^NO_WEBASSEMBLY.*no SIMD/);
});

test("small calls share one instance, and a large call's memory is let go", () => {
  const script = `
    const sizes = async () => {
      await new Promise((resolve) => setTimeout(resolve, 10));
      gc();
      return memories.flatMap((memory) => memory.deref()?.buffer.byteLength ?? []);
    };
    small(); small();
    const before = await sizes();
    let peak = 0;
    isofront.signedDistance({ ...ball(180), periodic: true }, { band: 2, onProgress: () => { peak = memories.at(-1).deref().buffer.byteLength; } });
    return [before.length, peak, await sizes(), small()];`;
  const [instances, peak, kept, next] = inNewProcess(script, "--expose-gc");
  expect(instances).toBe(1);
  expect(peak).toBeGreaterThan(180 ** 3 * 8);
  expect(kept).toEqual([]);
  expect(next).toEqual(SMALL);
});

test("calls are right while the module holds over 2 GiB", () => {
  const script = `
    const field = ball(60), mask = { ...field, data: field.data.map((value) => value < 0) };
    const calls = [() => isofront.signedDistance(field), () => isofront.closestPoints(field).distance, () => isofront.maskDistance(mask)];
    calls.push(() => isofront.signedDistance(field, { method: "rsu", order: 2, iterations: 4 }));
    calls.push(() => isofront.signedDistance(field, { method: "schwartz-colella", band: 6 }), () => isofront.travelTime(field, 2), () => isofront.extend(field, field));
    calls.push(() => { const front = new isofront.Front(field, { normalSpeed: (_, __, out) => out.fill(1) }); front.step(0.3); return front.field(); });
    const expected = calls.map((call) => call().data);
    const Plain = WebAssembly.Instance;
    // Whatever a new instance allocates from now on lies above 2 GiB.
    WebAssembly.Instance = class extends Plain { constructor(...args) { super(...args); this.exports.memory.grow(40000); } };
    await isofront.init(new WebAssembly.Module(readFileSync("core/core.wasm")));
    return calls.map((call, i) => [call().data.every((value, node) => value === expected[i][node]), memories.at(-1).deref().buffer.byteLength > 2 ** 31]);`;
  expect(inNewProcess(script)).toEqual(Array(8).fill([true, true]));
});

test("running out of memory is an error, and the next call works", () => {
  const script = "return [failure(() => isofront.signedDistance(ball(150), { method: 'rsu' })), small()];";
  const [error, next] = inNewProcess(script, "--wasm-max-mem-pages=200");
  expect(error).toMatch(/^OUT_OF_MEMORY/);
  expect(next).toEqual(SMALL);
});

test("a front whose redistancing runs out of memory says so", () => {
  const script = `
    const noise = isofront.sample({ shape: [60, 60, 60] }, (x, y, z) => Math.sin(x * 9 + y * y + z * z * 7));
    return [failure(() => new isofront.Front(noise)), small()];`;
  expect(inNewProcess(script, "--wasm-max-mem-pages=200")).toEqual([expect.stringMatching(/^OUT_OF_MEMORY/), SMALL]);
});

test("an array too large for the module is the same error", () => {
  const script = `
    const data = new Int8Array(2 ** 27);
    return failure(() => isofront.signedDistance({ data, shape: [2, 2, 2 ** 25] }, { method: "rsu" }));`;
  expect(inNewProcess(script)).toMatch(/^OUT_OF_MEMORY/);
});
