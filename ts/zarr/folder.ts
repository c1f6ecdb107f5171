// A folder as a store for zarrita. A file appears whole or not at all.
import { randomUUID } from "node:crypto";
import { link, mkdir, open, readFile, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { RangeQuery } from "zarrita";

/** Where files are until they are whole. It is beside them, so that they can be renamed. */
export const PARTIAL = ".partial";

function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException).code ?? "");
}

export function unlessMissing<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error) => (hasCode(error, "ENOENT", "ENOTDIR") ? undefined : Promise.reject(error)));
}

export class Folder {
  constructor(readonly path: string) {}

  async has(key: string): Promise<boolean> {
    return (await unlessMissing(stat(join(this.path, key)))) !== undefined;
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return unlessMissing(readFile(join(this.path, key)));
  }

  async getRange(key: string, range: RangeQuery): Promise<Uint8Array | undefined> {
    const file = await unlessMissing(open(join(this.path, key)));
    if (!file) return undefined;
    try {
      const { size } = await file.stat();
      const [offset, length] =
        "suffixLength" in range ? [size - range.suffixLength, range.suffixLength] : [range.offset, range.length];
      if (offset < 0 || offset + length > size) throw new Error(`${key} is too short`);
      return (await file.read(new Uint8Array(length), 0, length, offset)).buffer;
    } finally {
      await file.close();
    }
  }

  set(key: string, bytes: Uint8Array): Promise<void> {
    // A run that finishes clears the folder of partial files, while another may still be writing there.
    const publish = (): Promise<void> => this.publish(key, bytes, rename);
    return publish().catch((error) => (hasCode(error, "ENOENT") ? publish() : Promise.reject(error)));
  }

  /** Leaves a file that is there already as it is, so that of two runs that start together, one decides. */
  add(key: string, text: string): Promise<void> {
    return this.publish(key, text, async (from, to) => {
      // Some file systems have no links.
      await link(from, to).catch(async () => (await this.has(key)) || rename(from, to));
    });
  }

  private async publish(
    key: string,
    content: Uint8Array | string,
    move: (from: string, to: string) => Promise<void>,
  ): Promise<void> {
    const [partial, whole] = [join(this.path, PARTIAL, randomUUID()), join(this.path, key)];
    for (const path of [partial, whole]) await mkdir(dirname(path), { recursive: true });
    try {
      const file = await open(partial, "w");
      // Without the flush, a power cut could leave the name with no content.
      await file
        .writeFile(content)
        .then(() => file.sync())
        .finally(() => file.close());
      await move(partial, whole);
    } finally {
      await rm(partial, { force: true });
    }
  }
}
