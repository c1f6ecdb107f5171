// Meshes, and their distances and winding numbers by brute force.
import { isosurface, sample } from "isofront";
import { expect } from "vitest";

const minus = (a, b) => a.map((x, i) => x - b[i]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => a.map((_, i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);

export const trianglesOf = ({ positions, indices = [...Array(positions.length / 3).keys()] }) =>
  Array.from({ length: indices.length / 3 }, (_, t) =>
    [0, 1, 2].map((i) => [...positions.slice(3 * indices[3 * t + i], 3 * indices[3 * t + i] + 3)]),
  );

export const soup = (triangles) => ({ positions: triangles.flat(2) });

/** Twelve triangles that face outward. */
export function box(min, max) {
  const corner = (k) => min.map((low, axis) => (k & (4 >> axis) ? max[axis] : low));
  const faces = ["0132", "4675", "0451", "2376", "0264", "1573"].map((face) => [...face].map((k) => corner(Number(k))));
  return faces.flatMap(([a, b, c, d]) => [
    [a, b, c],
    [a, c, d],
  ]);
}

export const reversed = (triangles) => triangles.map((corners) => corners.toReversed());

/** A bumpy ring in a box of about 12 × 12 × 6, with `cells` triangles' sides in each unit. */
export function ring(cells) {
  const grid = {
    shape: [13, 13, 7].map((side) => Math.ceil(side * cells) + 1),
    spacing: 1 / cells,
    origin: [-6.5, -6.5, -3.5],
  };
  return isosurface(sample(grid, (x, y, z) => Math.hypot(Math.hypot(x, y) - 3.7, z) - 1.6 - 0.3 * Math.sin(2 * x + y)));
}

export function segmentDistance(point, a, b) {
  const [along, from] = [minus(b, a), minus(point, a)];
  const t = Math.max(0, Math.min(1, dot(from, along) / dot(along, along) || 0));
  return Math.hypot(...from.map((x, i) => x - t * along[i]));
}

function triangleDistance(point, corners) {
  const normal = cross(minus(corners[1], corners[0]), minus(corners[2], corners[0]));
  const sides = corners.map((corner, i) => [corner, corners[(i + 1) % 3]]);
  const isAbove = sides.every(([a, b]) => dot(cross(minus(b, a), minus(point, a)), normal) > 1e-20);
  if (isAbove) return Math.abs(dot(minus(point, corners[0]), normal)) / Math.hypot(...normal);
  return Math.min(...sides.map(([a, b]) => segmentDistance(point, a, b)));
}

export const distanceTo = (triangles, point) =>
  triangles.reduce((least, own) => Math.min(least, triangleDistance(point, own)), Infinity);

export function windingNumber(triangles, point) {
  const angle = (corners) => {
    const [a, b, c] = corners.map((corner) => minus(corner, point)).map((to) => to.map((x) => x / Math.hypot(...to)));
    return Math.atan2(dot(a, cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a));
  };
  return triangles.reduce((sum, corners) => sum + angle(corners), 0) / (2 * Math.PI);
}

export const volumeOf = (mesh) => trianglesOf(mesh).reduce((sum, [a, b, c]) => sum + dot(a, cross(b, c)) / 6, 0);

/** Checks that each edge is run once each way, and returns the number of pieces. */
export function closedPieces({ positions, indices }) {
  const count = positions.length / 3;
  const next = (i) => indices[i % 3 === 2 ? i - 2 : i + 1];
  const forward = Float64Array.from(indices, (from, i) => from * count + next(i)).sort();
  const backward = Float64Array.from(indices, (from, i) => next(i) * count + from).sort();
  expect(forward.every((edge, i) => edge === backward[i] && edge !== forward[i + 1])).toBe(true);
  const parents = Uint32Array.from({ length: count }, (_, i) => i);
  const root = (start) => {
    let at = start;
    for (; parents[at] !== at; at = parents[at]) parents[at] = parents[parents[at]];
    return at;
  };
  for (const [i, from] of indices.entries()) parents[root(from)] = root(next(i));
  return parents.filter((parent, i) => parent === i).length;
}
