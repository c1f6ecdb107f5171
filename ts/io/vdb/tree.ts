// The tree of a .vdb grid. Its root holds cubes of 4096 voxels a side. Those hold 32³ of 128, and those 16³ leaves of 8.
import { BAND, SIDE, STEPS_PER_CELL } from "../../sparse/store.js";

export const GRID_TYPE = "Tree_float_5_4_3";

/** The voxels along each side of a leaf, and in all. Its voxel (x, y, z) is number 64x + 8y + z. */
export const [LEAF_SIDE, VOXELS] = [8, 512];
export const STRIDES = [64, 8, 1];
export const TOP_SIDE = 4096;

/** The flags of a grid's compression. With `ACTIVE_ONLY`, a node lists only its active values. */
export const [ZIP, ACTIVE_ONLY, BLOSC] = [1, 2, 4];

/** No value in a store is larger than this. */
export const CLAMP = BAND * STEPS_PER_CELL;
/** Stands for an inactive value that was read, of which only the sign counts. */
export const FAR = CLAMP + 1;

export type Point = readonly [x: number, y: number, z: number];

export interface Leaf {
  readonly origin: Point;
  /** In steps, as in a store. */
  readonly values: Int16Array;
}

/** A cube of slots, each of which is a child, or else a tile that lies wholly on one side of the surface. */
export class Branch {
  /** The slots along each side, and the voxels along the side of a slot. */
  readonly slots: number;
  readonly slotSide: number;
  /** 1 for each tile that is inside. */
  readonly inside: Uint8Array;
  readonly children = new Map<number, Branch | Leaf>();

  constructor(
    readonly origin: Point,
    side: number,
    isInside = false,
  ) {
    this.slots = side === TOP_SIDE ? 32 : 16;
    this.slotSide = side / this.slots;
    this.inside = new Uint8Array(this.slots ** 3).fill(Number(isInside));
  }

  slotAt(point: Point): number {
    const along = (axis: number): number => Math.floor((point[axis] - this.origin[axis]) / this.slotSide);
    return (along(0) * this.slots + along(1)) * this.slots + along(2);
  }

  originOf(slot: number): Point {
    const { origin, slots, slotSide } = this;
    const along = (axis: number, stride: number): number =>
      origin[axis] + slotSide * (Math.floor(slot / stride) % slots);
    return [along(0, slots * slots), along(1, slots), along(2, 1)];
  }
}

/** A tile of the root. */
export interface Tile {
  readonly origin: Point;
  readonly isInside: boolean;
}

export function moved([x, y, z]: Point, axis: number, by: number): Point {
  return [axis === 0 ? x + by : x, axis === 1 ? y + by : y, axis === 2 ? z + by : z];
}

export function tileAsLeaf(origin: Point, isInside: boolean): Leaf {
  return { origin, values: new Int16Array(VOXELS).fill(isInside ? -FAR : FAR) };
}

const floorTo = (side: number, [x, y, z]: Point): Point => [
  side * Math.floor(x / side),
  side * Math.floor(y / side),
  side * Math.floor(z / side),
];

export class Tree {
  /** By the text of their origins. All else is outside. */
  readonly tops = new Map<string, Branch | Tile>();
  readonly leaves: Leaf[] = [];

  /** The child of this side that holds a point, or else whether the tile there is inside. */
  find(point: Point, side: number): Branch | Leaf | boolean {
    const top = this.tops.get(String(floorTo(TOP_SIDE, point)));
    if (!(top instanceof Branch)) return top?.isInside ?? false;
    let node: Branch | Leaf = top;
    while (node instanceof Branch && node.slotSide >= side) {
      const slot = node.slotAt(point);
      const child: Branch | Leaf | undefined = node.children.get(slot);
      if (!child) return node.inside[slot] === 1;
      node = child;
    }
    return node;
  }

  leafAt(point: Point): Leaf | boolean {
    return this.find(point, LEAF_SIDE) as Leaf | boolean;
  }

  /** Puts a leaf where there was none. The rest of a tile that it splits keeps its side. */
  add(leaf: Leaf): Leaf {
    const origin = floorTo(TOP_SIDE, leaf.origin);
    const old = this.tops.get(String(origin));
    const top = old instanceof Branch ? old : new Branch(origin, TOP_SIDE, old?.isInside);
    const slot = top.slotAt(leaf.origin);
    const child = top.children.get(slot);
    const parent = child instanceof Branch ? child : new Branch(top.originOf(slot), top.slotSide, top.inside[slot] > 0);
    this.tops.set(String(origin), top);
    top.children.set(slot, parent);
    parent.children.set(parent.slotAt(leaf.origin), leaf);
    this.leaves.push(leaf);
    return leaf;
  }
}

export const byOrigin = ({ origin: a }: { origin: Point }, { origin: b }: { origin: Point }): number =>
  a[0] - b[0] || a[1] - b[1] || a[2] - b[2];

/** The voxel of a leaf that is a node of one of its eight bricks. Each of `x`, `y` and `z` is 0 or 1. */
export function voxelOf(x: number, y: number, z: number, node: number): number {
  return 64 * (SIDE * x + (node >> 4)) + 8 * (SIDE * y + ((node >> 2) & 3)) + SIDE * z + (node & 3);
}
