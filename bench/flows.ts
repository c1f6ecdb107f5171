// The tables for two-phase flow, on the rising bubbles of Hysing et al. (2009).
import { spawnSync } from "node:child_process";
import { cellGrid, type Field, type FlowOptions, measure, sample, TwoPhaseFlow } from "isofront";
import { monitor, reader } from "../ts/core/transfer.js";
import { OBJECTIONS } from "../ts/flow/faults.js";
import { checkSettings, setupOf } from "../ts/flow/options.js";
import { redistancerFor } from "../ts/front/redistancer.js";
import { checkField } from "../ts/grid/field.js";
import { freshCore, WHOLE_CORE } from "./core.js";
import { fresh, heading, ms, pattern, race, row } from "./harness.js";
import type { Timed } from "./peers.js";

/** With three axes it is the case of Adelsberger et al. (2014). */
export function hysing(number: 1 | 2, cells: number, axes = 2): [Field<Float64Array>, FlowOptions] {
  const grid = cellGrid({ min: 0, max: [1, 1, 2].slice(-axes), shape: [cells, cells, 2 * cells].slice(-axes) });
  return [
    sample(grid, (...point) => Math.hypot(...point.slice(0, axes).map((x) => x - 0.5)) - 0.25),
    {
      inside: number === 1 ? { density: 100, viscosity: 1 } : { density: 1, viscosity: 0.1 },
      outside: { density: 1000, viscosity: 10 },
      surfaceTension: number === 1 ? 24.5 : 1.96,
      gravity: [0, 0, -0.98].slice(-axes),
      boundaries: axes === 2 ? ["slip", "no-slip"] : "no-slip",
    },
  ];
}

/** The result is the final height of the centroid. */
function ours(): Timed {
  const start = performance.now();
  const flow = new TwoPhaseFlow(...hysing(1, 64));
  flow.advanceTo(3);
  return { result: measure(flow.field()).centroid?.slice(1) ?? [], milliseconds: performance.now() - start };
}

/** The time is Gerris's own count of its processor time, without its start-up. */
function gerris(): Timed | undefined {
  const { status, stdout } = spawnSync("gerris2D", ["bench/rising-bubble.gfs"], { encoding: "utf8" });
  if (status !== 0) return undefined;
  const [area, moment, seconds] = [...stdout.matchAll(/(?:sum|cpu): +(\S+)/g)].map(([, number]) => Number(number));
  return { milliseconds: 1000 * seconds, result: [moment / area] };
}

export function againstGerris(): void {
  heading("Hysing's case 1", "Mean time", "First run", "Centroid", "Gerris", "Its centroid", "Ratio");
  // One run of Gerris takes a minute, and so averages over the machine's busy spells. Ours get their mean too.
  const [before, theirs, after] = [Array.from({ length: 5 }, ours), gerris(), Array.from({ length: 5 }, ours)];
  const runs = [...before, ...after];
  const mean = runs.reduce((sum, run) => sum + run.milliseconds, 0) / runs.length;
  const own = ["64×128", ms(mean), ms(runs[0].milliseconds), runs[0].result[0].toFixed(4)];
  const ratio = (theirs?.milliseconds ?? 0) / mean;
  if (!theirs) row(...own, "skipped: gerris2D did not run", "", "");
  else row(...own, ms(theirs.milliseconds), theirs.result[0].toFixed(4), `${ratio.toFixed(0)}×`);
}

/** Each call times the same 20 steps, with the bubble under way. The time is that of one step for a million cells. */
function stepping(number: 1 | 2, cells: number, axes = 2, hasSolid = false): () => Timed {
  const [field, options] = hysing(number, cells, axes);
  const solid = hasSolid ? sample(field, (x, y) => Math.hypot(x - 0.7, y - 1.1) - 0.2) : undefined;
  const start = new TwoPhaseFlow(field, { ...options, solid });
  start.advanceTo(0.5);
  const saved = start.save();
  return () => {
    const flow = TwoPhaseFlow.restore(saved);
    // The first step touches the memory for the first time.
    flow.step();
    const begun = performance.now();
    for (let step = 0; step < 20; step++) flow.step();
    return { milliseconds: ((performance.now() - begun) * 1e6) / (20 * field.data.length), result: [] };
  };
}

/** The mean iterations in a step up to the time 1: for the pressure, and for viscosity. The public class hides them. */
function iterations(number: 1 | 2, cells: number): string[] {
  const [field, options] = hysing(number, cells);
  const axes = checkField("field", field);
  const [core, setup] = [freshCore(), setupOf(checkSettings(options, axes)[0], axes)];
  const redistancer = redistancerFor(core, { load: () => WHOLE_CORE });
  const flow = core.Flow.create(
    axes,
    { field: reader("field", field.data, axes), velocity: axes.map(() => ({ values: [0] })), version: 0, numbers: [] },
    undefined,
    setup,
    redistancer,
    monitor("field", axes),
    OBJECTIONS,
  );
  if (!flow) throw new Error("It did not start");
  const counts = (): number[] => [flow.pressureIterations(), flow.viscousIterations()];
  let [steps, first] = [0, counts()];
  for (let now = 0; now < 1; steps++) {
    const dt = 0.5 / flow.accuracyRate();
    if (flow.step(dt) !== undefined) throw new Error("A step failed");
    now += dt;
  }
  return counts().map((count, i) => ((count - first[i]) / steps).toFixed(1));
}

/** Run in a process of its own, for its peak of memory beyond what the process began with. It is viscous enough to need every solver. */
export function largeFlow(): string {
  const [before, field, start] = [
    process.memoryUsage.rss(),
    sample(cellGrid({ min: -1, max: 1, shape: [128, 128, 128] }), (...point) => Math.hypot(...point) - 0.5),
    performance.now(),
  ];
  const flow = new TwoPhaseFlow(field, { ...hysing(2, 2, 3)[1], inside: { density: 1, viscosity: 1 } });
  for (let step = 0; step < 3; step++) flow.step();
  return `${ms(performance.now() - start)} | ${((1024 * process.resourceUsage().maxRSS - before) / 1e9).toFixed(2)} GB`;
}

export async function flows(): Promise<void> {
  heading("A cell's step", "Time", "Against", "Its time", "Ratio");
  const pairs: [string, Parameters<typeof stepping>, Parameters<typeof stepping>][] = [
    ["256×512", [1, 256], [1, 64]],
    ["32×32×64", [1, 32, 3], [1, 64]],
    ["32×32×64, case 2", [2, 32, 3], [2, 64]],
    ["64×128 with a solid", [1, 64, 2, true], [1, 64]],
  ];
  for (const [name, own, base] of pattern.test("steps") ? pairs : []) {
    const [ours, plain] = (await race(stepping(...own), stepping(...base), 8)).map((run) => run.milliseconds);
    row(
      name,
      `${ours.toFixed(0)} ns`,
      `64×128, case ${base[0]}`,
      `${plain.toFixed(0)} ns`,
      `${(ours / plain).toFixed(2)}×`,
    );
  }
  heading("In 3D", "Time", "Peak memory");
  if (pattern.test("3d")) {
    const start = performance.now();
    new TwoPhaseFlow(...hysing(1, 32, 3)).advanceTo(3);
    row("Adelsberger's case 1 on 32×32×64, until time 3", ms(performance.now() - start), "");
    row("Three steps of a bubble at 1000:1 on 128³", fresh("flow"));
  }
  heading("Iterations in a step", "Pressure, 10:1", "Viscosity", "Pressure, 1000:1", "Viscosity");
  for (const cells of pattern.test("iterations") ? [32, 64, 101, 128] : []) {
    row(`${cells}×${2 * cells}`, ...iterations(1, cells), ...iterations(2, cells));
  }
}
