// Collects a mesh that the core hands out a slab at a time.
import type { Pieces } from "../../core/triangles/exports.js";
import { IsofrontError } from "../error.js";
import type { IndexedMesh } from "../geometry/mesh.js";
import { allocate } from "../grid/field.js";
import type { FloatArray } from "../grid/types.js";

const MAX_TRIANGLES = 2 ** 27;

export function tooFine(what: string, spacing: number): IsofrontError {
  const message = `At a spacing of ${Number(spacing.toPrecision(3))}, ${what}. Give a larger spacing.`;
  return new IsofrontError("TOO_LARGE", message);
}

/** `make` passes the pieces on. The spacing is for a message. */
export function joinPieces(
  isDouble: boolean,
  spacing: number,
  make: (pieces: Pieces) => void,
): IndexedMesh<FloatArray> {
  const pieces: [FloatArray, Uint32Array][] = [];
  let [coordinates, corners] = [0, 0];
  make({
    add(positions, indices) {
      [coordinates, corners] = [coordinates + positions.length, corners + indices.length];
      if (corners > 3 * MAX_TRIANGLES) throw tooFine(`the result would have over ${MAX_TRIANGLES} triangles`, spacing);
      pieces.push([isDouble ? positions.slice() : new Float32Array(positions), indices.slice()]);
    },
  });
  const [positions, indices] = [allocate(isDouble, coordinates), new Uint32Array(allocate(false, corners).buffer)];
  for (let piece = pieces.pop(); piece; piece = pieces.pop()) {
    [coordinates, corners] = [coordinates - piece[0].length, corners - piece[1].length];
    positions.set(piece[0], coordinates);
    indices.set(piece[1], corners);
  }
  return { positions, indices };
}
