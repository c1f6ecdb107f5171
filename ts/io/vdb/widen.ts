// Widens a thin band. The distances are computed from two nodes to each side of the surface, which must have no jump.
import { STEPS_PER_CELL } from "../../sparse/store.js";
import { CLAMP, FAR, LEAF_SIDE, type Leaf, moved, STRIDES, type Tree, tileAsLeaf, VOXELS } from "./tree.js";

/** In a band of three cells, no value below this has an inactive neighbour. */
const SHALLOW = 1.9 * STEPS_PER_CELL;
const MAX_ROUNDS = 3;

/** For each voxel of a leaf, the sum of the sizes that its neighbours predict, and their count. */
type Guesses = Map<Leaf, Int32Array>;

/** Goes on in a straight line from each two values along an axis to an inactive voxel after them. */
function guessAlong(tree: Tree, leaf: Leaf, axis: number, sign: number, guesses: Guesses): void {
  const [{ values }, step, last] = [leaf, sign * STRIDES[axis], 7 * STRIDES[axis]];
  const [start, end, origin] = [sign > 0 ? 0 : last, sign > 0 ? last : 0, moved(leaf.origin, axis, sign * LEAF_SIDE)];
  let next: Leaf | boolean | undefined;
  for (let i = 0; i < VOXELS; i++) {
    if (Math.abs(values[i]) >= SHALLOW) continue;
    const isLast = (i & last) === end;
    if (isLast) next ??= tree.leafAt(origin);
    const [owner, to] = [isLast ? next : leaf, isLast ? i ^ last : i + step];
    if (typeof owner === "object" && Math.abs(owner.values[to]) !== FAR) continue;
    const isFirst = (i & last) === start;
    const before = isFirst ? tree.leafAt(moved(leaf.origin, axis, -sign * LEAF_SIDE)) : leaf;
    const behind = typeof before === "object" ? before.values[isFirst ? i ^ last : i - step] : FAR;
    if (Math.abs(behind) === FAR) continue;
    const target = typeof owner === "object" ? owner : tree.add(tileAsLeaf(origin, values[i] < 0));
    if (isLast) next = target;
    const sums = guesses.get(target) ?? new Int32Array(2 * VOXELS);
    sums[2 * to] += Math.max(Math.abs(values[i]), Math.sign(values[i]) * (2 * values[i] - behind));
    sums[2 * to + 1]++;
    guesses.set(target, sums);
  }
}

/** The tree must be sealed, so that an inactive voxel has the sign of its neighbours. No sign changes. */
export function widen(tree: Tree): void {
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const guesses: Guesses = new Map();
    for (const leaf of tree.leaves) {
      for (let axis = 0; axis < 3; axis++) for (const sign of [-1, 1]) guessAlong(tree, leaf, axis, sign, guesses);
    }
    if (guesses.size === 0) return;
    for (const [{ values }, sums] of guesses) {
      for (let i = 0; i < VOXELS; i++) {
        if (sums[2 * i + 1] > 0) values[i] = Math.sign(values[i]) * Math.min(CLAMP, sums[2 * i] / sums[2 * i + 1]);
      }
    }
  }
}
