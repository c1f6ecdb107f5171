// Reads and writes files so that a failure is one clear line and loses nothing.
import { accessSync, constants, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { getSystemErrorMap } from "node:util";
import { IsofrontError } from "../index.js";

function attempt<T>(what: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    const { errno, message } = cause as NodeJS.ErrnoException;
    throw new IsofrontError("INVALID_FILE", `Cannot ${what}: ${getSystemErrorMap().get(errno ?? 0)?.[1] ?? message}.`, {
      cause,
    });
  }
}

export function isFolder(path: string): boolean {
  return attempt(`read ${path}`, () => statSync(path)).isDirectory();
}

export function readInput(path: string): Uint8Array {
  return attempt(`read ${path}`, () => readFileSync(path));
}

/** Fails now, rather than after the work, if the output cannot be written or is the input under any name. */
export function checkOutput(path: string, input: string): void {
  const source = attempt(`read ${input}`, () => statSync(input, { bigint: true }));
  const target = attempt(`write ${path}`, () => {
    accessSync(dirname(path), constants.W_OK);
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  });
  if (target?.dev === source.dev && target.ino === source.ino) {
    throw new IsofrontError("INVALID_OPTION", `The output ${path} is the input. Choose another name.`);
  }
}

/** Replaces the file only once the new one is whole. */
export function writeOutput(path: string, bytes: Uint8Array): void {
  const partial = `${path}.${process.pid}.partial`;
  attempt(`write ${path}`, () => {
    try {
      writeFileSync(partial, bytes);
      renameSync(partial, path);
    } finally {
      rmSync(partial, { force: true });
    }
  });
}
