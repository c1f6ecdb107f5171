// `npm run bench [-- PATTERN]`: prints Markdown tables of the cases whose names match.
//
// Contenders take turns, so that a busy spell on the machine falls on both, and each is given its fastest call.
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { Bench } from "tinybench";
import { BAND_CELLS, CALLS, type CallName, problemFor } from "./calls.js";
import type { MemoryUse } from "./fresh.js";
import { maskDistanceTwin, type RunKernel } from "./mask-twin.js";
import { type PeerName, Peers, peerVersion, type Timed } from "./peers.js";
import { ball, largestError, type Problem, sizeName } from "./problems.js";

const ROUNDS = 5;
const pattern = new RegExp(process.argv[2] ?? "");

const COMPARISONS: [
  call: CallName,
  size: number,
  axes: number,
  rival: PeerName | RunKernel | "copy",
  target?: number,
][] = [
  ["whole grid", 2048, 2, "scikit-fmm", 10],
  ["whole grid", 128, 3, "scikit-fmm", 25],
  ["whole grid", 256, 3, "scikit-fmm", 25],
  ["band", 2048, 2, "scikit-fmm", 8],
  ["band", 2048, 2, "copy"],
  ["band into out", 2048, 2, "scikit-fmm"],
  ["band", 256, 3, "scikit-fmm", 6],
  ["order 4", 2048, 2, "scikit-fmm"],
  ["order 4", 128, 3, "scikit-fmm"],
  ["sponge", 128, 3, "scikit-fmm"],
  ["mask", 256, 3, "scipy", 10],
  ["mask", 256, 3, "edt", 2],
  ["mask", 2048, 2, "bisection", 2.5],
  ["mask", 256, 3, "bisection", 2.5],
  ["mask", 2048, 2, "stack", 2.5],
  ["mask", 256, 3, "stack", 2.5],
];

const SCALINGS: [call: CallName, size: number, axes: number][] = [
  ["whole grid", 2048, 2],
  ["whole grid", 128, 3],
  ["mask", 2048, 2],
  ["mask", 128, 3],
  ["mask into out", 2048, 2],
  ["mask into out", 128, 3],
];

function time(call: () => ArrayLike<number>): Timed {
  let result: ArrayLike<number> = [];
  const bench = new Bench({ time: 500, iterations: 2, warmup: false, throws: true });
  const timed = (): void => {
    result = call();
  };
  const [task] = bench.add("call", timed, { async: false }).runSync();
  if (task.result.state !== "completed") throw new Error(`The benchmark ended as ${task.result.state}`);
  return { milliseconds: task.result.latency.min, result };
}

async function race(first: () => Timed, second: () => Timed | Promise<Timed>): Promise<[Timed, Timed]> {
  const faster = (a: Timed, b: Timed): Timed => (b.milliseconds < a.milliseconds ? b : a);
  let best: [Timed, Timed] = [first(), await second()];
  for (let round = 1; round < ROUNDS; round++) best = [faster(best[0], first()), faster(best[1], await second())];
  return best;
}

function fresh<T>(...args: (string | number)[]): T {
  const command = [...process.execArgv, "--expose-gc", "bench/fresh.ts", ...args.map(String)];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: "utf8" }));
}

const row = (...cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);
const ms = (milliseconds: number): string => `${milliseconds.toFixed(milliseconds < 100 ? 1 : 0)} ms`;
const verdict = (target: string, met: boolean): string => (met ? target : `${target}, **missed**`);

function heading(...cells: string[]): void {
  console.log();
  row(...cells);
  row(...cells.map(() => "---"));
}

/** The errors against the exact distance, in cells, or the difference from the rival where there is no such thing. */
function errors(call: CallName, { exact, h }: Problem, ours: Timed, theirs: Timed): [string, string] {
  const cells = (error: number): string => `${(error / h).toPrecision(2)}h`;
  if (call === "mask" || call === "sponge")
    return ["", `differs by ${cells(largestError(ours.result, theirs.result))}`];
  // scikit-fmm's band ends at its own estimate, so the last cell is left out. Order 4 is judged off the medial axis.
  const within = call.includes("band") ? (BAND_CELLS - 1) * h : call === "order 4" ? 2 : Infinity;
  return [cells(largestError(ours.result, exact, within)), cells(largestError(theirs.result, exact, within))];
}

async function compare(): Promise<void> {
  let peers: Peers | undefined;
  heading("Case", "Time", "First call", "Error", "Against", "Its time", "Its error", "Ratio", "Target");
  for (const [call, size, axes, rival, target] of COMPARISONS) {
    const name = `${call}, ${sizeName(size, axes)}`;
    if (!pattern.test(`${name} ${rival}`)) continue;
    const isLocal = rival === "stack" || rival === "bisection" || rival === "copy";
    if (!isLocal && !peerVersion(rival)) {
      row(name, "", "", "", `${rival}: skipped, could not be installed`, "", "", "", "");
      continue;
    }
    const problem = problemFor(call, size, axes);
    const { field, mask, h } = problem;
    const [ours, theirs] = await race(
      () => time(() => CALLS[call](problem)),
      () => {
        if (rival === "copy") return time(() => field.data.slice());
        if (isLocal) return time(() => maskDistanceTwin(mask, h, rival));
        peers ??= new Peers();
        return peers.run(rival, call === "mask" ? mask : field, h, call.includes("band") ? BAND_CELLS * h : 0);
      },
    );
    const [ourError, theirError] = errors(call, problem, ours, theirs);
    const ratio = theirs.milliseconds / ours.milliseconds;
    row(
      name,
      ms(ours.milliseconds),
      ms(fresh("cold", call, size, axes)),
      ourError,
      isLocal ? `TypeScript, ${rival}` : `${rival} ${peerVersion(rival)}`,
      ms(theirs.milliseconds),
      rival === "copy" ? "" : theirError,
      `${ratio.toFixed(1)}×`,
      target ? verdict(`≥ ${target}×`, ratio >= target) : "",
    );
  }
  peers?.close();
}

async function scale(): Promise<void> {
  heading("Scaling", "Per node", "At ten times the nodes", "Ratio", "Target");
  for (const [call, size, axes] of SCALINGS.filter(([call]) => pattern.test(`scaling ${call}`))) {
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
      verdict("≤ 1.3×", large <= 1.3 * small),
    );
  }
}

function weigh(): void {
  heading("Memory beyond input and output", "Time", "Peak, bytes a node", "After the call", "Target");
  for (const order of pattern.test("memory") ? [2, 4] : []) {
    const { peak, kept, milliseconds } = fresh<MemoryUse>("memory", 512, order);
    row(
      `512³ Float32, order ${order}`,
      ms(milliseconds),
      peak.toFixed(2),
      kept.toFixed(2),
      verdict("≤ 20", peak <= 20),
    );
  }
}

console.log(`${cpus()[0].model}, ${cpus().length} cores, one thread; Node ${process.version}`);
await compare();
await scale();
weigh();
