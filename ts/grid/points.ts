// Between positions on a grid and places, which are node numbers with a fraction.
import { isFiniteNumber, isList, refuse } from "../check.js";
import type { Axis } from "./axes.js";

/** A point may be this many cells off the grid, as rounding can leave one that is meant to be on its edge. */
const SLACK = 1e-4;

/** Places that differ by less than this are the same. */
export const ROUNDING = 1e-9;

/** The place of a position: wrapped on a periodic axis, and clamped on a bounded one. */
export function locate({ length, periodic, origin, spacing, coordinates }: Axis, x: number): number {
  if (!coordinates) {
    const place = periodic ? ((x - origin) % (length * spacing)) / spacing : (x - origin) / spacing;
    return periodic ? (place < 0 ? place + length : place) % length : Math.min(Math.max(place, 0), length - 1);
  }
  let [low, high] = [0, length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (coordinates[middle] <= x) low = middle;
    else high = middle;
  }
  return low + Math.min(Math.max((x - coordinates[low]) / (coordinates[high] - coordinates[low]), 0), 1);
}

export function positionOf({ length, origin, spacing, coordinates }: Axis, place: number): number {
  if (!coordinates) return origin + place * spacing;
  const cell = Math.max(0, Math.min(Math.floor(place), length - 2));
  return coordinates[cell] + (place - cell) * (coordinates[cell + 1] - coordinates[cell]);
}

/** The places of interleaved points, which must be on the grid. */
export function checkPoints(name: string, points: unknown, axes: readonly Axis[]): number[][] {
  if (!isList(points) || points.length === 0 || points.length % axes.length !== 0 || isList(points[0])) {
    refuse("INVALID_DATA", name, `a flat array with ${axes.length} coordinates for each point`, points);
  }
  return Array.from({ length: points.length / axes.length }, (_, point) =>
    axes.map((axis, i) => {
      const at = point * axes.length + i;
      const [x, first, last] = [points[at], axis.origin, positionOf(axis, axis.length - 1)];
      if (!isFiniteNumber(x)) refuse("INVALID_DATA", `${name}[${at}]`, "a finite number", x);
      if (!axis.periodic && Math.max(first - x, x - last) > SLACK * axis.spacing) {
        refuse("INVALID_DATA", `${name}[${at}]`, `on the grid, whose axis ${i} runs from ${first} to ${last}`, x);
      }
      return locate(axis, x);
    }),
  );
}

/** The flat index of a node, which may be past the ends of a periodic axis. It is -1 for one that is off the grid. */
export function flatIndex(axes: readonly Axis[], node: readonly number[]): number {
  let index = 0;
  for (let i = 0; i < axes.length; i++) {
    const { length, periodic } = axes[i];
    if (!periodic && (node[i] < 0 || node[i] >= length)) return -1;
    index = index * length + (periodic ? ((node[i] % length) + length) % length : node[i]);
  }
  return index;
}

/** The nodes around a place that have a share in its value. */
export function cornersOf(place: readonly number[]): number[][] {
  let corners: number[][] = [[]];
  for (const x of place) {
    const ends = Number.isInteger(x) ? [x] : [Math.floor(x), Math.ceil(x)];
    corners = corners.flatMap((corner) => ends.map((end) => [...corner, end]));
  }
  return corners;
}

/** The node nearest to a place, if it is open. Of several that are as near, any open one serves. */
export function nearestOpen(place: readonly number[], isOpen: (node: number[]) => boolean): number[] | undefined {
  return cornersOf(place).find(
    (node) => node.every((x, i) => Math.abs(x - place[i]) <= 0.5 + ROUNDING) && isOpen(node),
  );
}
