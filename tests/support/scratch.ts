import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const COMMAND = resolve("dist/cjs/cli/main.js");

/** A folder with these files, which lasts for one test, and the command line in it. */
export function workspace(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "isofront-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    folder,
    path,
    write,
    read: (name) => readFileSync(path(name)),
    list: (name = ".") => readdirSync(path(name)).sort(),
    run: (...args) => spawnSync(process.execPath, [COMMAND, ...args], { cwd: folder, encoding: "utf8" }),
  };
}
