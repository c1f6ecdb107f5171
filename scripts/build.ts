// Builds dist/ from ts/ and the committed core. Needs no Rust.
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, build, buildSync, type Plugin } from "esbuild";
import { packageLicences } from "./licences.js";

const dependents = [
  { in: "ts/io/bundle.ts", out: "io/index" },
  "ts/parallel/node.ts",
  "ts/parallel/web.ts",
  "ts/zarr/index.ts",
  "ts/zarr/engine.ts",
];
const common = {
  bundle: true,
  outbase: "ts",
  target: "es2022",
  platform: "neutral",
  mainFields: ["module", "main"],
  external: ["node:*"],
  metafile: true,
} satisfies BuildOptions;

rmSync("dist", { recursive: true, force: true });

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--project", "ts"], { stdio: "inherit" });
cpSync("dist/esm", "dist/cjs", { recursive: true });
writeFileSync("dist/cjs/package.json", '{ "type": "commonjs" }\n');

// These entry points use the core of the main one, and the pool's workers get that in a message.
const withoutCore = {
  ...common,
  loader: { ".bin": "empty" },
  external: [...common.external, "../index.js", "../parallel/node.js", "./engine.js"],
} satisfies BuildOptions;
const worker = buildSync({
  ...withoutCore,
  entryPoints: ["ts/parallel/worker.ts"],
  format: "iife",
  globalName: "isofrontWorker",
  minify: true,
  write: false,
});
const define = { WORKER_SOURCE: JSON.stringify(worker.outputFiles[0].text) };

/** The modules that are not the main entry point's, and what inflates them. */
const ownModules: Plugin = {
  name: "own-modules",
  setup: (bundler) =>
    bundler.onLoad({ filter: /core.((flow-)?threads.module|jpeg|inflate)\.bin$/ }, ({ path }) => ({
      contents: readFileSync(path),
      loader: "base64",
    })),
};

const main = { ...common, entryPoints: ["ts/bundle.ts"], loader: { ".bin": "base64" } } satisfies BuildOptions;

const builds = await Promise.all([
  ...(["esm", "cjs"] as const).flatMap((format) => [
    build({ ...main, format, outfile: `dist/${format}/index.js` }),
    build({ ...withoutCore, entryPoints: dependents, format, outdir: `dist/${format}`, define, plugins: [ownModules] }),
  ]),
  build({
    ...withoutCore,
    entryPoints: ["ts/cli/main.ts", "ts/cli/chunk-thread.ts"],
    format: "cjs",
    outdir: "dist/cjs",
    // The command loads the entry points beside it, and some only if it needs them.
    external: [...withoutCore.external, "../io/index.js", "../zarr/index.js", "../zarr/engine.js", "bullmq", "ioredis"],
    supported: { "dynamic-import": false },
  }),
]);
const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
writeFileSync("dist/THIRD-PARTY-LICENSES.md", packageLicences(inputs));
