// The tables for sparse level sets: beside OpenVDB on one thread, on all threads, and their peaks of memory.
import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { SparseLevelSet } from "isofront";
import { useThreads } from "isofront/parallel";
import { fresh, heading, ms, pattern, race, row } from "./harness.js";
import { cellsOf, meshes } from "./meshes.js";
import type { Timed } from "./peers.js";

const [FOLDER, SOURCE] = ["out/bench", "bench/openvdb.cpp"];
const PEER = `${FOLDER}/openvdb`;

/** It needs Debian's libopenvdb-dev, and takes some minutes the first time. */
function hasPeer(): boolean {
  if (existsSync(PEER) && statSync(PEER).mtimeMs > statSync(SOURCE).mtimeMs) return true;
  mkdirSync(FOLDER, { recursive: true });
  return (
    spawnSync("g++", ["-O3", "-DNDEBUG", "-std=c++17", SOURCE, "-o", PEER, "-lopenvdb", "-ltbb", "-lImath"]).status ===
    0
  );
}

/** Each returns the bytes of its result, or its triangles. */
type Jobs = Record<"fromMesh" | "union" | "offset" | "far offset" | "toMesh", () => number>;

interface Case {
  jobs: Jobs;
  /** What OpenVDB is given: the points, the triangles, and the points of the second part. */
  arrays: NodeJS.TypedArray[];
  spacing: number;
}

function caseOf(name: string, cells: number): Case {
  const mesh = meshes()[name]();
  const spacing = cellsOf(mesh, cells);
  const moved = mesh.positions.map((x, i) => x + [0.1, 0.05, 0.03][i % 3] * cells * spacing);
  const [part, other] = [mesh.positions, moved].map((positions) =>
    SparseLevelSet.fromMesh({ ...mesh, positions }, { spacing }),
  );
  const jobs: Jobs = {
    fromMesh: () => SparseLevelSet.fromMesh(mesh, { spacing }).byteLength,
    union: () => part.union(other).byteLength,
    offset: () => part.offset(spacing).byteLength,
    "far offset": () => part.offset(100 * spacing).byteLength,
    toMesh: () => part.toMesh().indices.length / 3,
  };
  return { jobs, arrays: [mesh.positions, mesh.indices, moved], spacing };
}

function once(job: () => number): Timed {
  const start = performance.now();
  return { result: [job()], milliseconds: performance.now() - start };
}

const ratio = (a: Timed, b: Timed): string => `${(a.milliseconds / b.milliseconds).toFixed(2)}×`;
const size = (job: string, { result }: Timed): string =>
  `${(result[0] / 1e6).toFixed(1)} ${job === "toMesh" ? "million" : "MB"}`;

async function againstOpenVdb(title: string, { jobs, arrays, spacing }: Case): Promise<void> {
  const files = arrays.map((_, i) => `${FOLDER}/array-${i}`);
  for (const [i, file] of files.entries()) writeFileSync(file, arrays[i]);
  const peer = spawn(PEER, [...files, String(spacing)], { stdio: ["pipe", "pipe", "inherit"] });
  const replies = createInterface(peer.stdout)[Symbol.asyncIterator]();
  const theirs = async (job: string): Promise<Timed> => {
    peer.stdin.write(`${job}\n`);
    const [milliseconds, ...result] = String((await replies.next()).value)
      .split(" ")
      .map(Number);
    return { milliseconds, result };
  };
  for (const job of ["fromMesh", "union", "toMesh", "offset"] as const) {
    const [a, b] = await race(
      () => once(jobs[job]),
      () => theirs(job),
      job === "union" || job === "toMesh" ? 4 : 2,
    );
    row(`\`${job}\`, ${title}`, ms(a.milliseconds), ms(b.milliseconds), ratio(b, a), size(job, a), size(job, b));
    if (job !== "offset") continue;
    const far = once(jobs["far offset"]);
    row("The same by 100 cells", ms(far.milliseconds), "", `${ratio(far, a)} as long as by one`, size(job, far), "");
  }
  peer.stdin.end();
}

async function onThreads({ jobs }: Case): Promise<void> {
  for (const job of ["fromMesh", "union", "toMesh", "offset"] as const) {
    const shared = async (): Promise<Timed> => {
      const threads = await useThreads();
      once(jobs[job]);
      const timed = once(jobs[job]);
      await threads.close();
      return timed;
    };
    const [one, all] = await race(() => once(jobs[job]), shared, 2);
    row(`\`${job}\``, ms(one.milliseconds), ms(all.milliseconds), ratio(one, all));
  }
}

/** Run in a process of its own. The peak counts from before the input was made. */
export function peakOf(name: string, cells: number, job: string): string {
  const [mesh, before] = [meshes()[name](), process.memoryUsage.rss()];
  const spacing = cellsOf(mesh, cells);
  const part = SparseLevelSet.fromMesh(mesh, { spacing });
  const start = performance.now();
  const results = job === "toMesh" ? Object.values(part.toMesh()) : [part.offset(Number(job) * spacing)];
  const [time, peak] = [performance.now() - start, 1024 * process.resourceUsage().maxRSS - before];
  const held = results.reduce((sum, result) => sum + result.byteLength, part.byteLength);
  return `${ms(time)} | ${(held / 1e6).toFixed(0)} MB | ${(peak / 1e6).toFixed(0)} MB | ${(peak / held).toFixed(1)}×`;
}

/** Run in a process of its own. The model is scaled to 100 mm, and the gyroid has a period of 20 mm. */
export function printablePart(name: string): string {
  const [mesh, start, { sin, cos }, k] = [meshes()[name](), performance.now(), Math, Math.PI / 10];
  const millimetre = cellsOf(mesh, 100);
  const positions = mesh.positions.map((x) => x / millimetre);
  const part = SparseLevelSet.fromMesh({ ...mesh, positions }, { spacing: 0.1 });
  const gyroid = (x: number, y: number, z: number): number =>
    Math.abs(sin(k * x) * cos(k * y) + sin(k * y) * cos(k * z) + sin(k * z) * cos(k * x)) - 0.25;
  const [x0, y0] = part.measure().centroid ?? [0, 0];
  const result = part
    .shell(2)
    .union(part.intersection(gyroid))
    .difference((x, y) => Math.hypot(x - x0, y - y0) - 2);
  const peak = (1024 * process.resourceUsage().maxRSS) / 1e9;
  return `${ms(performance.now() - start)} | ${(result.byteLength / 1e6).toFixed(0)} MB | ${peak.toFixed(2)} GB`;
}

export async function sparse(): Promise<void> {
  const names = Object.keys(meshes());
  heading("Job", "Time", "OpenVDB's", "Ratio", "Memory or triangles", "OpenVDB's");
  for (const [name, cells] of names.flatMap((own) => [1024, 2048].map((length) => [own, length] as const))) {
    if (!pattern.test(`${name} at ${cells}`)) continue;
    if (hasPeer()) await againstOpenVdb(`${name} at ${cells}`, caseOf(name, cells));
    else row(`${name} at ${cells}`, "", "skipped: bench/openvdb.cpp did not compile");
  }
  const last = names[Math.min(1, names.length - 1)];
  heading(`${last} at 1024`, "One thread", "All threads", "Ratio");
  if (pattern.test("threads")) await onThreads(caseOf(last, 1024));
  heading(names[0], "Time", "Input and result", "Peak", "Ratio");
  for (const [cells, job] of [
    [1024, "1"],
    [1024, "100"],
    [1024, "toMesh"],
    [4096, "1"],
  ]) {
    const title = `${job === "toMesh" ? "`toMesh`" : `\`offset\` by ${job}`} at ${cells}`;
    if (pattern.test(`peak ${cells}`)) row(title, fresh("peak", names[0], cells, job));
  }
  heading("Hollowed, filled and drilled at 0.1 mm", "Time", "Result", "Peak of the process");
  for (const name of names.slice(0, 2).filter((own) => pattern.test(`printed ${own}`)))
    row(`${name}, 100 mm`, fresh("printed", name));
}
