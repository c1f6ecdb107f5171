// The steps of a run: making the target, and computing one chunk of it.
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { isZarritaError } from "zarrita";
import { refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";
import { indexAt, nodeCount } from "../grid/axes.js";
import { allocateLike } from "../grid/field.js";
import { createPool } from "../parallel/node.js";
import { copyBox } from "./boxes.js";
import { PARTIAL } from "./folder.js";
import { blockOf, checkRecipe, compute, haloOf } from "./recipe.js";
import { checkSource, checkUnreplaced } from "./record.js";
import { openSource, readBox, type Source } from "./source.js";
import { createTarget, findTarget, openTarget, type Target } from "./target.js";
import type { ZarrRunOptions } from "./types.js";

/** A chunk of fewer nodes than this is done within a fraction of a second, however rough it is. */
const QUICK_CHUNK = 2 ** 19;

/** A source, and the target that belongs to it. */
export interface Job {
  source: Source;
  target: Target;
}

/** Turns what the file system or zarrita throws into an IsofrontError. */
export async function attempt<T>(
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

/** Makes or checks the target, and lists the chunks that are not done. `more` names the caller's own options. */
export async function prepare(
  caller: string,
  [from, to]: string[],
  options: unknown,
  more: string[],
  signal?: AbortSignal,
): Promise<[Job, number[]]> {
  const source = await attempt("read", from, (path) => openSource(path, Object(options)));
  const recipe = await checkRecipe(caller, options, source, more);
  const work = async (path: string): Promise<[Job, number[]]> => {
    const [target, pending] = [await createTarget(path, source, recipe, signal), [] as number[]];
    for (let index = 0; index < target.size; index++) {
      signal?.throwIfAborted();
      if (!(await target.has(index))) pending.push(index);
    }
    return [{ source, target }, pending];
  };
  return attempt("write", to, work, signal);
}

/** Opens a prepared target, and the part of the source that it was prepared for. */
export async function resume(from: string, to: string, signal?: AbortSignal): Promise<Job> {
  const [folder, record] = await attempt("write", to, findTarget);
  const source = await attempt("read", from, (path) => openSource(path, record.options));
  await attempt("read", from, () => checkSource(to, record, source, { signal, mayTrust: true }), signal);
  return { source, target: await attempt("write", to, () => openTarget(folder, record, source)) };
}

/** Ends a run: the source must not have changed in the meantime, and no partial file stays. */
export async function conclude({ source, target }: Job, signal?: AbortSignal): Promise<void> {
  const { path } = target.array.store;
  await attempt("read", source.path, () => checkSource(path, target.record, source, { signal }), signal);
  await attempt("write", path, () => rm(join(path, PARTIAL), { recursive: true, force: true, maxRetries: 9 }));
}

/** A thread that computes cannot see a signal. So if there is one, and no pool, large chunks get a worker. */
export async function abortably<T>(
  { source, target: { recipe } }: Job,
  run: ZarrRunOptions,
  work: (run: ZarrRunOptions) => Promise<T>,
): Promise<T> {
  if (run.pool || !run.signal || nodeCount(blockOf(recipe, source.shape)) < QUICK_CHUNK) return work(run);
  const pool = createPool({ workers: 1 });
  return work({ ...run, pool }).finally(() => pool.close());
}

/** Returns false if the chunk was done already. */
export async function finishChunk({ source, target }: Job, index: number, run: ZarrRunOptions): Promise<boolean> {
  const [{ recipe }, { shape }, { path }] = [target, source, target.array.store];
  run.signal?.throwIfAborted();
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
  await attempt("write", path, () => checkUnreplaced(target.array.store, target.record));
  await attempt("write", path, () => target.write(start, chunk.shape, result));
  return true;
}
