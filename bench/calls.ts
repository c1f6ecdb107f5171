// The public calls that the benchmarks time, and what they are timed against.
import { maskDistance, signedDistance } from "isofront";
import { maskDistanceTwin } from "./mask-twin.js";
import type { PeerName } from "./peers.js";
import { ball, type Problem, sponge } from "./problems.js";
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
  "relaxation f64": ({ field }) => signedDistance(field, { method: "frozen", iterations: STEPS }).data,
  "relaxation f32": ({ single }) => signedDistance(single, { method: "frozen", iterations: STEPS }).data,
} satisfies Record<string, Call>;

export type CallName = keyof typeof CALLS;

/** Rivals that run in this process. */
export const LOCAL_RIVALS = {
  "a plain copy": ({ field }) => field.data.slice(),
  "TypeScript, bisection": ({ mask, h }) => maskDistanceTwin(mask, h, "bisection"),
  "TypeScript, stack": ({ mask, h }) => maskDistanceTwin(mask, h, "stack"),
  "TypeScript f64": ({ field, h }) => relaxationTwin(field, h, STEPS),
  "TypeScript f32": ({ single, h }) => singleTwin(single, h, STEPS),
} satisfies Record<string, Call>;

export type Rival = PeerName | keyof typeof LOCAL_RIVALS;

export function isLocal(rival: Rival): rival is keyof typeof LOCAL_RIVALS {
  return rival in LOCAL_RIVALS;
}

export function problemFor(call: CallName, size: number, axes: number): Problem {
  return (call === "sponge" ? sponge : ball)(size, axes);
}
