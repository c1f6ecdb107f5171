// A path follows the gradient of the times down, but only through cells whose nodes were all reached, and only while the
// time falls. Where it cannot, it steps from node to node, which always leads to a source.
import { refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";
import type { Polyline } from "../geometry/mesh.js";
import { checkField } from "../grid/field.js";
import { checkPoints, cornersOf, nearestOpen, positionOf, ROUNDING } from "../grid/points.js";
import type { Field } from "../grid/types.js";
import { moved, type Place, TimeMap } from "./time-map.js";

/** The longest step, in cells. */
const STEP = 0.5;
/** After this many steps that bring no earlier node within reach, the path goes to the earliest one. */
const PATIENCE = 12;
/** A plane fits if it is off by less than this share of the time across a cell, as a circle of radius 6 is. */
const PLANE_MISS = 0.18;

const snapped = (place: Place): Place => place.map((x) => (Math.abs(x - Math.round(x)) < ROUNDING ? Math.round(x) : x));
const midway = (from: Place, to: Place): Place => from.map((x, i) => (x + to[i]) / 2);

/** A step that ends at the first grid line, and so stays within one cell. */
function stepAlong(place: Place, way: number[]): Place {
  const toLine = (x: number, i: number): number =>
    way[i] === 0 ? Infinity : ((way[i] > 0 ? Math.floor(x) + 1 : Math.ceil(x) - 1) - x) / way[i];
  const length = Math.min(STEP, ...place.map(toLine));
  return snapped(place.map((x, i) => x + length * way[i]));
}

/** A step by the midpoint rule, or else along the grid lines that the place is on, as beside a wall. */
function glide(map: TimeMap, place: Place): Place | undefined {
  const [time, way] = [map.between(place), map.descent(place)];
  const isSound = (to: Place): boolean => map.between(midway(place, to)) < Infinity && map.between(to) < time;
  const middle = midway(place, stepAlong(place, way));
  const ways = map.between(middle) < Infinity ? [map.descent(middle), way] : [];
  for (const axis of place.keys()) if (Number.isInteger(place[axis])) ways.push(moved(way, axis, -way[axis]));
  return ways.map((some) => stepAlong(place, some)).find(isSound);
}

/** Whether the time falls to 0 between a node and a neighbour, and rises again at the same rate. */
function isBesideZero(map: TimeMap, node: Place): boolean {
  return node.some((_, axis) =>
    [-1, 1].some((by) => {
      const [behind, here, next, beyond] = [-1, 0, 1, 2].map((steps) => map.at(moved(node, axis, by * steps)));
      const misses = [behind - 2 * here - next, beyond - 2 * next - here].filter(Number.isFinite);
      // A fast lane one node wide makes a like valley, but that misses by twice the time on its floor.
      return misses.length > 0 && misses.every((miss) => Math.abs(miss) < Math.min(here, next) / 2);
    }),
  );
}

/** Whether the times all around a node are those of a plane through `foot`, and not a valley of fast ground. */
function fitsPlane(map: TimeMap, node: Place, foot: Place): boolean {
  const gradient = map.gradientAt(node).map((slope) => slope / (2 * map.at(node)));
  const rises = gradient.map((slope, i) => slope * map.width(node, i, 1));
  const around = cornersOf(node.map((x) => x - 0.5)).flatMap((corner) => cornersOf(corner.map((x) => x + 0.5)));
  return around.every((other) => {
    const miss = map.at(other) - Math.abs(other.reduce((sum, x, i) => sum + (x - foot[i]) * rises[i], 0));
    return miss === Infinity || Math.abs(miss) < PLANE_MISS * Math.hypot(...rises);
  });
}

/** Where the time is 0 near a node. For a point or a plane in an even medium this is exact. */
function sourceNear(map: TimeMap, node: Place): Place {
  const gradient = map.gradientAt(node);
  const size = Math.hypot(...gradient);
  const length = size > 0 ? (2 * map.at(node) ** 2) / size : 0;
  const shift = gradient.map((slope, i) => length && (-length * slope) / size / map.width(node, i, slope > 0 ? -1 : 1));
  const within = (reach: number): Place => snapped(node.map((x, i) => x + Math.min(Math.max(shift[i], -reach), reach)));
  return map.between(within(1)) < Infinity ? within(1) : within(0.5 - 2 * ROUNDING);
}

function trace(map: TimeMap, start: Place, first: Place): Place[] {
  const path = map.between(start) < Infinity ? [start] : [start, first];
  for (let earliest = Infinity, idle = 0; ; idle++) {
    const place = path[path.length - 1];
    const [node, corners] = [place.map(Math.round), cornersOf(place)];
    if (map.between(place) === 0) return path;
    if (
      map.at(node) === 0 ||
      (isBesideZero(map, node) && fitsPlane(map, node, sourceNear(map, node))) ||
      !map.earlierNeighbour(node)
    ) {
      const source = sourceNear(map, node);
      const isClear = [0.25, 0.5, 0.75].every(
        (t) => map.between(place.map((x, i) => x + t * (source[i] - x))) < Infinity,
      );
      return [...path, ...(isClear ? [] : [node]), source];
    }
    const lowest = corners.reduce((best, corner) => (map.at(corner) < map.at(best) ? corner : best));
    if (map.at(lowest) < earliest) [earliest, idle] = [map.at(lowest), 0];
    const next = idle < PATIENCE ? glide(map, place) : undefined;
    path.push(next ?? (corners.length > 1 ? lowest : (map.earlierNeighbour(node) as Place)));
  }
}

/**
 * The quickest path from a point to where the time is 0, given the result of `travelTimeFrom` or `travelTime`. It never
 * enters an obstacle. Across a periodic seam its coordinates go on, and do not jump.
 *
 * @example
 * const times = travelTimeFrom([0, 0.5], { data: new Float64Array(25).fill(1), shape: [5, 5] });
 * console.log(shortestPath(times, [4, 3]).points.slice(-2).map(Math.fround).join(" ")); // 0 0.5
 *
 * @throws {IsofrontError} `INVALID_GRID` for a bad grid, and `INVALID_DATA` for a point that is off the grid or that the
 * front did not reach.
 */
export function shortestPath(times: Field, point: ArrayLike<number>): Polyline & { points: Float64Array } {
  const axes = checkField("times", times);
  if (point?.length !== axes.length) refuse("INVALID_DATA", "point", `a list of ${axes.length} coordinates`, point);
  const [map, start] = [new TimeMap(times.data, axes), snapped(checkPoints("point", point, axes)[0])];
  const first = nearestOpen(start, (node) => map.at(node) < Infinity);
  if (!first) {
    const reason = "It is in an obstacle, is cut off by one, or lies beyond maxTime.";
    throw new IsofrontError("INVALID_DATA", `The point ${show(Array.from(point))} was not reached. ${reason}`);
  }
  const path = trace(map, start, first).filter((place, i, all) => i === 0 || String(place) !== String(all[i - 1]));
  // A point that was given past a periodic seam stays there.
  const shift = axes.map((axis, i) => (axis.periodic ? point[i] - positionOf(axis, start[i]) : 0));
  const points = Float64Array.from(path.flatMap((place) => place.map((x, i) => positionOf(axes[i], x) + shift[i])));
  points.set(point);
  return { points, closed: false };
}
