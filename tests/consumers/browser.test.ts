import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { CHROMIUM, launch, serve } from "../support/browser.js";

const FILES = {
  "/index.html": '<!doctype html><link rel="icon" href="data:,"><script type="module" src="/page.js"></script>',
  "/page.js": `
    import { isosurface, maskDistance, sample, signedDistance } from "/index.js";
    import { readField, writeField } from "/io/index.js";
    import { createPool, useThreads } from "/parallel/web.js";
    window.threaded = async () => {
      const field = sample({ shape: [60, 40, 40] }, (x, y, z) => Math.sin(x / 3) + Math.sin(y / 4) + Math.sin(z / 5));
      const all = () => String([signedDistance(field).data, isosurface(field).indices]);
      const [expected, threads] = [all(), await useThreads({ count: 3 })];
      const found = [threads.count, all() === expected];
      try {
        signedDistance(field, { onProgress: (done) => done > 0.5 && JSON.parse("{") });
      } catch (error) {
        found.push(error.name, all() === expected);
      }
      await threads.close();
      return found;
    };
    window.pooled = async () => {
      const pool = createPool({ workers: 3 });
      const field = { data: Float32Array.from({ length: 1200 }, (_, i) => Math.hypot(i % 30 - 14, i / 30 - 20) - 9), shape: [40, 30] };
      const calls = [[signedDistance, {}], [signedDistance, { method: "schwartz-colella" }], [maskDistance, { label: field.data[77] }]];
      const same = async ([call, options]) => String((await pool[call.name](field, options)).data) === String(call(field, options).data);
      return Promise.all(calls.map(same)).then((found) => [typeof SharedArrayBuffer, ...found], (error) => error.code + ": " + error.message);
    };
    window.run = () => {
      try {
        const field = readField(writeField({ data: [-1, 1, 3], shape: [3] }, "npy"));
        const results = [signedDistance(field), signedDistance(field, { method: "cr2" }), maskDistance(field, { label: -1 })];
        return results.map(({ data }) => [...data]);
      } catch (error) {
        return error.code;
      }
    };`,
  "/index.js": readFileSync("dist/esm/index.js"),
  "/io/index.js": readFileSync("dist/esm/io/index.js"),
  "/parallel/web.js": readFileSync("dist/esm/parallel/web.js"),
};

/** Loads the page under a policy, takes it offline, and makes its first call. */
async function visit(policy, call = "run", headers = {}) {
  const [{ origin, close }, browser] = [
    await serve(FILES, { "content-security-policy": policy, ...headers }),
    await launch(),
  ];
  onTestFinished(() => browser.close().then(close));

  const [page, requests] = [await browser.newPage(), []];
  page.on("request", (request) => requests.push(request.url().replace(origin, "")));
  await page.goto(`${origin}/index.html`);
  await page.context().setOffline(true);
  // From a timer, the call runs under the page's policy and not with the debugger's privileges.
  const result = await page.evaluate(
    (name) => new Promise((resolve) => setTimeout(() => resolve(window[name]()))),
    call,
  );
  return { result, requests: requests.sort(), isolated: await page.evaluate(() => crossOriginIsolated) };
}

test.runIf(CHROMIUM)(
  "it works offline, without isolation and under a strict policy, with no other request",
  async () => {
    expect(await visit("default-src 'none'; img-src data:; script-src 'self' 'wasm-unsafe-eval'")).toEqual({
      result: Array(3).fill([-0.5, 0.5, 1.5]),
      requests: Object.keys(FILES).sort(),
      isolated: false,
    });
  },
);

test.runIf(CHROMIUM)("a policy that forbids WebAssembly gives a clear error", async () => {
  expect((await visit("default-src 'none'; img-src data:; script-src 'self'")).result).toBe("NO_WEBASSEMBLY");
});

test.runIf(CHROMIUM)("a pool needs no shared memory, and names the policy that it does need", async () => {
  const policy = "default-src 'none'; img-src data:; script-src 'self' 'wasm-unsafe-eval'";
  expect((await visit(`${policy}; worker-src blob:`, "pooled")).result).toEqual(["undefined", true, true, true]);
  expect((await visit(policy, "pooled")).result).toMatch(/^WORKER_FAILED.*worker-src blob:/);
});

test.runIf(CHROMIUM)("threads work on the main thread of an isolated page, and any other page has one", async () => {
  const policy = "default-src 'none'; img-src data:; script-src 'self' 'wasm-unsafe-eval'";
  const isolation = { "cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "require-corp" };
  for (const [count, workers, headers] of [
    [3, "blob:", isolation],
    [1, "blob:", {}],
    [1, "'none'", isolation],
  ]) {
    const { result } = await visit(`${policy}; worker-src ${workers}`, "threaded", headers);
    expect(result).toEqual([count, true, "SyntaxError", true]);
  }
});
