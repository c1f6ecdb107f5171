// The public calls that the benchmarks time, and what they are timed against.
import { extend, maskDistance, signedDistance, travelTime } from "isofront";
import { marchingTwin, seedsOf } from "./marching-twin.js";
import { maskDistanceTwin } from "./mask-twin.js";
import type { PeerName } from "./peers.js";
import { ball, gradient, type Problem, sponge } from "./problems.js";
import { relaxationTwin } from "./relaxation-twin.js";

export const BAND_CELLS = 6;
const STEPS = 200;

// A second copy of the module, so that each sees one array type. Code that sees both is a good deal slower.
const secondCopy = "./relaxation-twin.js?single";
const singleTwin: typeof relaxationTwin = (await import(secondCopy)).relaxationTwin;

type Call = (problem: Problem) => ArrayLike<number>;

export const CALLS = {
  "whole grid": ({ field }) => signedDistance(field).data,
  sponge: ({ field }) => signedDistance(field).data,
  "order 4": ({ field }) => signedDistance(field, { order: 4 }).data,
  band: ({ field, h }) => signedDistance(field, { band: BAND_CELLS * h }).data,
  "band into out": ({ field, h, out }) => signedDistance(field, { band: BAND_CELLS * h, out: out.double }).data,
  mask: ({ mask }) => maskDistance(mask, { to: "centers" }).data,
  "mask into out": ({ mask, out }) => maskDistance(mask, { to: "centers", out: out.single }).data,
  cr2: ({ field }) => signedDistance(field, { method: "cr2" }).data,
  "cr2 band": ({ field, h }) => signedDistance(field, { method: "cr2", band: BAND_CELLS * h }).data,
  "cr2 order 2": ({ field }) => signedDistance(field, { method: "cr2", order: 2 }).data,
  "fast marching": ({ field }) => signedDistance(field, { method: "fast-marching" }).data,
  "travel time": ({ field, speed = 1 }) => travelTime(field, speed).data,
  extend: ({ field, exact }) => extend(field, exact).data,
  "relaxation f64": ({ field }) => signedDistance(field, { method: "frozen", iterations: STEPS }).data,
  "relaxation f32": ({ single }) => signedDistance(single, { method: "frozen", iterations: STEPS }).data,
} satisfies Record<string, Call>;

export type CallName = keyof typeof CALLS;

const seeds = new WeakMap<Problem, ReturnType<typeof seedsOf>>();

/** The twin starts from the core's first values. Finding them is left out of its time, for all but its first call. */
function marchInTypeScript(problem: Problem): Float64Array {
  const { field, h, speed } = problem;
  const first = seeds.get(problem) ?? seedsOf(field, travelTime(field, speed ?? 1).data);
  seeds.set(problem, first);
  const times = marchingTwin(field, h, ...first, speed);
  for (let i = 0; speed && i < times.length; i++) times[i] = Math.abs(times[i]);
  return times;
}

/** Rivals that run in this process. */
export const LOCAL_RIVALS = {
  "TypeScript, bisection": ({ mask, h }) => maskDistanceTwin(mask, h, "bisection"),
  "TypeScript, stack": ({ mask, h }) => maskDistanceTwin(mask, h, "stack"),
  "TypeScript, heap": marchInTypeScript,
  "TypeScript f64": ({ field, h }) => relaxationTwin(field, h, STEPS),
  "TypeScript f32": ({ single, h }) => singleTwin(single, h, STEPS),
} satisfies Record<string, Call>;

export type Rival = PeerName | keyof typeof LOCAL_RIVALS;

export function isLocal(rival: Rival): rival is keyof typeof LOCAL_RIVALS {
  return rival in LOCAL_RIVALS;
}

export function problemFor(call: CallName, size: number, axes: number): Problem {
  return (call === "sponge" ? sponge : call === "travel time" ? gradient : ball)(size, axes);
}
