// Makes sure that the inside of a .vdb tree meets the outside only within the band, as a store needs.
import { STEPS_PER_CELL } from "../../sparse/store.js";
import { unsupported } from "../bytes.js";
import {
  Branch,
  CLAMP,
  FAR,
  LEAF_SIDE,
  type Leaf,
  moved,
  type Point,
  STRIDES,
  TOP_SIDE,
  type Tree,
  tileAsLeaf,
  VOXELS,
} from "./tree.js";

function refuseOpen(point: Point): never {
  throw unsupported(
    `The level set is not closed: near voxel (${point.join(", ")}), its inside meets its outside with no surface between. ` +
      "It may be clipped, or lack the signs of its inside. Rebuild it, as with OpenVDB's levelSetRebuild or signedFloodFill.",
  );
}

/** A smaller tile beside this one makes the comparison itself. */
function checkTile(tree: Tree, origin: Point, side: number, isInside: boolean): void {
  for (let axis = 0; axis < 3; axis++) {
    for (const by of [-side, side]) if (tree.find(moved(origin, axis, by), side) === !isInside) refuseOpen(origin);
  }
}

function checkTiles(tree: Tree, branch: Branch): void {
  const { origin, slots, slotSide, inside, children } = branch;
  const isChild = new Uint8Array(inside.length);
  for (const [slot, child] of children) {
    isChild[slot] = 1;
    if (child instanceof Branch) checkTiles(tree, child);
  }
  const [side, last] = [slots * slotSide, slots - 1];
  for (let axis = 0, stride = slots * slots; axis < 3; axis++, stride /= slots) {
    const [before, after] = [-side, side].map((by) => tree.find(moved(origin, axis, by), side));
    for (let slot = 0; slot < inside.length; slot++) {
      if (isChild[slot]) continue;
      const [place, isInside] = [slot & (last * stride), inside[slot] === 1];
      let isOpen = place === 0 && before === !isInside;
      if (place < last * stride) isOpen ||= !isChild[slot + stride] && inside[slot + stride] !== inside[slot];
      else if (after instanceof Branch) {
        isOpen ||= after.inside[slot - place] !== inside[slot] && !after.children.has(slot - place);
      } else isOpen ||= after === !isInside;
      if (isOpen) refuseOpen(branch.originOf(slot));
    }
  }
}

/**
 * `depth` is the background in steps. Where a thin band or a steep slope leaves a voxel beside the surface at the clamp,
 * that is brought within the band. Where the band just ends and the other side begins, the level set is refused.
 */
export function seal(tree: Tree, depth: number): void {
  const edge = Math.max(1, Math.min(Math.round(depth), CLAMP - 1));
  // No distance that is this deep in the band has an inactive neighbour across the surface.
  const deep = Math.max(0.75 * edge, 1.25 * STEPS_PER_CELL);
  const mended = (value: number): number =>
    Math.sign(value) * (Math.abs(value) === FAR ? edge : Math.min(Math.abs(value), CLAMP - 1));
  const mend = ({ origin, values }: Leaf, i: number, others: Int16Array, j: number): void => {
    const [a, b] = [Math.abs(values[i]), Math.abs(others[j])];
    if (Math.max(a, b) === FAR && Math.min(a, b) > deep) {
      refuseOpen([origin[0] + (i >> 6), origin[1] + ((i >> 3) & 7), origin[2] + (i & 7)]);
    }
    values[i] = mended(values[i]);
    others[j] = mended(others[j]);
  };
  const mendFace = (leaf: Leaf, axis: number, sign: number): void => {
    const [origin, last] = [moved(leaf.origin, axis, sign * LEAF_SIDE), 7 * STRIDES[axis]];
    let other = tree.leafAt(origin);
    for (let at = 0; at < VOXELS; at = ((at | last) + 1) & ~last) {
      // That counts through the voxels whose index along the axis is 0.
      const i = sign > 0 ? at + last : at;
      if (leaf.values[i] < 0 === (typeof other === "boolean" ? other : other.values[i ^ last] < 0)) continue;
      if (typeof other === "boolean") other = tree.add(tileAsLeaf(origin, other));
      mend(leaf, i, other.values, i ^ last);
    }
  };

  for (const top of tree.tops.values()) {
    if (top instanceof Branch) checkTiles(tree, top);
    else checkTile(tree, top.origin, TOP_SIDE, top.isInside);
  }
  // The loop also reaches the leaves that it adds.
  for (const leaf of tree.leaves) {
    const { values } = leaf;
    for (const [axis, stride] of STRIDES.entries()) {
      for (let i = 0; i < VOXELS; i++) {
        const isLast = (i & (7 * stride)) === 7 * stride;
        if (!isLast && (values[i] ^ values[i + stride]) < 0) mend(leaf, i, values, i + stride);
      }
      for (const sign of [-1, 1]) mendFace(leaf, axis, sign);
    }
  }
}
