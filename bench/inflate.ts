// Our inflater beside fflate, on the first call of a new page in Chromium. Node inflates the modules with its own zlib.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { CHROMIUM, launch, serve } from "../tests/support/browser.js";
import { heading, ms, row } from "./harness.js";

const STARTS = 7;

/** Each defines `inflate`, from base64 to a module's bytes. */
const INFLATERS = {
  "`crates/inflate`": 'export { inflate } from "./ts/core/inflate.ts";',
  fflate: `import { inflateSync } from "fflate";
    export function inflate(text) {
      const bytes = Uint8Array.fromBase64(text);
      return inflateSync(bytes.subarray(4), { out: new Uint8Array(new DataView(bytes.buffer).getUint32(0, true)) });
    }`,
};

async function firstCall(origin: string, script: number, family: string): Promise<number> {
  const [browser, text] = [await launch(), readFileSync(`core/${family}/module.bin`, "base64")];
  try {
    const page = await browser.newPage();
    await page.goto(`${origin}/index.html`);
    await page.waitForTimeout(300);
    return await page.evaluate(`import("/${script}.js").then(({ inflate }) => {
      const text = "${text}", start = performance.now();
      inflate(text);
      return performance.now() - start;
    })`);
  } finally {
    await browser.close();
  }
}

export async function inflaters(): Promise<void> {
  heading("Inflater", "Gzipped", "Masks", "Distances");
  if (!CHROMIUM) return row("skipped: no Chromium");
  const options = { bundle: true, minify: true, format: "esm", write: false, loader: { ".bin": "base64" } } as const;
  const scripts = Object.values(INFLATERS).map(
    (contents) => buildSync({ ...options, stdin: { contents, resolveDir: "." } }).outputFiles[0].text,
  );
  const server = await serve({ "/index.html": "<!doctype html>", "/0.js": scripts[0], "/1.js": scripts[1] });
  const best = scripts.map(() => [Infinity, Infinity]);
  for (let start = 0; start < STARTS; start++) {
    for (const [column, family] of ["mask", "distance"].entries())
      for (const [i, times] of best.entries())
        times[column] = Math.min(times[column], await firstCall(server.origin, i, family));
  }
  server.close();
  for (const [i, name] of Object.keys(INFLATERS).entries())
    row(name, `${(gzipSync(scripts[i]).length / 1000).toFixed(1)} kB`, ...best[i].map(ms));
}
