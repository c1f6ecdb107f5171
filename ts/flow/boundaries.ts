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

function checkSide(name: string, given: unknown, axis: number, axes: readonly Axis[]): Boundary {
  if (given === "periodic") {
    const message = `${name} cannot be "periodic": set periodic on the grid. A periodic axis ignores its boundaries.`;
    throw new IsofrontError("INVALID_OPTION", message);
  }
  if (!isRecord(given)) return checkChoice(name, given, ["slip", "no-slip", "open"]);
  const type = checkChoice(`${name}.type`, given.type ?? null, ["open", "no-slip", "inflow"]);
  const keys = { open: ["fluid"], "no-slip": ["velocity"], inflow: ["velocity", "fluid"] }[type];
  const { fluid: named, velocity } = checkOptions(name, given, ["type", ...keys]);
  const fluid = (): "inside" | "outside" => checkChoice(`${name}.fluid`, named ?? null, ["inside", "outside"]);
  if (type === "open") return { type, fluid: fluid() };
  if (!isList(velocity) || velocity.length !== axes.length) {
    refuse("INVALID_OPTION", `${name}.velocity`, `a list of ${axes.length} components, one for each axis`, velocity);
  }
  if (type === "no-slip") {
    if (velocity[axis] !== 0)
      refuse("INVALID_OPTION", `${name}.velocity[${axis}]`, "0, since a wall can only slide", velocity[axis]);
    return { type, velocity: Array.from(velocity, (value, i) => checkNumber(`${name}.velocity[${i}]`, value)) };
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

/** The core takes a periodic axis and the axis of rotation as boundaries too. */
export function sidesOf(boundaries: Boundary[][], axes: readonly Axis[], axisymmetric: boolean): Side[] {
  return boundaries.flat().map((given, number): Side => {
    const side = axes[number >> 1].periodic ? "periodic" : number === 0 && axisymmetric ? "slip" : given;
    if (typeof side === "string") return { kind: side, velocity: [] };
    const velocity =
      "velocity" in side ? side.velocity.map((own) => ({ values: typeof own === "number" ? [own] : own })) : [];
    return { kind: side.type, velocity, fluid: "fluid" in side ? { inside: -1, outside: 1 }[side.fluid] : undefined };
  });
}
