// worker.ts REDIS_URL: computes chunks from the queue until it is stopped. Run one on each machine.
import { Worker } from "bullmq";
import { Redis } from "ioredis";
import { createPool } from "isofront/parallel";
import { zarrDistanceChunk } from "isofront/zarr";

const url = process.argv[2];
if (url === undefined) {
  console.error("Usage: worker.ts redis://HOST");
  process.exit(1);
}
// The pool keeps this thread free to renew its lock. If the process dies, the lock runs out and another takes the job.
const [pool, lock] = [createPool(), Number(process.env.LOCK_MILLISECONDS ?? 30_000)];
const connection = new Redis(url, { maxRetriesPerRequest: null });

const worker = new Worker<{ source: string; target: string; index: number }>(
  process.env.QUEUE ?? "isofront",
  ({ data: { source, target, index } }) => zarrDistanceChunk(source, target, index, { pool }),
  { connection, lockDuration: lock, stalledInterval: lock, maxStalledCount: 5 },
);
worker.on("active", ({ data }) => console.log(`Began chunk ${data.index}`));
worker.on("completed", ({ data }) => console.log(`Finished chunk ${data.index}`));
worker.on("failed", (job, error) => console.error(`Chunk ${job?.data.index} failed: ${error.message}`));
worker.on("error", (error) => console.error(error.message));
