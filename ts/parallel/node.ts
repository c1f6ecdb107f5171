// `isofront/parallel` in Node.
import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { poolOn } from "./pool.js";
import type { Host } from "./protocol.js";
import type { Pool, PoolOptions } from "./types.js";

export type { Pool, PoolOptions };

const spawn: Host["spawn"] = (source, hear, die) => {
  const script = `${source}\nimport("node:worker_threads").then(({ parentPort }) => isofrontWorker.serve(parentPort));`;
  // The script needs none of the program's loaders or flags.
  const worker = new Worker(script, { eval: true, execArgv: [] });
  worker.on("message", hear).on("error", die).on("messageerror", die);
  worker.on("exit", (code) => die(new Error(`It exited with the code ${code}`)));
  return {
    post: (order, transfer) => worker.postMessage(order, transfer),
    hold: (held) => (held ? worker.ref() : worker.unref()),
    end: () => worker.terminate(),
  };
};

/** Workers start when they are first needed, and do not keep the process alive while they are idle. */
export function createPool(options?: PoolOptions): Pool {
  return poolOn({ cores: availableParallelism(), spawn, pause: () => setImmediate() }, options);
}
