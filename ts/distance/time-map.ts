// Travel times as a path sees them, at nodes and at places between them. They are read where they are, with no copy.
import { refuse } from "../check.js";
import type { Axis } from "../grid/axes.js";
import { describeNode } from "../grid/field.js";
import { cornersOf, flatIndex, positionOf } from "../grid/points.js";

/** A node, or a place between nodes: a number for each axis. */
export type Place = number[];

export const moved = (place: Place, axis: number, by: number): Place => place.map((x, i) => (i === axis ? x + by : x));

const shareOf = (corner: Place, place: Place): number =>
  corner.reduce((share, x, i) => share * (1 - Math.abs(x - place[i])), 1);

export class TimeMap {
  private readonly slopes = new Map<number, number[]>();

  constructor(
    private readonly data: ArrayLike<unknown>,
    readonly axes: readonly Axis[],
  ) {}

  /** Infinity off the grid. */
  at(node: Place): number {
    const index = flatIndex(this.axes, node);
    const time = index < 0 ? Infinity : this.data[index];
    if ((typeof time === "number" || typeof time === "bigint") && time >= 0) return Number(time);
    return refuse("INVALID_DATA", `times.data at ${describeNode(this.axes, index)}`, "a time of 0 or more", time);
  }

  /** By linear interpolation, and so Infinity unless every node around the place was reached. */
  between(place: Place): number {
    return cornersOf(place).reduce((sum, corner) => sum + shareOf(corner, place) * this.at(corner), 0);
  }

  /** The length of a step from a node along an axis. */
  width(node: Place, axis: number, by: number): number {
    return Math.abs(positionOf(this.axes[axis], node[axis] + by) - positionOf(this.axes[axis], node[axis]));
  }

  /** The neighbour to which the time falls most steeply, if it falls to any. */
  earlierNeighbour(node: Place): Place | undefined {
    let [best, steepest] = [undefined as Place | undefined, 0];
    for (const axis of node.keys()) {
      for (const by of [-1, 1]) {
        const fall = (this.at(node) - this.at(moved(node, axis, by))) / this.width(node, axis, by);
        if (fall > steepest) [best, steepest] = [moved(node, axis, by), fall];
      }
    }
    return best;
  }

  /** The gradient of the squared time. Unlike the time, its square is smooth at a source. */
  gradientAt(node: Place): number[] {
    const index = flatIndex(this.axes, node);
    const known = this.slopes.get(index) ?? node.map((_, axis) => this.slope(node, axis));
    this.slopes.set(index, known);
    return known;
  }

  /** The way down, in cells, with a largest component of 1 unless it is level. */
  descent(place: Place): number[] {
    const way = place.map(() => 0);
    for (const corner of cornersOf(place)) {
      const [share, gradient] = [shareOf(corner, place), this.gradientAt(corner)];
      for (const axis of place.keys())
        way[axis] -= (share * gradient[axis]) / this.width(place.map(Math.floor), axis, 1);
    }
    const largest = Math.max(...way.map(Math.abs)) || 1;
    return way.map((component) => component / largest);
  }

  private slope(node: Place, axis: number): number {
    const square = (by: number): number => this.at(moved(node, axis, by)) ** 2;
    const rise = (by: number): number => (square(by) - square(0)) / this.width(node, axis, by);
    const [back, ahead] = [rise(-1), rise(1)];
    // On a ridge, where two fronts have met, a path must choose one.
    if (back < 0 && ahead < 0) return back < ahead ? -back : ahead;
    if (back + ahead < Infinity) {
      const [before, after] = [this.width(node, axis, -1), this.width(node, axis, 1)];
      return (ahead * before - back * after) / (before + after);
    }
    // Beside an obstacle or the edge the difference is one-sided, and never leads into it.
    const by = back < ahead ? -1 : 1;
    const [near, far, first, both] = [
      rise(by),
      rise(2 * by),
      this.width(node, axis, by),
      this.width(node, axis, 2 * by),
    ];
    if (near === Infinity) return 0;
    return by * Math.min(0, far > near && far < Infinity ? near - ((far - near) * first) / (both - first) : near);
  }
}
