// Reads a level set of a .vdb file into bricks.
import { show } from "../../check.js";
import { MAX_LENGTH, MIN_LENGTH } from "../../grid/axes.js";
import { type BrickStore, MAX_NODE, NODES, SIDE, STEPS_PER_CELL, StoreBuilder } from "../../sparse/store.js";
import { unsupported } from "../bytes.js";
import { broken, Cursor } from "./cursor.js";
import { chooseGrid, type StoredGrid } from "./grids.js";
import { seal } from "./seal.js";
import { byOrigin, CLAMP, LEAF_SIDE, type Leaf, type Tree, voxelOf } from "./tree.js";
import { readLeaves, readTopology } from "./tree-read.js";
import { widen } from "./widen.js";

/** Values whose usual slope along an axis is beyond these are no distances, and are scaled to fit the band. */
const [GENTLEST, USUAL, STEEPEST] = [0.25, 0.6, 1.25];

export interface StoredLevelSet {
  store: BrickStore;
  spacing: number;
  /** What then takes it to its place in the world, by columns, if it is not there yet. */
  matrix?: number[];
}

/** The matrix of a grid, and the lengths of a voxel's sides. */
function placeOf({ name, matrix, mapType }: StoredGrid): [number[], number[]] {
  if (!matrix) {
    const fix = "Resample it to a grid with an affine transform.";
    throw unsupported(`The grid ${show(name)} has a transform of the type ${show(mapType)}. ${fix}`);
  }
  const cell = [0, 4, 8].map((at) => Math.hypot(...matrix.slice(at, at + 3)));
  const at = (column: number, row: number): number => matrix[4 * column + (row % 3)] / cell[column];
  const volume = [0, 1, 2].reduce(
    (sum, i) => sum + at(0, i) * (at(1, i + 1) * at(2, i + 2) - at(1, i + 2) * at(2, i + 1)),
    0,
  );
  const isAffine = matrix.every((x, i) => (i % 4 === 3 ? x === Number(i === 15) : Number.isFinite(x)));
  if (!isAffine || !(Math.abs(volume) > 1e-9)) throw broken("its transform is not affine, or leaves a voxel no volume");
  if (cell.some((side) => side < MIN_LENGTH || side > MAX_LENGTH)) {
    throw broken(`the sides of its voxels are ${show(cell)}, and not from ${MIN_LENGTH} to ${MAX_LENGTH}`);
  }
  return [matrix, cell];
}

function readTree(bytes: Uint8Array, grid: StoredGrid, cell: number[], scale?: number): Tree {
  const cursor = new Cursor(bytes, grid.treeAt);
  const topology = readTopology(cursor, grid);
  const { tree, background } = topology;
  if (!(background > 0)) {
    const what = background < 0 ? "its inside has no end" : "it is a fog volume or some other field";
    const fix = "A level set is negative inside, and has a positive background.";
    throw unsupported(`The grid ${show(grid.name)} has the background ${show(background)}, so ${what}. ${fix}`);
  }
  const unit = Math.max(...cell) * (scale ?? 1);
  const slope = readLeaves(cursor, topology, unit, cell);
  if (scale === undefined && (slope < GENTLEST || slope > STEEPEST)) {
    tree.tops.clear();
    tree.leaves.length = 0;
    return readTree(bytes, grid, cell, slope / USUAL);
  }
  seal(tree, (background / unit) * STEPS_PER_CELL);
  widen(tree);
  return tree;
}

/** Cuts sorted leaves into the runs that share their place along an axis. */
function* runsOf(leaves: Leaf[], axis: number): Generator<Leaf[]> {
  for (let start = 0, end = 1; start < leaves.length; start = end++) {
    while (leaves[end]?.origin[axis] === leaves[start].origin[axis]) end++;
    yield leaves.slice(start, end);
  }
}

/** Returns whether any of its values is within the band. */
function copyBrick(leaf: Int16Array, first: number, bricks: Int16Array, start: number): boolean {
  let isInBand = false;
  for (let node = 0; node < NODES; node++) {
    const value = leaf[first + voxelOf(0, 0, 0, node)];
    bricks[start + node] = Math.max(-CLAMP, Math.min(CLAMP, value));
    if (value < CLAMP && value > -CLAMP) isInBand = true;
  }
  return isInBand;
}

/** Adds one of the four rows of bricks in a row of leaves. */
function addRow(builder: StoreBuilder, row: Leaf[], x: number, y: number): void {
  const [keys, bricks] = [new Int32Array(6 * row.length), new Int16Array(2 * NODES * row.length)];
  let count = 0;
  for (const { origin, values } of row) {
    for (let z = 0; z < 2; z++) {
      if (!copyBrick(values, voxelOf(x, y, z, 0), bricks, count * NODES)) continue;
      keys.set([origin[0] / SIDE + x, origin[1] / SIDE + y, origin[2] / SIDE + z], 3 * count++);
    }
  }
  builder.add(keys.subarray(0, 3 * count), bricks.subarray(0, NODES * count));
}

function bricksOf({ leaves }: Tree): BrickStore {
  if (leaves.some(({ origin }) => origin.some((x) => x < -MAX_NODE || x + LEAF_SIDE > MAX_NODE))) {
    const fix = "Move it with its transform, and not with its indices.";
    throw unsupported(`The level set has voxels over ${MAX_NODE} cells from its origin. ${fix}`);
  }
  const builder = new StoreBuilder();
  for (const slab of runsOf(leaves.sort(byOrigin), 0)) {
    for (const x of [0, 1]) for (const row of runsOf(slab, 1)) for (const y of [0, 1]) addRow(builder, row, x, y);
  }
  return builder.finish();
}

export function readVdb(bytes: Uint8Array, name?: string): StoredLevelSet {
  const grid = chooseGrid(bytes, name);
  const [toWorld, cell] = placeOf(grid);
  const store = bricksOf(readTree(bytes, grid, cell));
  // The sides of a voxel that is turned have errors of rounding.
  const spacing = cell.every((side) => side === toWorld[0]) ? cell[0] : Number(Math.min(...cell).toPrecision(14));
  const matrix = toWorld.map((x, i) => (i < 12 ? x / spacing : x));
  return matrix.every((x, i) => x === Number(i % 5 === 0)) ? { store, spacing } : { store, spacing, matrix };
}
