// The array that is read.
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import * as zarr from "zarrita";
import { refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";
import { nodeCount } from "../grid/axes.js";
import { chooseVolume } from "../io/volume.js";
import { type Box, copyBox, everyIndex } from "./boxes.js";
import { type Metadata, unreadable } from "./codecs.js";
import { checkIndex, guardCodecs } from "./damage.js";
import { Folder } from "./folder.js";
import { parseMetadata, plainFill } from "./metadata.js";
import { chooseResolution, type OmeImage, readMultiscale } from "./ome.js";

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

/** Which part of a group or an array is meant. */
export interface Selection {
  resolution?: number;
  volume?: number;
}

export interface Source {
  /** As it was given: that of the array, or of its group. */
  path: string;
  folder: Folder;
  version: 2 | 3;
  array: zarr.Array<Type, Folder>;
  /** The value of the chunks that have no file. */
  fill: string;
  /** Of the axes, if the image or the array gives any. */
  names?: (string | null)[];
  /** The file that holds a chunk, from the array's folder. */
  fileOf(position: number[]): string;
  image?: OmeImage;
  /** It has only what there was a choice of. */
  selection: Selection;
  /** The chosen volume: where it starts in the array, and its shape, with 1 along the axes that count volumes. */
  corner: number[];
  shape: number[];
}

/** Gives zarrita the metadata in the form that it reads. */
class SourceFolder extends Folder {
  /** The codecs of the shards' index. */
  index?: Metadata["codecs"];

  override async getRange(key: string, range: zarr.RangeQuery): Promise<Uint8Array | undefined> {
    const bytes = await super.getRange(key, range);
    if (bytes && "suffixLength" in range && this.index?.length === 1) {
      const { size } = await stat(join(this.path, key));
      checkIndex(bytes, size - bytes.length, this.index[0].configuration?.endian !== "big");
    }
    return bytes;
  }

  async metadata(key: string): Promise<Metadata | undefined> {
    const bytes = await super.get(key);
    const document: Metadata | undefined = bytes && Object(parseMetadata(bytes));
    const type = document?.dtype ?? document?.data_type;
    return type ? { ...document, fill_value: plainFill(document?.fill_value, String(type)) } : document;
  }

  override async get(key: string): Promise<Uint8Array | undefined> {
    if (!/(zarr\.json|\.zarray|\.zattrs)$/.test(key)) return super.get(key);
    const document = await this.metadata(key);
    return document && new TextEncoder().encode(JSON.stringify(document));
  }
}

function fileOf(
  { chunk_grid, chunk_key_encoding: keys, dimension_separator }: Metadata,
  chunks: number[],
  position: number[],
): string {
  const shard = chunk_grid?.configuration?.chunk_shape ?? chunks;
  const indices = position.map((index, axis) => Math.floor((index * chunks[axis]) / shard[axis]));
  const separator = keys?.configuration?.separator ?? dimension_separator;
  return keys?.name === "default" ? ["c", ...indices].join(separator ?? "/") : indices.join(separator ?? ".");
}

/** An image's axes must not be those of its array in another order. */
function axisNames(path: string, { dimensionNames, shape }: Source["array"], image?: OmeImage): Source["names"] {
  const own = Array.isArray(dimensionNames) && dimensionNames.length === shape.length ? dimensionNames : undefined;
  const names = image?.multiscale.axes.map(({ name }) => name);
  if (names && own?.some((name, axis) => name !== names[axis] && names.includes(String(name)))) {
    const message = `${path} names its axes ${names.join(", ")}, but its array names them ${own.join(", ")}. Correct the list that is wrong.`;
    throw new IsofrontError("INVALID_FILE", message);
  }
  return names ?? own;
}

async function openArray(path: string): Promise<Pick<Source, "folder" | "version" | "array" | "fill" | "fileOf">> {
  const folder = new SourceFolder(path);
  const version = (await folder.has("zarr.json")) ? 3 : 2;
  if (version === 2 && !(await folder.has(".zarray")) && !(await folder.has(".zgroup"))) {
    throw new IsofrontError("INVALID_FILE", `${path} is not a Zarr array: it has neither zarr.json nor .zarray.`);
  }
  const metadata = (await folder.metadata(version === 3 ? "zarr.json" : ".zarray")) ?? {};
  const fault = unreadable(metadata, version);
  if (fault) throw new IsofrontError("UNSUPPORTED", `${path} has ${fault}. Store it again without that.`);
  guardCodecs();
  folder.index = metadata.codecs?.[0]?.configuration?.index_codecs;
  const array = await (version === 3 ? zarr.open.v3(folder) : zarr.open.v2(folder));
  if (array.kind === "group") {
    const names = (await readdir(path, { withFileTypes: true })).filter((entry) => entry.isDirectory());
    const example = names.length > 0 ? `, such as ${join(path, names[0].name)}` : "";
    throw new IsofrontError("INVALID_FILE", `${path} is a group. Give one of its arrays or images${example}.`);
  }
  if (!Object.hasOwn(TYPES, array.dtype)) {
    throw new IsofrontError(
      "UNSUPPORTED",
      `${path} holds ${array.dtype}. Convert it to one of: ${Object.keys(TYPES).join(", ")}.`,
    );
  }
  if (array.shape.length === 0 || array.shape.includes(0)) {
    throw new IsofrontError("UNSUPPORTED", `${path} has the shape ${show(array.shape)}, so it holds no values.`);
  }
  return {
    folder,
    version,
    array: array as Source["array"],
    fill: String(metadata.fill_value),
    fileOf: (position) => fileOf(metadata, array.chunks, position),
  };
}

/** The axes that count volumes, by name. In an array on its own, they are the long ones before the last three. */
function volumeAxes(shape: number[], image?: OmeImage): [name: string, axis: number][] {
  const long = [...shape.keys()].filter((axis) => shape[axis] > 1);
  const axes = image ? long.filter((axis) => !image.isSpace[axis]) : long.slice(0, -3);
  return axes.map((axis) => [image?.multiscale.axes[axis].type ?? `index along axis ${axis}`, axis]);
}

export async function openSource(path: string, { resolution, volume }: Selection): Promise<Source> {
  for (const [name, index] of Object.entries({ resolution, volume })) {
    if (index !== undefined && !(Number.isInteger(index) && index >= 0)) {
      refuse("INVALID_OPTION", name, "a whole number, 0 or more", index);
    }
  }
  const multiscale = await readMultiscale(path);
  if (!multiscale && resolution)
    refuse("INVALID_OPTION", "resolution", `0, since ${path} is no OME-Zarr group`, resolution);
  const image = multiscale && chooseResolution(path, multiscale, resolution);
  const opened = await openArray(image ? join(path, image.path) : path);
  const [shape, corner] = [[...opened.array.shape], opened.array.shape.map(() => 0)];
  if (image && image.isSpace.length !== shape.length) {
    throw new IsofrontError(
      "INVALID_FILE",
      `${path} names ${image.isSpace.length} axes, but its array has ${shape.length}.`,
    );
  }
  const others = volumeAxes(shape, image);
  const owner = `${path} has the shape ${show(shape)}, and a volume has at most three axes of space. So it`;
  const position = chooseVolume(
    owner,
    others.map(([name, axis]) => [name, shape[axis]]),
    volume,
  );
  for (const [i, [, axis]] of others.entries()) [corner[axis], shape[axis]] = [position[i], 1];
  const selection = { resolution: image?.resolution, volume: others.length > 0 ? volume : undefined };
  return { path, ...opened, names: axisNames(path, opened.array, image), image, selection, corner, shape };
}

export function allocateSamples({ array }: Source, length: number): Samples {
  return new TYPES[array.dtype](length);
}

async function readChunk(source: Source, position: number[]): Promise<{ values: Samples; stride: number[] }> {
  const fault = (what: string, cause?: unknown): Error =>
    new Error(
      `its chunk ${show(position)} ${what}. Copy or write ${join(source.folder.path, source.fileOf(position))} again, and delete any target that was begun from it`,
      { cause },
    );
  const { data, stride } = await source.array.getChunk(position).catch((error: NodeJS.ErrnoException) => {
    // The file system's own errors name the file, and say nothing of its content.
    if (error.syscall) throw error;
    const reasons = [error, error.cause].filter((reason) => reason instanceof Error).map(({ message }) => message);
    throw fault(`is cut short or damaged (${reasons.join(": ")})`, error);
  });
  const values = data instanceof zarr.BoolArray ? new Uint8Array(data.buffer, data.byteOffset, data.length) : data;
  if (values.length !== nodeCount(source.array.chunks)) throw fault("has the wrong length");
  return { values: values as Samples, stride };
}

/** A box of the chosen volume, in C order. One of the source's chunks is held at a time. */
export async function readBox(source: Source, { start, shape }: Box, signal?: AbortSignal): Promise<Samples> {
  const box = { start: start.map((first, axis) => first + source.corner[axis]), shape };
  const { chunks } = source.array;
  const samples = allocateSamples(source, nodeCount(box.shape));
  const first = box.start.map((start, axis) => Math.floor(start / chunks[axis]));
  const counts = box.start.map((start, axis) => Math.ceil((start + box.shape[axis]) / chunks[axis]) - first[axis]);
  for (const offsets of everyIndex(counts)) {
    signal?.throwIfAborted();
    const position = offsets.map((offset, axis) => first[axis] + offset);
    const { values, stride } = await readChunk(source, position);
    copyBox(
      values,
      { start: position.map((index, axis) => index * chunks[axis]), shape: chunks, stride },
      samples,
      box,
    );
  }
  return samples;
}
