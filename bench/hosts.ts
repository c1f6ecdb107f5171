// The same calls in Node and in Chromium: the first of a new process or page, and the fastest.
import { execFileSync } from "node:child_process";
import { CHROMIUM, launch, serve } from "../tests/support/browser.js";
import { heading, row } from "./harness.js";

type Case = [call: "signedDistance" | "maskDistance", size: number, axes: number];

const CASES: Case[] = [
  ["signedDistance", 2, 2],
  ["signedDistance", 64, 2],
  ["maskDistance", 64, 2],
  ["signedDistance", 2048, 2],
  ["signedDistance", 256, 3],
  ["maskDistance", 256, 3],
];
const STARTS = 3;

/** An expression for either host. It gives the milliseconds of the import with the first call, and of the fastest. */
function script([call, size, axes]: Case, entry: string): string {
  return `(async () => {
    const n = ${size}, shape = Array(${axes}).fill(n), data = new ${call === "maskDistance" ? "Uint8Array" : "Float64Array"}(n ** ${axes});
    const square = (i) => (i - 0.4 * n) ** 2;
    for (let i = 0; i < data.length; i++) {
      const level = square(i % n) + square(Math.floor(i / n) % n) + ${axes - 2} * square(Math.floor(i / n / n)) - 0.09 * n * n;
      data[i] = ${call === "maskDistance" ? "level < 0" : "level"};
    }
    const start = performance.now(), call = (await import("${entry}")).${call};
    call({ data, shape });
    // A page's clock is coarse, so short calls are timed many at a time.
    const first = performance.now() - start, batch = n > 64 ? 1 : 500;
    let fastest = Infinity;
    for (let round = 0; round < 6; round++) {
      const begun = performance.now();
      for (let i = 0; i < batch; i++) call({ data, shape });
      fastest = Math.min(fastest, (performance.now() - begun) / batch);
    }
    return [first, fastest];
  })()`;
}

function inNode(which: Case): number[] {
  const code = `${script(which, "isofront")}.then((times) => console.log(JSON.stringify(times)))`;
  return JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", code], { encoding: "utf8" }));
}

async function inChromium(which: Case, origin: string): Promise<number[]> {
  const browser = await launch();
  try {
    const page = await browser.newPage();
    await page.goto(`${origin}/index.d.ts`);
    return await page.evaluate(script(which, "/index.js"));
  } finally {
    await browser.close();
  }
}

export async function hosts(): Promise<void> {
  heading("Call", "Node: import and first call", "Fastest", "Chromium: import and first call", "Fastest", "Ratio");
  const server = await serve("dist/esm");
  for (const which of CASES) {
    const runs: number[][] = [];
    for (let start = 0; start < STARTS; start++)
      runs.push([...inNode(which), ...(CHROMIUM ? await inChromium(which, server.origin) : [])]);
    const best = runs[0].map((_, column) => Math.min(...runs.map((run) => run[column])));
    const times = best.map((time) => `${time < 10 ? time.toPrecision(2) : time.toFixed(0)} ms`);
    const rest = CHROMIUM ? [`${(best[3] / best[1]).toFixed(2)}×`] : ["skipped: no Chromium", "", ""];
    row(`\`${which[0]}\`, ${which[1]}${which[2] === 2 ? "²" : "³"}`, ...times, ...rest);
  }
  server.close();
}
