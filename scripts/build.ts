// Builds dist/ from ts/ and the committed core. Needs no Rust.
import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, buildSync } from "esbuild";

const dependents = ["ts/io/index.ts", "ts/parallel/node.ts", "ts/parallel/web.ts", "ts/zarr/index.ts"];
const common = {
  bundle: true,
  outbase: "ts",
  target: "es2022",
  platform: "neutral",
  mainFields: ["module", "main"],
  external: ["node:*"],
  metafile: true,
} satisfies BuildOptions;

/** The file readers and the command line carry the libraries they use, so the package must carry their licences. */
function licences(inputs: string[]): string {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const texts = [...folders].sort().map((folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} is bundled but has no licence file`);
    return `## ${folder.replace(/.*node_modules\//, "")}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
  });
  return texts.join("\n\n");
}

rmSync("dist", { recursive: true, force: true });

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--project", "ts"], { stdio: "inherit" });
cpSync("dist/esm", "dist/cjs", { recursive: true });
writeFileSync("dist/cjs/package.json", '{ "type": "commonjs" }\n');

// These entry points use the core of the main one, and the pool's workers get that in a message.
const withoutCore = {
  ...common,
  loader: { ".txt": "empty" },
  external: [...common.external, "../index.js"],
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

const builds = [
  ...(["esm", "cjs"] as const).flatMap((format) => [
    buildSync({ ...common, entryPoints: ["ts/index.ts"], format, outdir: `dist/${format}` }),
    buildSync({ ...withoutCore, entryPoints: dependents, format, outdir: `dist/${format}`, define }),
  ]),
  buildSync({
    ...withoutCore,
    entryPoints: ["ts/cli/main.ts"],
    format: "cjs",
    outdir: "dist/cjs",
    // The command loads the entry points beside it, and some only if it needs them.
    external: [...withoutCore.external, "../io/index.js", "../parallel/node.js", "../zarr/index.js"],
    supported: { "dynamic-import": false },
  }),
];
writeFileSync("dist/THIRD-PARTY-LICENSES.md", licences(builds.flatMap((build) => Object.keys(build.metafile.inputs))));
