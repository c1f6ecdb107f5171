// What the commands do with a sparse level set, which is a .vdb file.
import { type Field, gridAround, SparseLevelSet } from "../index.js";
import { readLevelSet, writeLevelSet, writeMesh } from "../io/index.js";
import { MESH_FORMATS } from "../io/meshes/formats.js";
import { checkMesh, describeBox, longestSide } from "../meshes/shapes.js";
import { BAND } from "../sparse/store.js";
import { checkOutput, readInput, writeOutput } from "./files.js";
import { allowOnly, type DistanceFlags, formatOf, misuse } from "./flags.js";
import { cellsOf, isMeshFile, openMesh, sayWroteMesh } from "./meshes.js";
import { say, short, showProgress } from "./terminal.js";
import { onThreads, threadCount } from "./threads.js";

/** The most nodes along a side of a slice that is drawn, and of the coarse slices among which that is chosen. */
const [DRAWN_NODES, COARSE_NODES] = [2048, 64];

export const isLevelSetFile = (path: string): boolean => /\.vdb(\.gz)?$/i.test(path);

/** Refuses every flag but those that are named. */
function openLevelSet(path: string, flags: { name?: string }, allowed: string[]): SparseLevelSet {
  allowOnly(flags, ["name", ...allowed], `a .vdb file, and ${path} is one`);
  return readLevelSet(readInput(path), { name: flags.name });
}

export function refuseName(path: string, { name }: { name?: string }): void {
  if (name !== undefined && !isLevelSetFile(path)) misuse(`--name is for a .vdb file, and ${path} is not one.`);
}

export function levelSetRows(path: string, flags: { name?: string }): [string, unknown][] {
  const solid = openLevelSet(path, flags, []);
  const [box, { volume, surface }] = [solid.bounds(), solid.measure()];
  return [
    ["Format", "OpenVDB level set"],
    ["Spacing", short(solid.spacing)],
    ["Extent", box ? describeBox(box) : "none: nothing is inside"],
    ["Volume", short(volume)],
    ["Surface", short(surface)],
  ];
}

export async function contourOfLevelSet(
  path: string,
  flags: { output: string; name?: string; offset?: number; workers?: number },
): Promise<void> {
  const [{ output, offset }, format] = [flags, formatOf(flags.output, MESH_FORMATS)];
  checkOutput(output, path);
  const mesh = await onThreads(threadCount(flags, Infinity), () => {
    const solid = openLevelSet(path, flags, ["offset", "workers"]);
    return (offset ? solid.offset(offset) : solid).toMesh({ onProgress: showProgress });
  });
  await writeOutput(output, writeMesh(mesh, format));
  sayWroteMesh(output, mesh);
}

export async function levelSetOfMesh(path: string, flags: DistanceFlags): Promise<void> {
  const { output } = flags;
  if (!isMeshFile(path)) misuse(`A .vdb file is made from a mesh. Write one from ${path} with isofront contour first.`);
  if (flags.band !== undefined) misuse(`--band does not apply to a .vdb file, whose band is ${BAND} cells.`);
  checkOutput(output, path);
  const [cells, mesh] = [cellsOf(flags), openMesh(path, flags, ["size", "spacing", "workers"])];
  // A line along the mesh's longest side has the same cells, and its grid is not too large where the mesh's would be.
  const side = longestSide(checkMesh(mesh));
  const spacing =
    cells.spacing ?? gridAround(side > 0 ? [{ points: [0, 0, side, 0], closed: false }] : mesh, cells).spacing;
  const solid = await onThreads(threadCount(flags, Infinity), () =>
    SparseLevelSet.fromMesh(mesh, { spacing, onProgress: showProgress }),
  );
  await writeOutput(output, writeLevelSet(solid, "vdb"));
  const box = solid.bounds();
  say(`Wrote ${output}: spacing ${short(spacing)}, ${box ? describeBox(box) : "but nothing is inside"}.`);
}

/** The nodes of a level set's band, as a grid of which only slices are ever made. */
export class Slices {
  readonly shape: number[];
  private readonly first: number[];
  private readonly solid: SparseLevelSet;

  constructor(path: string, flags: { name?: string }) {
    this.solid = openLevelSet(path, flags, ["axis", "slice", "xy", "level", "range", "step", "size"]);
    const [{ min, max }, { spacing }] = [this.solid.bounds() ?? { min: [0, 0, 0], max: [0, 0, 0] }, this.solid];
    this.first = min.map((x) => Math.floor(x / spacing) - BAND);
    this.shape = max.map((x, axis) => Math.ceil(x / spacing) + BAND + 1 - this.first[axis]);
  }

  /** A slice that has more nodes along a side than `most` keeps only every so many. */
  read(axis: number, slice: number, most = DRAWN_NODES): Field<Float32Array | Float64Array> {
    const lengths = this.shape.map((length, along) => (along === axis ? 1 : length));
    const [stride, { spacing }] = [Math.ceil(Math.max(...lengths) / most), this.solid];
    return this.solid.toField({
      shape: lengths.map((length) => Math.ceil(length / stride)),
      spacing: stride * spacing,
      origin: this.first.map((node, along) => spacing * (node + (along === axis ? slice : 0))),
    });
  }

  /** Of some evenly spaced slices, that with most inside it, and of several the nearest to the middle. */
  fullest(axis: number): number {
    const middle = Math.floor(this.shape[axis] / 2);
    const stride = Math.ceil(middle / (COARSE_NODES / 2));
    let [best, most] = [middle, 0];
    for (let away = 0; away < middle; away += stride) {
      for (const slice of [middle - away, middle + away]) {
        const inside = this.read(axis, slice, COARSE_NODES).data.filter((value) => value < 0).length;
        if (inside > most) [best, most] = [slice, inside];
      }
    }
    return best;
  }
}
