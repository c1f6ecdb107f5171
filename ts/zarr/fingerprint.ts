// Tells whether a source is the one with which a target was begun.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { opendir, stat } from "node:fs/promises";
import { join } from "node:path";
import type { Folder } from "./folder.js";

/** Of version 1: how many chunks were sampled, and how many bytes of each. */
const [SAMPLED_FILES, SAMPLED_BYTES] = [64, 2 ** 20];

export interface ChunkFile {
  name: string;
  size: number;
  /** Changes with any write to the file, and also when it is copied. */
  times: string;
}

/** In the order of their names. Chunks are named by numbers: attributes, and what a file manager leaves, may change. */
export async function listChunks({ path }: Folder, signal?: AbortSignal): Promise<ChunkFile[]> {
  const [files, folders] = [[] as ChunkFile[], [""]];
  for (const folder of folders) {
    for await (const entry of await opendir(join(path, folder))) {
      signal?.throwIfAborted();
      const name = folder + entry.name;
      if (!/^c?[\d./]*$/.test(name)) continue;
      const found = await stat(join(path, name), { bigint: true });
      if (found.isDirectory()) folders.push(`${name}/`);
      else if (found.isFile())
        files.push({ name, size: Number(found.size), times: `${found.mtimeNs} ${found.ctimeNs}` });
    }
  }
  return files.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** If this is as it was, no chunk was touched, and none needs to be read to know it. */
export function stampOf(files: ChunkFile[]): string {
  const hash = createHash("sha256");
  for (const { name, size, times } of files) hash.update(`${name} ${size} ${times}\n`);
  return hash.digest("hex");
}

/** A hash of all the bytes. Version 1 of a target has one of all the sizes and a sample of the bytes. */
export async function contentOf(
  folder: Folder,
  files: ChunkFile[],
  version: number,
  signal?: AbortSignal,
): Promise<string> {
  const hash = createHash("sha256");
  for (const [index, { name, size }] of files.entries()) {
    signal?.throwIfAborted();
    hash.update(`${name} ${size}\n`);
    if (version > 1) {
      for await (const piece of createReadStream(join(folder.path, name), { highWaterMark: 2 ** 18 })) {
        signal?.throwIfAborted();
        hash.update(piece);
      }
    } else if (index % Math.ceil(files.length / SAMPLED_FILES) === 0) {
      hash.update((await folder.getRange(name, { offset: 0, length: Math.min(size, SAMPLED_BYTES) })) ?? "");
    }
  }
  return hash.digest("hex");
}
