// STL, as text or as bytes. Every triangle has three vertices of its own.
import { allocateBytes, damaged, join, viewOf } from "../bytes.js";
import { MeshBuilder, type StoredMesh } from "./builder.js";
import { numberAt, wordsOf } from "./text.js";

const [HEADER, TRIANGLE] = [84, 50];

const countOf = (bytes: Uint8Array): number => (bytes.length < HEADER ? Number.NaN : viewOf(bytes).getUint32(80, true));

/** The header is free text, and may start with "solid". So only the length tells. */
export const fitsBinaryStl = (bytes: Uint8Array): boolean => HEADER + TRIANGLE * countOf(bytes) === bytes.length;

export function readBinaryStl(bytes: Uint8Array): StoredMesh {
  const [count, view, room] = [countOf(bytes), viewOf(bytes), Math.floor((bytes.length - HEADER) / TRIANGLE)];
  // Some programs add a few bytes at the end.
  if (count !== room) throw damaged("STL", `its header counts ${count} triangles, and it has room for ${room}`);
  const positions = new Float32Array(9 * count);
  for (let i = 0; i < positions.length; i++) {
    const triangle = Math.floor(i / 9);
    positions[i] = view.getFloat32(HEADER + TRIANGLE * triangle + 12 + 4 * (i % 9), true);
    if (!Number.isFinite(positions[i]))
      throw damaged("STL", `triangle ${triangle + 1} has the coordinate ${positions[i]}`);
  }
  return { positions, indices: new Uint32Array(3 * count).map((_, i) => i) };
}

export function readTextStl(bytes: Uint8Array): StoredMesh {
  const mesh = new MeshBuilder("STL");
  let [face, isEnded]: [number[], boolean] = [[], false];
  for (const [words, line] of wordsOf(bytes)) {
    // Some programs write "end solid" and "end loop".
    for (let at = 0; at + 1 < words.length; at++)
      if (words[at].length === 3 && words[at].toLowerCase() === "end") words.splice(at, 2, `end${words[at + 1]}`);
    // A name can be any word, and a whole facet can stand on one line.
    const named = /^(end)?solid$/i.test(words[0]) ? words.findIndex((word) => /^facet$/i.test(word)) : 0;
    isEnded = words.some((word) => /^endsolid/i.test(word)) || (isEnded && !/^(solid|facet)$/i.test(words[0]));
    for (let at = named; at >= 0 && at < words.length; at++) {
      const word = words[at].toLowerCase();
      if (word === "vertex") {
        face.push(mesh.vertices);
        for (let i = 0; i < 3; i++) mesh.positions.push(numberAt("STL", words[++at], line));
      } else if (word === "endloop" || (face.length > 0 && (word === "endfacet" || word === "facet"))) {
        if (face.length < 3) throw damaged("STL", `the facet that ends on line ${line} has ${face.length} vertices`);
        mesh.addFace(face);
        face = [];
      }
    }
  }
  if (face.length > 0 || !isEnded) throw damaged("STL", "it ends before endsolid");
  return mesh.finish(false);
}

/** `onFlat` is called for a triangle that has no area in single precision. */
export function writeStl({ positions, indices }: StoredMesh, title: string, onFlat?: () => void): Uint8Array {
  const bytes = allocateBytes(HEADER + (TRIANGLE * indices.length) / 3);
  const [view, own] = [viewOf(bytes), new Float32Array(12)];
  bytes.set(join([title]));
  view.setUint32(80, indices.length / 3, true);
  const side = (corner: number, axis: number): number => own[3 + 3 * corner + axis] - own[3 + axis];
  const across = (a: number, b: number): number => side(1, a) * side(2, b) - side(1, b) * side(2, a);
  for (let first = 0, at = HEADER; first < indices.length; first += 3, at += TRIANGLE) {
    for (let i = 0; i < 9; i++) own[3 + i] = positions[3 * indices[first + Math.floor(i / 3)] + (i % 3)];
    const [x, y, z] = [across(1, 2), across(2, 0), across(0, 1)];
    const size = Math.sqrt(x * x + y * y + z * z);
    if (size === 0) onFlat?.();
    [own[0], own[1], own[2]] = [x / (size || 1), y / (size || 1), z / (size || 1)];
    for (let i = 0; i < 12; i++) view.setFloat32(at + 4 * i, own[i], true);
  }
  return bytes;
}
