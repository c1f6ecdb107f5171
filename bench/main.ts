// `npm run bench [-- PATTERN]`: prints Markdown tables of the cases whose names match.
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { sample, signedDistance } from "isofront";
import { BAND_CELLS, CALLS, type CallName, isLocal, LOCAL_RIVALS, problemFor } from "./calls.js";
import { COMPARISONS, MARCHES, METHODS, SCALINGS } from "./cases.js";
import { flows } from "./flows.js";
import type { MemoryUse } from "./fresh.js";
import { fronts } from "./fronts.js";
import { heading, ms, pattern, race, row, time, verdict } from "./harness.js";
import { hosts } from "./hosts.js";
import { jobs } from "./jobs.js";
import { meshJobs } from "./meshes.js";
import { chunked, pools } from "./parallel.js";
import { Peers, peerVersion, type Timed } from "./peers.js";
import { ball, largestError, type Problem, sizeName } from "./problems.js";
import { realShapes } from "./real.js";
import { march } from "./schwartz-colella.js";

function fresh<T>(...args: (string | number)[]): T {
  const command = [...process.execArgv, "--expose-gc", "bench/fresh.ts", ...args.map(String)];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: "utf8" }));
}

/** The errors against the exact distance, in cells, or the difference from the rival where there is no such thing. */
function errors(call: CallName, { exact, h }: Problem, ours: Timed, theirs: Timed): [string, string] {
  const cells = (error: number): string => `${(error / h).toPrecision(2)}h`;
  if (/mask|sponge|relaxation/.test(call)) return ["", `differs by ${cells(largestError(ours.result, theirs.result))}`];
  // The values that are extended are the exact distances, so the answer is zero.
  const zeros = new Float64Array(call === "extend" ? exact.length : 0);
  if (call === "extend") return [cells(largestError(ours.result, zeros)), cells(largestError(theirs.result, zeros))];
  // scikit-fmm's band ends at its own estimate, so the last cell is left out. Order 4 is judged off the medial axis.
  const within = call.includes("band") ? (BAND_CELLS - 1) * h : call === "order 4" ? 2 : Infinity;
  return [cells(largestError(ours.result, exact, within)), cells(largestError(theirs.result, exact, within))];
}

async function compare(): Promise<void> {
  let peers: Peers | undefined;
  heading("Case", "Time", "Plain copy", "First call", "Error", "Against", "Its time", "Its error", "Ratio", "Target");
  for (const [call, size, axes, rival, target] of COMPARISONS) {
    const name = `${call}, ${sizeName(size, axes)}`;
    if (!pattern.test(`${name} ${rival}`)) continue;
    if (!isLocal(rival) && !peerVersion(rival)) {
      row(name, "", "", "", "", `${rival}: skipped, could not be installed`, "", "", "", "");
      continue;
    }
    const problem = problemFor(call, size, axes);
    const { field, mask, h, exact, speed } = problem;
    const [ours, theirs] = await race(
      () => time(() => CALLS[call](problem)),
      () => {
        if (isLocal(rival)) return time(() => LOCAL_RIVALS[rival](problem));
        peers ??= new Peers();
        const [band, extend] = [call.includes("band") ? BAND_CELLS * h : 0, call === "extend"];
        return peers.run(rival, call === "mask" ? mask : field, h, { band, extend, second: extend ? exact : speed });
      },
    );
    const [ourError, theirError] = errors(call, problem, ours, theirs);
    const ratio = theirs.milliseconds / ours.milliseconds;
    row(
      name,
      ms(ours.milliseconds),
      ms(time(() => (ours.result as Float64Array).slice()).milliseconds),
      ms(fresh("cold", call, size, axes)),
      ourError,
      isLocal(rival) ? rival : `${rival} ${peerVersion(rival)}`,
      ms(theirs.milliseconds),
      theirError,
      `${ratio.toFixed(1)}×`,
      target ? verdict(`≥ ${target}×`, ratio >= target) : "",
    );
  }
  peers?.close();
}

async function scale(): Promise<void> {
  heading("Scaling", "Per node", "At ten times the nodes", "Ratio", "Target");
  for (const [call, size, axes, target] of SCALINGS.filter(([call]) => pattern.test(`scaling ${call}`))) {
    const larger = Math.round(size * 10 ** (1 / axes));
    const problems = [ball(size, axes), ball(larger, axes)];
    const times = await race(
      () => time(() => CALLS[call](problems[0])),
      () => time(() => CALLS[call](problems[1])),
    );
    const [small, large] = times.map(({ milliseconds, result }) => (milliseconds * 1e6) / result.length);
    const name = `${call}, ${sizeName(size, axes)} to ${sizeName(larger, axes)}`;
    row(
      name,
      `${small.toFixed(1)} ns`,
      `${large.toFixed(1)} ns`,
      `${(large / small).toFixed(2)}×`,
      target ? verdict(`≤ ${target}×`, large <= target * small) : "",
    );
  }
}

function marches(): void {
  heading("Schwartz-Colella", "Band", "Nodes", "Estimates per marched node", "Per node", "Ratio to the first");
  for (const cases of pattern.test("schwartz-colella") ? MARCHES : []) {
    const fields = cases.map(([size, axes]) => ball(size, axes).field);
    const best = cases.map(() => Infinity);
    for (let round = 0; round < 3; round++) {
      cases.forEach(([, , band], i) => {
        const timed = time(() => signedDistance(fields[i], { method: "schwartz-colella", band }).data);
        best[i] = Math.min(best[i], timed.milliseconds);
      });
    }
    const counts = cases.map(([, , band], i) => march(fields[i], { band }));
    const perNode = counts.map(({ started, accepted }, i) => (best[i] * 1e6) / (started + accepted));
    cases.forEach(([size, axes, band], i) => {
      const { started, accepted, estimates } = counts[i];
      row(
        sizeName(size, axes),
        band < Infinity ? `${Math.round((band * size) / 10)} cells` : "none",
        `${((started + accepted) / 1e6).toFixed(2)} million`,
        `${(estimates / accepted).toFixed(2)} (${verdict("≤ 2", estimates <= 2 * accepted)})`,
        `${perNode[i].toFixed(0)} ns`,
        `${(perNode[i] / perNode[0]).toFixed(2)}×`,
      );
    });
  }
}

/** How far the linear crossings of a circle of radius 19 cells move, on average, in 100 calls on the previous result. */
function drift(options: (typeof METHODS)[number]): number {
  const size = 64;
  const radius = (x: number, y: number): number => Math.hypot(x - 31.3, y - 31.6);
  let field = sample({ shape: [size, size] }, (x, y) => radius(x, y) - 19);
  for (let call = 0; call < 100; call++) field = signedDistance(field, options);
  const moves = [1, size].flatMap((stride) =>
    Array.from(field.data).flatMap((value, i, data) => {
      const t = value / (value - data[i + stride]);
      const crosses = value * data[i + stride] < 0;
      return crosses
        ? [Math.abs(radius(Math.floor(i / size) + (stride > 1 ? t : 0), (i % size) + (stride > 1 ? 0 : t)) - 19)]
        : [];
    }),
  );
  return moves.length > 0 ? moves.reduce((sum, move) => sum + move) / moves.length : 19;
}

function survey(): void {
  heading("Method", "Order", "512²", "64³", "Error at the interface", "Error anywhere", "Drift in 100 calls");
  const problems = [ball(512, 2), ball(64, 3)];
  for (const options of pattern.test("methods") ? METHODS : []) {
    const [flat, solid] = problems.map(({ field }) => time(() => signedDistance(field, options).data));
    const [{ exact, h }] = problems;
    const cells = [largestError(flat.result, exact, h / 2) / h, largestError(flat.result, exact) / h, drift(options)];
    row(
      `\`${options.method}\``,
      `${options.order}`,
      ms(flat.milliseconds),
      ms(solid.milliseconds),
      ...cells.map((value) => `${value.toPrecision(2)}h`),
    );
  }
}

function weigh(): void {
  heading("Memory beyond input and output", "Time", "Peak, bytes a node", "After the call", "Target");
  for (const order of pattern.test("memory peak") ? [2, 4] : []) {
    const { peak, kept, milliseconds } = fresh<MemoryUse>("memory", 512, order);
    row(
      `512³ Float32, order ${order}`,
      ms(milliseconds),
      peak.toFixed(2),
      kept.toFixed(2),
      verdict("≤ 20", peak <= 20),
    );
  }
  heading("Resident MB after each quarter of", "1", "2", "3", "4");
  if (pattern.test("memory churn"))
    row("10,000 calls, and 1,000 fronts and flows that are dropped", ...fresh<string[]>("churn"));
}

console.log(`${cpus()[0].model}, ${cpus().length} cores; Node ${process.version}`);
await realShapes();
await jobs();
await meshJobs();
await compare();
await hosts();
await scale();
marches();
await fronts();
await flows();
await pools();
chunked();
survey();
weigh();
