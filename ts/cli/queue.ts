// Hands the chunks of a target to workers through BullMQ, and waits for them.
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Queue } from "bullmq";
import { IsofrontError } from "../index.js";
import type { Chunk } from "./chunk-threads.js";
import { type Connection, QUEUE } from "./redis.js";
import { count, say } from "./terminal.js";

const ATTEMPTS = 3;
/** A failed job is removed when it is reported. If no command is waiting for it, it goes after this many seconds. */
const FAILURE_AGE = 24 * 60 * 60;
const JOB_OPTIONS = {
  attempts: ATTEMPTS,
  backoff: { type: "exponential", delay: 500 },
  removeOnComplete: true,
  removeOnFail: { age: FAILURE_AGE },
};
/** How many jobs are sent, or asked after, at a time. Workers take them in order, so the first ones end first. */
const BATCH = 500;
/** In milliseconds: the pause between two looks at the jobs, and how long no chunk may end before that is said. */
const [POLL, QUIET] = [200, 5000];
const MAX_REPORTED = 5;
/** A job that vanishes with its chunk not done, as when Redis restarts empty, is queued again this many times. */
const MAX_LOSSES = 5;
const LOST =
  "Its job keeps vanishing, and it is not in the target. Do all machines share that folder, and does Redis keep its keys?";

/** A chunk of one source and target always has the same id, and BullMQ ignores a job whose id it holds already. */
function idOf({ source, target, index }: Chunk): string {
  return `${createHash("sha256").update(`${source}\0${target}`).digest("hex").slice(0, 24)}-${index}`;
}

/** Returns why a job failed for good, and removes it. It returns nothing if the job is gone, and null if it is under way. */
async function takeOutcome(queue: Queue, chunk: Chunk): Promise<string | undefined | null> {
  const job = await queue.getJob(idOf(chunk));
  if (!job) return undefined;
  if (!job.finishedOn) return null;
  await queue.remove(idOf(chunk));
  return job.failedReason;
}

/** Returns how many were not queued already. A job that failed in an earlier run gets new attempts. */
async function add(queue: Queue, chunks: Chunk[]): Promise<number> {
  let added = 0;
  for (let first = 0; first < chunks.length; first += BATCH) {
    const batch = chunks.slice(first, first + BATCH);
    const outcomes = await Promise.all(batch.map((chunk) => takeOutcome(queue, chunk)));
    const fresh = batch.filter((_, i) => outcomes[i] !== null);
    await queue.addBulk(fresh.map((data) => ({ name: "chunk", data, opts: { ...JOB_OPTIONS, jobId: idOf(data) } })));
    added += fresh.length;
  }
  return added;
}

function failed(failures: Map<number, string>): IsofrontError {
  const reasons = [...failures].slice(0, MAX_REPORTED).map(([index, reason]) => `Chunk ${index}: ${reason}`);
  const message = `${count(failures.size, "chunk")} failed after ${ATTEMPTS} attempts. The others are done, and the same command tries these again.`;
  return new IsofrontError("WORKER_FAILED", [message, ...reasons].join(" "));
}

/** A chunk counts as done when its file is there, whatever became of its job. */
export async function runOnQueue(
  { bullmq, connection, address }: Connection,
  chunks: Chunk[],
  onDone: () => void,
  isDone: (index: number) => Promise<boolean>,
): Promise<void> {
  const queue = new bullmq.Queue(QUEUE, { connection });
  // The connection is watched where it is made.
  queue.on("error", () => undefined);
  const added = await add(queue, chunks);
  say(
    `Queued ${count(added, "chunk")}${added < chunks.length ? `, and ${chunks.length - added} were queued before` : ""}.`,
  );

  const [failures, watched, rest, start] = [new Map<number, string>(), new Set<Chunk>(), chunks.values(), Date.now()];
  const losses = new Map<Chunk, number>();
  for (let left = chunks.length, hasAdvised = false; left > 0; ) {
    while (watched.size < Math.min(BATCH, left)) watched.add(rest.next().value as Chunk);
    const [before, lost] = [left, [] as Chunk[]];
    const look = async (chunk: Chunk): Promise<void> => {
      const outcome = await takeOutcome(queue, chunk);
      if (outcome === null) return;
      if (await isDone(chunk.index)) onDone();
      else if (outcome === undefined && (losses.get(chunk) ?? 0) < MAX_LOSSES) return void lost.push(chunk);
      else failures.set(chunk.index, outcome ?? LOST);
      watched.delete(chunk);
      left--;
    };
    await Promise.all([...watched].map(look));
    if (lost.length > 0) {
      if (losses.size === 0) say("warning: Redis has lost jobs, as when it restarts empty. They are queued again.");
      for (const chunk of lost) losses.set(chunk, (losses.get(chunk) ?? 0) + 1);
      await add(queue, lost);
    }
    if (left === before) await sleep(POLL);
    if (left === chunks.length && !hasAdvised && Date.now() - start > QUIET) {
      hasAdvised = true;
      say(`Waiting for workers. To start one on a machine: isofront worker ${address}`);
    }
  }
  await queue.close();
  if (failures.size > 0) throw failed(failures);
}
