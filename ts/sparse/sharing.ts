// Lets `isofront/io` reach the bricks of a level set, through members that are not public.
import type { BrickStore } from "./store.js";

/** The bricks, which hold true distances. Nothing if the value is not a level set. */
export function storeOf(levelSet: unknown): BrickStore | undefined {
  return Object(levelSet).exactStore?.();
}

/** Takes the class, and bricks whose values need not be true distances. */
export function fromStore<T>(type: { prototype: T }, store: BrickStore, spacing: number): T {
  return Reflect.get(type, "fromStore")(store, spacing);
}
