import type { Reader } from "../../core/exports.js";
import { checkChoice, checkOptions, refuse } from "../check.js";
import { withCore } from "../core/instance.js";
import { checkedReader, encodeGrid, monitor, reader, writer } from "../core/transfer.js";
import type { Axis } from "../grid/axes.js";
import { checkField, checkPerNode, fieldLike } from "../grid/field.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";
import { type CommonOptions, checkJob, runJob } from "./job.js";
import { checkLevel, encodeLevelSet } from "./level.js";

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
function checkSpeed(speed: unknown, axes: readonly Axis[]): [number?, Reader?] {
  if (typeof speed === "number") {
    return speed >= SPEEDS[0] && speed <= SPEEDS[1] ? [speed] : refuse("INVALID_DATA", "speed", A_SPEED, speed);
  }
  const data = checkPerNode("speed", speed, axes, "a number, ");
  return [undefined, checkedReader("speed", data, axes, SPEEDS, A_SPEED)];
}

function checkObstacles(obstacles: unknown, axes: readonly Axis[]): Reader | undefined {
  if (obstacles === undefined) return undefined;
  const data = checkPerNode("obstacles", obstacles, axes);
  return checkedReader("obstacles", data, axes, [-Infinity, Infinity], "0 for an open node, or another number", true);
}

/**
 * The time that a front takes to reach each node from the interface of a field, moving to both sides at `speed`.
 * A lone zero is a point source. The result is never negative, and is Infinity where the front does not arrive.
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
  const [constant, speeds] = checkSpeed(speed, axes);
  const obstacles = checkObstacles(given.obstacles, axes);
  const job = checkJob(field.data, given);
  const { out, singlePrecision, onProgress } = job;
  const times = runJob(job, (input) => {
    const levelSet = encodeLevelSet({ level, band: maxTime, singlePrecision });
    const problem = [encodeGrid(axes), reader("field.data", input, axes), levelSet] as const;
    const watcher = monitor("field", axes, onProgress);
    withCore((core) => core.fastMarch(...problem, order === 2, writer(out), watcher, constant, speeds, obstacles));
  });
  return fieldLike(field, times as ResultData<T>);
}
