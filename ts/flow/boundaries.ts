// The checks of a flow's sides.
import type { Side } from "../../core/flow/exports.js";
import { checkChoice, checkOptions, isList, isRecord, refuse } from "../check.js";
import { IsofrontError } from "../error.js";
import { type Axis, nodeCount } from "../grid/axes.js";
import type { Boundary } from "./types.js";

export const MAX_MAGNITUDE = 1e30;

/** Adding zero turns -0, which JSON cannot hold, into 0. */
export function checkNumber(name: string, value: unknown, lowest = -MAX_MAGNITUDE, highest = MAX_MAGNITUDE): number {
  if (typeof value === "number" && value >= lowest && value <= highest) return value + 0;
  return refuse("INVALID_OPTION", name, `a number from ${lowest} to ${highest}`, value);
}

/** What each type of side may be given. */
const KEYS = {
  open: ["fluid", "pressure"],
  slip: ["contactAngle"],
  "no-slip": ["velocity", "contactAngle", "slipLength"],
  inflow: ["velocity", "fluid"],
};

function checkSide(name: string, given: unknown, axis: number, axes: readonly Axis[]): Boundary {
  if (given === "periodic") {
    const message = `${name} cannot be "periodic": set periodic on the grid. A periodic axis ignores its boundaries.`;
    throw new IsofrontError("INVALID_OPTION", message);
  }
  if (!isRecord(given)) return checkChoice(name, given, ["slip", "no-slip", "open", "symmetry"]);
  if (given.type === "symmetry") refuse("INVALID_OPTION", name, 'the word "symmetry" alone, for a mirror', given);
  const type = checkChoice(`${name}.type`, given.type ?? null, ["open", "slip", "no-slip", "inflow"]);
  const { fluid: named, velocity, ...others } = checkOptions(name, given, ["type", ...KEYS[type]]);
  const fluid = (): "inside" | "outside" => checkChoice(`${name}.fluid`, named ?? null, ["inside", "outside"]);
  const number = (key: string, lowest?: number, highest?: number): number | undefined =>
    others[key] === undefined ? undefined : checkNumber(`${name}.${key}`, others[key], lowest, highest);
  if (type === "open") return { type, fluid: named === undefined ? undefined : fluid(), pressure: number("pressure") };
  const contactAngle = number("contactAngle", 0, 180);
  if (type === "slip") return { type, contactAngle };
  const wall = { type: "no-slip", contactAngle, slipLength: number("slipLength", 0) } as const;
  if (type === "no-slip" && velocity === undefined) return wall;
  if (!isList(velocity) || velocity.length !== axes.length) {
    refuse("INVALID_OPTION", `${name}.velocity`, `a list of ${axes.length} components, one for each axis`, velocity);
  }
  if (type === "no-slip") {
    if (velocity[axis] !== 0)
      refuse("INVALID_OPTION", `${name}.velocity[${axis}]`, "0, since a wall can only slide", velocity[axis]);
    return { ...wall, velocity: Array.from(velocity, (value, i) => checkNumber(`${name}.velocity[${i}]`, value)) };
  }
  const cells = nodeCount(axes.map(({ length }) => length)) / axes[axis].length;
  const profile = (values: unknown, i: number): number | number[] => {
    const own = `${name}.velocity[${i}]`;
    if (!isList(values)) return checkNumber(own, values);
    if (values.length !== cells)
      refuse("INVALID_OPTION", own, `a number, or one for each of the side's ${cells} cells`, values);
    return Array.from(values, (value, cell) => checkNumber(`${own}[${cell}]`, value));
  };
  return { type, velocity: Array.from(velocity, profile), fluid: fluid() };
}

/** For each axis, its low side and its high one. */
export function checkBoundaries(given: unknown, axes: readonly Axis[]): Boundary[][] {
  const spread = (name: string, value: unknown, count: number, kind: string): [string, unknown][] => {
    if (!isList(value)) return Array(count).fill([name, value]);
    if (value.length !== count)
      refuse("INVALID_OPTION", name, `one boundary, or a list of ${count}, one for each ${kind}`, value);
    return Array.from(value, (item, index) => [`${name}[${index}]`, item]);
  };
  return spread("boundaries", given, axes.length, "axis").map(([name, sides], axis) =>
    spread(name, sides, 2, "side").map(([own, side]) => checkSide(own, side, axis, axes)),
  );
}

/** Unlike the cosine of the angle, this is exactly 0 at a right angle. */
export const wettingOf = (degrees: number): number => Math.sin(((90 - degrees) * Math.PI) / 180);

/** What walls have unless they say otherwise. */
interface WallDefaults {
  contactAngle: number;
  slipLength: number;
}

/** Every kind of side, with whatever any kind may have. */
interface AnySide extends Partial<WallDefaults> {
  type: Side["kind"] | "symmetry";
  velocity?: readonly (number | ArrayLike<number>)[];
  fluid?: "inside" | "outside";
  pressure?: number;
}

/** The core takes a periodic axis and the axis of rotation as boundaries too. */
export function sidesOf(
  settings: WallDefaults & { boundaries: Boundary[][]; axisymmetric: boolean },
  axes: readonly Axis[],
): Side[] {
  return settings.boundaries.flat().map((given, number): Side => {
    const own = axes[number >> 1].periodic ? "periodic" : number === 0 && settings.axisymmetric ? "symmetry" : given;
    const side: AnySide = typeof own === "string" ? { type: own } : own;
    const {
      type,
      velocity = [],
      pressure = 0,
      contactAngle = settings.contactAngle,
      slipLength = settings.slipLength,
    } = side;
    return {
      kind: type === "symmetry" ? "slip" : type,
      velocity: velocity.map((values) => ({ values: typeof values === "number" ? [values] : values })),
      fluid: side.fluid && { inside: -1, outside: 1 }[side.fluid],
      wetting: ["slip", "no-slip", "inflow"].includes(type) ? wettingOf(contactAngle) : 0,
      slipLength: type === "no-slip" ? slipLength : 0,
      pressure,
    };
  });
}
