import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";

export const HASH_FILE = "core/source.sha256";

/** A hash of everything that the built core is made from. */
export function sourceHash(): string {
  const crates = readdirSync("crates", { recursive: true, encoding: "utf8" })
    .map((path) => `crates/${path.replaceAll("\\", "/")}`)
    .filter((path) => /\/src\/.*\.rs$|\/Cargo\.toml$/.test(path));
  const hash = createHash("sha256");
  for (const path of [
    ...crates.sort(),
    "Cargo.toml",
    "Cargo.lock",
    "scripts/build-core.ts",
    "scripts/ascii-decoder.ts",
    "scripts/compile-core.sh",
    "scripts/rust-env.sh",
  ]) {
    hash.update(`${path}\0${readFileSync(path, "utf8")}\0`);
  }
  return hash.digest("hex");
}
