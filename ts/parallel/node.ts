// `isofront/parallel` in Node.
import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import type { Host } from "./host.js";
import { poolOn } from "./pool.js";
import { threadsOn } from "./threads.js";
import type { Pool, PoolOptions, Threads, ThreadsOptions } from "./types.js";

export type { Pool, PoolOptions, Threads, ThreadsOptions };

const spawn: Host["spawn"] = (source, onReport, onFailure) => {
  const script = `${source}\nimport("node:worker_threads").then(({ parentPort }) => isofrontWorker.serve(parentPort));`;
  // The script needs none of the program's loaders or flags.
  const worker = new Worker(script, { eval: true, execArgv: [] });
  worker.on("message", onReport).on("error", onFailure).on("messageerror", onFailure);
  worker.on("exit", (code) => onFailure(new Error(`It exited with the code ${code}`)));
  // Once a thread has stopped, Node gives its idle time as −1, but only if it was asked while that thread still ran.
  const hasStopped = (): boolean => worker.threadId < 0 || worker.performance.eventLoopUtilization().idle < 0;
  worker.once("message", hasStopped);
  return {
    post: (order, transfer) => worker.postMessage(order, transfer),
    hold: (held) => (held ? worker.ref() : worker.unref()),
    hasStopped,
    end: () => worker.terminate(),
  };
};

function host(): Host {
  const sharesMemory = typeof SharedArrayBuffer === "function";
  return { cores: availableParallelism(), sharesMemory, spawn, pause: () => setImmediate() };
}

/**
 * Lets the heavy functions of the main entry point use several threads. They stay synchronous, and give the same results
 * to the bit. Idle threads use no processor time, and do not keep the process alive.
 *
 * @example
 * const threads = await useThreads();
 * console.log(signedDistance({ data: [-1, 1, 3], shape: [3] }).data.join(" ")); // -0.5 0.5 1.5
 * await threads.close();
 *
 * @throws {IsofrontError} `INVALID_OPTION` for a bad count. A call on the threads throws `WORKER_FAILED` if one dies.
 */
export function useThreads(options?: ThreadsOptions): Promise<Threads> {
  return threadsOn(host(), options);
}

/**
 * Makes a pool of workers. They start when they are first needed, and do not keep the process alive while they are
 * idle.
 *
 * @example
 * const pool = createPool({ workers: 2 });
 * const { data } = await pool.signedDistance({ data: [-1, 1, 3], shape: [3] });
 * console.log(data.join(" ")); // -0.5 0.5 1.5
 * await pool.close();
 *
 * @throws {IsofrontError} `INVALID_OPTION` for a bad number of workers. Its calls reject with the errors of the plain
 * functions, with `WORKER_FAILED` if a worker dies, and with `INVALID_STATE` after `close`.
 */
export function createPool(options?: PoolOptions): Pool {
  return poolOn(host(), options);
}
