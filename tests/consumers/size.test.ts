// What a page pays for each import. docs/browser.md lists the same budgets.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { build } from "vite";
import { expect, test } from "vitest";
import webpack from "webpack";
import { projectWithPackage } from "./install.js";

const { root, write } = projectWithPackage();

/** Each row of the table has names in backticks, and then a budget in kB. */
const BUDGETS = [...readFileSync("docs/browser.md", "utf8").matchAll(/^\| (`.*`) \| (\d+) kB \|/gm)].flatMap(
  ([, names, budget]) => names.match(/\w+/g).map((name) => [name, Number(budget)]),
);
const kilobytes = (bundle) => gzipSync(bundle).length / 1000;
const page = (names) => `import { ${names} } from "isofront"; globalThis.used = [${names}];`;

function withEsbuild(names) {
  const options = { stdin: { contents: page(names), resolveDir: root }, bundle: true, minify: true, write: false };
  return kilobytes(buildSync({ ...options, format: "esm" }).outputFiles[0].contents);
}

test("every export has a budget, and the promised ones stand", async () => {
  expect(BUDGETS.map(([name]) => name).sort()).toEqual(Object.keys(await import("isofront")).sort());
  expect(Object.fromEntries(BUDGETS)).toMatchObject({ maskDistance: 50, isosurface: 40, signedDistance: 240 });
});

test.each(BUDGETS)("%s costs at most %i kB, minified and gzipped", (name, budget) => {
  expect(withEsbuild(name)).toBeLessThanOrEqual(budget);
});

test("a page with a flow pays next to nothing more for signed distances", () => {
  expect(withEsbuild("TwoPhaseFlow, signedDistance") - withEsbuild("TwoPhaseFlow")).toBeLessThan(3);
});

test("Vite and webpack drop the unused modules too", async () => {
  write("mask.js", page("maskDistance"));
  const input = join(root, "mask.js");
  const vite = await build({
    root,
    configFile: false,
    logLevel: "warn",
    build: { write: false, rollupOptions: { input } },
  });
  await new Promise((done, fail) =>
    webpack({ context: root, mode: "production", entry: input, output: { path: join(root, "dist") } }, (error) =>
      error ? fail(error) : done(),
    ),
  );
  for (const bundle of [vite.output[0].code, readFileSync(join(root, "dist/main.js"))]) {
    expect(kilobytes(bundle)).toBeGreaterThan(30);
    expect(kilobytes(bundle)).toBeLessThanOrEqual(50);
  }
});

test("the package has the notices of all the code that is compiled or bundled into it", () => {
  const notices = readFileSync(join(root, "node_modules/isofront/dist/THIRD-PARTY-LICENSES.md"), "utf8");
  const crates = ["wide", "bytemuck", "wasm-bindgen", "zune-core", "zune-jpeg", "dlmalloc", "rust-standard-library"];
  const bundled = ["commander", "fflate", "zarrita", "numcodecs", "blosc", "lz4", "zstd", "snappy", "zlib"];
  for (const name of [...crates, ...bundled]) {
    expect(notices, name).toMatch(new RegExp(`^## ${name}\n\n\`\`\`text\n[^\`]*(Permission|Redistribution)`, "m"));
  }
});
