// The rows of the benchmark's tables.
import type { SignedDistanceOptions } from "isofront";
import type { CallName, Rival } from "./calls.js";

export const COMPARISONS: [call: CallName, size: number, axes: number, rival: Rival, target?: number][] = [
  ["whole grid", 2048, 2, "scikit-fmm", 10],
  ["whole grid", 128, 3, "scikit-fmm", 25],
  ["whole grid", 256, 3, "scikit-fmm", 25],
  ["band", 2048, 2, "scikit-fmm", 8],
  ["band", 2048, 2, "a plain copy"],
  ["band into out", 2048, 2, "scikit-fmm"],
  ["band", 256, 3, "scikit-fmm", 6],
  ["order 4", 2048, 2, "scikit-fmm"],
  ["order 4", 128, 3, "scikit-fmm"],
  ["sponge", 128, 3, "scikit-fmm"],
  ["mask", 256, 3, "scipy", 10],
  ["mask", 256, 3, "edt", 2],
  ["mask", 2048, 2, "TypeScript, bisection", 2.5],
  ["mask", 256, 3, "TypeScript, bisection", 2.5],
  ["mask", 2048, 2, "TypeScript, stack", 2.5],
  ["mask", 256, 3, "TypeScript, stack", 2.5],
  ["cr2", 1024, 2, "scikit-fmm", 3],
  ["cr2", 128, 3, "scikit-fmm", 3],
  ["cr2 band", 1024, 2, "scikit-fmm", 3],
  ["cr2 band", 128, 3, "scikit-fmm", 3],
  ["relaxation f64", 512, 2, "TypeScript f64", 2.5],
  ["relaxation f64", 64, 3, "TypeScript f64", 2.5],
  ["relaxation f32", 512, 2, "TypeScript f32", 4],
  ["relaxation f32", 64, 3, "TypeScript f32", 4],
];

/** Each is timed at this size and at ten times the nodes. Work that grew as N^1.5 would give a ratio of 3.2. */
export const SCALINGS: [call: CallName, size: number, axes: number, target?: number][] = [
  ["whole grid", 2048, 2, 1.3],
  ["whole grid", 128, 3, 1.3],
  ["mask", 2048, 2, 1.3],
  ["mask", 128, 3, 1.3],
  ["mask into out", 2048, 2],
  ["mask into out", 128, 3],
  ["cr2", 512, 2],
  ["cr2 order 2", 512, 2],
];

/** The methods that are set side by side. */
export const METHODS: SignedDistanceOptions<undefined>[] = [
  { method: "closest-point", order: 2 },
  { method: "closest-point", order: 4 },
  { method: "sussman", order: 1 },
  { method: "sussman-fatemi", order: 3 },
  { method: "russo-smereka", order: 1 },
  { method: "russo-smereka", order: 2 },
  { method: "rsu", order: 1 },
  { method: "cr1", order: 1 },
  { method: "cr2", order: 1 },
  { method: "cr2", order: 2 },
  { method: "mscf1", order: 1 },
  { method: "mscf2", order: 1 },
  { method: "mscf3", order: 1 },
  { method: "nilsson-bai", order: 1 },
  { method: "frozen", order: 1 },
  { method: "dupont-liu", order: 1 },
];
