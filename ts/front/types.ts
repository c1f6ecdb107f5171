// The public types of a front, and the lists of names in them. They must not mention the types of the core, which are not
// shipped.
import type { SignedDistanceOptions } from "../distance/methods.js";
import type { Field, FieldData } from "../grid/types.js";

/** The schemes for upwind differences. */
export const SCHEMES = ["upwind", "eno2", "eno3", "eno5", "uc3", "uc5", "weno5"] as const;
/** The first is the default. */
export const INTEGRATORS = ["rk3", "euler", "rk2"] as const;

/**
 * Fills `out`, which starts as zeros, for all the interleaved `points`. Both arrays are reused after it returns.
 *
 * @example
 * const rotation: MotionFunction = (points, _time, out) => {
 *   for (let i = 0; i < out.length; i += 2) out.set([-points[i + 1], points[i]], i);
 * };
 */
export type MotionFunction = (points: Float64Array, time: number, out: Float64Array) => void;

/**
 * What moves a front. The parts add up, and one that is left out is zero.
 *
 * @example
 * const motion: Motion = { velocity: [1, 0], normalSpeed: 0.5, curvature: 0.01 };
 */
export interface Motion {
  /** For each axis a number, a flat array or a field; or a function that gives a vector for each point. */
  velocity?: readonly (number | FieldData | Field)[] | MotionFunction;
  /** Positive outward. It is taken at the interface: a number, a flat array, a field, or a function. */
  normalSpeed?: number | FieldData | Field | MotionFunction;
  /** Adds the normal speed `-curvature * κ`, which smooths the front. */
  curvature?: number;
}

type Chosen<Options> = Options extends SignedDistanceOptions ? Pick<Options, "method" | "order" | "iterations"> : never;

/**
 * The options of a `Front`: its motion, and how that is computed.
 *
 * @example
 * const options: FrontOptions = { normalSpeed: 1, scheme: "weno5", redistance: { every: 5 } };
 */
export interface FrontOptions extends Motion {
  /** The upwind differences. Default "uc5" for a velocity alone with "rk3", and otherwise "weno5". */
  scheme?: (typeof SCHEMES)[number];
  /** Default "rk3". */
  integrator?: (typeof INTEGRATORS)[number];
  /** A method of `signedDistance`, applied after `every` steps. Without `every`, it is applied when the field needs it. */
  redistance?: false | (Chosen<SignedDistanceOptions> & { every?: number });
  /** The half-width of the band, in the grid's units, or false for the whole grid. Default 8 of the largest cells. */
  band?: number | false;
}

/** The options of `advanceTo`, for a front or a flow. */
export interface RunOptions<Moving> {
  /** The length of every step but the last. By default it comes from `cfl`. */
  dt?: number;
  /** The Courant number of each step. Default 0.5. */
  cfl?: number;
  /** Called after each step. It may read the front or the flow, and change the motion of a front. */
  onStep?: (moving: Moving) => void;
  /** Called with the fraction of the time that has passed, rising to 1. */
  onProgress?: (fraction: number) => void;
}
