// The array that is read.
import { createHash } from "node:crypto";
import { readdir, stat } from "node:fs/promises";
import { join, sep } from "node:path";
import * as zarr from "zarrita";
import { show } from "../check.js";
import { IsofrontError } from "../error.js";
import { nodeCount } from "../grid/axes.js";
import { type Box, copyBox, everyIndex } from "./boxes.js";
import { checkChecksums, type Metadata, unreadable } from "./codecs.js";
import { Folder } from "./folder.js";

const TYPES = {
  bool: Uint8Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: BigInt64Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
};
type Type = keyof typeof TYPES;
export type Samples = InstanceType<(typeof TYPES)[Type]>;

export interface Source {
  folder: Folder;
  version: 2 | 3;
  array: zarr.Array<Type, Folder>;
  /** The value of the chunks that have no file. */
  fill: string;
}

/** Mends what Python writes and zarrita cannot read: NaN as a bare word in attributes, and a fill of null, which is zero. */
class SourceFolder extends Folder {
  override async get(key: string): Promise<Uint8Array | undefined> {
    const bytes = await super.get(key);
    if (!bytes || !/(zarr\.json|\.zarray|\.zattrs)$/.test(key)) return bytes;
    const text = new TextDecoder().decode(bytes).replace(/("fill_value"\s*:\s*)null/, "$1 0");
    return new TextEncoder().encode(text.replace(/([:,[]\s*)(NaN|-?Infinity)(?=\s*[,}\]])/g, "$1null"));
  }
}

export async function openSource(path: string): Promise<Source> {
  const folder = new SourceFolder(path);
  const version = (await folder.has("zarr.json")) ? 3 : 2;
  if (version === 2 && !(await folder.has(".zarray")) && !(await folder.has(".zgroup"))) {
    throw new IsofrontError("INVALID_FILE", `${path} is no Zarr array: it has neither zarr.json nor .zarray.`);
  }
  const stored = await folder.get(version === 3 ? "zarr.json" : ".zarray");
  const metadata: Metadata = stored ? JSON.parse(new TextDecoder().decode(stored)) : {};
  const fault = unreadable(metadata);
  if (fault) throw new IsofrontError("UNSUPPORTED", `${path} has ${fault}. Store it again without that.`);
  checkChecksums();
  const array = await (version === 3 ? zarr.open.v3(folder) : zarr.open.v2(folder));
  if (array.kind === "group") {
    const names = (await readdir(path, { withFileTypes: true })).filter((entry) => entry.isDirectory());
    const example = names.length > 0 ? `, such as ${join(path, names[0].name)}` : "";
    throw new IsofrontError("INVALID_FILE", `${path} is a group. Give one of its arrays${example}.`);
  }
  const long = array.shape.filter((length) => length > 1);
  if (!(array.dtype in TYPES)) {
    throw new IsofrontError(
      "UNSUPPORTED",
      `${path} holds ${array.dtype}. Convert it to one of: ${Object.keys(TYPES).join(", ")}.`,
    );
  }
  if (long.length > 3 || array.shape.length === 0 || array.shape.includes(0)) {
    const message = `${path} has the shape ${show(array.shape)}, but it must hold values, along at most three axes longer than 1.`;
    throw new IsofrontError("UNSUPPORTED", message);
  }
  return { folder, version, array: array as Source["array"], fill: String(metadata.fill_value ?? 0) };
}

export function allocateSamples({ array }: Source, length: number): Samples {
  return new TYPES[array.dtype](length);
}

/** In C order. One of the source's chunks is held at a time. */
export async function readBox(source: Source, box: Box, signal?: AbortSignal): Promise<Samples> {
  const { chunks } = source.array;
  const samples = allocateSamples(source, nodeCount(box.shape));
  const first = box.start.map((start, axis) => Math.floor(start / chunks[axis]));
  const counts = box.start.map((start, axis) => Math.ceil((start + box.shape[axis]) / chunks[axis]) - first[axis]);
  for (const offsets of everyIndex(counts)) {
    signal?.throwIfAborted();
    const position = offsets.map((offset, axis) => first[axis] + offset);
    const { data, stride } = await source.array.getChunk(position);
    const values = data instanceof zarr.BoolArray ? new Uint8Array(data.buffer, data.byteOffset, data.length) : data;
    if (values.length !== nodeCount(chunks)) throw new Error(`its chunk ${show(position)} has the wrong length`);
    copyBox(
      values,
      { start: position.map((index, axis) => index * chunks[axis]), shape: chunks, stride },
      samples,
      box,
    );
  }
  return samples;
}

/** Tells one source from another without reading it all: by the names and sizes of its files, and some of their bytes. */
export async function fingerprint({ folder }: Source): Promise<string> {
  const names = (await readdir(folder.path, { recursive: true })).map((name) => name.replaceAll(sep, "/"));
  const [hash, files] = [createHash("sha256"), [] as [string, number][]];
  // Chunks are named by numbers. Attributes, and what a file manager leaves, may change.
  for (const name of names.filter((name) => /^c?[\d./]*$/.test(name)).sort()) {
    const entry = await stat(join(folder.path, name));
    if (entry.isFile()) files.push([name, entry.size]);
  }
  for (const [index, [name, size]] of files.entries()) {
    hash.update(`${name} ${size}\n`);
    if (index % Math.ceil(files.length / 64) > 0) continue;
    hash.update((await folder.getRange(name, { offset: 0, length: Math.min(size, 2 ** 20) })) ?? "");
  }
  return hash.digest("hex");
}
