// The options of a front, apart from its motion.
import type { Integrator, SchemeName } from "../../core/front/exports.js";
import { checkCallback, checkChoice, checkOptions, isFiniteNumber, isRecord, refuse, show } from "../check.js";
import {
  checkEqualCells,
  checkStopping,
  METHODS,
  type SignedDistanceMethod,
  specialOptions,
} from "../distance/methods.js";
import { IsofrontError } from "../error.js";
import { type Axis, cellRange } from "../grid/axes.js";
import { MOTION_OPTIONS } from "./motion.js";
import { INTEGRATORS, type RunOptions, SCHEMES } from "./types.js";

export const FRONT_OPTIONS = [...MOTION_OPTIONS, "scheme", "integrator", "redistance", "band"];

/** Each of our lists must have every name that the core has. A name that the core lacks fails where it is passed in. */
type Listed<CoreName extends Name, Name> = Name | CoreName;

/** The band's half-width in largest cells: by default, and at least. */
const DEFAULT_BAND = 8;
const MIN_BAND = 3;

export interface Redistancing {
  method: SignedDistanceMethod;
  order: number;
  iterations?: number;
  every?: number;
}

export interface Settings {
  scheme?: Listed<SchemeName, (typeof SCHEMES)[number]>;
  integrator: Listed<Integrator, (typeof INTEGRATORS)[number]>;
  redistance?: Redistancing;
  band: number;
}

export function checkRedistance(given: unknown, axes: readonly Axis[]): Redistancing | undefined {
  if (given === false) return undefined;
  if (given !== undefined && !isRecord(given)) {
    refuse("INVALID_OPTION", "redistance", 'false or an object, such as { method: "cr2", every: 1 }', given);
  }
  const method = checkChoice("redistance.method", given?.method, Object.keys(METHODS) as SignedDistanceMethod[]);
  const names = ["method", "order", "every", ...specialOptions(method).filter((name) => name === "iterations")];
  const options = checkOptions(`redistance with the method ${show(method)}`, given, names);
  const orders = method === "closest-point" ? [4, 2] : METHODS[method];
  const order = checkChoice<number>(`With the method ${show(method)}, redistance.order`, options.order, orders);
  const { every } = options;
  if (every !== undefined && !(isFiniteNumber(every) && Number.isInteger(every) && every >= 1)) {
    refuse("INVALID_OPTION", "redistance.every", "a whole number of steps, 1 or more", every);
  }
  if (method === "schwartz-colella") checkEqualCells(axes);
  return { method, order, iterations: checkStopping(options).iterations, every };
}

function checkBand(band: unknown, axes: readonly Axis[]): number {
  const [, largest] = cellRange(axes);
  if (band === undefined || band === false) return band === false ? Infinity : DEFAULT_BAND * largest;
  if (typeof band === "number" && band >= MIN_BAND * largest * (1 - 1e-9)) return band;
  const expected = `false, or a length of at least ${MIN_BAND} cells (${MIN_BAND * largest} in the grid's units)`;
  return refuse("INVALID_OPTION", "band", expected, band);
}

export function checkSettings(given: unknown, axes: readonly Axis[]): [Settings, Record<string, unknown>] {
  const options = checkOptions("Front", given, FRONT_OPTIONS);
  const settings = {
    scheme: options.scheme === undefined ? undefined : checkChoice("scheme", options.scheme, SCHEMES),
    integrator: checkChoice("integrator", options.integrator, INTEGRATORS),
    redistance: checkRedistance(options.redistance, axes),
    band: checkBand(options.band, axes),
  };
  return [settings, options];
}

export function checkPositive(name: string, value: unknown): number | undefined {
  if (value === undefined || (isFiniteNumber(value) && value > 0)) return value;
  return refuse("INVALID_OPTION", name, "a positive number", value);
}

export function checkAdvance(given: unknown): RunOptions<unknown> {
  const options = checkOptions("advanceTo", given, ["dt", "cfl", "onStep", "onProgress"]);
  const [dt, cfl] = [checkPositive("dt", options.dt), checkPositive("cfl", options.cfl)];
  if (dt !== undefined && cfl !== undefined) {
    throw new IsofrontError("INVALID_OPTION", "dt and cfl each set the length of a step. Give one or the other.");
  }
  const onStep = checkCallback<RunOptions<unknown>["onStep"]>("onStep", options.onStep);
  return { dt, cfl, onStep, onProgress: checkCallback("onProgress", options.onProgress) };
}
