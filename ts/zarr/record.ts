// The record that a target keeps of its source and options, by which a later run knows that it may go on.
import { resolve } from "node:path";
import { isRecord, show } from "../check.js";
import { IsofrontError } from "../error.js";
import { contentOf, listChunks, stampOf } from "./fingerprint.js";
import type { Folder } from "./folder.js";
import type { Recipe } from "./recipe.js";
import type { Source } from "./source.js";

/** Version 2 hashes every byte of the source, and its options may pick a resolution, a volume or several labels. */
export const VERSION = 2;

/** A check of the source that took less than this many milliseconds is made again for each chunk. */
const QUICK_CHECK = 50;
/** A slower one is trusted for this many times as long as it took, which bounds its share of a worker's time. */
const TRUST = 100;

export interface TargetRecord {
  version: number;
  options: Recipe;
  source: Record<string, unknown>;
}

export async function readRecord(folder: Folder): Promise<TargetRecord | undefined> {
  const [current, older] = [await folder.get("zarr.json"), await folder.get(".zattrs")];
  const document = JSON.parse(new TextDecoder().decode(current ?? older) || "{}");
  const record: unknown = (current ? document?.attributes : document)?.isofront;
  if (!isRecord(record)) return undefined;
  const { version, options, source } = record;
  if (version === 1 || version === VERSION) return { version, options: Object(options), source: Object(source) };
  const message = `${folder.path} has version ${show(version)}, and this isofront reads up to ${VERSION}. Upgrade isofront.`;
  throw new IsofrontError("UNSUPPORTED", message);
}

function describe({ array, version, fill, image }: Source): Record<string, unknown> {
  const placement = image && { spacing: image.spacing, origin: image.origin, unit: image.unit };
  return { shape: array.shape, dtype: array.dtype, zarr: version, chunks: array.chunks, fill, ...placement };
}

export async function newRecord(source: Source, options: Recipe, signal?: AbortSignal): Promise<TargetRecord> {
  const files = await listChunks(source.folder, signal);
  const content = await contentOf(source.folder, files, VERSION, signal);
  return { version: VERSION, options, source: { ...describe(source), content, stamp: stampOf(files) } };
}

export function refuseChanges(path: string, what: string, stored: object, given: object): void {
  const [before, now]: Record<string, unknown>[] = [Object(stored), Object(given)];
  const name = Object.keys({ ...before, ...now }).find(
    (key) => JSON.stringify(before[key]) !== JSON.stringify(now[key]),
  );
  if (name === undefined) return;
  const message = `${path} was begun with ${what}: its ${name} was ${show(before[name])}, and is now ${show(now[name])}. Choose another target, or delete this one.`;
  throw new IsofrontError("INVALID_OPTION", message);
}

/** A target may be deleted and begun again while a chunk of it is computed, and that chunk must not get into the new one. */
export async function checkUnreplaced(folder: Folder, record: TargetRecord): Promise<void> {
  if (JSON.stringify(await readRecord(folder)) === JSON.stringify(record)) return;
  const message = `${folder.path} was deleted or begun again while a chunk was computed. Run the command again.`;
  throw new IsofrontError("INVALID_FILE", message);
}

/** Whether version 1 rounded the source's 64-bit fill value, so that the chunks that it wrote may be wrong. */
export function hasRoundedFill({ version, source: { fill } }: TargetRecord, source: Source): boolean {
  if (version !== 1 || !/int64/.test(source.array.dtype) || fill !== String(Number(source.fill))) return false;
  return BigInt(Number(source.fill)) !== BigInt(source.fill);
}

/** The last source that was found unchanged, with its stamp then, and until when that is trusted. */
let checked: { key: string; stamp: string; until: number } | undefined;

/** Refuses a source that is not the record's. With `mayTrust`, a recent check that was slow is not repeated. */
export async function checkSource(
  path: string,
  record: TargetRecord,
  source: Source,
  { signal, mayTrust }: { signal?: AbortSignal; mayTrust?: boolean },
): Promise<void> {
  const { content, stamp: storedStamp, ...stored } = record.source;
  const isRounded = record.version === 1 && /int64/.test(source.array.dtype);
  const fill = isRounded ? String(Number(source.fill)) : source.fill;
  refuseChanges(path, "another source", stored, { ...describe(source), fill });

  const [key, start] = [`${resolve(source.folder.path)} ${content}`, performance.now()];
  if (mayTrust && checked?.key === key && start < checked.until) return;
  const files = await listChunks(source.folder, signal);
  const [stamp, took] = [stampOf(files), performance.now() - start];
  if (stamp !== storedStamp && !(checked?.key === key && checked.stamp === stamp)) {
    const found = await contentOf(source.folder, files, record.version, signal);
    refuseChanges(path, "another source", { content }, { content: found });
  }
  checked = { key, stamp, until: took < QUICK_CHECK ? 0 : performance.now() + TRUST * took };
}
