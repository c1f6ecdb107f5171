// Binary glTF: all the triangles of its scene, where its nodes put them.
import { isFiniteNumber, isRecord } from "../../check.js";
import { IsofrontError } from "../../error.js";
import { damaged, join, unsupported } from "../bytes.js";
import { cross, XYZ } from "../world.js";
import { MeshBuilder, type StoredMesh } from "./builder.js";
import { Glb, type Json, listOf } from "./glb-data.js";

/** The images of the three axes, and of the origin. */
type Placement = number[][];

const [TRIANGLES, STRIP, FAN] = [4, 5, 6];
const IDENTITY = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
  [0, 0, 0],
];

/** A small file can show one mesh very many times. */
const MAX_VALUES = 2 ** 28;

function numbers(node: Json, name: string, otherwise: number[]): number[] {
  const given = node[name] ?? otherwise;
  if (Array.isArray(given) && given.length === otherwise.length && given.every(isFiniteNumber)) return given;
  throw damaged("GLB", `a node's ${name} is not ${otherwise.length} numbers`);
}

function placementOf(node: Json): Placement {
  if (node.matrix) return [0, 4, 8, 12].map((at) => numbers(node, "matrix", Array(16)).slice(at, at + 3));
  const [[x, y, z, w], scale] = [numbers(node, "rotation", [0, 0, 0, 1]), numbers(node, "scale", [1, 1, 1])];
  const turned = (axis: number): number[] => {
    const once = cross([x, y, z], IDENTITY[axis]);
    return cross([x, y, z], once).map((twice, i) => scale[axis] * (IDENTITY[axis][i] + 2 * (w * once[i] + twice)));
  };
  return [...XYZ.map(turned), numbers(node, "translation", [0, 0, 0])];
}

function addPrimitive(file: Glb, primitive: Json, [a, b, c, shift]: Placement, mesh: MeshBuilder): void {
  const { mode = TRIANGLES, indices, attributes } = primitive;
  if (!isRecord(attributes) || attributes.POSITION === undefined || ![TRIANGLES, STRIP, FAN].includes(mode as number))
    return;
  const [points, first] = [file.read(attributes.POSITION, 3), mesh.vertices];
  for (let at = 0; at < points.length; at += 3) {
    for (let i = 0; i < 3; i++)
      mesh.positions.push(shift[i] + a[i] * points[at] + b[i] * points[at + 1] + c[i] * points[at + 2]);
  }
  const corners = indices === undefined ? new Float64Array(points.length / 3).map((_, i) => i) : file.read(indices, 1);
  if (corners.some((corner) => corner < 0 || 3 * corner >= points.length))
    throw damaged("GLB", "a triangle uses a vertex that is not there");
  const isMirrored = cross(a, b).reduce((sum, x, i) => sum + x * c[i], 0) < 0;
  for (let last = 2; last < corners.length; last += mode === TRIANGLES ? 3 : 1) {
    const face = [corners[mode === FAN ? 0 : last - 2], corners[last - 1], corners[last]].map(
      (corner) => first + corner,
    );
    mesh.addFace(isMirrored === (mode === STRIP && last % 2 === 1) ? face : face.reverse());
  }
}

export function readGlb(bytes: Uint8Array): StoredMesh {
  const [file, mesh, seen] = [new Glb(bytes), new MeshBuilder("GLB"), new Set<unknown>()];
  const nodes = listOf(file.json.nodes);
  const children = new Set(nodes.flatMap((node) => listOf(Object(node).children)));
  const hasScene = listOf(file.json.scenes).length > 0;
  const roots = hasScene
    ? file.item("scenes", file.json.scene ?? 0).nodes
    : [...nodes.keys()].filter((i) => !children.has(i));
  const waiting = listOf(roots).map((root): [unknown, Placement] => [root, IDENTITY]);
  let size = 0;
  for (const [index, parent] of waiting) {
    const node = file.item("nodes", index);
    if (seen.has(index)) throw damaged("GLB", `node ${index} has two parents`);
    if (Object(node.extensions).EXT_mesh_gpu_instancing) {
      throw unsupported("The GLB file uses EXT_mesh_gpu_instancing, which is not read. Export it without that.");
    }
    seen.add(index);
    const place = placementOf(node).map((column, j) =>
      XYZ.map((i) => column.reduce((sum, x, k) => sum + x * parent[k][i], j === 3 ? parent[3][i] : 0)),
    );
    for (const child of listOf(node.children)) waiting.push([child, place]);
    for (const primitive of node.mesh === undefined ? [] : listOf(file.item("meshes", node.mesh).primitives)) {
      const { indices } = Object(primitive);
      size += indices === undefined ? 0 : Number(file.item("accessors", indices).count);
      if (size + mesh.positions.length > MAX_VALUES)
        throw new IsofrontError("TOO_LARGE", "The GLB file's scene has too many triangles.");
      addPrimitive(file, Object(primitive), place, mesh);
    }
  }
  return mesh.finish(mesh.positions.all.every((x) => Math.fround(x) === x));
}

/** The positions are stored from `centre`, where the mesh's node is put, so that single precision loses little. */
export function writeGlb({ positions, indices }: StoredMesh, generator: string, centre: number[]): Uint8Array {
  const points = new Float32Array(positions.length).map((_, i) => positions[i] - centre[i % 3]);
  const [min, max] = [Math.min, Math.max].map((pick) =>
    XYZ.map((axis) => points.reduce((best, x, i) => (i % 3 === axis ? pick(best, x) : best), points[axis])),
  );
  const size = indices.length > 0 ? points.byteLength + indices.byteLength : 0;
  const contents = {
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0, translation: centre }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, indices: 1 }] }],
    accessors: [
      { bufferView: 0, componentType: 5126, count: points.length / 3, type: "VEC3", min, max },
      { bufferView: 1, componentType: 5125, count: indices.length, type: "SCALAR" },
    ],
    bufferViews: [
      { buffer: 0, byteLength: points.byteLength, target: 34962 },
      { buffer: 0, byteOffset: points.byteLength, byteLength: indices.byteLength, target: 34963 },
    ],
    buffers: [{ byteLength: size }],
  };
  const text = JSON.stringify({
    asset: { version: "2.0", generator },
    scene: 0,
    ...(size ? contents : { scenes: [{}] }),
  });
  const json = text.padEnd(4 * Math.ceil(text.length / 4));
  const data = size ? [Uint32Array.of(size), "BIN\0", points, indices] : [];
  return join(["glTF", Uint32Array.of(2, 20 + json.length + (size && 8 + size), json.length), "JSON", json, ...data]);
}
