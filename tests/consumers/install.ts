// The packed tarball, installed in an empty folder as a user would have it.
import { execFileSync } from "node:child_process";
import { mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll } from "vitest";

const npm = (cwd, ...args) => execFileSync("npm", [...args, "--silent", "--ignore-scripts"], { cwd, encoding: "utf8" });

/** The folder lasts for the tests of one file. `others` are more packages to install beside it. */
export function projectWithPackage(...others) {
  const root = mkdtempSync(join(tmpdir(), "isofront-"));
  const tarball = join(root, "isofront.tgz");
  const write = (path, content) => writeFileSync(join(root, path), content);
  beforeAll(() => {
    renameSync(join(root, npm(".", "pack", "--pack-destination", root).trim()), tarball);
    write("package.json", "{}");
    npm(root, "install", others.length > 0 ? "--prefer-offline" : "--offline", tarball, ...others);
  }, 180_000);
  afterAll(() => rmSync(root, { recursive: true }), 60_000);
  return { root, tarball, write };
}
