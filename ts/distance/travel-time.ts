import { checkOptions } from "../check.js";
import { distanceFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { monitor, reader, writer } from "../core/transfer.js";
import { checkField, fieldLike } from "../grid/field.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";
import { type CommonOptions, checkJob, runJob } from "./job.js";
import { checkLevel, smallestMagnitude } from "./level.js";
import { checkMaxTime, checkTravel } from "./medium.js";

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

/**
 * The time that a front takes to reach each node from the interface of a field, moving to both sides at `speed`. A
 * lone zero is a point source, and `travelTimeFrom` takes points between nodes.
 * The result is never negative, and is Infinity where the front does not arrive.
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
  const [level, maxTime] = [checkLevel(given.level, field.data), checkMaxTime(given.maxTime)];
  const travel = checkTravel(speed, given, axes);
  const job = checkJob(field.data, given);
  const { out, singlePrecision, onProgress } = job;
  const times = runJob(job, (input) => {
    const levelSet = { level, insideAbove: false, band: maxTime, smallest: smallestMagnitude(singlePrecision) };
    const [source, callMonitor] = [reader("field.data", input, axes), monitor("field", axes, onProgress)];
    withCore(distanceFamily, (core) => core.travelTime(axes, source, levelSet, travel, writer(out), callMonitor));
  });
  return fieldLike(field, times as ResultData<T>);
}
