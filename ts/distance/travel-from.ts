import { checkOptions, show } from "../check.js";
import { pathsFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { monitor, writer } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import { checkField, fieldLike } from "../grid/field.js";
import { checkPoints, cornersOf, flatIndex, nearestOpen, positionOf, ROUNDING } from "../grid/points.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";
import { checkJob } from "./job.js";
import { smallestMagnitude } from "./level.js";
import { checkMaxTime, checkTravel } from "./medium.js";
import type { TravelTimeOptions } from "./travel-time.js";

/** The core takes a lower speed for an obstacle. */
const SLOWEST = 1e-60;

/**
 * The options of `travelTimeFrom`.
 *
 * @example
 * const options: TravelTimeFromOptions = { obstacles: [false, false, true], maxTime: 60 };
 */
export interface TravelTimeFromOptions extends Omit<TravelTimeOptions, "level"> {}

/**
 * The time that a front takes to reach each node from the nearest of some points, moving at `speed`. The points are
 * interleaved, and may lie between nodes. The result is Infinity where the front does not arrive.
 *
 * @example
 * console.log(travelTimeFrom([0.5], { data: [2, 2, 2], shape: [3] }).data.join(" ")); // 0.25 0.25 0.75
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as a point that is
 * off the grid or in an obstacle.
 */
export function travelTimeFrom<T extends FieldData>(
  points: ArrayLike<number>,
  speed: Field<T>,
  options?: TravelTimeFromOptions,
): Field<ResultData<T>> {
  const axes = checkField("speed", speed);
  const given = checkOptions("travelTimeFrom", options, ["order", "obstacles", "maxTime", "onProgress"]);
  const [travel, maxTime] = [checkTravel(speed, given, axes), checkMaxTime(given.maxTime)];
  const isOpen = (node: number[]): boolean => {
    const values = new Float64Array(2);
    travel.speeds?.read(flatIndex(axes, node), values.subarray(0, 1));
    travel.obstacles?.read(flatIndex(axes, node), values.subarray(1));
    return values[0] >= SLOWEST && values[1] === 0;
  };
  const starts = checkPoints("points", points, axes).flatMap((place, point) => {
    const node = nearestOpen(place, isOpen);
    if (!node) {
      const where = show(axes.map((_, i) => points[point * axes.length + i]));
      throw new IsofrontError("INVALID_DATA", `Point ${point}, ${where}, is in an obstacle, or where the speed is 0.`);
    }
    // A point midway between two nodes goes with the open one, and one that misses a node by rounding is on it.
    const reach = cornersOf(place).every(isOpen) ? 1 : 0.5 - ROUNDING;
    return place.map((x, i) => {
      const kept = Math.abs(x - node[i]) < ROUNDING ? node[i] : Math.min(Math.max(x, node[i] - reach), node[i] + reach);
      return axes[i].coordinates ? positionOf(axes[i], kept) - axes[i].origin : kept * axes[i].spacing;
    });
  });
  const { out, singlePrecision, onProgress } = checkJob(speed.data, given);
  const sources = { points: starts, maxTime, smallest: smallestMagnitude(singlePrecision) };
  const callMonitor = monitor("speed", axes, onProgress);
  withCore(pathsFamily, (core) => core.travelTimeFrom(axes, sources, travel, writer(out), callMonitor));
  onProgress?.(1);
  return fieldLike(speed, out as ResultData<T>);
}
