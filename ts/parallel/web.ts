// `isofront/parallel` in a browser.
import { poolOn } from "./pool.js";
import type { Host } from "./protocol.js";
import type { Pool, PoolOptions } from "./types.js";

export type { Pool, PoolOptions };

const spawn: Host["spawn"] = (source, hear, die) => {
  const url = URL.createObjectURL(new Blob([`${source}\nisofrontWorker.serve(self);`], { type: "text/javascript" }));
  try {
    const worker = new Worker(url);
    worker.onmessage = ({ data }) => hear(data);
    worker.onmessageerror = die;
    worker.onerror = ({ message }) =>
      die(new Error(message ?? "A content security policy must allow worker-src blob:"));
    return {
      post: (order, transfer = []) => worker.postMessage(order, transfer),
      hold() {},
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

/** Workers start when they are first needed. */
export function createPool(options?: PoolOptions): Pool {
  return poolOn({ cores: globalThis.navigator?.hardwareConcurrency ?? 1, spawn, pause }, options);
}
