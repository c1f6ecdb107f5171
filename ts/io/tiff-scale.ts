// How large the pixels of a TIFF file are.
import type { Page } from "./tiff-directory.js";
import { commonUnit, converted } from "./units.js";
import type { Vector } from "./world.js";

export interface Scale {
  /** Along x, y and z. One that the file does not give is missing. */
  spacing: (number | undefined)[];
  /** From a column to the next and from a row to the next, if those are not along x and y. */
  steps?: Vector[];
  origin?: Vector;
  unit?: string;
  warnings?: (string | false | undefined)[];
}

export const RESOLUTION_UNITS: Record<number, string | undefined> = { 2: "inch", 3: "cm" };
const MILLIMETRES: Record<number, number | undefined> = { 2: 25.4, 3: 10 };
/** Programs write these dots to an inch when they know nothing of the size. */
const PLACEHOLDER_RESOLUTIONS = [1, 72, 96];

export const size = (value: unknown): number | undefined =>
  Number(value) > 0 && Number(value) < Infinity ? Number(value) : undefined;

export const pixelSizes = (page: Page): Scale["spacing"] =>
  (["xResolution", "yResolution"] as const).map((tag) => size(1 / (page.number(tag) ?? 0)));

export function inOneUnit(
  sizes: Scale["spacing"],
  units: (string | undefined)[],
): Required<Pick<Scale, "warnings">> & Scale {
  const { unit, factors, warning } = commonUnit(units.map((name, i) => (sizes[i] ? name : units[0])));
  return { spacing: sizes.map((length, i) => length && converted(length, factors[i])), unit, warnings: [warning] };
}

/**
 * A resolution in dots to an inch or a centimetre becomes a spacing in millimetres, as in ITK. Any other gives only the
 * shape of a pixel, whose longer side is then 1.
 */
export function resolutionScale(page: Page): Scale {
  const [sizes, millimetres] = [pixelSizes(page), MILLIMETRES[page.number("resolutionUnit") ?? 2]];
  const perInch = sizes.map((length) => (millimetres && length ? 25.4 / millimetres / length : 1));
  const isPlaceholder = perInch.every((dots) => PLACEHOLDER_RESOLUTIONS.some((usual) => Math.abs(dots - usual) < 0.02));
  if (millimetres && !isPlaceholder) {
    return { spacing: sizes.map((length) => length && converted(length, millimetres)), unit: "mm" };
  }
  const [x, y] = sizes;
  return { spacing: x && y ? [x, y].map((length) => length / Math.max(x, y)) : [] };
}
