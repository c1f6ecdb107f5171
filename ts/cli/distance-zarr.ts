// `isofront distance` on a Zarr folder: on this thread, on several, or on other machines.
import { freemem } from "node:os";
import { resolve } from "node:path";
import { show } from "../check.js";
import type { Label } from "../distance/labels.js";
import { nodeCount } from "../grid/axes.js";
import { type Chunk, ChunkThreads } from "./chunk-threads.js";
import { type DistanceFlags, misuse } from "./flags.js";
import { describeSpacing, openZarr } from "./input.js";
import { MAX_LISTED, reportMissing } from "./labels.js";
import { runOnQueue } from "./queue.js";
import { withRedis } from "./redis.js";
import { count, say, showProgress } from "./terminal.js";
import { onThreads, threadCount } from "./threads.js";

/** To learn that a label is missing takes a pass over the array, which is not made past this many voxels. */
const MAX_SEARCHED = 2 ** 32;

/** About what a thread needs for a chunk of the default size. */
const CHUNK_BYTES = 2 ** 29;

function optionsOf(input: string, flags: DistanceFlags): Record<string, unknown> & { label?: Label[] } {
  const { band, spacing, chunks, resolution, volume, to, level, inside, order, method = "closest-point" } = flags;
  if (band === undefined)
    misuse(`${input} is a folder. A Zarr array is computed a chunk at a time, which needs --band W.`);
  if (method !== "closest-point") misuse("Only the default method works on a Zarr array. Leave out --method.");
  // To infer what it holds would take a pass over all of it.
  if (!flags.mask && level === undefined) {
    misuse("Say what the Zarr array holds: --level X for a level set or an image, --mask, or --label N.");
  }
  const label = flags.label?.map((item) =>
    typeof item === "string" ? misuse(`--label must be a number, but it is ${show(item)}.`) : item,
  );
  return {
    band,
    spacing,
    chunks,
    resolution,
    volume,
    ...(flags.mask ? { mask: true, label, to: to as "faces" | "centers" | undefined } : { level, inside, order }),
  };
}

/** Each thread reads, computes and writes whole chunks. */
async function runOnThreads(chunks: Chunk[], size: number, onDone: () => void): Promise<void> {
  const [threads, waiting] = [new ChunkThreads(), chunks.values()];
  const work = async (): Promise<void> => {
    for (const chunk of waiting) await threads.compute(chunk).then(onDone);
  };
  await Promise.all(Array.from({ length: size }, work)).finally(() => threads.close());
}

export async function runOnZarr(input: string, flags: DistanceFlags): Promise<void> {
  const [options, { output, queue }] = [optionsOf(input, flags), flags];
  const contents = await openZarr(input, flags);
  const { conclude, finishChunk, prepare } = await import("../zarr/engine.js");

  /** `compute` does the chunks that are left, and reports each. */
  async function run(
    compute?: (chunks: Chunk[], onDone: () => void, isDone: (index: number) => Promise<boolean>) => Promise<void>,
  ): Promise<void> {
    const [job, pending] = await prepare("distance", [input, output], options, []);
    if (options.label && nodeCount(contents.grid.shape) <= MAX_SEARCHED) {
      const { missing, found } = await contents.findLabels(options.label, MAX_LISTED + 1);
      if (missing.length > 0) reportMissing(missing, found, "voxel");
    }
    const [{ size }, before] = [job.target, job.target.size - pending.length];
    let done = before;
    const onDone = (): void => showProgress(++done / size);
    const chunks = pending.map((index) => ({ source: resolve(input), target: resolve(output), index }));
    // Whole chunks keep the threads busiest, but each thread then needs the memory of one.
    const workers = threadCount(flags, nodeCount(contents.grid.shape));
    const hasRoom = flags.workers !== undefined || workers * CHUNK_BYTES < (process.availableMemory?.() ?? freemem());
    if (compute) await compute(chunks, onDone, (index) => job.target.has(index));
    else if (workers > 1 && chunks.length >= workers && hasRoom) await runOnThreads(chunks, workers, onDone);
    else {
      await onThreads(workers, async () => {
        for (const index of pending) await finishChunk(job, index, {}).then(onDone);
      });
    }
    await conclude(job);
    const resumed = before > 0 ? `, ${before} of them done before` : "";
    say(`Wrote ${output}: ${count(size, "chunk")}${resumed}, spacing ${describeSpacing(contents.grid)}.`);
  }

  // Redis is reached first, so that a wrong address leaves no target behind.
  await (queue === undefined ? run() : withRedis(queue, (redis) => run((...work) => runOnQueue(redis, ...work))));
}
