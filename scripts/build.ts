// Builds dist/ from ts/ and the committed core. Needs no Rust.
import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, buildSync } from "esbuild";

const library = ["ts/index.ts", "ts/io/index.ts"];
const common = {
  bundle: true,
  outbase: "ts",
  target: "es2022",
  platform: "neutral",
  mainFields: ["module", "main"],
  external: ["node:*"],
  loader: { ".wasm": "base64" },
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

const builds = [
  buildSync({ ...common, entryPoints: library, format: "esm", outdir: "dist/esm" }),
  buildSync({ ...common, entryPoints: library, format: "cjs", outdir: "dist/cjs" }),
  buildSync({
    ...common,
    entryPoints: ["ts/cli/main.ts"],
    format: "cjs",
    outdir: "dist/cjs",
    // The command loads the two entry points beside it.
    external: [...common.external, "../index.js", "../io/index.js"],
  }),
];
writeFileSync("dist/THIRD-PARTY-LICENSES.md", licences(builds.flatMap((build) => Object.keys(build.metafile.inputs))));
