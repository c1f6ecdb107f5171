// Checks meshes and outlines, and turns both into the triangles that the core takes.
import type { Triangles } from "../../core/whole/exports.js";
import { isList, isRecord, refuse, show, typeName } from "../check.js";
import { IsofrontError } from "../error.js";
import type { FloatArray } from "../grid/types.js";

export interface Shape extends Triangles {
  positions: FloatArray;
  /** The corners of a box around the vertices that are used. It is inside out if there are none. */
  min: number[];
  max: number[];
}

/** The core's entries have room for this many triangles, and its memory for fewer. */
const MAX_TRIANGLES = 2 ** 28;

export function checkPoints(name: string, given: unknown, dimensions: number): FloatArray {
  if (!isList(given) || given.length % dimensions !== 0 || typeName(given).startsWith("Big")) {
    refuse("INVALID_DATA", name, `a flat list of numbers, ${dimensions} for each point`, given);
  }
  for (let i = 0; i < given.length; i++) {
    if (!Number.isFinite(given[i])) {
      refuse("INVALID_DATA", `${name}[${i}], of point ${Math.floor(i / dimensions)},`, "a finite number", given[i]);
    }
  }
  if (Array.isArray(given)) return new Float64Array(given);
  return /^Float(32|64)/.test(typeName(given)) ? (given as FloatArray) : new Float64Array(given as ArrayLike<number>);
}

export function withBounds(positions: FloatArray, indices: Uint32Array, dimensions: number): Shape {
  const [min, max] = [Array(dimensions).fill(Infinity), Array(dimensions).fill(-Infinity)];
  for (let axis = 0; axis < dimensions; axis++) {
    let [low, high] = [Infinity, -Infinity];
    for (let i = 0; i < indices.length; i++) {
      const x = positions[dimensions * indices[i] + axis];
      if (x < low) low = x;
      if (x > high) high = x;
    }
    [min[axis], max[axis]] = [low, high];
  }
  return { positions, vertices: positions.length / dimensions, indices, min, max };
}

export function checkMesh(mesh: unknown): Shape {
  if (!isRecord(mesh)) refuse("INVALID_DATA", "mesh", "an object such as { positions, indices }", mesh);
  const positions = checkPoints("mesh.positions", mesh.positions, 3);
  const [vertices, given] = [positions.length / 3, mesh.indices ?? undefined];
  if (given !== undefined && (!isList(given) || given.length % 3 !== 0)) {
    refuse("INVALID_DATA", "mesh.indices", "a flat list of numbers, 3 for each triangle", given);
  }
  if (!given && vertices % 3 !== 0) {
    refuse("INVALID_DATA", "mesh.positions", "9 numbers for each triangle, since there are no indices", mesh.positions);
  }
  const count = given?.length ?? vertices;
  if (count > 3 * MAX_TRIANGLES) throw new IsofrontError("TOO_LARGE", `A mesh may have ${MAX_TRIANGLES} triangles.`);
  const indices = new Uint32Array(count);
  for (let i = 0; i < count; i++) {
    const index = given ? given[i] : i;
    if (typeof index !== "number" || index >>> 0 !== index || index >= vertices) {
      const name = `mesh.indices[${i}], of triangle ${Math.floor(i / 3)},`;
      refuse("INVALID_DATA", name, `a whole number below the ${vertices} vertices`, index);
    }
    indices[i] = index;
  }
  return withBounds(positions, indices, 3);
}

/** Each segment is a triangle whose end is given twice. A line of one point is a segment of no length. */
export function checkPolylines(polylines: unknown): Shape {
  if (!Array.isArray(polylines)) refuse("INVALID_DATA", "polylines", "a list of { points, closed }", polylines);
  const lines = Array.from(polylines, (line: unknown, i) => {
    if (!isRecord(line)) refuse("INVALID_DATA", `polylines[${i}]`, "an object such as { points, closed }", line);
    if (typeof line.closed !== "boolean")
      refuse("INVALID_DATA", `polylines[${i}].closed`, "true or false", line.closed);
    return { points: checkPoints(`polylines[${i}].points`, line.points, 2), closed: line.closed };
  });
  const positions = new Float64Array(lines.reduce((sum, { points }) => sum + points.length, 0));
  const [segments, chords]: number[][] = [[], []];
  let first = 0;
  for (const { points, closed } of lines.filter(({ points }) => points.length > 0)) {
    positions.set(points, 2 * first);
    const last = first + points.length / 2 - 1;
    for (let i = first; i < last; i++) segments.push(i, i + 1, i + 1);
    (closed || first === last ? segments : chords).push(last, first, first);
    first = last + 1;
  }
  return { ...withBounds(positions, Uint32Array.from(segments), 2), chords: Uint32Array.from(chords) };
}

/** The longest side of the box around a shape. */
export function longestSide({ min, max }: Shape): number {
  return Math.max(...min.map((low, axis) => max[axis] - low));
}

export function describeBox({ min, max }: Pick<Shape, "min" | "max">): string {
  const rounded = (corner: number[]): string => show(corner.map((x) => Number(x.toPrecision(6))));
  return `from ${rounded(min)} to ${rounded(max)}`;
}
