// `isofront/parallel` in Node.
import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { poolOn } from "./pool.js";
import type { Host } from "./protocol.js";
import type { Pool, PoolOptions } from "./types.js";

export type { Pool, PoolOptions };

const spawn: Host["spawn"] = (source, onReport, onFailure) => {
  const script = `${source}\nimport("node:worker_threads").then(({ parentPort }) => isofrontWorker.serve(parentPort));`;
  // The script needs none of the program's loaders or flags.
  const worker = new Worker(script, { eval: true, execArgv: [] });
  worker.on("message", onReport).on("error", onFailure).on("messageerror", onFailure);
  worker.on("exit", (code) => onFailure(new Error(`It exited with the code ${code}`)));
  return {
    post: (order, transfer) => worker.postMessage(order, transfer),
    hold: (held) => (held ? worker.ref() : worker.unref()),
    end: () => worker.terminate(),
  };
};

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
  return poolOn({ cores: availableParallelism(), spawn, pause: () => setImmediate() }, options);
}
