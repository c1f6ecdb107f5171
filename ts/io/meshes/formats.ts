// Tells a mesh's format from its content, and writes any of them.
import { longestSide, type Shape } from "../../meshes/shapes.js";
import { decodeText } from "../../text.js";
import { startsWith, unsupported } from "../bytes.js";
import { dicomRefusal, isDicom } from "../dicom.js";
import { refuseVdb } from "../vdb/magic.js";
import type { StoredMesh } from "./builder.js";
import { readGlb, writeGlb } from "./glb.js";
import { readObj, writeObj } from "./obj.js";
import { readPly, writePly } from "./ply.js";
import { fitsBinaryStl, readBinaryStl, readTextStl, writeStl } from "./stl.js";
import { fromUtf16 } from "./text.js";

export const MESH_FORMATS = ["stl", "obj", "ply", "glb"] as const;
export type MeshFormat = (typeof MESH_FORMATS)[number];

export function readAnyMesh(stored: Uint8Array): StoredMesh {
  if (fitsBinaryStl(stored)) return readBinaryStl(stored);
  if (isDicom(stored)) throw dicomRefusal();
  refuseVdb(stored);
  if (startsWith(stored, "glTF")) return readGlb(stored);
  const bytes = fromUtf16(stored);
  const start = decodeText(bytes.subarray(0, 2 ** 20));
  if (/^\s*ply\s/i.test(start)) return readPly(bytes);
  const isText = !bytes.subarray(0, 512).includes(0);
  if (isText && /^\s*solid/i.test(start)) return readTextStl(bytes);
  if (isText && /^[ \t]*v[ \t]|^# isofront/m.test(start)) return readObj(bytes);
  // Any other file has a count that no mesh could have, or a byte that only its own format explains.
  if (!isText && bytes.length > 84 && bytes[83] < 4 && bytes[0] < 128) return readBinaryStl(bytes);
  const what =
    bytes.length === 0 ? "empty" : /^\s*\{.*"asset"/s.test(start) ? "glTF as JSON" : "no mesh that isofront reads";
  throw unsupported(`The file is ${what}. Give STL, OBJ, PLY or GLB.`);
}

/** The mean of one side of each triangle. */
function typicalSide({ positions, indices }: StoredMesh): number {
  let sum = 0;
  for (let at = 0; at < indices.length; at += 3) {
    for (let i = 0; i < 3; i++) sum += Math.abs(positions[3 * indices[at] + i] - positions[3 * indices[at + 1] + i]);
  }
  return (3 * sum) / indices.length;
}

export function writeAnyMesh(mesh: Shape, format: MeshFormat, title = "isofront"): Uint8Array {
  const [isSingle, farthest] = [
    mesh.positions.BYTES_PER_ELEMENT === 4,
    Math.max(0, ...mesh.max, ...mesh.min.map((x) => -x)),
  ];
  if (format === "obj") return writeObj(mesh, title, isSingle ? 9 : 17);
  if (format === "ply") return writePly(mesh, title);
  const isFar = !isSingle && farthest > 16 * longestSide(mesh) && farthest > 0;
  if (format === "glb" && farthest < 1e38)
    return writeGlb(
      mesh,
      title,
      mesh.min.map((low, i) => (isFar ? (low + mesh.max[i]) / 2 : 0)),
    );
  const isBlurred = farthest * 2 ** -23 > typicalSide(mesh) / 16 && mesh.positions.some((x) => Math.fround(x) !== x);
  if (farthest >= 1e38 || isBlurred) {
    throw unsupported(
      `${format.toUpperCase()} holds single precision, which would distort this mesh at ${Number(farthest.toPrecision(3))} ` +
        "from the origin. Write PLY or OBJ, which keep it.",
    );
  }
  return writeStl(mesh, title);
}
