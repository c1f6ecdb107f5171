// The level of an interface, for every function that takes a level set.
import { isFiniteNumber, refuse, typeName } from "../check.js";
import { IsofrontError } from "../error.js";

const FOR_UNSIGNED =
  "For a mask, use maskDistance. For an image, give the level of its edge, such as { level: 127.5 }.";

export function checkLevel(level: unknown, data: unknown, fix = FOR_UNSIGNED): number {
  if (level === undefined && typeName(data).includes("Uint")) {
    throw new IsofrontError(
      "INVALID_DATA",
      `field.data is a ${typeName(data)}, which is never below the default level of 0. ${fix}`,
    );
  }
  if (level === undefined) return 0;
  return isFiniteNumber(level) ? level : refuse("INVALID_OPTION", "level", "a finite number", level);
}

interface LevelSet {
  level: number;
  above?: boolean;
  band: number;
  singlePrecision: boolean;
}

/** The layout that `decode_level_set` in crates/wasm reads. It ends with the smallest normal number of the result. */
export function encodeLevelSet({ level, above = false, band, singlePrecision }: LevelSet): Float64Array {
  return Float64Array.of(level, Number(above), band, singlePrecision ? 2 ** -126 : 2 ** -1022);
}
