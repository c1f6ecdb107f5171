// What the commands do with a mesh.
import { type Field, type GridAroundOptions, gridAround, meshDistance, offsetMesh } from "../index.js";
import { readMesh, writeMesh } from "../io/index.js";
import type { StoredMesh } from "../io/meshes/builder.js";
import { MESH_FORMATS } from "../io/meshes/formats.js";
import { checkMesh, describeBox } from "../meshes/shapes.js";
import { checkOutput, readInput, writeOutput } from "./files.js";
import { allowOnly, type DistanceFlags, type FileFlags, formatOf, misuse } from "./flags.js";
import { count, say, short, showProgress } from "./terminal.js";
import { onThreads, threadCount } from "./threads.js";

/** The nodes along the longest side, if no flag says. */
const DEFAULT_SIZE = 128;

export const isMeshFile = (path: string): boolean => /\.(stl|obj|ply|glb|gltf)(\.gz)?$/i.test(path);

/** Refuses every flag but those that are named. */
export function openMesh(path: string, flags: object = {}, allowed: string[] = []): StoredMesh {
  allowOnly(flags, allowed, `a mesh, and ${path} is one`);
  const mesh = readMesh(readInput(path));
  if (mesh.indices.length === 0)
    say(`warning: ${path} has no triangles${mesh.positions.length > 0 ? ", only points" : ""}.`);
  return mesh;
}

function oneSpacing({ spacing }: FileFlags): number | undefined {
  return Array.isArray(spacing) ? misuse("For a mesh the cells are cubes, so --spacing takes one number.") : spacing;
}

/** The size or the spacing of a grid around a mesh. */
export function cellsOf(flags: DistanceFlags): GridAroundOptions {
  const spacing = oneSpacing(flags);
  if (spacing !== undefined && flags.size !== undefined) misuse("Give --size or --spacing, and not both.");
  return spacing === undefined ? { size: flags.size ?? DEFAULT_SIZE } : { spacing };
}

export function sayWroteMesh(output: string, { indices }: { indices: ArrayLike<number> }): void {
  const triangles = indices.length / 3;
  say(`Wrote ${output}${triangles > 0 ? `: ${count(triangles, "triangle")}` : ", which is empty: nothing is inside"}.`);
}

export async function distanceOfMesh(path: string, flags: DistanceFlags): Promise<Field> {
  const [cells, { band }] = [cellsOf(flags), flags];
  const mesh = openMesh(path, flags, ["size", "spacing", "band", "workers"]);
  const grid = gridAround(mesh, cells);
  const options = { band, out: new Float32Array(grid.shape.reduce((a, b) => a * b)), onProgress: showProgress };
  return onThreads(threadCount(flags, options.out.length), () => meshDistance(mesh, grid, options));
}

export async function contourOfMesh(
  path: string,
  flags: FileFlags & { output: string; offset?: number; workers?: number },
): Promise<void> {
  const [{ output, offset = 0 }, format] = [flags, formatOf(flags.output, MESH_FORMATS)];
  checkOutput(output, path);
  const { positions, indices } = openMesh(path, flags, ["offset", "spacing", "workers"]);
  const mesh = { positions: Float64Array.from(positions), indices };
  const options = { spacing: oneSpacing(flags), onProgress: showProgress };
  const result = await onThreads(threadCount(flags, Infinity), () => offsetMesh(mesh, offset, options));
  await writeOutput(output, writeMesh(result, format));
  sayWroteMesh(output, result);
}

/** Counts the edges that an odd number of triangles meet at, and the others that they do not run both ways equally. */
function badEdges({ positions, indices }: StoredMesh): [number, number] {
  const compare = (a: number, b: number): number =>
    positions[3 * a] - positions[3 * b] ||
    positions[3 * a + 1] - positions[3 * b + 1] ||
    positions[3 * a + 2] - positions[3 * b + 2];
  const order = new Uint32Array(positions.length / 3).map((_, i) => i).sort(compare);
  const welded = new Uint32Array(order.length);
  for (let i = 1; i < order.length; i++) welded[order[i]] = compare(order[i - 1], order[i]) ? i : welded[order[i - 1]];
  const sides = new Float64Array(indices.length).map((_, i) => {
    const [from, to] = [welded[indices[i]], welded[indices[i % 3 === 2 ? i - 2 : i + 1]]];
    return from === to ? -2 : 2 * (Math.min(from, to) * order.length + Math.max(from, to)) + Number(from < to);
  });
  let [open, turned, net] = [0, 0, 0];
  for (const [i, side] of sides.sort().entries()) {
    if (side >= 0) net += 2 * (side % 2) - 1;
    if (Math.floor(side / 2) === Math.floor(sides[i + 1] / 2)) continue;
    [open, turned, net] = [open + Math.abs(net % 2), turned + Number(net !== 0 && net % 2 === 0), 0];
  }
  return [open, turned];
}

function volumeOf({ positions, indices }: StoredMesh): number {
  const at = (corner: number, axis: number): number =>
    positions[3 * indices[corner] + (axis % 3)] - positions[axis % 3];
  let sum = 0;
  for (let t = 0; t < indices.length; t += 3) {
    for (let i = 0; i < 3; i++)
      sum += at(t, i) * (at(t + 1, i + 1) * at(t + 2, i + 2) - at(t + 1, i + 2) * at(t + 2, i + 1));
  }
  return sum / 6;
}

export function meshRows(path: string, flags: FileFlags): [string, unknown][] {
  const mesh = openMesh(path, flags);
  const [[open, turned], volume, triangles] = [badEdges(mesh), volumeOf(mesh), mesh.indices.length / 3];
  const closed = turned > 0 ? `yes, but its triangles face opposite ways at ${count(turned, "edge")}` : "yes";
  return [
    ["Mesh", count(triangles, "triangle")],
    ["Extent", triangles > 0 && describeBox(checkMesh(mesh))],
    ["Closed", open > 0 ? `no: its holes have ${count(open, "edge")}. isofront contour closes them` : closed],
    ["Volume", open + turned === 0 && `${short(Math.abs(volume))}${volume < 0 ? ", and it is inside out" : ""}`],
  ];
}
