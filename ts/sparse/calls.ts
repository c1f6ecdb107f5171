// The calls to the core that take and give stores of bricks. Lengths are in cells.
import type * as sparse from "../../core/sparse/exports.js";
import { sparseFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { IsofrontError } from "../error.js";
import {
  type BrickStore,
  countOf,
  MAX_BRICKS,
  MAX_NODE,
  NODES,
  readValues,
  SIDE,
  StoreBuilder,
  tooLarge,
} from "./store.js";
import type { Box } from "./types.js";

export type Core = typeof sparse;

export const EMPTY: BrickStore = { keys: /* @__PURE__ */ new Int32Array(), pages: [] };

/** The bricks from `first` up to `end`, for the core to read. */
export function stored(store: BrickStore, first = 0, end = countOf(store)): sparse.Stored {
  const read = (start: number, into: Int16Array): void => readValues(store, NODES * first + start, into);
  return { keys: store.keys.subarray(3 * first, 3 * end), read };
}

/** Runs a call on some stores. Threads take it if they have enough nodes. */
export function withStores<T>(stores: BrickStore[], call: (core: Core) => T, moreNodes = 0): T {
  return withCore(
    sparseFamily,
    call,
    stores.reduce((sum, store) => sum + NODES * countOf(store), moreNodes),
  );
}

/** Runs a call that makes a store, and that says whether it fitted. */
export function build(
  stores: BrickStore[],
  call: (core: Core, result: sparse.Result) => boolean,
  moreNodes = 0,
): BrickStore {
  const builder = new StoreBuilder();
  const result: sparse.Result = { mostBricks: MAX_BRICKS, add: (keys, values) => builder.add(keys, values) };
  if (!withStores(stores, (core) => call(core, result), moreNodes)) throw tooLarge();
  const store = builder.finish();
  return store.pages.some((page) => page.some((value) => value < 0)) ? store : EMPTY;
}

/** The first and the last node of all bricks. It is inside out if there are none. */
export function boxOfNodes({ keys }: BrickStore): Box {
  const box: Box = { min: [], max: [] };
  for (let axis = 0; axis < 3; axis++) {
    let [low, high] = [keys[axis] ?? Infinity, keys[axis] ?? -Infinity];
    for (let i = axis; i < keys.length; i += 3) {
      if (keys[i] < low) low = keys[i];
      if (keys[i] > high) high = keys[i];
    }
    [box.min[axis], box.max[axis]] = [SIDE * low, SIDE * high + SIDE - 1];
  }
  return box;
}

/** How far from the origin a box reaches along any axis. */
export const reachOf = ({ min, max }: Box): number => Math.max(0, ...min.map((x) => -x), ...max);

export function checkReach(cells: number): void {
  if (cells <= MAX_NODE) return;
  const fix = "Move it nearer to the origin, or give a larger spacing";
  throw new IsofrontError("TOO_LARGE", `The solid would reach over ${MAX_NODE} cells from the origin. ${fix}.`);
}

export function combine(a: BrickStore, b: BrickStore, operation: sparse.Boolean): BrickStore {
  return build([a, b], (core, result) => core.sparseCombine(stored(a), stored(b), operation, result));
}

/** A distance of 0 gives true distances. */
export function offset(store: BrickStore, distance: number): BrickStore {
  const box = boxOfNodes(store);
  if (box.min.some((low, axis) => box.max[axis] - low + 2 * distance <= 0)) return EMPTY;
  checkReach(reachOf(box) + distance);
  return build([store], (core, result) => core.sparseOffset(stored(store), distance, result));
}

export interface Summary extends Box {
  volume: number;
  surface: number;
  moments: number[];
}

export function summarise(store: BrickStore): Summary {
  const [volume, surface, ...rest] = withStores([store], (core) => core.sparseSummary(stored(store)));
  return { volume, surface, moments: rest.slice(0, 3), min: rest.slice(3, 6), max: rest.slice(6) };
}

/** The distances at interleaved points. Only the layers of bricks that those lie in are read. */
export function distancesAt(store: BrickStore, points: Float64Array): Float64Array {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < points.length; i += 3) [low, high] = [Math.min(low, points[i]), Math.max(high, points[i])];
  const placeOf = (layer: number): number => {
    let [first, end] = [0, countOf(store)];
    while (first < end) {
      const middle = (first + end) >> 1;
      if (store.keys[3 * middle] < layer) first = middle + 1;
      else end = middle;
    }
    return first;
  };
  const part = stored(store, placeOf(Math.floor(low / SIDE)), placeOf(Math.floor((high + 1) / SIDE) + 1));
  return withStores([], (core) => core.sparseAtPoints(part, points), points.length / 3);
}
