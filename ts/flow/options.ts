// The checks of a flow's grid and options.
import type { FlowSetup } from "../../core/motion/exports.js";
import { checkChoice, checkOptions, isList, isRecord, refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";
import { checkRedistance, type Redistancing } from "../front/options.js";
import { type Axis, cellRange, nodeCount } from "../grid/axes.js";
import type { Boundary, Fluid } from "./types.js";

const BOUNDARIES = ["slip", "no-slip", "open"] as const;
const OPTIONS = [
  "inside",
  "outside",
  "surfaceTension",
  "gravity",
  "axisymmetric",
  "boundaries",
  "velocity",
  "redistance",
  "keepVolume",
];

const MAX_CELLS = 2 ** 23;
const MAX_ASPECT = 16;
/** The fraction of each fluid in a cell is in single precision. */
const MAX_RATIO = 1e6;
const MAX_MAGNITUDE = 1e30;

/** The options with their defaults. They are valid options again, and a checkpoint stores them. */
export interface Settings {
  inside: Fluid;
  outside: Fluid;
  surfaceTension: number;
  gravity: number[];
  axisymmetric: boolean;
  boundaries: Boundary[][];
  redistance: Redistancing | false;
  keepVolume: boolean;
}

function checkCells(axes: readonly Axis[]): void {
  const [shape, [smallest, largest]] = [axes.map((axis) => axis.length), cellRange(axes)];
  const unsupported = (needs: string, found: string): never => {
    throw new IsofrontError("UNSUPPORTED", `A flow needs ${needs}, but ${found}.`);
  };
  if (shape.length !== 2 || shape.includes(1)) {
    const found = `shape is ${show(shape)}${shape.length === 3 ? ". For a body of revolution, use axisymmetric" : ""}`;
    unsupported("a grid of two axes, with two or more cells each", found);
  }
  if (axes.some((axis) => axis.coordinates)) unsupported("evenly spaced cells", "the grid is stretched");
  if (largest > MAX_ASPECT * smallest * (1 + 1e-9)) {
    const spacing = axes.map((axis) => axis.spacing);
    unsupported(`cells at most ${MAX_ASPECT} times as long as they are wide`, `spacing is ${show(spacing)}`);
  }
  if (nodeCount(shape) > MAX_CELLS) {
    const message = `shape ${show(shape)} has ${nodeCount(shape)} cells, and the limit for a flow is ${MAX_CELLS} (2048 × 4096).`;
    throw new IsofrontError("TOO_LARGE", message);
  }
}

/** Adding zero turns -0, which JSON cannot hold, into 0. */
function checkNumber(name: string, value: unknown, lowest: number): number {
  if (typeof value === "number" && value >= lowest && value <= MAX_MAGNITUDE) return value + 0;
  return refuse("INVALID_OPTION", name, `a number from ${lowest} to ${MAX_MAGNITUDE}`, value);
}

function checkFluid(name: string, given: unknown): Fluid {
  if (!isRecord(given)) refuse("INVALID_OPTION", name, "a fluid, such as { density: 1000, viscosity: 0.001 }", given);
  const { density, viscosity } = checkOptions(name, given, ["density", "viscosity"]);
  return {
    density: checkNumber(`${name}.density`, density, 1 / MAX_MAGNITUDE),
    viscosity: checkNumber(`${name}.viscosity`, viscosity, 0),
  };
}

function checkGravity(given: unknown = [0, 0]): number[] {
  if (!isList(given) || given.length !== 2) {
    refuse("INVALID_OPTION", "gravity", "a list of 2 accelerations, one for each axis, such as [0, -9.81]", given);
  }
  return Array.from(given, (component, axis) => checkNumber(`gravity[${axis}]`, component, -MAX_MAGNITUDE));
}

function checkBoundaries(given: unknown): Boundary[][] {
  const pair = (name: string, value: unknown, kind: string): [string, unknown][] => {
    if (!isList(value)) return [0, 1].map(() => [name, value]);
    if (value.length !== 2) refuse("INVALID_OPTION", name, `one boundary, or a list of 2, one for each ${kind}`, value);
    return Array.from(value, (item, index) => [`${name}[${index}]`, item]);
  };
  const check = ([name, value]: [string, unknown]): Boundary => {
    if (value !== "periodic") return checkChoice(name, value, BOUNDARIES);
    const message = `${name} cannot be "periodic": set periodic on the grid. A periodic axis ignores its boundaries.`;
    throw new IsofrontError("INVALID_OPTION", message);
  };
  return pair("boundaries", given, "axis").map(([name, sides]) => pair(name, sides, "side").map(check));
}

function checkAxis([{ origin, spacing, periodic }]: readonly Axis[], gravity: readonly number[]): void {
  const fault = periodic
    ? "is periodic"
    : Math.abs(origin / spacing - 0.5) > 1e-4 &&
      `starts at ${origin - spacing / 2}. Use cellGrid with a min of 0, or an origin of ${spacing / 2}`;
  if (fault) {
    const message = `axisymmetric needs axis 0 to be a radius whose first cell starts at 0, but it ${fault}.`;
    throw new IsofrontError("INVALID_OPTION", message);
  }
  if (gravity[0] !== 0) refuse("INVALID_OPTION", "gravity[0]", "0 in an axisymmetric flow", gravity[0]);
}

/** Each open side has the pressure of the fluids along it. Those of two agree only if the sides are plumb or level. */
function checkFarField({ gravity, boundaries, inside, outside }: Settings, axes: readonly Axis[]): void {
  const isSlanted = axes.every(({ periodic }, axis) => !periodic && gravity[axis] !== 0);
  if (
    isSlanted &&
    inside.density !== outside.density &&
    boundaries.flat().filter((side) => side === "open").length > 1
  ) {
    const message = `With more than one open side, gravity must be along an axis, but it is ${show(gravity)}. Use walls.`;
    throw new IsofrontError("UNSUPPORTED", message);
  }
}

/** Also returns the velocity, unchecked. */
export function checkSettings(given: unknown, axes: readonly Axis[]): [Settings, unknown] {
  checkCells(axes);
  const options = checkOptions("TwoPhaseFlow", given, OPTIONS);
  const { surfaceTension = 0 } = options;
  const settings: Settings = {
    inside: checkFluid("inside", options.inside),
    outside: checkFluid("outside", options.outside),
    surfaceTension: checkNumber("surfaceTension", surfaceTension, 0),
    gravity: checkGravity(options.gravity),
    axisymmetric: checkChoice("axisymmetric", options.axisymmetric, [false, true]),
    boundaries: checkBoundaries(options.boundaries),
    redistance: checkRedistance(options.redistance, axes) ?? false,
    keepVolume: checkChoice("keepVolume", options.keepVolume, [true, false]),
  };
  checkFarField(settings, axes);
  const densities = [settings.inside.density, settings.outside.density];
  if (Math.max(...densities) > MAX_RATIO * Math.min(...densities) * (1 + 1e-9)) {
    refuse("INVALID_OPTION", "The density inside and outside", `within a ratio of ${MAX_RATIO}`, densities);
  }
  if (settings.axisymmetric) checkAxis(axes, settings.gravity);
  return [settings, options.velocity];
}

/** The core takes a periodic axis and the axis of rotation as boundaries too. */
export function setupOf(settings: Settings, axes: readonly Axis[]): FlowSetup {
  const boundaries = settings.boundaries.map(([low, high], axis): FlowSetup["boundaries"][number] => {
    if (axes[axis].periodic) return { low: "periodic", high: "periodic" };
    return { low: axis === 0 && settings.axisymmetric ? "slip" : low, high };
  });
  const redistance = settings.redistance || undefined;
  return { ...settings, boundaries, redistance, redistanceEvery: redistance?.every };
}
