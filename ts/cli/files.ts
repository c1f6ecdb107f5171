// Reads and writes files so that a failure is one clear line and loses nothing.
import * as fs from "node:fs";
import { dirname } from "node:path";
import { getSystemErrorMap, promisify } from "node:util";
import { IsofrontError } from "../index.js";
import { allocateBytes, MAX_BYTES } from "../io/bytes.js";
import { misuse } from "./flags.js";

/** Node reads and writes less than 2 GiB at a time. */
const PIECE = 2 ** 28;

function failure(what: string, cause: unknown): IsofrontError {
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

export function readInput(path: string): Uint8Array {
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

/** Fails now, rather than after the work, if the output cannot be written or is the input under any name. */
export function checkOutput(path: string, input: string): void {
  const source = attempt(`read ${input}`, () => fs.statSync(input, { bigint: true }));
  const target = attempt(`write ${path}`, () => {
    fs.accessSync(dirname(path), fs.constants.W_OK);
    return fs.statSync(path, { bigint: true, throwIfNoEntry: false });
  });
  if (target?.dev === source.dev && target.ino === source.ino) {
    misuse(`The output ${path} is the input. Choose another name.`);
  }
}

/** Replaces the file only once the new one is whole and on the disk. Ctrl-C leaves no part of it behind. */
export async function writeOutput(path: string, bytes: Uint8Array | string): Promise<void> {
  const partial = `${path}.${process.pid}.partial`;
  const interrupt = (): void => {
    fs.rmSync(partial, { force: true });
    process.kill(process.pid, "SIGINT");
  };
  process.once("SIGINT", interrupt);
  try {
    const [file, data] = [fs.openSync(partial, "w"), typeof bytes === "string" ? Buffer.from(bytes) : bytes];
    try {
      for (let at = 0; at < data.length; at += PIECE)
        await promisify(fs.writeFile)(file, data.subarray(at, at + PIECE));
      await promisify(fs.fsync)(file);
    } finally {
      fs.closeSync(file);
    }
    fs.renameSync(partial, path);
  } catch (cause) {
    fs.rmSync(partial, { force: true });
    throw failure(`write ${path}`, cause);
  } finally {
    // A signal that came during the last calls would be lost with its listener.
    await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
    process.off("SIGINT", interrupt);
  }
}
