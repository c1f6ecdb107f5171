// `npm run pictures`: makes the samples of the guides, follows each guide, and draws the manual's figures. It needs Chromium.
import {
  chmodSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { banner } from "./banner.js";
import { figures } from "./figures.js";
import { follow } from "./guide.js";
import { type Files, samples } from "./samples.js";
import { shadeAtlas } from "./shader.js";

const [GUIDES, SAMPLES, PICTURES] = ["docs/guides", "docs/guides/samples", "docs/pictures"];

function save(folder: string, files: Files): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

save(SAMPLES, samples());
save(PICTURES, figures());

const folder = mkdtempSync(join(tmpdir(), "isofront-guides-"));
try {
  cpSync(SAMPLES, folder, { recursive: true });
  save(folder, {
    "package.json": "{}",
    "node_modules/.bin/isofront": `#!/bin/sh\nexec node "${resolve("dist/cjs/cli/main.js")}" "$@"\n`,
  });
  chmodSync(join(folder, "node_modules/.bin/isofront"), 0o755);
  symlinkSync(resolve("."), join(folder, "node_modules/isofront"));
  const pages = readdirSync(GUIDES).flatMap((name) => (/^[a-z]+\.md$/.test(name) ? [join(GUIDES, name)] : []));
  for (const page of pages) follow(page, folder);
  save(folder, { "glyphs.png": await shadeAtlas(folder, 4) });
  cpSync(join(folder, "drop-run"), folder, { recursive: true });
  for (const page of pages) {
    for (const [, name] of readFileSync(page, "utf8").matchAll(/\(\.\.\/pictures\/(.+?)\)/g))
      cpSync(join(folder, name), join(PICTURES, name));
  }
  save(PICTURES, { "banner.png": banner(await shadeAtlas(folder, 14)) });
} finally {
  rmSync(folder, { recursive: true });
}
