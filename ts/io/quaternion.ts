// NIfTI's form of a rotation: the last three components of a unit quaternion whose first is not negative.
import { scale, type Vector, XYZ } from "./world.js";

/** The columns of the matrix. */
export function fromQuaternion(stored: number[]): Vector[] {
  const size = Math.hypot(...stored.slice(0, 3));
  // Near half a turn, single precision leaves nothing of the first component but noise.
  const isHalfTurn = 1 - size * size < 1e-7;
  const [a, b, c, d] = [isHalfTurn ? 0 : Math.sqrt(1 - size * size), ...scale(stored, isHalfTurn ? 1 / size : 1)];
  return [
    [1 - 2 * (c * c + d * d), 2 * (b * c + a * d), 2 * (b * d - a * c)],
    [2 * (b * c - a * d), 1 - 2 * (b * b + d * d), 2 * (c * d + a * b)],
    [2 * (b * d + a * c), 2 * (c * d - a * b), 1 - 2 * (b * b + c * c)],
  ];
}

export function toQuaternion(columns: Vector[]): number[] {
  const trace = columns[0][0] + columns[1][1] + columns[2][2];
  const skew = XYZ.map((i) => columns[(i + 1) % 3][(i + 2) % 3] - columns[(i + 2) % 3][(i + 1) % 3]);
  // Four times the product of each two components. The row of the largest component loses the least.
  const products = [
    [1 + trace, ...skew],
    ...XYZ.map((i) => [skew[i], ...XYZ.map((j) => columns[i][j] + columns[j][i] + (i === j ? 1 - trace : 0))]),
  ];
  const diagonal = products.map((row, i) => row[i]);
  const row = products[diagonal.indexOf(Math.max(...diagonal))];
  return scale(row.slice(1), (row[0] < 0 ? -1 : 1) / Math.hypot(...row));
}
