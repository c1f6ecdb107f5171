// Solids with known distances, and the maps that move them.
import { SparseLevelSet } from "isofront";
import { box, soup } from "./meshes.js";

const { cos, hypot, max, min, sin } = Math;

export const ballAt =
  ([a, b, c], radius) =>
  (x, y, z) =>
    hypot(x - a, y - b, z - c) - radius;

/** Its radii are 5 and 2. */
export const torus = (x, y, z) => hypot(hypot(x, y) - 5, z) - 2;

export const boxFrom =
  (low, high) =>
  (...point) => {
    const beyond = point.map((x, axis) => max(low[axis] - x, x - high[axis]));
    return hypot(...beyond.map((x) => max(x, 0))) + min(max(...beyond), 0);
  };

/** The formula must be a distance, and negative only within `reach` of the origin along each axis. */
export const solid = (formula, spacing, reach = 25) =>
  SparseLevelSet.fromFunction(formula, { min: -reach, max: reach, spacing, slope: 1 });

export const boxOfMesh = (low, high, spacing) => SparseLevelSet.fromMesh(soup(box(low, high)), { spacing });

/** A turn about a slanting axis, by columns. */
export function turn(angle) {
  const [[x, y, z], c, s] = [[1 / 3, 2 / 3, 2 / 3], cos(angle), sin(angle)];
  const across = [0, z, -y, -z, 0, x, y, -x, 0];
  const entry = (row, column) =>
    c * (row === column) + (1 - c) * [x, y, z][row] * [x, y, z][column] + s * across[3 * column + row];
  return Array.from({ length: 16 }, (_, i) => (i % 4 < 3 && i < 12 ? entry(i % 4, i >> 2) : Number(i === 15)));
}

export const scaleAndShift = ([a, b, c], shift = [0, 0, 0]) => [a, 0, 0, 0, 0, b, 0, 0, 0, 0, c, 0, ...shift, 1];

/** How far the vertices of its mesh are from the zeros of a distance, at most, in cells. */
export function surfaceError(levelSet, distance) {
  const { positions } = levelSet.toMesh();
  let worst = positions.length > 0 ? 0 : Infinity;
  for (let i = 0; i < positions.length; i += 3)
    worst = max(worst, Math.abs(distance(positions[i], positions[i + 1], positions[i + 2])));
  return worst / levelSet.spacing;
}
