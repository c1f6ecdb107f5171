// Binary glTF: all the triangles of its scene, where its nodes put them.
import { isRecord } from "../../check.js";
import { IsofrontError } from "../../error.js";
import { damaged, join } from "../bytes.js";
import { isMirrored, XYZ } from "../world.js";
import { MeshBuilder, type StoredMesh } from "./builder.js";
import { Glb, type Json, listOf, refuseExtensions } from "./glb-data.js";
import { allNodes, type Placement, shownNodes } from "./glb-nodes.js";
import { jointsOf, morphed, skinned } from "./glb-pose.js";

const [TRIANGLES, STRIP, FAN] = [4, 5, 6];

/** A small file can show one mesh very many times. */
const MAX_VALUES = 2 ** 28;

/** What a node does to its mesh. If it has joints, they place the mesh, and the node does not. */
interface Pose {
  place: Placement;
  weights: unknown[];
  joints?: Placement[];
}

function addPrimitive(file: Glb, primitive: Json, { place, weights, joints }: Pose, mesh: MeshBuilder): void {
  const { mode = TRIANGLES, indices, attributes } = primitive;
  if (!isRecord(attributes) || attributes.POSITION === undefined || ![TRIANGLES, STRIP, FAN].includes(mode as number))
    return;
  // An extension may come with plain positions, for readers that lack it.
  if (file.item("accessors", attributes.POSITION).bufferView === undefined) refuseExtensions(primitive);
  const [points, first] = [morphed(file, primitive, weights), mesh.vertices];
  const count = points.length / 3;
  const skin = joints && attributes.JOINTS_0 !== undefined ? skinned(file, attributes, joints, count) : undefined;
  const mirrored = new Uint8Array(count).fill(Number(isMirrored(place)));
  for (let vertex = 0, at = 0; vertex < count; vertex++, at += 3) {
    const [a, b, c, shift] = skin?.(vertex) ?? place;
    if (skin) mirrored[vertex] = Number(isMirrored([a, b, c]));
    for (let i = 0; i < 3; i++)
      mesh.positions.push(shift[i] + a[i] * points[at] + b[i] * points[at + 1] + c[i] * points[at + 2]);
  }
  const corners = indices === undefined ? new Float64Array(count).map((_, i) => i) : file.read(indices, "SCALAR");
  if (corners.some((corner) => corner < 0 || corner >= count))
    throw damaged("GLB", "a triangle uses a vertex that is not there");
  // The triangles of a primitive turn together, so that they still agree with one another.
  const isTurned = 2 * mirrored.reduce((sum, own) => sum + own, 0) > count;
  for (let last = 2; last < corners.length; last += mode === TRIANGLES ? 3 : 1) {
    const face = [corners[mode === FAN ? 0 : last - 2], corners[last - 1], corners[last]].map(
      (corner) => first + corner,
    );
    mesh.addFace(isTurned === (mode === STRIP && last % 2 === 1) ? face : face.reverse());
  }
}

export function readGlb(bytes: Uint8Array): StoredMesh {
  const [file, mesh] = [new Glb(bytes), new MeshBuilder("GLB")];
  const places = listOf(file.json.skins).length > 0 ? allNodes(file) : new Map<unknown, Placement>();
  let size = 0;
  for (const [index, place] of shownNodes(file)) {
    const node = file.item("nodes", index);
    refuseExtensions(node);
    if (node.mesh === undefined) continue;
    const { primitives, weights } = file.item("meshes", node.mesh);
    const joints = node.skin === undefined ? undefined : jointsOf(file, node.skin, places);
    for (const primitive of listOf(primitives)) {
      const { indices } = Object(primitive);
      size += indices === undefined ? 0 : Number(file.item("accessors", indices).count);
      if (size + mesh.positions.length > MAX_VALUES)
        throw new IsofrontError("TOO_LARGE", "The GLB file's scene has too many triangles.");
      addPrimitive(file, Object(primitive), { place, joints, weights: listOf(node.weights ?? weights) }, mesh);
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
