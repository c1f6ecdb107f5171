// Reads and writes files so that a failure is one clear line and loses nothing.
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { dirname, resolve } from "node:path";
import { getSystemErrorMap, promisify } from "node:util";
import { IsofrontError } from "../index.js";
import { allocateBytes, MAX_BYTES } from "../io/bytes.js";
import { misuse } from "./flags.js";
import { withPartial } from "./partial.js";

/** Node reads and writes less than 2 GiB at a time. */
const PIECE = 2 ** 28;

export function failure(what: string, cause: unknown): IsofrontError {
  if (cause instanceof IsofrontError) return cause;
  const { errno, message } = cause as NodeJS.ErrnoException;
  const reason = getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
  return new IsofrontError("INVALID_FILE", `Cannot ${what}: ${reason}.`, { cause });
}

export function attempt<T>(what: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    throw failure(what, cause);
  }
}

export function isFolder(path: string): boolean {
  return attempt(`read ${path}`, () => fs.statSync(path)).isDirectory();
}

/** The first bytes of a file. */
export function readStart(path: string, length: number): Uint8Array {
  return attempt(`read ${path}`, () => {
    const [bytes, file] = [new Uint8Array(length), fs.openSync(path, "r")];
    try {
      return bytes.subarray(0, fs.readSync(file, bytes));
    } finally {
      fs.closeSync(file);
    }
  });
}

function readWhole(path: string): Uint8Array {
  return attempt(`read ${path}`, () => {
    const { size } = fs.statSync(path);
    if (size < PIECE) return fs.readFileSync(path);
    if (size > MAX_BYTES) throw new IsofrontError("TOO_LARGE", `${path} is over the limit of 4 GiB. Store it as Zarr.`);
    const [bytes, file] = [allocateBytes(size), fs.openSync(path, "r")];
    for (let at = 0, read = 1; read > 0 && at < size; at += read)
      read = fs.readSync(file, bytes.subarray(at, at + PIECE));
    fs.closeSync(file);
    return bytes;
  });
}

export interface Fingerprint {
  path: string;
  sha256: string;
}

let fingerprints: Fingerprint[] | undefined;

export function readInput(path: string): Uint8Array {
  const bytes = readWhole(path);
  if (fingerprints) {
    const hash = createHash("sha256");
    for (let at = 0; at < bytes.length; at += PIECE) hash.update(bytes.subarray(at, at + PIECE));
    fingerprints.push({ path, sha256: hash.digest("hex") });
  }
  return bytes;
}

/** Also returns a fingerprint of each file that `action` reads, such as the data that a header names. */
export function withFingerprints<T>(action: () => T): [T, Fingerprint[]] {
  fingerprints = [];
  try {
    return [action(), fingerprints];
  } finally {
    fingerprints = undefined;
  }
}

/** Where a path leads, also through a link to a file that is not there yet. */
function followLinks(path: string): string {
  // This throws for links that run in a circle.
  fs.statSync(path, { throwIfNoEntry: false });
  if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return followLinks(resolve(fs.realpathSync(dirname(path)), fs.readlinkSync(path)));
}

/** The file that an output replaces, if there is one. A file that no one may write is kept even from the superuser. */
function replaced(path: string): fs.Stats | undefined {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (old?.isDirectory()) throw new Error("it is a folder");
  if (old && (old.mode & 0o222) === 0) throw new Error("it is read-only");
  if (old) fs.accessSync(path, fs.constants.W_OK);
  return old;
}

/** Only the superuser can give a file away, so others keep the mode alone. */
function inherit(file: number, { uid, gid, mode }: fs.Stats): void {
  try {
    fs.fchownSync(file, process.getuid?.() === 0 ? uid : -1, gid);
  } catch {
    // The file stays in the writer's own group.
  }
  fs.fchmodSync(file, mode & 0o777);
}

async function writeAll(file: number, data: Uint8Array): Promise<void> {
  for (let at = 0; at < data.length; at += PIECE) await promisify(fs.writeFile)(file, data.subarray(at, at + PIECE));
}

/** Whether two outputs, which need not exist yet, would be one file. */
export function isSameFile(first: string, second: string): boolean {
  return attempt(`write ${first}`, () => resolve(followLinks(first)) === resolve(followLinks(second)));
}

/** Fails now, rather than after the work, if the output cannot be written or is the input under any name. */
export function checkOutput(path: string, input: string): void {
  const source = attempt(`read ${input}`, () => fs.statSync(input, { bigint: true }));
  const target = attempt(`write ${path}`, () => {
    if (replaced(path)?.isFile() ?? true) fs.accessSync(dirname(followLinks(path)), fs.constants.W_OK);
    return fs.statSync(path, { bigint: true, throwIfNoEntry: false });
  });
  if (target?.dev === source.dev && target.ino === source.ino) {
    misuse(`The output ${path} is the input. Choose another name.`);
  }
}

/** Replaces the file only once the new one is whole and on the disk. */
function replace(path: string, data: Uint8Array, old?: fs.Stats): Promise<void> {
  return withPartial(path, async (partial) => {
    const file = fs.openSync(partial, "w");
    try {
      if (old) inherit(file, old);
      await writeAll(file, data);
      await promisify(fs.fsync)(file);
    } finally {
      fs.closeSync(file);
    }
    fs.renameSync(partial, path);
  });
}

/** A link stays a link, and the file that it leads to keeps its mode. A device or a pipe is written to directly. */
export async function writeOutput(path: string, bytes: Uint8Array | string): Promise<void> {
  const data = typeof bytes === "string" ? Buffer.from(bytes) : bytes;
  try {
    const old = replaced(path);
    if (old?.isFile() ?? true) return await replace(followLinks(path), data, old);
    const device = fs.openSync(path, "w");
    await writeAll(device, data).finally(() => fs.closeSync(device));
  } catch (cause) {
    throw failure(`write ${path}`, cause);
  }
}
