// Rounds the edges of a solid, and keeps its volume.
import { IsofrontError } from "../error.js";
import { offset, summarise } from "./calls.js";
import type { BrickStore } from "./store.js";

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
