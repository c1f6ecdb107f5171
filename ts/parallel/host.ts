// What threads and pools need of Node or of a browser.
import { isFiniteNumber, refuse } from "../check.js";
import { IsofrontError } from "../error.js";
import type { Order, Report } from "./protocol.js";

/** The script of worker.ts. The build supplies it. */
declare const WORKER_SOURCE: string;

const MAX_THREADS = 256;

export interface Thread {
  post(order: Order, transfer?: ArrayBuffer[]): void;
  /** Whether it keeps the process alive. */
  hold(held: boolean): void;
  /** Whether it is known to have died. This needs no event, so a thread that is blocked can ask. */
  hasStopped(): boolean;
  end(): unknown;
}

export interface Host {
  cores: number;
  /** Whether a shared memory can be sent to a worker. */
  sharesMemory: boolean;
  /** `source` is a script that defines `isofrontWorker.serve(port)`. */
  spawn(source: string, onReport: (report: Report) => void, onFailure: (cause: unknown) => void): Thread;
  /** Lets other events run. */
  pause(): Promise<void>;
}

export function checkThreadCount(host: Host, name: string, count: unknown = Math.min(host.cores, MAX_THREADS)): number {
  if (isFiniteNumber(count) && Number.isInteger(count) && count >= 1 && count <= MAX_THREADS) return count;
  return refuse("INVALID_OPTION", name, `a whole number from 1 to ${MAX_THREADS}`, count);
}

export function workerFailed(cause: unknown): IsofrontError {
  const why = cause instanceof Error ? cause.message : "It sent what could not be read";
  return new IsofrontError("WORKER_FAILED", `A worker failed: ${why}. The next call starts another.`, { cause });
}

export function startThread(
  host: Host,
  onReport: (report: Report) => void,
  onFailure: (cause: unknown) => void,
): Thread {
  try {
    return host.spawn(WORKER_SOURCE, onReport, onFailure);
  } catch (cause) {
    throw workerFailed(cause);
  }
}
