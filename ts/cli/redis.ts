// The connection to Redis that a queue runs on. It fails in seconds where its libraries would wait for ever.
import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import { IsofrontError } from "../index.js";
import { misuse } from "./flags.js";

/** The name of the queue. Separate clusters can share a server by the number of a database, as in redis://HOST/1. */
export const QUEUE = "isofront";

/** In milliseconds: how often Redis is asked for a sign of life, and how long it may take to give one. */
const [HEARTBEAT, PATIENCE] = [1000, 6000];

export interface Connection {
  bullmq: typeof import("bullmq");
  connection: Redis;
  /** Without its password, for messages. */
  address: string;
}

async function loadPeers(): Promise<[typeof import("bullmq"), { default: unknown }]> {
  try {
    return await Promise.all([import("bullmq"), import("ioredis")]);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw cause;
    const message = "A queue needs two more packages. Install them beside isofront: npm install bullmq ioredis";
    throw new IsofrontError("UNSUPPORTED", message, { cause });
  }
}

/** ioredis takes a database that is no number for 0. */
function checkAddress(url: string): URL {
  if (!/^rediss?:\/\/./.test(url) || !URL.canParse(url))
    misuse("The address of a queue must be like redis://HOST:6379.");
  const parsed = new URL(url);
  if (!/^(\/\d*\/?)?$/.test(parsed.pathname) || !/^\d*$/.test(parsed.searchParams.get("db") ?? ""))
    misuse("The database of a queue must be a number, as in redis://HOST:6379/1.");
  return parsed;
}

/** Fails if the server refuses the database, now or after a restart. ioredis would go on in database 0. */
function watchDatabase(connection: Redis, address: string): Promise<never> {
  return new Promise((_, reject) => {
    connection.on("error", (error: Error & { command?: { name: string } }) => {
      if (error.command?.name !== "select" || error.message.startsWith("NOAUTH")) return;
      const message = `Redis at ${address} refused the database ${connection.options.db}: ${error.message}. Choose one that it has, by default 0 to 15.`;
      reject(new IsofrontError("WORKER_FAILED", message));
    });
  });
}

/** Runs `work` once Redis answers, and fails if it ever stays silent for too long. */
export async function withRedis(url: string, work: (redis: Connection) => Promise<void>): Promise<void> {
  const [{ protocol, host, pathname }, [bullmq, ioredis]] = [checkAddress(url), await loadPeers()];
  // Before 5.3, ioredis has its class only as the default export.
  const connection = new (ioredis.default as typeof Redis)(url, { maxRetriesPerRequest: null });
  const address = `${protocol}//${host}${pathname}`;
  const refusal = watchDatabase(connection, address);
  const stop = new AbortController();
  let reason = "it does not answer";
  connection.on("error", (error: NodeJS.ErrnoException) => {
    reason = error.message || error.code || reason;
  });
  const lost = (): never => {
    throw new IsofrontError("WORKER_FAILED", `Cannot reach Redis at ${address}: ${reason}.`);
  };
  async function ping(): Promise<void> {
    const answered = new AbortController();
    const answer = connection.ping().catch((error: Error) => {
      reason = error.message;
      lost();
    });
    await Promise.race([answer, sleep(PATIENCE, null, { signal: answered.signal }).then(lost)]).finally(() =>
      answered.abort(),
    );
  }
  async function watch(): Promise<void> {
    for (;;) await sleep(HEARTBEAT, null, { signal: stop.signal }).then(ping);
  }
  try {
    await Promise.race([refusal, ping()]);
    await Promise.race([refusal, work({ bullmq, connection, address }), watch()]);
  } catch (cause) {
    // The server's own refusals, such as for lack of memory or rights.
    if (!(cause instanceof Error && cause.name === "ReplyError")) throw cause;
    throw new IsofrontError("WORKER_FAILED", `Redis at ${address} refused a command: ${cause.message}`, { cause });
  } finally {
    stop.abort();
    connection.disconnect();
  }
}
