// Measurements that need a process of their own. Prints one JSON value.

import { setTimeout } from "node:timers/promises";
import { Front, signedDistance, TwoPhaseFlow } from "isofront";
import { CALLS, type CallName, problemFor } from "./calls.js";
import { largeFlow } from "./flows.js";
import { largeOffset } from "./meshes.js";
import { peakOf, printablePart } from "./sparse.js";

export interface MemoryUse {
  /** Resident bytes per node, beyond the input and the output: at the peak, and after the call. */
  peak: number;
  kept: number;
  milliseconds: number;
}

/** The first call, which also compiles the core. */
function cold(name: CallName, size: number, axes: number): number {
  const problem = problemFor(name, size, axes);
  const start = performance.now();
  CALLS[name](problem);
  return performance.now() - start;
}

async function memory(size: number, order: 2 | 4): Promise<MemoryUse> {
  const data = new Float32Array(size ** 3);
  const offsets = Float64Array.from({ length: size }, (_, i) => (i - 0.5 * size) ** 2);
  for (let row = 0; row < size * size; row++) {
    const across = offsets[Math.floor(row / size)] + offsets[row % size];
    for (let k = 0; k < size; k++) data[row * size + k] = across + offsets[k] - (0.3 * size) ** 2;
  }
  const out = new Float32Array(data.length).fill(1);
  const [before, start] = [process.memoryUsage.rss(), performance.now()];
  signedDistance({ data, shape: [size, size, size] }, { out, order });
  const milliseconds = performance.now() - start;
  const peak = process.resourceUsage().maxRSS * 1024;
  for (let i = 0; i < 3; i++) {
    globalThis.gc?.();
    await setTimeout(200);
  }
  // Reading both lengths here keeps both arrays resident until the last measurement.
  const kept = process.memoryUsage.rss();
  return { peak: (peak - before) / data.length, kept: (kept - before) / out.length, milliseconds };
}

/** With no pause and no forced collection, as in a user's loop. */
function churn(): string[] {
  const [problem, fluid] = [problemFor("mask", 48, 2), { density: 1, viscosity: 1 }];
  const calls = Object.values(CALLS);
  return [0, 1, 2, 3].map(() => {
    for (let i = 0; i < 2500; i++) {
      calls[i % calls.length](problem);
      if (i % 20 === 0) new Front(problem.field, { normalSpeed: 1 }).step();
      if (i % 20 === 10) new TwoPhaseFlow(problem.field, { inside: fluid, outside: fluid }).step();
    }
    return (process.memoryUsage.rss() / 1e6).toFixed(0);
  });
}

const [what, ...rest] = process.argv.slice(2);
const JOBS: Record<string, () => unknown> = {
  churn,
  flow: largeFlow,
  offset: largeOffset,
  peak: () => peakOf(rest[0], Number(rest[1]), rest[2]),
  printed: () => printablePart(rest[0]),
  memory: () => memory(Number(rest[0]), rest[1] === "4" ? 4 : 2),
  cold: () => cold(rest[0] as CallName, Number(rest[1]), Number(rest[2])),
};
console.log(JSON.stringify(await JOBS[what]()));
