// Reads the tree of a .vdb grid: first its shape with the tiles, and then the values of its leaves.
import { MAX_BRICKS, STEPS_PER_CELL, tooLarge } from "../../sparse/store.js";
import { broken, type Cursor } from "./cursor.js";
import { Branch, CLAMP, FAR, LEAF_SIDE, type Point, TOP_SIDE, Tree, VOXELS } from "./tree.js";
import { countOn, type Encoding, isOn, ValueReader } from "./values.js";

/** A leaf in a band has about half of its eight bricks. */
const MAX_LEAVES = MAX_BRICKS / 4;
/** No child takes less than the two masks of a leaf, and no entry of the root less than a tile. */
const [CHILD_BYTES, TOP_BYTES] = [VOXELS / 4, 17];

/** The shape of a tree, whose leaves are still to be read. */
export interface Topology {
  tree: Tree;
  background: number;
  reader: ValueReader;
  /** In the order of the file, each with a mask of the slots that are leaves. */
  parents: [Branch, Uint8Array][];
}

function readBranch(cursor: Cursor, topology: Topology, origin: Point, side: number): Branch {
  const branch = new Branch(origin, side);
  const size = branch.inside.length;
  const [children, values] = [cursor.bytes(size / 8), topology.reader.read(cursor.bytes(size / 8))];
  const count = cursor.expect(countOn(children), CHILD_BYTES);
  for (let slot = 0; slot < size; slot++) branch.inside[slot] = Number(values[slot] < 0);
  if (branch.slotSide === LEAF_SIDE) {
    topology.parents.push([branch, children]);
    // The mask of each leaf comes again with its values.
    cursor.bytes((count * VOXELS) / 8);
    return branch;
  }
  for (let slot = 0; slot < size; slot++) {
    if (!isOn(children, slot)) continue;
    branch.children.set(slot, readBranch(cursor, topology, branch.originOf(slot), branch.slotSide));
  }
  return branch;
}

export function readTopology(cursor: Cursor, encoding: Encoding): Topology {
  if (cursor.int32() !== 1) throw broken("a tree does not have one set of values");
  const [tree, background] = [new Tree(), cursor.float()];
  const topology: Topology = { tree, background, reader: new ValueReader(cursor, encoding, background), parents: [] };
  const [tiles, children] = [cursor.expect(cursor.int32(), TOP_BYTES), cursor.expect(cursor.int32(), TOP_BYTES)];
  if (tiles + children > MAX_LEAVES) throw tooLarge();
  for (let i = 0; i < tiles + children; i++) {
    const origin: Point = [cursor.int32(), cursor.int32(), cursor.int32()];
    if (origin.some((x) => x % TOP_SIDE !== 0) || tree.tops.has(String(origin))) throw broken("its nodes overlap");
    const top = i < tiles ? { origin, isInside: cursor.float() < 0 } : readBranch(cursor, topology, origin, TOP_SIDE);
    // Whether a tile is active says nothing of its side.
    if (i < tiles) cursor.byte();
    tree.tops.set(String(origin), top);
  }
  return topology;
}

/** Passes the values of the leaves. */
export function skipLeaves(cursor: Cursor, { parents, reader }: Topology): void {
  for (const [, mask] of parents) for (let i = countOn(mask); i > 0; i--) reader.read(cursor.bytes(VOXELS / 8));
}

/** Finds the geometric mean of the slopes across the surface. Along an axis, that of a distance is about 0.6. */
class Slopes {
  private sum = 0;
  private count = 0;
  private steepest = 0;

  constructor(private readonly cell: number[]) {}

  add(values: Float32Array, active: Uint8Array): void {
    for (let axis = 0, stride = 64; axis < 3; axis++, stride >>= 3) {
      for (let i = 0; i < VOXELS; i++) {
        if ((i & (7 * stride)) === 7 * stride || values[i] < 0 === values[i + stride] < 0) continue;
        const slope = Math.abs(values[i] - values[i + stride]) / this.cell[axis];
        if (slope === Infinity || !isOn(active, i) || !isOn(active, i + stride)) continue;
        this.sum += Math.log(slope);
        this.count++;
        this.steepest = Math.max(this.steepest, slope);
      }
    }
  }

  mean(): number {
    // The distance to a rough surface has many slopes near 0, but its steepest is still about 1.
    if (Math.abs(this.steepest - 1) < 0.25) return 1;
    return this.count > 0 ? Math.exp(this.sum / this.count) : 1;
  }
}

function toSteps(floats: Float32Array, active: Uint8Array, scale: number): Int16Array {
  const values = new Int16Array(VOXELS);
  for (let i = 0; i < VOXELS; i++) {
    const size = isOn(active, i) ? Math.min(CLAMP, Math.abs(floats[i]) * scale + 0.5) | 0 || 1 : FAR;
    values[i] = floats[i] < 0 ? -size : size;
  }
  return values;
}

/**
 * Adds the leaves to the tree, with a cell's worth of steps for each `unit` of their values. `cell` has the lengths of
 * a voxel's sides. Returns the usual slope across the surface.
 */
export function readLeaves(cursor: Cursor, { tree, parents, reader }: Topology, unit: number, cell: number[]): number {
  const [slopes, scale] = [new Slopes(cell), STEPS_PER_CELL / unit];
  for (const [parent, mask] of parents) {
    for (let slot = 0; slot < parent.inside.length; slot++) {
      if (!isOn(mask, slot)) continue;
      const active = cursor.bytes(VOXELS / 8);
      const floats = reader.read(active);
      const values = toSteps(floats, active, scale);
      slopes.add(floats, active);
      // A leaf of a wide band, or of a dense grid, may be as good as a tile.
      if (Math.abs(values[0]) >= CLAMP && values.every((value) => value * Math.sign(values[0]) >= CLAMP)) {
        parent.inside[slot] = Number(values[0] < 0);
      } else if (tree.leaves.length < MAX_LEAVES) tree.add({ origin: parent.originOf(slot), values });
      else throw tooLarge();
    }
  }
  return slopes.mean();
}
