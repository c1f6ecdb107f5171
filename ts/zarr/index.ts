// `isofront/zarr`: the banded distance of a Zarr array or an OME-Zarr image in a folder, chunk by chunk.
import { checkCallback, checkOptions, checkSignal, isRecord, refuse } from "../check.js";
import { abortably, conclude, finishChunk, prepare, resume } from "./engine.js";
import type { ZarrOptions, ZarrRunOptions } from "./types.js";

export type { ZarrOptions, ZarrRunOptions };

const RUN_OPTIONS = ["pool", "signal"];

function checkRun({ pool, signal }: Record<string, unknown>): ZarrRunOptions {
  if (pool !== undefined && !(isRecord(pool) && typeof pool.maskDistance === "function")) {
    refuse("INVALID_OPTION", "pool", "what createPool returns", pool);
  }
  return { pool: pool as ZarrRunOptions["pool"], signal: checkSignal(signal) };
}

/**
 * Makes the target, or checks that it was begun with the same source and options. Returns how many chunks it has, and
 * the indices of those that are not done.
 *
 * @example
 * const { pending } = await prepareZarrDistance("mask.zarr", "distance.zarr", { mask: true, band: 8 });
 *
 * @throws {IsofrontError} `INVALID_FILE` if a folder cannot be read or written, `UNSUPPORTED` for a codec or type that
 * it lacks, and `INVALID_OPTION` for a bad option or a target that was begun in another way.
 */
export async function prepareZarrDistance(
  source: string,
  target: string,
  options: ZarrOptions,
): Promise<{ chunks: number; pending: number[] }> {
  const [job, pending] = await prepare("prepareZarrDistance", [source, target], options, []);
  return { chunks: job.target.size, pending };
}

/**
 * Computes one chunk of a prepared target, unless it is done: then it returns false. Any number of processes may call
 * it, for the same chunk too, and may be killed at any time.
 *
 * @example
 * const { pending } = await prepareZarrDistance("mask.zarr", "distance.zarr", { mask: true, band: 8 });
 * for (const index of pending) await zarrDistanceChunk("mask.zarr", "distance.zarr", index);
 *
 * @throws {IsofrontError} `INVALID_FILE` if the target was not prepared or a folder cannot be read or written,
 * `INVALID_OPTION` for an index out of range or a source that has changed, and `INVALID_DATA` for NaN in the source.
 */
export async function zarrDistanceChunk(
  source: string,
  target: string,
  index: number,
  options?: ZarrRunOptions,
): Promise<boolean> {
  const run = checkRun(checkOptions("zarrDistanceChunk", options, RUN_OPTIONS));
  const job = await resume(source, target, run.signal);
  if (!Number.isInteger(index) || index < 0 || index >= job.target.size) {
    refuse("INVALID_OPTION", "index", `a whole number from 0 to ${job.target.size - 1}`, index);
  }
  return abortably(job, run, (own) => finishChunk(job, index, own));
}

/**
 * Writes the banded signed distance of a Zarr array to another, or that of an OME-Zarr image to an image that lies
 * over it. Called again after a stop, it does what is left.
 *
 * @example
 * await zarrDistance("mask.zarr", "distance.zarr", { mask: true, band: 8 });
 *
 * @throws {IsofrontError} `INVALID_FILE` if a folder cannot be read or written, `UNSUPPORTED` for a codec or type that
 * it lacks, and `INVALID_OPTION` for a bad option or a target that was begun in another way.
 */
export async function zarrDistance(
  source: string,
  target: string,
  options: ZarrOptions & ZarrRunOptions & { onProgress?: (fraction: number) => void },
): Promise<{ chunks: number; computed: number }> {
  const run = checkRun(Object(options));
  const onProgress = checkCallback<(fraction: number) => void>("onProgress", options?.onProgress);
  run.signal?.throwIfAborted();
  const more = [...RUN_OPTIONS, "onProgress"];
  const [job, pending] = await prepare("zarrDistance", [source, target], options, more, run.signal);
  const chunks = job.target.size;
  let computed = 0;
  await abortably(job, run, async (own) => {
    for (const [done, index] of pending.entries()) {
      onProgress?.((chunks - pending.length + done) / chunks);
      computed += Number(await finishChunk(job, index, own));
    }
  });
  await conclude(job, run.signal);
  onProgress?.(1);
  return { chunks, computed };
}
