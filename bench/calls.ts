// The public calls that the benchmarks time.
import { maskDistance, signedDistance } from "isofront";
import { ball, type Problem, sponge } from "./problems.js";

export const BAND_CELLS = 6;

export const CALLS = {
  "whole grid": ({ field }) => signedDistance(field).data,
  sponge: ({ field }) => signedDistance(field).data,
  "order 4": ({ field }) => signedDistance(field, { order: 4 }).data,
  band: ({ field, h }) => signedDistance(field, { band: BAND_CELLS * h }).data,
  "band into out": ({ field, h, out }) => signedDistance(field, { band: BAND_CELLS * h, out: out.double }).data,
  mask: ({ mask }) => maskDistance(mask, { to: "centers" }).data,
  "mask into out": ({ mask, out }) => maskDistance(mask, { to: "centers", out: out.single }).data,
} satisfies Record<string, (problem: Problem) => ArrayLike<number>>;

export type CallName = keyof typeof CALLS;

export function problemFor(call: CallName, size: number, axes: number): Problem {
  return (call === "sponge" ? sponge : ball)(size, axes);
}
