// Lays the bricks of a store out as a .vdb tree, with a tile of the right sign wherever there is no leaf.
import { type BrickStore, countOf, NODES, readValues, SIDE } from "../../sparse/store.js";
import { Branch, byOrigin, CLAMP, LEAF_SIDE, type Point, TOP_SIDE, Tree, VOXELS, voxelOf } from "./tree.js";

/** For a node whose brick is left out. The brick before it in its row along z has the answer. */
function isInside(store: BrickStore, point: Point): boolean {
  const [{ keys }, x, y, z] = [store, point[0] / SIDE, point[1] / SIDE, point[2] / SIDE];
  let [low, high] = [0, countOf(store)];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((keys[3 * middle] - x || keys[3 * middle + 1] - y || keys[3 * middle + 2] - z) < 0) low = middle + 1;
    else high = middle;
  }
  if (keys[3 * low - 3] !== x || keys[3 * low - 2] !== y) return false;
  const value = new Int16Array(1);
  readValues(store, (low - 1) * NODES + SIDE - 1, value);
  return value[0] < 0;
}

function addLeaves(tree: Tree, store: BrickStore): void {
  const brick = new Int16Array(NODES);
  for (let index = 0; index < countOf(store); index++) {
    const [x, y, z] = store.keys.subarray(3 * index, 3 * index + 3);
    const origin: Point = [(x >> 1) * LEAF_SIDE, (y >> 1) * LEAF_SIDE, (z >> 1) * LEAF_SIDE];
    const found = tree.leafAt(origin);
    const { values } = typeof found === "boolean" ? tree.add({ origin, values: new Int16Array(VOXELS) }) : found;
    readValues(store, index * NODES, brick);
    for (let node = 0; node < NODES; node++) values[voxelOf(x & 1, y & 1, z & 1, node)] = brick[node];
  }
  for (const { origin, values } of tree.leaves) {
    for (let corner = 0; corner < 8; corner++) {
      const [x, y, z] = [corner >> 2, (corner >> 1) & 1, corner & 1];
      // No value of a brick is zero.
      if (values[voxelOf(x, y, z, 0)] !== 0) continue;
      const value = isInside(store, [origin[0] + SIDE * x, origin[1] + SIDE * y, origin[2] + SIDE * z])
        ? -CLAMP
        : CLAMP;
      for (let node = 0; node < NODES; node++) values[voxelOf(x, y, z, node)] = value;
    }
  }
}

function signTiles(branch: Branch, store: BrickStore): void {
  const { inside, children, slots } = branch;
  for (let slot = 0, follows = false; slot < inside.length; slot++) {
    const child = children.get(slot);
    if (child instanceof Branch) signTiles(child, store);
    // Tiles that touch are on one side.
    if (!child) inside[slot] = follows ? inside[slot - 1] : Number(isInside(store, branch.originOf(slot)));
    follows = !child && (slot + 1) % slots > 0;
  }
}

export function treeOf(store: BrickStore): Tree {
  const tree = new Tree();
  addLeaves(tree, store);
  const tops = ([...tree.tops.values()] as Branch[]).sort(byOrigin);
  for (const [i, top] of tops.entries()) {
    signTiles(top, store);
    // The solid is bounded, so a tile of the root that is inside lies between two branches of one row.
    const [[x, y, start], end] = [top.origin, tops[i + 1]?.origin[2]];
    for (let z = start + TOP_SIDE; z < end && isInside(store, [x, y, z]); z += TOP_SIDE) {
      tree.tops.set(String([x, y, z]), { origin: [x, y, z], isInside: true });
    }
  }
  return tree;
}
