// The array that is written. A chunk is done if its file is there, so the folder is all the state of a run.
import { readdir, realpath } from "node:fs/promises";
import { basename, dirname, join, resolve, sep } from "node:path";
import * as zarr from "zarrita";
import { isRecord, show } from "../check.js";
import { IsofrontError } from "../error.js";
import { indexAt, nodeCount, stridesOf } from "../grid/axes.js";
import type { FloatArray } from "../grid/types.js";
import { Folder, PARTIAL, unlessMissing } from "./folder.js";
import { checkRecipe, type Recipe, VERSION } from "./recipe.js";
import { fingerprint, type Source } from "./source.js";

export class Target {
  /** How many chunks there are along each axis. */
  readonly counts: number[];

  constructor(
    readonly array: zarr.Array<"float32" | "float64", Folder>,
    readonly recipe: Recipe,
    private readonly version: 2 | 3,
  ) {
    this.counts = array.shape.map((length, axis) => Math.ceil(length / array.chunks[axis]));
  }

  get size(): number {
    return nodeCount(this.counts);
  }

  has(index: number): Promise<boolean> {
    return this.array.store.has([...(this.version === 3 ? ["c"] : []), ...indexAt(this.counts, index)].join("/"));
  }

  /** `data` has the shape of the chunk, less what is past the end of the array. */
  write(start: number[], shape: number[], data: FloatArray): Promise<void> {
    const selection = start.map((first, axis) => zarr.slice(first, first + shape[axis]));
    return zarr.set(this.array, selection, { data: data as Float32Array, shape, stride: stridesOf(shape) });
  }
}

/** Links are followed, as far as the path exists. */
async function realPath(path: string): Promise<string> {
  return (await unlessMissing(realpath(path))) ?? join(await realPath(dirname(resolve(path))), basename(path));
}

async function readRecord(folder: Folder, version: 2 | 3): Promise<Record<string, unknown> | undefined> {
  const bytes = await folder.get(version === 3 ? "zarr.json" : ".zattrs");
  const document = bytes && JSON.parse(new TextDecoder().decode(bytes));
  const record: unknown = (version === 3 ? document?.attributes : document)?.isofront;
  if (!isRecord(record)) return undefined;
  if (record.version === VERSION) return record;
  const message = `${folder.path} has version ${show(record.version)}, and this isofront reads up to ${VERSION}. Upgrade isofront.`;
  throw new IsofrontError("UNSUPPORTED", message);
}

function describe({ array, version, fill }: Source): Record<string, unknown> {
  return { shape: array.shape, dtype: array.dtype, zarr: version, chunks: array.chunks, fill };
}

function refuseChanges(path: string, what: string, stored: unknown, given: object): void {
  const [before, now]: Record<string, unknown>[] = [Object(stored), Object(given)];
  const name = Object.keys({ ...before, ...now }).find(
    (key) => JSON.stringify(before[key]) !== JSON.stringify(now[key]),
  );
  if (name === undefined) return;
  const message = `${path} was begun with ${what}: its ${name} was ${show(before[name])}, and is now ${show(now[name])}. Choose another target, or delete this one.`;
  throw new IsofrontError("INVALID_OPTION", message);
}

/** The file that makes it an array, in the source's version of Zarr. A chunk that is not done reads as NaN. */
function metadata(
  { array: { shape, dtype }, version }: Source,
  { chunks }: Recipe,
  attributes: object,
): [string, object] {
  const isDouble = dtype === "float64";
  if (version === 2) {
    const format = { zarr_format: 2, dtype: isDouble ? "<f8" : "<f4", order: "C", dimension_separator: "/" };
    return [
      ".zarray",
      { ...format, shape, chunks, fill_value: "NaN", filters: null, compressor: { id: "zstd", level: 1 } },
    ];
  }
  return [
    "zarr.json",
    {
      zarr_format: 3,
      node_type: "array",
      shape,
      data_type: isDouble ? "float64" : "float32",
      chunk_grid: { name: "regular", configuration: { chunk_shape: chunks } },
      chunk_key_encoding: { name: "default", configuration: { separator: "/" } },
      fill_value: "NaN",
      codecs: [
        { name: "bytes", configuration: { endian: "little" } },
        { name: "zstd", configuration: { level: 1, checksum: false } },
      ],
      attributes,
    },
  ];
}

/** The last source that was fingerprinted. To do that for each chunk would cost a listing of the whole source. */
let seen: { path: string; content: string } | undefined;

async function contentOf(source: Source): Promise<string> {
  const found = { path: resolve(source.folder.path), content: await fingerprint(source) };
  seen = found;
  return found.content;
}

/** Makes the target, or checks that the one there was begun in the same way. It never overwrites anything. */
export async function createTarget(path: string, source: Source, recipe: Recipe): Promise<void> {
  const [own, its] = await Promise.all([path, source.folder.path].map(realPath));
  if (`${own}${sep}`.startsWith(`${its}${sep}`)) {
    throw new IsofrontError("INVALID_OPTION", `The target ${path} is the source, or in it. Choose another folder.`);
  }
  const folder = new Folder(path);
  const record = {
    version: VERSION,
    options: recipe,
    source: { ...describe(source), content: await contentOf(source) },
  };
  const [name, document] = metadata(source, recipe, { isofront: record });
  const isEmpty = ((await unlessMissing(readdir(path))) ?? []).every((entry) => entry === PARTIAL);
  if (isEmpty)
    await (source.version === 3
      ? folder.add(name, JSON.stringify(document, null, 2))
      : folder.add(".zattrs", JSON.stringify({ isofront: record }, null, 2)));
  const stored = (await readRecord(folder, 3)) ?? (await readRecord(folder, 2));
  if (!stored) {
    throw new IsofrontError(
      "INVALID_OPTION",
      `The target ${path} holds something that isofront did not begin. Choose another folder.`,
    );
  }
  refuseChanges(path, "another source", stored.source, record.source);
  refuseChanges(path, "other options", stored.options, recipe);
  if (!(await folder.has(name))) await folder.add(name, JSON.stringify(document, null, 2));
}

export async function openTarget(path: string, source: Source): Promise<Target> {
  const folder = new Folder(path);
  const record = await readRecord(folder, source.version);
  if (!record)
    throw new IsofrontError("INVALID_FILE", `${path} is not a target for this source. Call prepareZarrDistance first.`);
  refuseChanges(path, "another source", { ...Object(record.source), content: undefined }, describe(source));
  const { content } = Object(record.source);
  if (seen?.path !== resolve(source.folder.path) || seen.content !== content) {
    refuseChanges(path, "another source", { content }, { content: await contentOf(source) });
  }
  const { label, ...options } = Object(record.options);
  const recipe = { ...(await checkRecipe(path, options, source, [])), label };
  const array = await (source.version === 3 ? zarr.open.v3 : zarr.open.v2)(folder, { kind: "array" });
  refuseChanges(
    path,
    "another layout",
    { shape: source.array.shape, chunks: recipe.chunks },
    { shape: array.shape, chunks: array.chunks },
  );
  return new Target(array as Target["array"], recipe, source.version);
}
