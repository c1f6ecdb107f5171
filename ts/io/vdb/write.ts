// Writes bricks as a .vdb file with one level set. Only its active values are stored, and they are not packed.
import { checksum } from "../../checksum.js";
import { BAND, type BrickStore, STEPS_PER_CELL } from "../../sparse/store.js";
import { encodeText } from "../../text.js";
import { join, unsupported } from "../bytes.js";
import { VDB_MAGIC } from "./magic.js";
import { ACTIVE_ONLY, Branch, byOrigin, CLAMP, GRID_TYPE, type Leaf, type Tile, VOXELS } from "./tree.js";
import { treeOf } from "./tree-build.js";

/** Houdini's name for a level set. */
const NAME = "surface";
/** The version of the format, and that of a library which writes it. */
const VERSIONS = [224, 10, 0];
/** Says that a mask follows, which is on where an inactive value is the background, and off where it is minus that. */
const SIGN_MASK = Uint8Array.of(3);
/** The least and the greatest numbers that single precision holds in full. */
const [TINY, HUGE] = [2 ** -126, 2 ** 127];

type Part = string | ArrayBufferView;

const int32 = (...numbers: number[]): Part => Int32Array.from(numbers);
const int64 = (...numbers: number[]): Part => BigInt64Array.from(numbers, BigInt);
const counted = (bytes: ArrayBufferView): Part[] => [int32(bytes.byteLength), bytes];
const text = (string: string): Part[] => counted(encodeText(string));
const lengthOf = (parts: Part[]): number =>
  parts.reduce((sum, part) => sum + (typeof part === "string" ? part.length : part.byteLength), 0);

function maskOf(size: number, isOn: (bit: number) => boolean): Uint8Array {
  const mask = new Uint8Array(size / 8);
  for (let bit = 0; bit < size; bit++) if (isOn(bit)) mask[bit >> 3] |= 1 << (bit & 7);
  return mask;
}

/** Gathers the two parts of a tree, and what its header says of it. */
class TreeWriter {
  readonly shape: Part[] = [];
  readonly values: Part[] = [];
  /** Around the active voxels. With none, it is as OpenVDB has an empty box. */
  readonly min = new Int32Array(3).fill(2 ** 31 - 1);
  readonly max = new Int32Array(3).fill(-(2 ** 31));
  count = 0;
  private readonly floats = new Float32Array(VOXELS);

  constructor(private readonly spacing: number) {}

  addRoot(tops: (Branch | Tile)[]): void {
    const background = BAND * this.spacing;
    const [tiles, branches] = [tops.filter((top) => "isInside" in top), tops.filter((top) => top instanceof Branch)];
    this.shape.push(int32(1), Float32Array.of(background), int32(tiles.length, branches.length));
    for (const { origin } of tiles) this.shape.push(int32(...origin), Float32Array.of(-background), "\0");
    for (const branch of branches) {
      this.shape.push(int32(...branch.origin));
      this.addBranch(branch);
    }
  }

  private addBranch({ inside, children }: Branch): void {
    const size = inside.length;
    const [hasChild, isOutside] = [maskOf(size, (i) => children.has(i)), maskOf(size, (i) => inside[i] === 0)];
    this.shape.push(hasChild, new Uint8Array(size / 8), SIGN_MASK, isOutside);
    for (const [, child] of [...children].sort(([a], [b]) => a - b)) {
      if (child instanceof Branch) this.addBranch(child);
      else this.addLeaf(child);
    }
  }

  private addLeaf({ origin, values }: Leaf): void {
    const { min, max, floats } = this;
    let count = 0;
    for (let i = 0; i < VOXELS; i++) {
      if (Math.abs(values[i]) === CLAMP) continue;
      floats[count++] = (values[i] * this.spacing) / STEPS_PER_CELL;
      for (let axis = 0; axis < 3; axis++) {
        const x = origin[axis] + ((i >> (6 - 3 * axis)) & 7);
        if (x < min[axis]) min[axis] = x;
        if (x > max[axis]) max[axis] = x;
      }
    }
    const active = maskOf(VOXELS, (i) => Math.abs(values[i]) < CLAMP);
    this.shape.push(active);
    this.values.push(join([active, SIGN_MASK, maskOf(VOXELS, (i) => values[i] > 0), floats.subarray(0, count)]));
    this.count += count;
  }
}

function gridHeader({ min, max, count }: TreeWriter, spacing: number): Part[] {
  const metadata: [name: string, type: string, value: ArrayBufferView][] = [
    ["class", "string", encodeText("level set")],
    ["file_bbox_max", "vec3i", max],
    ["file_bbox_min", "vec3i", min],
    ["file_compression", "string", encodeText("active values")],
    ["file_voxel_count", "int64", BigInt64Array.of(BigInt(count))],
    ["name", "string", encodeText(NAME)],
  ];
  // The map has its scale, the size of a voxel, and three inverses that derivatives use.
  const scales = [spacing, spacing, 1 / spacing, 1 / spacing ** 2, 0.5 / spacing];
  return [
    int32(ACTIVE_ONLY, metadata.length),
    ...metadata.flatMap(([name, type, value]) => [...text(name), ...text(type), ...counted(value)]),
    ...text("UniformScaleMap"),
    Float64Array.from(scales.flatMap((x) => [x, x, x])),
  ];
}

/** It follows from the content, so that the same level set gives the same file. */
function uuidOf(sections: Uint8Array[]): string {
  const [a, b, c] = sections.map((bytes) => checksum(bytes).toString(16).padStart(8, "0"));
  return `${a}-${b.slice(0, 4)}-8000-8000-${b.slice(4)}${c}`;
}

export function writeVdb(store: BrickStore, spacing: number): Uint8Array {
  if (spacing / STEPS_PER_CELL < TINY || BAND * spacing > HUGE) {
    throw unsupported(
      `A .vdb file holds single precision, which has no distances at a spacing of ${spacing}. Use another unit.`,
    );
  }
  const tree = new TreeWriter(spacing);
  tree.addRoot([...treeOf(store).tops.values()].sort(byOrigin));
  const sections = [gridHeader(tree, spacing), tree.shape, tree.values].map(join);
  // The file says where its grids are, has no metadata and one grid, and that is no instance of another.
  const start = [VDB_MAGIC, int32(...VERSIONS), "\x01", uuidOf(sections), int32(0, 1)];
  start.push(...text(NAME), ...text(GRID_TYPE), ...text(""));
  const gridAt = lengthOf([...start, int64(0, 0, 0)]);
  const offsets = int64(gridAt, gridAt + lengthOf(sections.slice(0, 2)), gridAt + lengthOf(sections));
  return join([...start, offsets, ...sections]);
}
