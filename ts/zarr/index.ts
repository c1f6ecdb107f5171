// `isofront/zarr`: the banded distance of a Zarr array in a folder, chunk by chunk.
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { isZarritaError } from "zarrita";
import { checkCallback, checkOptions, checkSignal, isRecord, refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";
import { indexAt, nodeCount } from "../grid/axes.js";
import { allocateLike } from "../grid/field.js";
import { copyBox } from "./boxes.js";
import { PARTIAL } from "./folder.js";
import { checkRecipe, compute, haloOf } from "./recipe.js";
import { openSource, readBox, type Source } from "./source.js";
import { createTarget, openTarget, type Target } from "./target.js";
import type { ZarrOptions, ZarrRunOptions } from "./types.js";

export type { ZarrOptions, ZarrRunOptions };

const RUN_OPTIONS = ["pool", "signal"];

/** Turns what the file system or zarrita throws into an IsofrontError. */
async function attempt<T>(
  verb: "read" | "write",
  path: unknown,
  work: (path: string) => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  if (typeof path !== "string" || path === "")
    refuse("INVALID_OPTION", verb === "read" ? "source" : "target", "the path of a folder", path);
  if (typeof TextDecoder === "undefined") {
    const message = "Zarr needs Node's own globals. In Jest, start the test file with /** @jest-environment node */.";
    throw new IsofrontError("UNSUPPORTED", message);
  }
  try {
    return await work(path);
  } catch (cause) {
    if (cause instanceof IsofrontError || signal?.aborted) throw cause;
    const code = isZarritaError(cause, "UnknownCodecError", "UnsupportedError") ? "UNSUPPORTED" : "INVALID_FILE";
    throw new IsofrontError(code, `Cannot ${verb} ${path}: ${cause instanceof Error ? cause.message : cause}.`, {
      cause,
    });
  }
}

function checkRun({ pool, signal }: Record<string, unknown>): ZarrRunOptions {
  if (pool !== undefined && !(isRecord(pool) && typeof pool.maskDistance === "function")) {
    refuse("INVALID_OPTION", "pool", "what createPool returns", pool);
  }
  return { pool: pool as ZarrRunOptions["pool"], signal: checkSignal(signal) };
}

async function prepare(
  caller: string,
  from: string,
  to: string,
  options: unknown,
  more: string[],
): Promise<[Source, Target, number[]]> {
  const source = await attempt("read", from, openSource);
  const recipe = await checkRecipe(caller, options, source, more);
  return attempt("write", to, async (path) => {
    await createTarget(path, source, recipe);
    const [target, pending] = [await openTarget(path, source), [] as number[]];
    for (let index = 0; index < target.size; index++) if (!(await target.has(index))) pending.push(index);
    return [source, target, pending];
  });
}

/** Returns false if the chunk was done already. */
async function finishChunk(source: Source, target: Target, index: number, run: ZarrRunOptions): Promise<boolean> {
  const [{ recipe }, { shape }, { path }] = [target, source.array, target.array.store];
  if (await attempt("write", path, () => target.has(index))) return false;
  const start = indexAt(target.counts, index).map((position, axis) => position * recipe.chunks[axis]);
  const chunk = { start, shape: start.map((first, axis) => Math.min(recipe.chunks[axis], shape[axis] - first)) };
  const halo = haloOf(recipe, shape);
  const low = start.map((first, axis) => Math.max(0, first - halo[axis]));
  const block = {
    start: low,
    shape: low.map((first, axis) => Math.min(shape[axis], start[axis] + chunk.shape[axis] + halo[axis]) - first),
  };

  const samples = await attempt("read", source.folder.path, () => readBox(source, block, run.signal), run.signal);
  const distances = await compute(recipe, samples, block.shape, run).catch((cause) => {
    if (!(cause instanceof IsofrontError && cause.code === "INVALID_DATA")) throw cause;
    throw new IsofrontError(cause.code, `In the block that starts at ${show(low)}, ${cause.message}`, { cause });
  });
  const result = allocateLike(distances, nodeCount(chunk.shape));
  copyBox(distances, block, result, chunk);
  await attempt("write", path, () => target.write(start, chunk.shape, result));
  return true;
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
  const [, { size }, pending] = await prepare("prepareZarrDistance", source, target, options, []);
  return { chunks: size, pending };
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
  const from = await attempt("read", source, openSource);
  const to = await attempt("write", target, (path) => openTarget(path, from));
  if (!Number.isInteger(index) || index < 0 || index >= to.size) {
    refuse("INVALID_OPTION", "index", `a whole number from 0 to ${to.size - 1}`, index);
  }
  return finishChunk(from, to, index, run);
}

/**
 * Writes the banded signed distance of a Zarr array to another. Called again after a stop, it does what is left.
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
  const [from, to, pending] = await prepare("zarrDistance", source, target, options, [...RUN_OPTIONS, "onProgress"]);
  let computed = 0;
  for (const [done, index] of pending.entries()) {
    onProgress?.((to.size - pending.length + done) / to.size);
    computed += Number(await finishChunk(from, to, index, run));
  }
  await attempt("write", target, (path) => rm(join(path, PARTIAL), { recursive: true, force: true, maxRetries: 9 }));
  onProgress?.(1);
  return { chunks: to.size, computed };
}
