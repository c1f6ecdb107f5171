import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { readField } from "isofront/io";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { maxError } from "./support/arrays.js";
import { DATA, sampleBytes, samplePath } from "./support/data.js";
import { nifti, npy, png } from "./support/files.js";

const COMMAND = resolve("dist/cjs/cli/main.js");
let folder = "";
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "isofront-"));
});
afterEach(() => rmSync(folder, { recursive: true }));

const run = (...args) => spawnSync(process.execPath, [COMMAND, ...args], { cwd: folder, encoding: "utf8" });

function distance(file, ...flags) {
  if (typeof file !== "string") writeFileSync(join(folder, "input"), file);
  const { status, stdout, stderr } = run(
    "distance",
    typeof file === "string" ? file : "input",
    "-o",
    "out.npy",
    ...flags,
  );
  expect(stdout).toBe("");
  const field = status === 0 ? readField(readFileSync(join(folder, "out.npy"))) : undefined;
  return { status, stderr, shape: field?.shape, data: field && [...field.data] };
}

const LABELS = npy([0, 1, 2, 2], [4], "|u1");

test.each([
  ["a mask", npy([0, 7, 7], [3], "|u1"), [0.5, -0.5, -1.5]],
  ["a level set", npy([-1, 3, 7], [3]), [-0.25, 0.75, 1.75]],
  ["the dark part", png([[200, 200, 100, 0, 0, 200, 200, 200]], 8), [2, 1, 0, -1, -0.5, 0.5, 1.5, 2.5]],
  ["the light part", png([[0, 0, 100, 200, 200, 0, 0, 0]], 8), [2, 1, 0, -1, -0.5, 0.5, 1.5, 2.5]],
])("without flags it finds %s, and says so", (what, file, expected) => {
  const { data, stderr } = distance(file);
  expect(stderr).toContain(what);
  expect(maxError(data, expected)).toBeLessThan(1e-6);
});

test.each([
  [["--mask"], [0.5, -0.5, -1.5, -2.5]],
  [
    ["--label", "2", "--to", "centers"],
    [2, 1, -1, -2],
  ],
  [
    ["--mask", "--spacing", "4", "--band", "7"],
    [2, -2, -6, -7],
  ],
  [
    ["--level", "1", "--inside", "above", "--method", "closest-point", "--order", "4"],
    [1, 0, -1, -2],
  ],
  [
    ["--mask", "--workers", "2"],
    [0.5, -0.5, -1.5, -2.5],
  ],
])("obeys %j", (flags, expected) => {
  expect(distance(LABELS, ...flags).data).toEqual(expected);
});

test("uses a NIfTI file's spacing, unless --spacing replaces it", () => {
  const file = nifti([1, 0, 0, 0], [2, 2], { pixdim: [3, 4] });
  expect(distance(file, "--to", "centers").data).toEqual([-3, 3, 4, 5]);
  expect(distance(file, "--to", "centers", "--spacing", "6,8").data).toEqual([-6, 8, 6, 10]);
});

test("says when there is no interface", () => {
  expect(distance(LABELS, "--label", "9").stderr).toContain("no interface");
});

test.each([
  [LABELS, [], /from 0 to 2.*--level.*--mask.*--label/],
  [LABELS, ["--mask", "--level", "1"], /cannot be used with/],
  [LABELS, ["--level", "one"], /must be a number/],
  [LABELS, ["--mask", "--band", "-1"], /band must be a positive length/],
  [LABELS, ["--mask", "--spacing", "1,2"], /spacing must be/],
  [LABELS, ["--level", "1", "--order", "7"], /order must be 2 or 4/],
  [LABELS, ["--mask", "--workers", "0"], /workers must be/],
  [LABELS, ["--mask", "--chunks", "2"], /for a Zarr folder/],
  [LABELS.subarray(0, -1), [], /damaged/],
  [Buffer.from("hello"), [], /no format/],
  ["missing.npy", [], /Cannot read missing.npy: no such file/],
])("fails in one line, and keeps the old output (%#)", (file, flags, message) => {
  writeFileSync(join(folder, "out.npy"), "old");
  const { status, stderr } = distance(file, ...flags);
  expect([status, stderr.trim().split("\n").length]).toEqual([1, 1]);
  expect(stderr).toMatch(message);
  expect(readFileSync(join(folder, "out.npy"), "utf8")).toBe("old");
});

test("never overwrites its input, and leaves nothing behind when it cannot write", () => {
  writeFileSync(join(folder, "a.npy"), LABELS);
  symlinkSync("a.npy", join(folder, "link.npy"));
  mkdirSync(join(folder, "folder.npy"));
  const writeTo = (output) => run("distance", "link.npy", "--mask", "-o", output).stderr;
  expect(writeTo("./a.npy")).toMatch(/is the input/);
  expect(writeTo("folder.npy")).toMatch(/Cannot write/);
  expect(writeTo("nowhere/b.npy")).toMatch(/Cannot write/);
  expect(writeTo("b.png")).toMatch(/must end in .npy/);
  expect(readFileSync(join(folder, "a.npy"))).toEqual(LABELS);
  expect(readdirSync(folder).sort()).toEqual(["a.npy", "folder.npy", "link.npy"]);
});

describe.skipIf(!DATA)("real files", () => {
  test("the horse is the inside of horse.png, and the result has unit slope", () => {
    const { data, shape } = distance(samplePath("horse.png"));
    const grey = readField(sampleBytes("horse.png")).data;
    expect(shape).toEqual([328, 400]);
    expect(data.every((value, i) => value < 0 === grey[i] < 127.5)).toBe(true);
    const slopes = data.slice(0, -400).map((value, i) => Math.hypot(data[i + 1] - value, data[i + 400] - value));
    expect(slopes.filter((slope) => Math.abs(slope - 1) < 0.1).length).toBeGreaterThan(0.9 * slopes.length);
  });

  test("the 7644 set pixels are the inside of bw_text_skeleton.npy", () => {
    const { data, shape } = distance(samplePath("bw_text_skeleton.npy"));
    expect(shape).toEqual([333, 516]);
    expect(data.filter((value) => value < 0).length).toBe(7644);
  });
});
