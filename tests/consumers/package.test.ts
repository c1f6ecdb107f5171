// The package as users get it: installed in an empty folder, with no Rust on PATH.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { npy } from "../support/files.js";
import { readZarr, writeZarr } from "../support/zarr.js";

const root = mkdtempSync(join(tmpdir(), "isofront-"));
const [bin, clone] = [join(root, "bin"), join(root, "clone")];
const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_ENV$)/.test(name));
const env = { ...Object.fromEntries(inherited), PATH: bin, npm_config_prefer_offline: "true" };
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

beforeAll(() => {
  mkdirSync(bin);
  for (const tool of ["node", "npm", "git", "git-upload-pack", "sh", "sed", "uname", "basename"]) {
    symlinkSync(execFileSync("sh", ["-c", `command -v ${tool}`], { encoding: "utf8" }).trim(), join(bin, tool));
  }
  const files = run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter(existsSync)) cpSync(file, join(clone, file));
  run(clone, "git", "init", "--quiet");
  run(clone, "git", "add", ".");
  run(clone, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "--quiet", "-m", "Copy");
});
afterAll(() => rmSync(root, { recursive: true }), 60_000);

test("in a fresh clone, npm start alone prints its error and time and draws a picture", () => {
  expect(spawnSync("cargo", { env }).error?.message).toMatch(/ENOENT/);
  const output = run(clone, "npm", "start");
  expect(output).toMatch(/\d+ ms/);
  // On this page of text, scikit-fmm 2025.6.23 has a mean error of 0.081 cells and a largest one of 2.02.
  const [mean, largest] = /mean ([\d.]+), largest (\d+\.\d+)/.exec(output).slice(1).map(Number);
  expect(mean).toBeLessThan(0.75 * 0.081);
  expect(largest).toBeLessThan(2.02);
  expect(readFileSync(join(clone, "out/distance.png")).toString("latin1", 1, 4)).toBe("PNG");
  expect(run(clone, "git", "status", "--porcelain")).toBe("");
});

function tarball() {
  run(clone, "npm", "run", "ready");
  return join(root, run(clone, "npm", "pack", "--silent", "--pack-destination", root).trim());
}

describe.each([
  ["a tarball", tarball],
  ["a git URL", () => `git+file://${clone}`],
])("installed from %s", (_, source) => {
  const project = mkdtempSync(join(root, "project-"));
  beforeAll(() => {
    writeFileSync(join(project, "package.json"), "{}");
    run(project, "npm", "install", source());
  }, 180_000);

  test.each([
    ["module", 'import * as main from "isofront"; import * as io from "isofront/io";'],
    ["commonjs", 'const main = require("isofront"), io = require("isofront/io");'],
  ])("works as a %s", (type, imports) => {
    const script = `${imports} console.log(io.readField(io.writeField(main.signedDistance({ data: [-1, 1, 3], shape: [3] }), "npy")).data.join());`;
    expect(run(project, "node", "--no-experimental-require-module", `--input-type=${type}`, "-e", script).trim()).toBe(
      "-0.5,0.5,1.5",
    );
  });

  test.each([
    ["module", 'import { createPool } from "isofront/parallel"; import { zarrDistance } from "isofront/zarr";'],
    ["commonjs", 'const { createPool } = require("isofront/parallel"), { zarrDistance } = require("isofront/zarr");'],
  ])("does a Zarr array on a pool as a %s", async (type, imports) => {
    writeZarr(join(project, `${type}.zarr`), { data: Uint8Array.of(0, 1, 1, 1), shape: [4] }, [2]);
    const script = `${imports} zarrDistance("${type}.zarr", "${type}.out", { mask: true, band: 2, pool: createPool() });`;
    run(project, "node", "--no-experimental-require-module", `--input-type=${type}`, "-e", script);
    expect([...(await readZarr(join(project, `${type}.out`)))]).toEqual([0.5, -0.5, -1.5, -2]);
  });

  test("works from the command line", () => {
    writeFileSync(join(project, "mask.npy"), npy([0, 1], [2], "|u1"));
    run(project, "node_modules/.bin/isofront", "distance", "mask.npy", "-o", "out.npy");
    expect(readFileSync(join(project, "out.npy")).subarray(-8)).toEqual(Buffer.from(Float32Array.of(0.5, -0.5).buffer));
  });

  test("has types that follow the input, for both kinds of module", () => {
    const source = `
      import { extend, type Field, Front, maskDistance, signedDistance, travelTime, TwoPhaseFlow, union } from "isofront";
      import { readField, writeField } from "isofront/io";
      import { createPool } from "isofront/parallel";
      import { zarrDistance } from "isofront/zarr";
      const field = { data: [-1, 1], shape: [2] };
      const pool = createPool({ workers: 2 });
      const later: Promise<Field<Float64Array>> = pool.signedDistance(field, { signal: AbortSignal.timeout(9) });
      zarrDistance("a", "b", { mask: true, label: 3, band: 2, pool });
      const double: Float64Array = signedDistance(field).data;
      const chosen: Float32Array = signedDistance(field, { out: new Float32Array(2) }).data;
      const single: Field<Float32Array> = maskDistance({ data: new Uint8Array(2), shape: [2] });
      writeField(maskDistance(readField(new Uint8Array())), "npy");
      signedDistance(field, { method: "sussman", order: 3, iterations: 5 });
      const slope: Float64Array = signedDistance(field, { method: "schwartz-colella", gradient: true }).gradient[0].data;
      const carried: Float32Array = extend(field, new Int8Array(2)).data;
      const times: Float64Array = travelTime(field, carried, { obstacles: [false, true] }).data;
      const air = { density: 1, viscosity: 0 };
      const flow = new TwoPhaseFlow({ data: new Float32Array(4), shape: [2, 2] }, { inside: air, outside: air, boundaries: ["slip", ["no-slip", "open"]] });
      flow.advanceTo(1, { onStep: (same) => same.pressure().data satisfies Float32Array });
      const front = new Front({ data: new Float32Array(2), shape: [2] }, { velocity: (_points, time, out) => out.fill(time), redistance: { method: "cr2", iterations: 5, every: 1 } });
      const moved: Float32Array = front.field().data;
      const joined: Float64Array = union(front.field(), field).data;
      // @ts-expect-error: the default method does not iterate in a front either
      new Front(field, { redistance: { iterations: 5 } });
      // @ts-expect-error: no other method carries a gradient
      signedDistance(field, { method: "fast-marching", gradient: true });
      // @ts-expect-error: this scheme has no third order
      signedDistance(field, { method: "cr2", order: 3 });
      // @ts-expect-error: the default method does not iterate
      signedDistance(field, { iterations: 5 });
      // @ts-expect-error: nor has it a third order
      signedDistance(field, { order: 3 });`;
    for (const name of ["use.mts", "use.cts"]) writeFileSync(join(project, name), source);
    const tsc = [
      resolve("node_modules/typescript/bin/tsc"),
      "--strict",
      "--noEmit",
      "--module",
      "node16",
      "use.mts",
      "use.cts",
    ];
    expect(spawnSync(process.execPath, tsc, { cwd: project, encoding: "utf8" })).toMatchObject({
      status: 0,
      stdout: "",
    });
  });
});
