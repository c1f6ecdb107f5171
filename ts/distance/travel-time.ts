import type { Reader } from "../../core/whole/exports.js";
import { checkChoice, checkOptions, refuse } from "../check.js";
import { distanceFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { checkedReader, monitor, reader, writer } from "../core/transfer.js";
import type { Axis } from "../grid/axes.js";
import { checkField, checkPerNode, fieldLike } from "../grid/field.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";
import { type CommonOptions, checkJob, runJob } from "./job.js";
import { checkLevel, smallestMagnitude } from "./level.js";

/**
 * The options of `travelTime`.
 *
 * @example
 * const options: TravelTimeOptions = { obstacles: [false, false, true], maxTime: 60 };
 */
export interface TravelTimeOptions extends Pick<CommonOptions<never>, "onProgress"> {
  /** The order of the differences. Default 2. */
  order?: 1 | 2;
  /** Not zero, or true, at the nodes that the front cannot enter. */
  obstacles?: FieldData | ArrayLike<boolean> | Field<FieldData | ArrayLike<boolean>>;
  /** Nodes that the front reaches after this time get Infinity, and cost almost nothing. */
  maxTime?: number;
  /** The field's value where the front starts. Default 0. */
  level?: number;
}

const SPEEDS = [0, 1e60] as const;
const A_SPEED = "a number from 0 to 1e60 (0 is an obstacle)";

function checkMaxTime(maxTime: unknown = Infinity): number {
  if (typeof maxTime === "number" && maxTime >= 0) return maxTime;
  return refuse("INVALID_OPTION", "maxTime", "a time of 0 or more", maxTime);
}

/** A constant speed, or a reader of one for each node. */
function checkSpeed(speed: unknown, axes: readonly Axis[]): { speed: number; speeds?: Reader } {
  if (typeof speed === "number") {
    return speed >= SPEEDS[0] && speed <= SPEEDS[1] ? { speed } : refuse("INVALID_DATA", "speed", A_SPEED, speed);
  }
  const data = checkPerNode("speed", speed, axes, "a number, ");
  return { speed: 0, speeds: checkedReader("speed", data, axes, SPEEDS, A_SPEED) };
}

function checkObstacles(obstacles: unknown, axes: readonly Axis[]): Reader | undefined {
  if (obstacles === undefined) return undefined;
  const data = checkPerNode("obstacles", obstacles, axes);
  return checkedReader("obstacles", data, axes, [-Infinity, Infinity], "0 for an open node, or another number", true);
}

/**
 * The time that a front takes to reach each node from the interface of a field, moving to both sides at `speed`. A
 * lone zero is a point source. The result is never negative, and is Infinity where the front does not arrive.
 *
 * @example
 * console.log(travelTime({ data: [0, 1, 1], shape: [3] }, 2).data.join(" ")); // 0 0.5 1
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as a negative
 * speed.
 */
export function travelTime<T extends FieldData>(
  field: Field<T>,
  speed: number | FieldData | Field,
  options?: TravelTimeOptions,
): Field<ResultData<T>> {
  const axes = checkField("field", field);
  const given = checkOptions("travelTime", options, ["order", "obstacles", "maxTime", "level", "onProgress"]);
  const order = checkChoice("order", given.order, [2, 1]);
  const [level, maxTime] = [checkLevel(given.level, field.data), checkMaxTime(given.maxTime)];
  const medium = checkSpeed(speed, axes);
  const obstacles = checkObstacles(given.obstacles, axes);
  const job = checkJob(field.data, given);
  const { out, singlePrecision, onProgress } = job;
  const times = runJob(job, (input) => {
    const levelSet = { level, insideAbove: false, band: maxTime, smallest: smallestMagnitude(singlePrecision) };
    const [source, callMonitor] = [reader("field.data", input, axes), monitor("field", axes, onProgress)];
    const settings = { levelSet, order, ...medium, obstacles };
    withCore(distanceFamily, (core) => core.travelTime(axes, source, settings, writer(out), callMonitor));
  });
  return fieldLike(field, times as ResultData<T>);
}
