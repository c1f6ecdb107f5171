// The array that is written. A chunk is done if its file is there, so the folder is all the state of a run.
import { readdir, realpath, rm } from "node:fs/promises";
import { basename, dirname, join, resolve, sep } from "node:path";
import * as zarr from "zarrita";
import { show } from "../check.js";
import { IsofrontError } from "../error.js";
import { indexAt, nodeCount, stridesOf } from "../grid/axes.js";
import type { FloatArray } from "../grid/types.js";
import { Folder, PARTIAL, unlessMissing } from "./folder.js";
import { groupFiles } from "./ome.js";
import { checkRecipe, type Recipe } from "./recipe.js";
import { checkSource, hasRoundedFill, newRecord, readRecord, refuseChanges, type TargetRecord } from "./record.js";
import type { Source } from "./source.js";

/** The folder of the array in a target that is an OME-Zarr group. */
const IMAGE_ARRAY = "0";
/** Each chunk is a file and a job. This many of the default size hold 17 trillion voxels. */
const MAX_CHUNKS = 2 ** 20;

export class Target {
  /** How many chunks there are along each axis. */
  readonly counts: number[];

  constructor(
    readonly array: zarr.Array<"float32" | "float64", Folder>,
    readonly recipe: Recipe,
    readonly record: TargetRecord,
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

/** The file that makes it an array, in the source's version of Zarr. A chunk that is not done reads as NaN. */
function metadata(
  { array: { dtype }, shape, version, names }: Source,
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
      dimension_names: names,
    },
  ];
}

const asJson = (document: object): string => JSON.stringify(document, null, 2);

/** The file that holds the record, and its text. */
function recordFile(source: Source, record: TargetRecord): [string, string] {
  const [name, document] = metadata(source, record.options, { isofront: record });
  return source.version === 3
    ? [name, asJson(document)]
    : [".zattrs", asJson({ isofront: record, _ARRAY_DIMENSIONS: source.names })];
}

async function holdsOnly(path: string, ...names: string[]): Promise<boolean> {
  return ((await unlessMissing(readdir(path))) ?? []).every((entry) => names.includes(entry));
}

function checkCount({ shape }: Source, { chunks }: Recipe): void {
  const count = nodeCount(shape.map((length, axis) => Math.ceil(length / chunks[axis])));
  if (count <= MAX_CHUNKS) return;
  const message = `Chunks of ${show(chunks)} would number ${count}, and the limit is ${MAX_CHUNKS}. Give larger chunks.`;
  throw new IsofrontError("TOO_LARGE", message);
}

/** Takes away the chunks that were computed from a rounded fill value, and then records the exact one. */
async function startAgain(folder: Folder, source: Source, record: TargetRecord): Promise<TargetRecord> {
  for (const name of (await readdir(folder.path)).filter((name) => /^(c|\d+)$/.test(name)))
    await rm(join(folder.path, name), { recursive: true, force: true });
  const [name, text] = recordFile(source, record);
  await folder.set(name, new TextEncoder().encode(text));
  return record;
}

/** Makes the target, or checks that the one there was begun in the same way. It overwrites nothing of anyone else. */
export async function createTarget(
  path: string,
  source: Source,
  recipe: Recipe,
  signal?: AbortSignal,
): Promise<Target> {
  const [own, its] = await Promise.all([path, source.path].map(realPath));
  if (`${own}${sep}`.startsWith(`${its}${sep}`)) {
    throw new IsofrontError("INVALID_OPTION", `The target ${path} is the source, or in it. Choose another folder.`);
  }
  const [root, folder] = [path, source.image ? join(path, IMAGE_ARRAY) : path].map((place) => new Folder(place));
  if ((await holdsOnly(folder.path, PARTIAL)) && (!source.image || (await holdsOnly(path, IMAGE_ARRAY)))) {
    checkCount(source, recipe);
    await folder.add(...recordFile(source, await newRecord(source, recipe, signal)));
  }
  let record = await readRecord(folder);
  if (!record) {
    const message = `The target ${path} holds something that isofront did not begin from this source. Choose another folder.`;
    throw new IsofrontError("INVALID_OPTION", message);
  }
  await checkSource(path, record, source, { signal });
  refuseChanges(path, "other options", record.options, recipe);
  if (hasRoundedFill(record, source))
    record = await startAgain(folder, source, await newRecord(source, recipe, signal));

  const [name, document] = metadata(source, recipe, { isofront: record });
  if (!(await folder.has(name))) await folder.add(name, asJson(document));
  const group = source.image ? groupFiles(source.image, source.corner, source.version, IMAGE_ARRAY) : {};
  // These are written by way of the array's folder, whose partial files are cleared at the end.
  for (const [key, content] of Object.entries(group))
    if (!(await root.has(key))) await folder.add(`../${key}`, asJson(content));
  return openTarget(folder, record, source);
}

/** The folder of a target's array, and its record. */
export async function findTarget(path: string): Promise<[Folder, TargetRecord]> {
  for (const folder of [new Folder(path), new Folder(join(path, IMAGE_ARRAY))]) {
    const record = await readRecord(folder);
    if (record) return [folder, record];
  }
  throw new IsofrontError("INVALID_FILE", `${path} is not a target for this source. Call prepareZarrDistance first.`);
}

export async function openTarget(folder: Folder, record: TargetRecord, source: Source): Promise<Target> {
  const { path } = folder;
  if (hasRoundedFill(record, source)) {
    throw new IsofrontError(
      "INVALID_FILE",
      `${path} was begun with a rounded fill value. Call prepareZarrDistance first.`,
    );
  }
  const { label, ...options } = record.options;
  const recipe = { ...(await checkRecipe(path, options, source, [])), label };
  const array = await (source.version === 3 ? zarr.open.v3 : zarr.open.v2)(folder, { kind: "array" });
  refuseChanges(
    path,
    "another layout",
    { shape: source.shape, chunks: recipe.chunks },
    { shape: array.shape, chunks: array.chunks },
  );
  return new Target(array as Target["array"], recipe, record, source.version);
}
