// The tables for meshes: in, grown, and out.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  contour,
  curvature,
  type Field,
  gridAround,
  isosurface,
  measure,
  meshDistance,
  normals,
  offsetMesh,
  sample,
} from "isofront";
import { readMesh } from "isofront/io";
import { BufferAttribute, BufferGeometry, Vector3 } from "three";
import { MeshBVH } from "three-mesh-bvh";
import { compareWith, fresh, heading, ms, pattern, race, ratioRow, row, time } from "./harness.js";
import { Peers } from "./peers.js";
import { largestError } from "./problems.js";
import { branches, machinedPart, page, porous } from "./shapes.js";

interface Mesh {
  positions: Float32Array;
  indices: Uint32Array;
}

/** Debian's python3-openvdb belongs to the system's Python. */
const SYSTEM_PYTHON = "/usr/bin/python3";

const asSingles = ({ positions, indices }: ReturnType<typeof readMesh>): Mesh => ({
  positions: Float32Array.from(positions),
  indices,
});

/** The real ones, if their folder is given. */
export function meshes(): Record<string, () => Mesh> {
  const folder = process.env.ISOFRONT_DATA;
  if (!folder) return { branches: () => asSingles(isosurface(branches(64).field)) };
  const read = (name: string) => (): Mesh => asSingles(readMesh(readFileSync(join(folder, "meshes", `${name}.obj`))));
  return { fandisk: read("fandisk"), spot: read("spot"), teapot: read("teapot") };
}

const arraysOf = ({ positions, indices }: Mesh): Parameters<Peers["call"]>[1] => ({
  points: { data: positions, shape: [-1, 3] },
  triangles: { data: indices, shape: [-1, 3] },
});

async function againstOpenVdb(
  name: string,
  ours: () => ArrayLike<number>,
  mesh: Mesh,
  settings: object,
  note = "",
): Promise<void> {
  if (spawnSync(SYSTEM_PYTHON, ["-c", "import pyopenvdb"]).status !== 0)
    return row(name, "", "OpenVDB: skipped, not installed");
  const peers = new Peers(SYSTEM_PYTHON);
  ratioRow(
    name,
    "OpenVDB",
    await race(
      () => time(ours),
      () => peers.call("openvdb", arraysOf(mesh), settings),
      2,
    ),
    note,
  );
  peers.close();
}

function withThree({ positions, indices }: Mesh, grid: ReturnType<typeof gridAround>): Float64Array {
  const geometry = new BufferGeometry().setAttribute("position", new BufferAttribute(positions, 3));
  const [tree, point] = [new MeshBVH(geometry.setIndex(new BufferAttribute(indices.slice(), 1))), new Vector3()];
  return sample(grid, (x, y, z) => tree.closestPointToPoint(point.set(x, y, z))?.distance ?? Infinity).data;
}

async function distances(name: string, mesh: Mesh): Promise<void> {
  const [fine, whole, coarse] = [256, 128, 64].map((size) => gridAround(mesh, { size }));
  const banded = (): Float32Array => meshDistance(mesh, fine, { band: 3 * fine.spacing }).data;
  await againstOpenVdb(`\`meshDistance\`, ${name}, band of 3 at 256`, banded, mesh, { h: fine.spacing });
  await compareWith(`\`meshDistance\`, ${name}, whole grid at 128`, ["libigl"], {
    ours: () => meshDistance(mesh, whole).data,
    theirs: (peers) => peers.call("libigl", arraysOf(mesh), whole),
    note: (ours, theirs) =>
      `Magnitudes differ by ${(largestError(Float64Array.from(ours, Math.abs), theirs) / whole.spacing).toFixed(5)} of a cell`,
  });
  const times = await race(
    () => time(() => meshDistance(mesh, coarse).data),
    () => time(() => withThree(mesh, coarse)),
    1,
  );
  ratioRow(`\`meshDistance\`, ${name}, whole grid at 64`, "three-mesh-bvh", times, "It gives no sign");
}

export const cellsOf = (mesh: Mesh, cells: number): number => gridAround(mesh, { size: 2, margin: 0 }).spacing / cells;

/** Run in a process of its own, for its peak of memory. */
export function largeOffset(): string {
  const [mesh, start] = [Object.values(meshes())[0](), performance.now()];
  const spacing = cellsOf(mesh, 2048);
  const { indices } = offsetMesh(mesh, 40 * spacing, { spacing });
  const peak = process.resourceUsage().maxRSS / 2 ** 20;
  return `${ms(performance.now() - start)} | | | | ${(indices.length / 3e6).toFixed(0)} million triangles in ${peak.toFixed(2)} GB`;
}

async function offsets(name: string, mesh: Mesh): Promise<void> {
  const spacing = cellsOf(mesh, 1024);
  for (const cells of [1, 100]) {
    const ours = (): Uint32Array => offsetMesh(mesh, cells * spacing, { spacing }).indices;
    const note = cells > 1 ? "OpenVDB still moves it by one cell" : "";
    await againstOpenVdb(
      `\`offsetMesh\`, ${name} at 1024, by ${cells} ${cells > 1 ? "cells" : "cell"}`,
      ours,
      mesh,
      { h: spacing, offset: spacing },
      note,
    );
  }
  row(`\`offsetMesh\`, ${name} at 2048, by 40 cells`, fresh("offset"));
}

function manyTriangles(): void {
  for (const size of [132, 416]) {
    const mesh = asSingles(isosurface(machinedPart(size).field));
    const grid = gridAround(mesh, { size: 256 });
    const { milliseconds } = time(() => meshDistance(mesh, grid, { band: 3 * grid.spacing }).data);
    row(
      `\`meshDistance\`, ${(1000 * Math.round(mesh.indices.length / 3000)).toLocaleString("en")} triangles, band of 3 at 256`,
      ms(milliseconds),
      "",
      "",
      "",
      "",
    );
  }
}

async function geometry(): Promise<void> {
  const singles = ({ data, shape }: Field<Float64Array>): Field<Float32Array> => ({
    data: Float32Array.from(data),
    shape,
  });
  const volumes = {
    "machined part, 256³": singles(machinedPart(256).field),
    "porous medium, 128³": singles(porous(128).field),
  };
  for (const [name, data] of Object.entries(volumes)) {
    await compareWith(`\`isosurface\`, ${name}`, ["vtk"], {
      ours: () => isosurface(data).indices,
      theirs: (peers) => peers.call("flying_edges", { data }, {}),
      note: () => "Flying Edges, without normals",
    });
  }
  const data = page(2048).field;
  await compareWith("`contour`, page of text, 2048²", ["contourpy"], {
    ours: () => [contour(data).length],
    theirs: (peers) => peers.call("contourpy", { data }, {}),
  });
  for (const [name, call] of Object.entries({ measure, normals, curvature })) {
    for (const [shape, field] of Object.entries(volumes))
      row(`\`${name}\`, ${shape}`, ms(time(() => [Number(!call(field))]).milliseconds), "", "", "", "");
  }
}

export async function meshJobs(): Promise<void> {
  heading("Job", "Time", "Against", "Its time", "Ratio", "Note");
  const all = Object.entries(meshes());
  if (pattern.test("distance")) for (const [name, read] of all) await distances(name, read());
  if (pattern.test("triangles")) manyTriangles();
  if (pattern.test("offset")) await offsets(all[0][0], all[0][1]());
  if (pattern.test("geometry")) await geometry();
}
