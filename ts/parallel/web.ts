// `isofront/parallel` in a browser.
import type { Host } from "./host.js";
import { poolOn } from "./pool.js";
import { threadsOn } from "./threads.js";
import type { Pool, PoolOptions, Threads, ThreadsOptions } from "./types.js";

export type { Pool, PoolOptions, Threads, ThreadsOptions };

const spawn: Host["spawn"] = (source, onReport, onFailure) => {
  const url = URL.createObjectURL(new Blob([`${source}\nisofrontWorker.serve(self);`], { type: "text/javascript" }));
  try {
    const worker = new Worker(url);
    worker.onmessage = ({ data }) => onReport(data);
    worker.onmessageerror = onFailure;
    worker.onerror = ({ message }) =>
      onFailure(new Error(message ?? "A content security policy must allow worker-src blob:"));
    return {
      post: (order, transfer = []) => worker.postMessage(order, transfer),
      hold() {},
      // Here a worker ends only by an exception, which it reports, or with the whole page.
      hasStopped: () => false,
      end: () => worker.terminate(),
    };
  } finally {
    URL.revokeObjectURL(url);
  }
};

/** Unlike a timer, a message is not held back in a hidden tab. */
function pause(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

function host(): Host {
  const sharesMemory = typeof SharedArrayBuffer === "function" && globalThis.crossOriginIsolated !== false;
  return { cores: globalThis.navigator?.hardwareConcurrency ?? 1, sharesMemory, spawn, pause };
}

/**
 * Lets the heavy functions of the main entry point use several threads. They stay synchronous, and give the same results
 * to the bit. Idle threads use no processor time. A page that is not cross-origin isolated gets one thread.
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
 * Makes a pool of workers. They start when they are first needed.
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
