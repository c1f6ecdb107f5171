// The tables for a pool of two workers, and for a volume that is done in chunks.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Field, maskDistance, signedDistance } from "isofront";
import { createPool } from "isofront/parallel";
import { heading, ms, pattern, race, row } from "./harness.js";
import type { Timed } from "./peers.js";
import { ball, largestError } from "./problems.js";
import { machinedPart } from "./shapes.js";

type Call = () => Field<ArrayLike<number>> | Promise<Field<ArrayLike<number>>>;

/** The same field in shared memory. */
function shared<T extends Float64Array | Uint8Array>(field: Field<T>): Field<T> {
  const data = new (field.data.constructor as new (memory: ArrayBufferLike) => T)(
    new SharedArrayBuffer(field.data.byteLength),
  );
  data.set(field.data);
  return { ...field, data };
}

function alone(call: Call): Timed {
  const start = performance.now();
  return { result: (call() as Field<ArrayLike<number>>).data, milliseconds: performance.now() - start };
}

async function pooled(call: Call): Promise<Timed> {
  const start = performance.now();
  return { result: (await call()).data, milliseconds: performance.now() - start };
}

/** The longest wait of a timer that is due every millisecond. The timer takes time from the workers, so it has its own calls. */
async function longestStall(call: Call, calls: number): Promise<number> {
  let [last, longest] = [performance.now(), 0];
  const tick = (): void => {
    [longest, last] = [Math.max(longest, performance.now() - last), performance.now()];
  };
  const timer = setInterval(tick, 1);
  for (let done = 0; done < calls; done++) await call();
  tick();
  clearInterval(timer);
  return longest;
}

export async function pools(): Promise<void> {
  heading("256³", "Memory", "One thread", "Two workers", "Ratio", "Longest stall");
  const names = ["default, machined part", "default", "default, band", "mask", "mask, band", "schwartz-colella"].filter(
    (name) => pattern.test(name),
  );
  if (names.length === 0) return;
  const [pool, { field: sphere, mask, h }] = [createPool({ workers: 2 }), ball(256, 3)];
  for (const name of names) {
    const [band, isMarch] = [name.includes("band") ? 6 * h : undefined, name === "schwartz-colella"];
    const field = name.includes("part") ? machinedPart(256).field : sphere;
    for (const isShared of isMarch ? [false] : [false, true]) {
      const [levels, voxels] = isShared ? [shared(field), shared(mask)] : [field, mask];
      const options = { band, method: isMarch ? "schwartz-colella" : undefined } as { band?: number };
      const [one, two]: Call[] = name.includes("mask")
        ? [() => maskDistance(mask, { band }), () => pool.maskDistance(voxels, { band })]
        : [() => signedDistance(field, options), () => pool.signedDistance(levels, options)];
      const [first, second] = await race(
        () => alone(one),
        () => pooled(two),
        isMarch ? 3 : 15,
      );
      if (largestError(second.result, first.result) !== 0) throw new Error("The pool computes something else");
      const [ratio, stall] = [first.milliseconds / second.milliseconds, await longestStall(two, isMarch ? 1 : 5)];
      row(
        name,
        isShared ? "shared" : "plain",
        ms(first.milliseconds),
        ms(second.milliseconds),
        `${ratio.toFixed(2)}×`,
        ms(stall),
      );
    }
  }
  await pool.close();
}

export function chunked(): void {
  heading("1024³ mask through Zarr, band of 8", "Time", "Ratio", "Peak resident memory");
  const folder = mkdtempSync(join(tmpdir(), "isofront-bench-"));
  const step = (...args: string[]): string =>
    execFileSync(process.execPath, [...process.execArgv, "bench/zarr.ts", folder, ...args], { encoding: "utf8" });
  try {
    step("make");
    let alone = 0;
    for (const workers of ["0", "2"]) {
      const [milliseconds, bytes] = step("run", workers).split(" ").map(Number);
      alone ||= milliseconds;
      row(
        workers === "0" ? "one thread" : "two workers",
        `${(milliseconds / 1000).toFixed(0)} s`,
        workers === "0" ? "" : `${(alone / milliseconds).toFixed(2)}×`,
        `${(bytes / 1e9).toFixed(2)} GB`,
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
