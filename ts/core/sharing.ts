// Lets `isofront/parallel` reach the insides of the main entry point, whose exports are only the public ones.
import type { ThreadRunner } from "./instance.js";
import type { Bindings, Family } from "./module.js";

const INSIDE = "isofront.inside";

/** Returns the function itself, which from now on leads to the family that it uses, or to the list of runners. */
export function leadingTo<Call extends object>(call: Call, inside: Family<Bindings> | ThreadRunner[]): Call {
  return Object.defineProperty(call, Symbol.for(INSIDE), { value: inside });
}

export const familyOf = (call: object): Family<Bindings> => Reflect.get(call, Symbol.for(INSIDE));

export const runnersOf = (init: object): ThreadRunner[] => Reflect.get(init, Symbol.for(INSIDE));
