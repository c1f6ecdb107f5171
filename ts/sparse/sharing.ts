// Lets `isofront/io` reach the bricks of a level set, which the public API does not show.
import type { BrickStore } from "./store.js";

export const STORE_OF = /* @__PURE__ */ Symbol.for("isofront.storeOf");
export const FROM_STORE = /* @__PURE__ */ Symbol.for("isofront.fromStore");

/** The bricks, which hold true distances. Nothing if the value is not a level set. */
export function storeOf(levelSet: unknown): BrickStore | undefined {
  return Object(levelSet)[STORE_OF]?.();
}

/** Takes the class, and bricks whose values need not be true distances. */
export function fromStore<T>(type: { prototype: T }, store: BrickStore, spacing: number): T {
  return Reflect.get(type, FROM_STORE)(store, spacing);
}
