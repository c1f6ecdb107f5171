// Commands that race, are killed, or go on after their inputs have changed.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { npy } from "../support/files.js";
import { COMMAND, workspace } from "../support/scratch.js";

const disc = (radius, time = 1) =>
  JSON.stringify({
    grid: { min: -2, max: 2, shape: [24, 24] },
    shapes: [{ ball: { center: [0, 0], radius } }],
    front: {},
    time,
    every: 1,
    formats: [],
  });
const RESUME = ["simulate", "case.json", "--resume"];

function start(folder, ...args) {
  const child = Object.assign(spawn(process.execPath, args, { cwd: folder }), { log: "" });
  child.stderr.on("data", (text) => {
    child.log += text;
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  return Object.assign(child, { end: once(child, "close") });
}

test("of runs that start together, one gets the folder and the others are refused", async () => {
  const radii = [0.5, 1, 1.5];
  const { folder, read, list } = workspace(Object.fromEntries(radii.map((radius) => [`${radius}.json`, disc(radius)])));
  const runs = radii.map((radius) => start(folder, COMMAND, "simulate", `${radius}.json`, "-o", "run"));
  const codes = await Promise.all(runs.map(async ({ end }) => (await end)[0]));
  expect(codes.toSorted()).toEqual([0, 2, 2]);
  expect(JSON.parse(read("run/run.json")).case.shapes[0].ball.radius).toBe(radii[codes.indexOf(0)]);
  expect(list("run")).toEqual(["checkpoint-0001.npy", "measures.csv", "run.json"]);
});

test("a run that lives keeps its folder, and one that is killed does not", async () => {
  const { folder, path, run, write, list } = workspace({ "case.json": disc(1, 9000) });
  const first = start(folder, COMMAND, ...RESUME);
  await vi.waitUntil(() => existsSync(path("case-run/run.json")), { timeout: 60_000, interval: 5 });
  expect(run(...RESUME).stderr).toMatch(`in use by another run, process ${first.pid}.`);
  first.kill("SIGKILL");
  await first.end;
  write("case.json", disc(1));
  expect(run(...RESUME).status).toBe(0);
  expect(list("case-run").filter((name) => /claim|partial/.test(name))).toEqual([]);
});

test("a silent claim from another machine is taken over, and a run that has lost its claim stops", async () => {
  const { folder, path, list } = workspace({ "case.json": disc(1, 9000), "case-run/.claim-00000000-1-00000000": "7" });
  const command = start(folder, COMMAND, ...RESUME);
  await vi.waitUntil(() => existsSync(path("case-run/run.json")), { timeout: 60_000, interval: 20 });
  rmSync(path(`case-run/${list("case-run").find((name) => name.startsWith(".claim"))}`));
  expect([(await command.end)[0], command.log]).toEqual([1, expect.stringMatching(/taken over by another run/)]);
});

const HEADER = "NRRD0004\ntype: uint8\ndimension: 1\nsizes: 6\nencoding: raw\ndata file: line.raw\n";
const PYRAMID = readFileSync("examples/cases/pyramid.obj", "utf8");

test.each([
  ["line.raw", { file: { path: "line.nhdr", mask: true } }, Buffer.from([0, 1, 1, 1, 0, 0])],
  [
    "a.obj",
    { grid: { min: -2, max: 2, shape: [6, 6, 6] }, shapes: [{ mesh: "a.obj" }] },
    PYRAMID.replace(/^v \S+/m, "v -1.25"),
  ],
])("a run does not go on once %s has changed, unless it is too old to know", (name, scene, changed) => {
  const files = { "line.nhdr": HEADER, "line.raw": Buffer.from([0, 0, 1, 1, 0, 0]), "a.obj": PYRAMID };
  const text = JSON.stringify({ ...scene, front: {}, time: 1, every: 1, formats: [] });
  const { run, read, write, path } = workspace({ ...files, "case.json": text });
  run(...RESUME);
  for (const file of [...Object.keys(files), "case.json"]) cpSync(path(file), path(`moved/${file}`));
  expect(run("simulate", "moved/case.json", "--resume").stderr).toMatch(/^Going on/);
  write(name, changed);
  expect(run(...RESUME)).toMatchObject({ status: 2, stderr: expect.stringContaining(`${name} has changed`) });
  write("case-run/run.json", JSON.stringify({ ...JSON.parse(read("case-run/run.json")), inputs: undefined }));
  expect(run(...RESUME)).toMatchObject({ status: 0, stderr: expect.stringContaining(`${name} cannot be noticed`) });
});

test("a partial file goes on SIGTERM, and after SIGKILL with the next run", () => {
  const kept = [`out.npy.${process.pid}.partial`, "other.npy.99999999.partial"];
  const { folder, list, run } = workspace({
    "in.npy": npy([0, 1, 1, 0], [4], "|u1"),
    // The command signals itself where it would flush its output.
    "stop.cjs":
      'require("node:fs").fsync = () => { process.kill(process.pid, process.env.STOP); setTimeout(() => {}, 60000); };',
    ...Object.fromEntries(kept.map((name) => [name, ""])),
  });
  const args = ["distance", "in.npy", "--mask", "-o", "out.npy"];
  const partials = () => list().filter((name) => name.endsWith(".partial"));
  const stop = (STOP) =>
    spawnSync(process.execPath, ["-r", "./stop.cjs", COMMAND, ...args], { cwd: folder, env: { STOP } }).signal;
  expect([stop("SIGTERM"), partials().length]).toEqual(["SIGTERM", 2]);
  expect([stop("SIGKILL"), partials().length]).toEqual(["SIGKILL", 3]);
  expect([run(...args).status, partials()]).toEqual([0, kept.sort()]);
});
