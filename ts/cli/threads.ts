// The threads of a command: all cores, unless `--workers` says otherwise.
import { availableParallelism } from "node:os";
import { Option } from "commander";
import { misuse, number } from "./flags.js";

const MAX_WORKERS = 256;

/** Work on fewer nodes takes less time than the threads need to start. */
const MIN_NODES = 2 ** 19;

export function workersOption(): Option {
  return new Option("--workers <n>", "use this many threads (default: one for each core)").argParser((text) => {
    const workers = number(text);
    const isValid = Number.isInteger(workers) && workers >= 1 && workers <= MAX_WORKERS;
    return isValid ? workers : misuse(`--workers must be a whole number from 1 to ${MAX_WORKERS}, but it is ${text}.`);
  });
}

/** How many threads the work on so many nodes gets. */
export function threadCount({ workers }: { workers?: number }, nodes: number): number {
  return workers ?? (nodes < MIN_NODES ? 1 : Math.min(availableParallelism(), MAX_WORKERS));
}

/** Runs some work whose calls to the library use so many threads. */
export async function onThreads<T>(count: number, work: () => T | Promise<T>): Promise<T> {
  const threads = count > 1 ? await (await import("../parallel/node.js")).useThreads({ count }) : undefined;
  try {
    return await work();
  } finally {
    await threads?.close();
  }
}
