// What a front travels through: the arguments that `travelTime` and `travelTimeFrom` share.
import type { Reader, Travel } from "../../core/whole/exports.js";
import { checkChoice, refuse } from "../check.js";
import { checkedReader } from "../core/transfer.js";
import type { Axis } from "../grid/axes.js";
import { checkPerNode } from "../grid/field.js";

const SPEEDS = [0, 1e60] as const;
const A_SPEED = "a number from 0 to 1e60 (0 is an obstacle)";

export function checkMaxTime(maxTime: unknown = Infinity): number {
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

/** @internal */
export function checkTravel(speed: unknown, options: Record<string, unknown>, axes: readonly Axis[]): Travel {
  const order = checkChoice("order", options.order, [2, 1]);
  return { order, ...checkSpeed(speed, axes), obstacles: checkObstacles(options.obstacles, axes) };
}
