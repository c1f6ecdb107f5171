// The rows of the benchmark's tables.
import type { SignedDistanceOptions } from "isofront";
import type { CallName, Rival } from "./calls.js";

export type Comparison = [call: CallName, size: number, axes: number, rival: Rival];

export const SPHERES: Comparison[] = [
  ["whole grid", 2048, 2, "scikit-fmm"],
  ["whole grid", 128, 3, "scikit-fmm"],
  ["whole grid", 256, 3, "scikit-fmm"],
  ["band", 2048, 2, "scikit-fmm"],
  ["band into out", 2048, 2, "scikit-fmm"],
  ["band", 256, 3, "scikit-fmm"],
  ["order 4", 2048, 2, "scikit-fmm"],
  ["order 4", 128, 3, "scikit-fmm"],
  ["sponge", 128, 3, "scikit-fmm"],
  ["cr2", 1024, 2, "scikit-fmm"],
  ["cr2", 128, 3, "scikit-fmm"],
  ["cr2 band", 1024, 2, "scikit-fmm"],
  ["cr2 band", 128, 3, "scikit-fmm"],
  ["fast marching", 1024, 2, "scikit-fmm"],
  ["fast marching", 128, 3, "scikit-fmm"],
  ["travel time", 1024, 2, "scikit-fmm"],
  ["travel time", 128, 3, "scikit-fmm"],
  ["extend", 1024, 2, "scikit-fmm"],
  ["extend", 128, 3, "scikit-fmm"],
];

export const MASKS: Comparison[] = [
  ["mask", 256, 3, "scipy"],
  ["mask", 256, 3, "edt"],
];

/** The same algorithms in plain TypeScript, which show what WebAssembly and its SIMD gain. */
export const TWINS: Comparison[] = [
  ["mask", 2048, 2, "TypeScript, bisection"],
  ["mask", 256, 3, "TypeScript, bisection"],
  ["mask", 2048, 2, "TypeScript, stack"],
  ["mask", 256, 3, "TypeScript, stack"],
  ["fast marching", 1024, 2, "TypeScript, heap"],
  ["fast marching", 128, 3, "TypeScript, heap"],
  ["travel time", 1024, 2, "TypeScript, heap"],
  ["travel time", 128, 3, "TypeScript, heap"],
  ["relaxation f64", 512, 2, "TypeScript f64"],
  ["relaxation f64", 64, 3, "TypeScript f64"],
  ["relaxation f32", 512, 2, "TypeScript f32"],
  ["relaxation f32", 64, 3, "TypeScript f32"],
];

/** Each is timed at this size and at ten times the nodes. Work that grew as N^1.5 would give a ratio of 3.2. */
export const SCALINGS: [call: CallName, size: number, axes: number][] = [
  ["whole grid", 2048, 2],
  ["whole grid", 128, 3],
  ["mask", 2048, 2],
  ["mask", 128, 3],
  ["mask into out", 2048, 2],
  ["mask into out", 128, 3],
  ["cr2", 512, 2],
  ["cr2 order 2", 512, 2],
];

/** Schwartz-Colella is timed on each grid with each band, and compared with the first of its dimension. */
export const MARCHES: [size: number, axes: number, band: number][][] = [
  [
    [1024, 2, 1],
    [1024, 2, 0.25],
    [1024, 2, Infinity],
    [512, 2, 1],
    [2048, 2, 1],
    [4096, 2, 1],
  ],
  [
    [128, 3, 1],
    [128, 3, 0.5],
    [128, 3, Infinity],
    [64, 3, 1],
    [256, 3, 1],
  ],
];

/** The methods that are set side by side. */
export const METHODS: SignedDistanceOptions<undefined>[] = [
  { method: "closest-point", order: 2 },
  { method: "closest-point", order: 4 },
  { method: "fast-marching", order: 1 },
  { method: "fast-marching", order: 2 },
  { method: "schwartz-colella", order: 2 },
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
