// Timing and tables. Contenders take turns, so that a busy spell on the machine falls on both, and each is given its
// fastest call.
import { execFileSync } from "node:child_process";
import { Bench } from "tinybench";
import { type PeerName, Peers, peerVersion, type Timed } from "./peers.js";

/** Within a group, only the rows whose names match this are run. */
export const pattern = new RegExp(process.argv[3] ?? "");

const ROUNDS = 3;

export function time(call: () => ArrayLike<number>): Timed {
  let result: ArrayLike<number> = [];
  const bench = new Bench({ time: 300, iterations: 2, warmup: false, throws: true });
  const timed = (): void => {
    result = call();
  };
  const [task] = bench.add("call", timed, { async: false }).runSync();
  if (task.result.state !== "completed") throw new Error(`The benchmark ended as ${task.result.state}`);
  return { milliseconds: task.result.latency.min, result };
}

export async function race(
  first: () => Timed,
  second: () => Timed | Promise<Timed>,
  rounds = ROUNDS,
): Promise<[Timed, Timed]> {
  const faster = (a: Timed, b: Timed): Timed => (b.milliseconds < a.milliseconds ? b : a);
  let best: [Timed, Timed] = [first(), await second()];
  for (let round = 1; round < rounds; round++) best = [faster(best[0], first()), faster(best[1], await second())];
  return best;
}

export const row = (...cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);
export const ms = (milliseconds: number): string => `${milliseconds.toFixed(milliseconds < 100 ? 1 : 0)} ms`;

export function heading(...cells: string[]): void {
  console.log();
  row(...cells);
  row(...cells.map(() => "---"));
}

export function ratioRow(name: string, peer: string, [ours, theirs]: Timed[], note: string): void {
  const ratio = `${(theirs.milliseconds / ours.milliseconds).toFixed(1)}×`;
  row(name, ms(ours.milliseconds), peer, ms(theirs.milliseconds), ratio, note);
}

interface Contest {
  ours: () => ArrayLike<number>;
  theirs: (peers: Peers) => Promise<Timed>;
  note?: (ours: ArrayLike<number>, theirs: ArrayLike<number>) => string;
}

/** Prints the row of one job beside the peers that do it together. */
export async function compareWith(name: string, names: PeerName[], { ours, theirs, note }: Contest): Promise<void> {
  if (!names.every(peerVersion)) return row(name, "", `${names.join(" and ")}: skipped, could not be installed`);
  const peers = new Peers();
  const times = await race(
    () => time(ours),
    () => theirs(peers),
    3,
  );
  peers.close();
  const against = names.map((peer) => `${peer} ${peerVersion(peer)}`).join(" and ");
  ratioRow(name, against, times, note?.(times[0].result, times[1].result) ?? "");
}

/** Runs a job of fresh.ts in a process of its own. */
export function fresh<T>(...args: (string | number)[]): T {
  const command = [...process.execArgv, "--expose-gc", "bench/fresh.ts", ...args.map(String)];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: "utf8" }));
}
