// The checks of a flow's grid and options.
import type { FlowSetup } from "../../core/flow/exports.js";
import { checkChoice, checkOptions, isList, isRecord, refuse, show } from "../check.js";
import { checkedReader } from "../core/transfer.js";
import { checkSigned, NOT_A_LEVEL_SET } from "../distance/level.js";
import { IsofrontError } from "../error.js";
import { checkRedistance, type Redistancing } from "../front/options.js";
import { type Axis, cellRange, nodeCount } from "../grid/axes.js";
import { checkField } from "../grid/field.js";
import type { Field } from "../grid/types.js";
import { checkBoundaries, checkNumber, MAX_MAGNITUDE, sidesOf, wettingOf } from "./boundaries.js";
import type { Boundary, Fluid } from "./types.js";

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
  "solid",
  "contactAngle",
  "slipLength",
];

/** Both keep a flow within the memory of WebAssembly. In 3D each axis counts eight cells more, for its ghosts. */
const [MAX_CELLS, MAX_PADDED_CELLS] = [2 ** 23, 168 ** 3];
const MAX_ASPECT = 16;
/** The fraction of each fluid in a cell is in single precision. */
const MAX_RATIO = 1e6;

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
  contactAngle: number;
  slipLength: number;
}

/** It needs only the shape and the spacing, so it can come before any values are made. */
export function checkCells(axes: readonly Axis[]): void {
  const [shape, [smallest, largest]] = [axes.map((axis) => axis.length), cellRange(axes)];
  const unsupported = (needs: string, found: string): never => {
    throw new IsofrontError("UNSUPPORTED", `A flow needs ${needs}, but ${found}.`);
  };
  if (shape.length < 2 || shape.includes(1)) {
    unsupported("a grid of two or three axes, with two or more cells each", `shape is ${show(shape)}`);
  }
  if (axes.some((axis) => axis.coordinates)) unsupported("evenly spaced cells", "the grid is stretched");
  if (largest > MAX_ASPECT * smallest * (1 + 1e-9)) {
    const spacing = axes.map((axis) => axis.spacing);
    unsupported(`cells at most ${MAX_ASPECT} times as long as they are wide`, `spacing is ${show(spacing)}`);
  }
  if (shape.length === 3 && nodeCount(shape.map((length) => length + 8)) > MAX_PADDED_CELLS) {
    const message = `shape ${show(shape)} is past the limit for a flow in 3D: the product of its lengths, each plus 8, may be ${MAX_PADDED_CELLS}, as for 160³.`;
    throw new IsofrontError("TOO_LARGE", message);
  }
  if (nodeCount(shape) > MAX_CELLS) {
    const message = `shape ${show(shape)} has ${nodeCount(shape)} cells, and the limit for a flow is ${MAX_CELLS} (2048 × 4096).`;
    throw new IsofrontError("TOO_LARGE", message);
  }
}

function checkFluid(name: string, given: unknown): Fluid {
  if (!isRecord(given)) refuse("INVALID_OPTION", name, "a fluid, such as { density: 1000, viscosity: 0.001 }", given);
  const { density, viscosity } = checkOptions(name, given, ["density", "viscosity"]);
  return {
    density: checkNumber(`${name}.density`, density, 1 / MAX_MAGNITUDE),
    viscosity: checkNumber(`${name}.viscosity`, viscosity, 0),
  };
}

function checkGravity(axes: number, given: unknown = Array(axes).fill(0)): number[] {
  if (!isList(given) || given.length !== axes) {
    const example = `[${"0, ".repeat(axes - 1)}-9.81]`;
    refuse(
      "INVALID_OPTION",
      "gravity",
      `a list of ${axes} accelerations, one for each axis, such as ${example}`,
      given,
    );
  }
  return Array.from(given, (component, axis) => checkNumber(`gravity[${axis}]`, component));
}

/** A copy of its values, with no infinity. */
export function checkSolid(given: unknown, axes: readonly Axis[]): Float64Array | undefined {
  if (given === undefined) return undefined;
  const own = checkField("solid", given as Field);
  const { data, shape, spacing, coordinates } = given as Field;
  const isOff = (axis: Axis, i: number): boolean =>
    axis.length !== axes[i].length ||
    ((spacing ?? coordinates) !== undefined &&
      Math.abs(axis.spacing / axes[i].spacing - 1) + Math.abs(axis.origin - axes[i].origin) / axes[i].spacing > 1e-3);
  if (own.length !== axes.length || own.some(isOff)) {
    const place = (all: readonly Axis[]): string =>
      `spacing ${show(all.map((axis) => axis.spacing))} and origin ${show(all.map((axis) => axis.origin))}`;
    const message = `solid must be on the field's grid, with shape ${show(axes.map((axis) => axis.length))}, ${place(axes)}, but it has shape ${show(shape)}, ${place(own)}.`;
    throw new IsofrontError("INVALID_GRID", message);
  }
  checkSigned("solid.data", data, NOT_A_LEVEL_SET);
  const values = new Float64Array(data.length);
  checkedReader("solid.data", data, axes, [-Infinity, Infinity], "a number").read(0, values);
  return values.map((value) => Math.max(-MAX_MAGNITUDE, Math.min(value, MAX_MAGNITUDE)));
}

function checkAxis([{ origin, spacing, periodic }]: readonly Axis[], gravity: readonly number[]): void {
  if (gravity.length === 3) refuse("INVALID_OPTION", "axisymmetric", "false on a grid of three axes", true);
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

/** Also returns the options as they were given, for the velocity and the solid. */
export function checkSettings(given: unknown, axes: readonly Axis[]): [Settings, Record<string, unknown>] {
  checkCells(axes);
  const options = checkOptions("TwoPhaseFlow", given, OPTIONS);
  const { surfaceTension = 0, contactAngle = 90, slipLength = 0 } = options;
  const settings: Settings = {
    inside: checkFluid("inside", options.inside),
    outside: checkFluid("outside", options.outside),
    surfaceTension: checkNumber("surfaceTension", surfaceTension, 0),
    gravity: checkGravity(axes.length, options.gravity),
    axisymmetric: checkChoice("axisymmetric", options.axisymmetric, [false, true]),
    boundaries: checkBoundaries(options.boundaries, axes),
    redistance: checkRedistance(options.redistance, axes) ?? false,
    keepVolume: checkChoice("keepVolume", options.keepVolume, [true, false]),
    contactAngle: checkNumber("contactAngle", contactAngle, 0, 180),
    slipLength: checkNumber("slipLength", slipLength, 0),
  };
  const densities = [settings.inside.density, settings.outside.density];
  if (Math.max(...densities) > MAX_RATIO * Math.min(...densities) * (1 + 1e-9)) {
    refuse("INVALID_OPTION", "The density inside and outside", `within a ratio of ${MAX_RATIO}`, densities);
  }
  if (settings.axisymmetric) checkAxis(axes, settings.gravity);
  return [settings, options];
}

export function setupOf(settings: Settings, axes: readonly Axis[]): FlowSetup {
  const [sides, wetting] = [sidesOf(settings, axes), wettingOf(settings.contactAngle)];
  const redistance = settings.redistance || undefined;
  return { ...settings, sides, wetting, redistance, redistanceEvery: redistance?.every };
}
