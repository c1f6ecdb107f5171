// The public types of a flow. They must not mention those of the core, which are not shipped.
import type { FrontOptions } from "../front/types.js";
import type { Field, FieldData } from "../grid/types.js";

/**
 * A side of the box: a wall without friction or with it, a mirror, an opening to a far field at rest, a wall that slides, or an inflow.
 * A plain `"open"` lets in the fluid that lay at each place on the side at the start.
 *
 * @example
 * const floorAndTop: [Boundary, Boundary] = [{ type: "inflow", velocity: [0, 1], fluid: "inside" }, "open"];
 */
export type Boundary =
  | "slip"
  | "no-slip"
  | "open"
  | "symmetry"
  /** `pressure` is added to that of the fluids at rest. */
  | { type: "open"; fluid?: "inside" | "outside"; pressure?: number }
  | { type: "slip"; contactAngle?: number }
  | { type: "no-slip"; velocity?: readonly number[]; contactAngle?: number; slipLength?: number }
  /** For each axis one value, or one for each cell of the side. Where they are zero, the side is a wall. */
  | { type: "inflow"; velocity: readonly (number | ArrayLike<number>)[]; fluid: "inside" | "outside" };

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
  /** Bodies at rest: a signed distance on the same grid, negative inside them. */
  solid?: Field;
  /** In degrees, through the inside fluid, at solids and at walls that have none of their own. Default 90. */
  contactAngle?: number;
  /** Navier's, for solids and for no-slip walls that have none of their own. Default 0. */
  slipLength?: number;
  /** As for a front. */
  redistance?: FrontOptions["redistance"];
  /** Whether each bubble, drop or pool is held to its own volume. Default true. */
  keepVolume?: boolean;
}

/** One of the two fluids, up to the walls and without the solids. */
interface Phase {
  /** In a plane, the area. */
  volume: number;
  /** Null if there is no volume. */
  centroid: number[] | null;
  /** The mean over the volume, or null if there is none. */
  velocity: number[] | null;
}

/**
 * What `flow.summary()` returns.
 *
 * @example
 * const riseSpeed = ({ inside }: FlowSummary) => inside.velocity?.at(-1);
 */
export interface FlowSummary {
  /** How many steps have been taken. */
  steps: number;
  /** The largest speed in any cell. */
  maxSpeed: number;
  /** The area of the interface, or in a plane its length. */
  surface: number;
  inside: Phase;
  outside: Phase;
}
