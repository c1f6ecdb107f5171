// Lets `isofront/parallel` use the modules of the main entry point, whose exports are only the public ones.
import type { Bindings, Family } from "./module.js";

const FAMILY = "isofront.family";

/** Returns the function itself, which from now on leads to the family that it uses. */
export function withFamily<Call extends object>(call: Call, family: Family<Bindings>): Call {
  return Object.defineProperty(call, Symbol.for(FAMILY), { value: family });
}

export function familyOf<Core extends Bindings>(call: object): Family<Core> {
  return (call as Record<symbol, Family<Core>>)[Symbol.for(FAMILY)];
}
