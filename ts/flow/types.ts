// The public types of a flow. They must not mention those of the core, which are not shipped.
import type { FrontOptions } from "../front/types.js";
import type { Field, FieldData } from "../grid/types.js";

/**
 * A wall without friction or with it, or a side through which fluid passes to a far field at rest.
 *
 * @example
 * const floorAndTop: [Boundary, Boundary] = ["no-slip", "open"];
 */
export type Boundary = "slip" | "no-slip" | "open";

/**
 * One of the two fluids of a flow.
 *
 * @example
 * const water: Fluid = { density: 1000, viscosity: 0.001 };
 */
export interface Fluid {
  density: number;
  /** The dynamic viscosity, which may be 0. */
  viscosity: number;
}

/**
 * The options of a `TwoPhaseFlow`, in any consistent units.
 *
 * @example
 * const options: FlowOptions = {
 *   inside: { density: 1.2, viscosity: 1.8e-5 },
 *   outside: { density: 1000, viscosity: 0.001 },
 *   surfaceTension: 0.072,
 *   gravity: [0, -9.81],
 * };
 */
export interface FlowOptions {
  /** The fluid where the field is negative. */
  inside: Fluid;
  outside: Fluid;
  /** Default 0. */
  surfaceTension?: number;
  /** The acceleration along each axis, such as [0, -9.81]. Default none. */
  gravity?: readonly number[];
  /** Whether axis 0 is the radius, whose first cell starts at 0. */
  axisymmetric?: boolean;
  /** For all sides; or for each axis, for both of its sides or as [low, high]. Default "slip". */
  boundaries?: Boundary | readonly (Boundary | readonly [Boundary, Boundary])[];
  /** At the start: for each axis a number, a flat array or a field. Its divergence is removed. Default at rest. */
  velocity?: readonly (number | FieldData | Field)[];
  /** As for a front. */
  redistance?: FrontOptions["redistance"];
  /** Whether each bubble, drop or pool is held to its own volume. Default true. */
  keepVolume?: boolean;
}
