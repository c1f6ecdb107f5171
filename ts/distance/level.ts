// The level of an interface, for every function that takes a level set.
import { isFiniteNumber, refuse, typeName } from "../check.js";
import { IsofrontError } from "../error.js";

export const NOT_A_LEVEL_SET = "For a mask, use maskDistance first. For an image, signedDistance with a level.";

/** Refuses data that cannot be negative, where the interface is at zero. */
export function checkSigned(name: string, data: unknown, fix: string): void {
  if (typeName(data).includes("Uint")) {
    const message = `${name} is a ${typeName(data)}, which is never below the default level of 0. ${fix}`;
    throw new IsofrontError("INVALID_DATA", message);
  }
}

export function checkLevel(level: unknown, data: unknown): number {
  if (level === undefined) {
    const fix = "For a mask, use maskDistance. For an image, give the level of its edge, such as { level: 127.5 }.";
    checkSigned("field.data", data, fix);
    return 0;
  }
  return isFiniteNumber(level) ? level : refuse("INVALID_OPTION", "level", "a finite number", level);
}

/** The smallest normal number of a result. A node off the interface gets at least this, so that it keeps its sign. */
export function smallestMagnitude(singlePrecision: boolean): number {
  return singlePrecision ? 2 ** -126 : 2 ** -1022;
}
