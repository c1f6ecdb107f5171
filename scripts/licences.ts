// Gathers the licence notices of all third-party code in the package.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const section = (name: string, path: string): string =>
  `## ${name}\n\n\`\`\`text\n${readFileSync(path, "utf8").trim()}\n\`\`\`\n`;

function licenceFiles(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => /^licen[cs]e/i.test(name));
  if (names.length === 0) throw new Error(`${folder} is in the package but has no licence file`);
  return names.map((name) => join(folder, name));
}

/** The notices of the crates that are compiled into the modules. This needs cargo, so the result is kept in core/. */
export function crateLicences(): string {
  const target = "wasm32-unknown-unknown";
  const cargo = (...args: string[]): string => execFileSync("cargo", [...args, "--locked"], { encoding: "utf8" });
  const tree = cargo("tree", "--edges=normal,no-proc-macro", "--prefix=none", `--target=${target}`).split("\n");
  const metadata = cargo("metadata", "--format-version=1", `--filter-platform=${target}`);
  const crates: { name: string; version: string; license: string; source: string | null; manifest_path: string }[] =
    JSON.parse(metadata).packages;
  return crates
    .filter(
      ({ name, version, source }) => source !== null && tree.some((line) => line.startsWith(`${name} v${version}`)),
    )
    .flatMap(({ name, manifest_path }) => {
      // Where a crate offers a choice of licences we take MIT, so its texts of the usual alternatives are left out.
      const files = licenceFiles(dirname(manifest_path));
      const offersMit = files.some((file) => /MIT/.test(file));
      return files.filter((file) => !offersMit || !/APACHE|ZLIB/.test(file)).map((file) => section(name, file));
    })
    .join("\n");
}

/** `inputs` are the files that went into the bundles. */
export function packageLicences(inputs: string[]): string {
  const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const bundled = [...packages]
    .sort()
    .flatMap((folder) => licenceFiles(folder).map((file) => section(folder.replace(/.*node_modules\//, ""), file)));
  const compiledIn = readdirSync("licences")
    .filter((name) => name.endsWith(".txt"))
    .map((name) => section(name.replace(/\.txt$/, ""), join("licences", name)));
  const heading = "# Third-party licences\n\nThis package holds code from the projects below, under these terms.\n";
  return [heading, ...bundled, readFileSync("core/crate-licences.md", "utf8"), ...compiledIn].join("\n");
}
