// Units of length, and the size at which viewers draw a file that has one.
import type { Field } from "../grid/types.js";
import { type Placement, scale } from "./world.js";

/** Each unit's length in picometres, which makes them all whole numbers, and its other spellings. */
const UNITS: [name: string, picometres: number, spellings: RegExp][] = [
  ["pm", 1, /^(pm|picomet(er|re)s?)$/],
  ["Å", 1e2, /^(å|[aå]ngstr[oö]ms?)$/],
  ["nm", 1e3, /^(nm|nanomet(er|re)s?)$/],
  ["µm", 1e6, /^([uµμ]m|microns?|micromet(er|re)s?)$/],
  ["mm", 1e9, /^(mm|millimet(er|re)s?)$/],
  ["cm", 1e10, /^(cm|centimet(er|re)s?)$/],
  ["inch", 2.54e10, /^(in|inch|inches)$/],
  ["dm", 1e11, /^(dm|decimet(er|re)s?)$/],
  ["ft", 3.048e11, /^(ft|foot|feet)$/],
  ["m", 1e12, /^(m|met(er|re)s?)$/],
  ["km", 1e15, /^(km|kilomet(er|re)s?)$/],
];

/** The usual name of a unit. One that is not known keeps its spelling. */
export function unitName(written: string | undefined): string | undefined {
  const text = written?.trim();
  // A megametre is not a millimetre.
  if (!text || text === "Mm") return text || undefined;
  return UNITS.find(([, , spellings]) => spellings.test(text.toLowerCase()))?.[0] ?? text;
}

/** A unit's name for a header that holds only ASCII. Nothing in it can end a line or a quotation. */
export function asciiUnit(unit: unknown): string {
  return typeof unit === "string"
    ? unit
        .replace("µ", "u")
        .replace("Å", "angstrom")
        .replace(/[^\w ]/g, "")
    : "";
}

/** How many of the unit `to` make one of the unit `from`, if both are known. */
export function conversion(from: unknown, to: unknown): number | undefined {
  const [a, b] = [from, to].map((unit) => UNITS.find(([name]) => name === unitName(String(unit)))?.[1]);
  return a && b && a / b;
}

export interface CommonUnit {
  unit?: string;
  /** What each axis's lengths are multiplied by to be in that unit. */
  factors: number[];
  warning?: string;
}

/** Brings axes that have different units to the unit of the first that has one. */
export function commonUnit(written: (string | undefined)[]): CommonUnit {
  const names = written.map(unitName);
  const unit = names.find(Boolean);
  const factors = names.map((name) => (name === unit ? 1 : conversion(name, unit)));
  if (factors.every((factor) => factor !== undefined)) return { unit, factors };
  const all = names.map((name) => name ?? "none").join(", ");
  const warning = `the axes have the units ${all}, which cannot all be converted. Check the spacing.`;
  return { unit, factors: factors.map((factor) => factor ?? 1), warning };
}

/** Rounds away the last bits, so that 0.0005 mm is 0.5 µm again. */
export const converted = (length: number, factor: number): number =>
  factor === 1 ? length : Number((length * factor).toPrecision(15));

export function rescaled({ steps, origin }: Placement, factor: number): Placement {
  const convert = (vector: number[]): number[] => scale(vector, 1).map((length) => converted(length, factor));
  return { steps: steps.map(convert), origin: convert(origin) };
}

/**
 * ITK, and so 3D Slicer, heeds the unit of a NIfTI file, but takes the numbers of any other for millimetres. This gives
 * the part of `meta` that remembers the second case, so that what is written is drawn at the size of what was read.
 */
export function drawnInMillimetres(unit: string | undefined): Field["meta"] {
  return conversion(unit, "mm") && unit !== "mm" ? { drawnAs: "mm" } : {};
}

/** The part of `meta` that holds what a reader had to assume. */
export function warningsOf(...warnings: (string | false | undefined)[]): Field["meta"] {
  return warnings.some(Boolean) ? { warnings: warnings.filter(Boolean) } : {};
}
