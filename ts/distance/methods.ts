// The methods of signedDistance, and the options that each takes.
import type { MethodName } from "../../core/distance/exports.js";
import { isFiniteNumber, refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";
import type { Axis } from "../grid/axes.js";
import type { FloatArray } from "../grid/types.js";
import type { CommonOptions } from "./job.js";

/**
 * The orders of each method. The first method, and the first order of each, is the default. The names are the core's: one
 * too many or too few fails to compile.
 */
export const METHODS = {
  "closest-point": [2, 4],
  "fast-marching": [2, 1],
  "schwartz-colella": [2],
  sussman: [1, 2, 3],
  "sussman-fatemi": [3, 1, 2],
  "russo-smereka": [1, 2],
  rsu: [1, 2],
  cr1: [1, 2],
  cr2: [1, 2],
  mscf1: [1, 2],
  mscf2: [1, 2],
  mscf3: [1, 2],
  "nilsson-bai": [1, 2],
  frozen: [1, 2],
  "dupont-liu": [1],
} as const satisfies Record<MethodName, readonly number[]>;

/**
 * The name of a method of `signedDistance`.
 *
 * @example
 * const methods: SignedDistanceMethod[] = ["closest-point", "fast-marching", "cr2"];
 */
export type SignedDistanceMethod = keyof typeof METHODS;

interface LevelSetOptions<Out> extends CommonOptions<Out> {
  /** The field's value at the interface. Default 0. */
  level?: number;
  /** Whether the inside is where the field is below the level (the default) or above it. */
  inside?: "below" | "above";
}

/** The options that only some methods take. */
type Special = "iterations" | "tolerance" | "gradient";
type Without<Names extends string> = { [Name in Names]?: never };

/**
 * The options of `closestPoints`, which are those of the default method of `signedDistance`.
 *
 * @example
 * const options: ClosestPointsOptions = { order: 4, band: 6 };
 */
export interface ClosestPointsOptions<Out = FloatArray> extends LevelSetOptions<Out>, Without<Special> {
  method?: "closest-point";
  /** The order of accuracy on a smooth interface. Default 2, which is already fourth order within three cells of it. */
  order?: 2 | 4;
}

interface FastMarchingOptions<Out> extends LevelSetOptions<Out>, Without<Special> {
  method: "fast-marching";
  /** The order of the differences. Default 2. */
  order?: 1 | 2;
}

export interface SchwartzColellaOptions<Out> extends LevelSetOptions<Out>, Without<"iterations" | "tolerance"> {
  method: "schwartz-colella";
  order?: 2;
  /** Also return the gradient that the method carries, as a field for each axis. */
  gradient?: boolean;
}

interface SchemeOptions<Name extends SignedDistanceMethod, Out> extends LevelSetOptions<Out>, Without<"gradient"> {
  method: Name;
  /** The order of the differences. */
  order?: (typeof METHODS)[Name][number];
  /** Take this many of the paper's pseudo-time steps. By default the result is the steady state. */
  iterations?: number;
  /** The steady state is reached when no value changes by more than this length in a step. */
  tolerance?: number;
}

type Scheme = Exclude<SignedDistanceMethod, "closest-point" | "fast-marching" | "schwartz-colella">;

/**
 * The options of `signedDistance`: one member for each `method`.
 *
 * @example
 * const options: SignedDistanceOptions = { method: "cr2", iterations: 10, band: 6 };
 */
export type SignedDistanceOptions<Out = FloatArray> =
  | ClosestPointsOptions<Out>
  | FastMarchingOptions<Out>
  | SchwartzColellaOptions<Out>
  | { [Name in Scheme]: SchemeOptions<Name, Out> }[Scheme];

export function specialOptions(method: SignedDistanceMethod): Special[] {
  if (method === "closest-point" || method === "fast-marching") return [];
  return method === "schwartz-colella" ? ["gradient"] : ["iterations", "tolerance"];
}

export function checkEqualCells(axes: readonly Axis[]): void {
  const long = axes.filter((axis) => axis.length > 1);
  const stretched = long.some((axis) => axis.coordinates);
  if (stretched || long.some(({ spacing }) => Math.abs(spacing / long[0].spacing - 1) > 1e-9)) {
    const found = stretched ? "the grid is stretched" : `spacing is ${show(axes.map((axis) => axis.spacing))}`;
    throw new IsofrontError(
      "UNSUPPORTED",
      `The method "schwartz-colella" needs the same spacing on every axis, but ${found}. ` +
        'Use the default method or "fast-marching".',
    );
  }
}

export function checkStopping({ iterations, tolerance }: Record<string, unknown>): {
  iterations?: number;
  tolerance?: number;
} {
  if (iterations !== undefined && !(isFiniteNumber(iterations) && iterations === iterations >>> 0)) {
    refuse("INVALID_OPTION", "iterations", "a whole number from 0 to 4294967295", iterations);
  }
  if (tolerance !== undefined && !(isFiniteNumber(tolerance) && tolerance > 0)) {
    refuse("INVALID_OPTION", "tolerance", "a positive length in the grid's units", tolerance);
  }
  if (iterations !== undefined && tolerance !== undefined) {
    throw new IsofrontError("INVALID_OPTION", "iterations and tolerance each say when to stop. Give one or the other.");
  }
  return { iterations, tolerance };
}

/** @internal Whether the core cuts the work of a method into blocks. */
export const usesThreads = ({ method }: { method: string }): boolean =>
  method === "closest-point" || method === "schwartz-colella";
