// The public types of a flow. They must not mention those of the core, which are not shipped.
import type { FrontOptions } from "../front/types.js";
import type { Field, FieldData } from "../grid/types.js";

/** A wall without friction or with it, or a side through which fluid passes to a far field at rest. */
export type Boundary = "slip" | "no-slip" | "open";

export interface Fluid {
  density: number;
  /** The dynamic viscosity, which may be 0. */
  viscosity: number;
}

/** In any consistent units. */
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
