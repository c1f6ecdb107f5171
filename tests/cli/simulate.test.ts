// `isofront simulate`: its cases, its folder, and going on after a stop.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { measure, TwoPhaseFlow } from "isofront";
import { readField } from "isofront/io";
import { expect, test, vi } from "vitest";
import { maxError } from "../support/arrays.js";
import { npy } from "../support/files.js";
import { COMMAND, workspace } from "../support/scratch.js";

const GRID = { min: -2, max: 2, shape: [48, 48] };
const FRONT = {
  description: "größer",
  grid: GRID,
  shapes: [{ ball: { center: [-0.5, 0], radius: 0.6 } }],
  front: { velocity: [0.5, 0], normalSpeed: 0.2 },
  time: 1,
  every: 0.5,
  formats: [],
};
const FLUID = { density: 1, viscosity: 0 };
const FLOW = {
  grid: { ...GRID, periodic: true },
  shapes: FRONT.shapes,
  flow: { inside: FLUID, outside: FLUID, gravity: [0, -1] },
  time: 1,
  every: 0.5,
};

function table(csv) {
  const [names, ...rows] = String(csv)
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return Object.fromEntries(names.map((name, i) => [name, rows.map((row) => (row[i] === "" ? null : Number(row[i])))]));
}

function simulate(scene, files = {}) {
  const space = workspace({ ...files, "case.json": Buffer.isBuffer(scene) ? scene : JSON.stringify(scene) });
  const { status, stderr } = space.run("simulate", "case.json");
  return { ...space, status, stderr, measures: status === 0 && table(space.read("case-run/measures.csv")) };
}

function expectGrowingDisc({ time, volume, centroid_0, speed }, times) {
  expect([time, speed[0]]).toEqual([times, null]);
  expect(
    maxError(
      volume,
      time.map((t) => Math.PI * (0.6 + 0.2 * t) ** 2),
    ),
  ).toBeLessThan(0.01);
  expect(
    maxError(
      centroid_0,
      time.map((t) => 0.5 * t - 0.5),
    ),
  ).toBeLessThan(1e-6);
  expect(maxError(speed.slice(1), times.slice(1).fill(0.5))).toBeLessThan(3e-6);
}

test("a front's frames and measures are those of its motion", () => {
  const { measures, list, read } = simulate({ ...FRONT, formats: ["png", "nrrd"] });
  expectGrowingDisc(measures, [0, 0.5, 1]);
  const frames = [0, 1, 2].flatMap((frame) => [`frame-000${frame}.nrrd`, `frame-000${frame}.png`]);
  expect(list("case-run")).toEqual(["checkpoint-0002.npy", ...frames, "measures.csv", "run.json"]);
  expect(measure(readField(read("case-run/frame-0002.nrrd"))).volume).toBeCloseTo(Math.PI * 0.8 ** 2, 1);
});

test("shapes are added and taken away in order, and turn", () => {
  const shapes = [
    { box: { min: [0.5, -0.5], max: [1.5, 0.5] } },
    { plane: { point: [1, 0], normal: [-2, 0] }, subtract: true },
  ];
  const { measures } = simulate({ ...FRONT, shapes, front: { rotation: { center: [0, 0], rate: Math.PI / 2 } } });
  expect(maxError(measures.volume, [0.5, 0.5, 0.5])).toBeLessThan(0.008);
  expect(maxError([measures.centroid_0[2], measures.centroid_1[2]], [0, 0.75])).toBeLessThan(0.001);
});

test("a pool is measured up to its walls, and a ball across a seam is whole", () => {
  const shapes = [{ plane: { point: [0, -1], normal: [0, 1] } }, { ball: { center: [1.9, 0.5], radius: 1 } }];
  const { measures } = simulate({ ...FRONT, grid: { ...GRID, periodic: [true, false] }, shapes, front: {}, every: 1 });
  expect(measures.volume[0]).toBeCloseTo(4 + Math.PI, 2);
});

test("a front starts from a label in a file beside its case", () => {
  const file = { path: ".\\data\\line.npy", label: 2, spacing: 0.5 };
  const line = npy([...Array(20).fill(1), ...Array(10).fill(2), ...Array(20).fill(0)], [50], "|u1");
  const { measures } = simulate({ file, front: { normalSpeed: 1 }, time: 1, every: 1 }, { "data/line.npy": line });
  expect(maxError([...measures.volume, ...measures.centroid_0], [5, 7, 12.25, 12.25])).toBeLessThan(3e-5);
});

test("a flow in free fall has the speed g t, and a shape can be thrown", () => {
  const { speed, max_speed, centroid_1 } = simulate(FLOW).measures;
  expect(maxError([...speed, ...max_speed, ...centroid_1], [0, 0.5, 1, 0, 0.5, 1, 0, -0.125, -0.5])).toBeLessThan(5e-4);
  const flow = { inside: { ...FLUID, density: 1000 }, outside: FLUID };
  const thrown = simulate({ ...FLOW, flow, shapes: [{ ...FLOW.shapes[0], velocity: [1, 0] }] }).measures;
  expect(maxError(thrown.centroid_0, [-0.5, 0, 0.5])).toBeLessThan(0.0015);
});

test.each([
  ["a byte-order mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["big-endian UTF-16 with no mark", (text) => Buffer.from(text, "utf16le").swap16()],
])("a case with CRLF and %s reads the same", (_, encode) => {
  const { measures, read } = simulate(encode(JSON.stringify(FRONT, null, "\t").replaceAll("\n", "\r\n")));
  expectGrowingDisc(measures, [0, 0.5, 1]);
  expect(JSON.parse(read("case-run/run.json")).case).toEqual(FRONT);
});

test.each([
  [{ ...FRONT, tiem: 2 }, /"tiem".*time/],
  [{ ...FRONT, time: "2" }, /time must be a positive number, but it is "2"/],
  [{ ...FRONT, shapes: [{ ball: { centre: [0, 0], radius: 1 } }] }, /shapes\[0\].ball has no option "centre"/],
  [{ ...FRONT, front: { normalSpeed: "process.exit(7)" } }, /normalSpeed must be/],
  [{ ...FRONT, formats: ["stl"] }, /stl needs 3 axes/],
  [{ ...FRONT, flow: FLOW.flow }, /exactly one of front and flow/],
  [{ ...FLOW, flow: { ...FLOW.flow, inside: { density: 1, viscocity: 0 } } }, /inside has no option "viscocity"/],
  [Buffer.from('{\r\n "time": 1,\r\n}'), /not valid JSON at line 3, column 1/],
  [Buffer.from(JSON.stringify(FRONT), "latin1"), /Save it as UTF-8/],
])("a wrong case is named in one line, and writes nothing (%#)", (scene, message) => {
  const { status, stderr, list } = simulate(scene);
  expect([status > 0, stderr.trim().split("\n"), list()]).toEqual([
    true,
    [expect.stringMatching(message)],
    ["case.json"],
  ]);
});

test("a flow that is interrupted keeps a whole checkpoint, and ends as one that was not", async () => {
  const scene = { ...FLOW, time: 2, every: 0.02, formats: [] };
  const { folder, run, read, list, path } = simulate(scene);
  const first = spawn(process.execPath, [COMMAND, "simulate", "case.json", "-o", "cut"], { cwd: folder });
  const isUnderWay = () =>
    existsSync(path("cut")) && list("cut").some((name) => /^checkpoint-\d*[1-9]\d*.flow$/.test(name));
  await vi.waitUntil(isUnderWay, { timeout: 60_000, interval: 1 });
  first.kill("SIGINT");
  expect(await once(first, "exit")).toEqual([null, "SIGINT"]);
  const kept = list("cut").filter((name) => !/^(measures.csv|run.json|.claim-.*)$/.test(name));
  expect(kept.map((name) => TwoPhaseFlow.restore(read(`cut/${name}`)).time < 2)).toContain(true);

  expect(run("simulate", "case.json", "-o", "cut", "--resume").stderr).toMatch(/Going on from frame/);
  expect(list("cut")).toEqual(list("case-run"));
  for (const name of list("cut")) expect(read(`cut/${name}`).equals(read(`case-run/${name}`)), name).toBe(true);
});

test("a run of version 1 goes on to a later time, and with nothing else changed", () => {
  const { run, read, write, path } = workspace({ "other/notes.txt": "mine" });
  // It has three frames of FRONT. This folder must never be made again.
  cpSync("tests/fixtures/version-1-run", path("run"), { recursive: true });
  const attempt = (scene, ...flags) => {
    write("case.json", JSON.stringify(scene));
    return run("simulate", "case.json", "-o", ...flags).stderr;
  };
  expect(attempt(FRONT, "run")).toMatch(/holds a run already.*--resume/);
  expect(attempt(FRONT, "other", "--resume")).toMatch(/not belong to a run/);
  expect(attempt({ ...FRONT, front: {} }, "run", "--resume")).toMatch(/whose front differs/);
  attempt({ ...FRONT, time: 1.75 }, "run", "--resume");
  expectGrowingDisc(table(read("run/measures.csv")), [0, 0.5, 1, 1.5, 1.75]);
  write("run/run.json", String(read("run/run.json")).replace('"version": 1', '"version": 2'));
  expect(attempt(FRONT, "run", "--resume")).toMatch(/version 2.*Upgrade/);
});

test.each(readdirSync("examples/cases").filter((name) => name.endsWith(".json")))("the example %s starts", (name) => {
  const scene = JSON.parse(readFileSync(`examples/cases/${name}`));
  const files = { "pyramid.obj": readFileSync("examples/cases/pyramid.obj") };
  const { run, read } = workspace({ ...files, "case.json": JSON.stringify({ ...scene, time: scene.time / 1000 }) });
  expect(run("simulate", "case.json").stderr).toMatch(/has 2 frames/);
  expect(/force_1/.test(read("case-run/measures.csv"))).toBe("solids" in scene);
});

test("a flow in 3D gives ParaView a series with its velocity", () => {
  const fluid = { density: 1, viscosity: 0 };
  const scene = {
    grid: { min: 0, max: 1, shape: [4, 5, 6], periodic: true },
    shapes: [{ ball: { center: [0.5, 0.5, 0.5], radius: 0.3 } }],
    flow: { inside: fluid, outside: fluid, velocity: [1, 2, 3] },
  };
  const { run, read } = workspace({
    "case.json": JSON.stringify({ ...scene, time: 0.02, every: 0.01, formats: ["vti"] }),
  });
  run("simulate", "case.json");
  expect(
    String(read("case-run/frames.pvd"))
      .match(/timestep.*vti/g)
      .at(-1),
  ).toBe('timestep="0.02" file="frame-0002.vti');
  const file = read("case-run/frame-0002.vti");
  const start = file.indexOf("\n   _") + 5 + Number(/Name="velocity".*offset="(\d+)"/.exec(file)[1]) + 8;
  expect([0, 4, 8].map((at) => file.readFloatLE(start + at))).toEqual([1, 2, 3]);
});

test("a flow past the limit of size is refused before its shapes are made, and a case takes every kind of side", () => {
  const huge = { ...FLOW, grid: { min: 0, max: 1, shape: [400, 400, 400] }, shapes: "not even looked at" };
  expect(simulate(huge).stderr).toMatch(/past the limit for a flow in 3D/);
  const ends = [{ type: "open", pressure: 4 }, "open"];
  const boundaries = [ends, ["symmetry", { type: "slip", contactAngle: 60 }]];
  const flow = { inside: FLUID, outside: FLUID, slipLength: 0.1, boundaries };
  // The pressure drives a plug of length 4 with an acceleration of 1.
  expect(simulate({ ...FLOW, grid: GRID, shapes: [], flow, formats: [] }).measures.max_speed.at(-1)).toBeCloseTo(1, 3);
});
