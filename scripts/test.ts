// `npm test [-- FILTER]`: the Rust tests where cargo is present, then the tests of the built package.
import { spawnSync } from "node:child_process";

function run(command: string, ...args: string[]): void {
  const { status } = spawnSync(command, args, { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

const filters = process.argv.slice(2);
if (spawnSync("cargo", ["--version"]).status !== 0) console.log("Skipping the Rust tests: cargo is not installed.");
else if (filters.length === 0) run("cargo", "test", "--locked", "--quiet", "--package", "isofront-core", "--tests");
for (const [name, tests] of [
  ["ISOFRONT_DATA", "on real files"],
  ["ISOFRONT_PYTHON", "beside Python's readers and writers"],
]) {
  if (!process.env[name]) console.log(`Skipping the tests ${tests}: ${name} is not set.`);
}
run(
  process.execPath,
  "node_modules/vitest/vitest.mjs",
  "run",
  "--dir",
  "tests",
  "--exclude",
  "consumers/**",
  ...filters,
);
