// Rounds edges by rolling a ball along them, which is an offset out and back. Lengths are in cells.
import { IsofrontError } from "../error.js";
import { combine, offset, summarise } from "./calls.js";
import type { BrickStore } from "./store.js";

export type Operation = "union" | "intersection" | "difference";

/** A fillet reaches this many radii from its crease, which is enough between faces at 37° or more. */
const FILLET_REACH = 3;

/** Two offsets can leave a sharp edge this many cells too far out. A fillet is sunk by as much, so that flat faces stay flat. */
const FILLET_DEPTH = 0.3;

/** The volume is right once it would take a move of less than this many cells to mend it. */
const TOLERANCE = 0.003;
const MAX_CORRECTIONS = 6;

/** A ball rolls around the outside, and then around the inside. The last offset is chosen by Newton's method. */
export function smoothed(store: BrickStore, radius: number): BrickStore {
  const [wanted, core] = [summarise(store).volume, offset(offset(store, radius), -2 * radius)];
  if (core.keys.length === 0 && wanted > 0) {
    throw new IsofrontError(
      "INVALID_OPTION",
      "No part of the solid is as thick as twice the radius. Give a smaller radius.",
    );
  }
  for (let [distance, corrections] = [radius, 0]; ; corrections++) {
    const result = offset(core, distance);
    const { volume, surface } = summarise(result);
    const move = (wanted - volume) / surface;
    if (!(Math.abs(move) > TOLERANCE) || corrections === MAX_CORRECTIONS) return result;
    distance += move;
  }
}

/** A boolean with a fillet. Only what lies near the crease is rounded, so other edges stay sharp and the cost follows the crease. */
export function blended(a: BrickStore, b: BrickStore, operation: Operation, radius: number): BrickStore {
  const plain = combine(a, b, operation);
  if (radius === 0) return plain;
  const near = offset(combine(a, b, "crease"), FILLET_REACH * radius);
  // A union gains where the ball cannot reach from outside, and the others lose where it cannot from inside.
  const [take, apply]: Operation[] = operation === "union" ? ["intersection", "union"] : ["difference", "difference"];
  return combine(plain, offset(offset(combine(near, plain, take), radius), -radius - FILLET_DEPTH), apply);
}
