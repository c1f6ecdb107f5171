// `isofront worker`
import { availableParallelism } from "node:os";
import { Command } from "commander";
import { type Chunk, ChunkThreads } from "./chunk-threads.js";
import { examples, index, misuse } from "./flags.js";
import { type Connection, QUEUE, withRedis } from "./redis.js";
import { count, say } from "./terminal.js";

/** In milliseconds. A worker that dies stops renewing its lock, and when that runs out another takes its chunk. */
const LOCKS = { lockDuration: 8000, stalledInterval: 2000 };
/** A chunk that has been the end of this many workers fails, since it may be what ends them. */
const MAX_DEATHS = 3;
const MAX_THREADS = 256;

/** The chunks are computed on threads, which leaves this one free to renew their locks. */
async function serve({ bullmq, connection, address }: Connection, concurrency: number): Promise<void> {
  const threads = new ChunkThreads();
  const options = { connection, concurrency, ...LOCKS, maxStalledCount: MAX_DEATHS };
  const worker = new bullmq.Worker<Chunk>(QUEUE, ({ data }) => threads.compute(data), options);
  worker.on("active", ({ data }) => say(`Began chunk ${data.index} of ${data.target}.`));
  worker.on("completed", ({ data }) => say(`Finished chunk ${data.index} of ${data.target}.`));
  worker.on("failed", (job, error) => say(`warning: chunk ${job?.data.index} failed: ${error.message}`));
  // The connection is watched where it is made, and a lock that is lost only means that a chunk is computed twice.
  worker.on("error", () => undefined);
  say(`Taking chunks from ${address} on ${count(concurrency, "thread")}. Ctrl-C stops.`);

  const signals = ["SIGINT", "SIGTERM"];
  await new Promise((resolve) => {
    for (const signal of signals) process.on(signal, resolve);
  });
  // A second signal ends the process at once.
  for (const signal of signals) process.removeAllListeners(signal);
  say("Stopping after the chunks that are under way.");
  await worker.close();
  await threads.close();
}

async function run(url: string, { workers = availableParallelism() }: { workers?: number }): Promise<void> {
  if (workers < 1 || workers > MAX_THREADS) misuse(`--workers must be from 1 to ${MAX_THREADS}, but it is ${workers}.`);
  await withRedis(url, (redis) => serve(redis, workers));
}

export function workerCommand(): Command {
  return new Command("worker")
    .description("Compute the chunks that distance --queue hands out, until stopped. Run one on each machine.")
    .argument("<url>", "the address of Redis")
    .option("--workers <n>", "how many chunks to compute at once (default: one for each core)", index)
    .addHelpText("after", examples("worker redis://HOST", "worker redis://:PASSWORD@HOST:6379/1 --workers 4"))
    .action(run);
}
