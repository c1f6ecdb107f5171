// The packed tarball in a page, through each bundler with no configuration.
import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { build, createServer } from "vite";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import webpack from "webpack";
import { CHROMIUM, launch, serve } from "../support/browser.js";
import { projectWithPackage } from "./install.js";

const { root, tarball, write } = projectWithPackage();

const PAGE = `
  import { maskDistance } from "isofront";
  import { readField, writeField } from "isofront/io";
  import { createPool, useThreads } from "isofront/parallel";
  const field = readField(writeField({ data: [-1, -1, 1, 1, 3, 3], shape: [3, 2] }, "nii.gz"));
  const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  const own = new Promise((resolve) => { worker.onmessage = ({ data }) => resolve(data); worker.onerror = resolve; });
  worker.postMessage(field);
  Promise.all([maskDistance(field, { label: -1 }), createPool({ workers: 2 }).signedDistance(field), own])
    .then(async (results) => { document.title = results.map(({ data }) => data).join(" ") + " " + (await useThreads()).count; });`;
const WORKER =
  'import { signedDistance } from "isofront"; onmessage = ({ data }) => postMessage(signedDistance(data));';
const html = (script) =>
  `<!doctype html><link rel="icon" href="data:,"><script type="module" src="${script}"></script>`;

beforeAll(() => {
  for (const folder of ["src", "plain"]) mkdirSync(join(root, folder));
  write("index.html", html("/src/index.js"));
  write("src/index.js", PAGE);
  write("src/worker.js", WORKER);
});

/** Each returns its server, and the path of its page. */
const BUNDLERS = {
  async "Vite's development server"() {
    const server = await createServer({
      root,
      configFile: false,
      logLevel: "warn",
      server: { host: "127.0.0.1", port: 0 },
    });
    await server.listen();
    return [{ origin: server.resolvedUrls.local[0], close: () => server.close() }, ""];
  },
  async "a build by Vite"() {
    await build({ root, configFile: false, logLevel: "warn" });
    return [await serve(join(root, "dist")), "/"];
  },
  async webpack() {
    const options = { context: root, mode: "production", output: { path: join(root, "webpack") } };
    const stats = await new Promise((done, fail) =>
      webpack(options, (error, found) => (error ? fail(error) : done(found))),
    );
    const { errors, warnings } = stats.toJson();
    // It advises against any bundle of over 244 KiB.
    expect([...errors, ...warnings].filter(({ message }) => !/size limit|performance/.test(message))).toEqual([]);
    write("webpack/index.html", html("main.js"));
    return [await serve(root), "/webpack/"];
  },
  async esbuild() {
    const options = { entryPoints: ["src/index.js", "src/worker.js"], bundle: true, format: "esm", minify: true };
    expect(buildSync({ ...options, absWorkingDir: root, outdir: "esbuild" }).warnings).toEqual([]);
    write("esbuild/index.html", html("index.js"));
    return [await serve(root), "/esbuild/"];
  },
  async "a plain module script"() {
    const files = { "": "index.js", "/io": "io/index.js", "/parallel": "parallel/web.js" };
    const byPath = (code) =>
      code.replace(/"isofront(.*?)"/g, (_, entry) => `"/node_modules/isofront/dist/esm/${files[entry]}"`);
    write("plain/index.html", html("index.js"));
    write("plain/index.js", byPath(PAGE));
    write("plain/worker.js", byPath(WORKER));
    return [await serve(root), "/plain/"];
  },
};

describe.runIf(CHROMIUM)("the library, a pool and a user's own worker run", () => {
  test.each(Object.keys(BUNDLERS))("under %s", async (name) => {
    const [[server, path], browser] = [await BUNDLERS[name](), await launch()];
    onTestFinished(() => browser.close().then(server.close));
    const [page, errors] = [await browser.newPage(), []];
    page.on("pageerror", (error) => errors.push(error.message));
    await page.goto(server.origin + path);
    // The page is not isolated, so it has one thread.
    const expected = `${Array(3).fill("-0.5,-0.5,0.5,0.5,1.5,1.5").join(" ")} 1`;
    await expect.poll(async () => [await page.title(), errors], { timeout: 30_000 }).toEqual([expected, []]);
  });
});

test.runIf(CHROMIUM)("a file in shared memory is read in a browser", async () => {
  const script = `
    import { readField, writeField } from "isofront/io";
    document.title = ["nrrd", "npy", "nii.gz", "tif", "png"].map((format) => {
      const bytes = writeField({ data: Uint8Array.of(1, 2), shape: [1, 2] }, format);
      const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
      shared.set(bytes);
      return readField(shared).data;
    }).join(" ");`;
  const { outputFiles } = buildSync({ stdin: { contents: script, resolveDir: root }, bundle: true, write: false });
  const isolated = { "cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "require-corp" };
  const [server, browser] = [
    await serve({ "/index.html": html("/a.js"), "/a.js": outputFiles[0].text }, isolated),
    await launch(),
  ];
  onTestFinished(() => browser.close().then(server.close));
  const page = await browser.newPage();
  await page.goto(server.origin);
  expect(await page.title()).toBe("1,2 1,2 1,2 1,2 1,2");
});

test.each([
  ["publint", ["run", "--strict"]],
  // The module is a file to compile, which has no types.
  ["attw", ["--exclude-entrypoints", "core.wasm", "--"]],
])("%s finds no fault", (tool, flags) => {
  const { status, stdout } = spawnSync(resolve("node_modules/.bin", tool), [...flags, tarball], { encoding: "utf8" });
  expect(status, stdout).toBe(0);
});
