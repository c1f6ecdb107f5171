// The options of a front, apart from its motion.
import { checkCallback, checkChoice, checkOptions, isFiniteNumber, isRecord, refuse, show } from "../check.js";
import { checkEqualCells, checkStopping, METHODS, type Method, specialOptions } from "../distance/methods.js";
import { IsofrontError } from "../error.js";
import { type Axis, cellRange } from "../grid/axes.js";
import { MOTION_OPTIONS } from "./motion.js";
import type { AdvanceOptions, FrontOptions } from "./types.js";

export const FRONT_OPTIONS = [...MOTION_OPTIONS, "scheme", "integrator", "redistance", "band"];
const SCHEMES = ["upwind", "eno2", "eno3", "eno5", "uc3", "uc5", "weno5"] as const;
const INTEGRATORS = ["rk3", "euler", "rk2"] as const;

/** The band's half-width in largest cells: by default, and at least. */
const USUAL_BAND = 8;
const NARROWEST_BAND = 3;

export interface Redistancing {
  method: Method;
  order: number;
  iterations?: number;
  every?: number;
}

export interface Settings {
  scheme?: FrontOptions["scheme"];
  integrator: (typeof INTEGRATORS)[number];
  redistance?: Redistancing;
  band: number;
}

export function checkRedistance(given: unknown, axes: readonly Axis[]): Redistancing | undefined {
  if (given === false) return undefined;
  if (given !== undefined && !isRecord(given)) {
    refuse("INVALID_OPTION", "redistance", 'false or an object, such as { method: "cr2", every: 1 }', given);
  }
  const method = checkChoice("redistance.method", given?.method, Object.keys(METHODS) as Method[]);
  const names = ["method", "order", "every", ...specialOptions(method).filter((name) => name === "iterations")];
  const options = checkOptions(`redistance with the method ${show(method)}`, given, names);
  const orders = method === "closest-point" ? [4, 2] : METHODS[method];
  const order = checkChoice<number>(`With the method ${show(method)}, redistance.order`, options.order, orders);
  const { every } = options;
  if (every !== undefined && !(isFiniteNumber(every) && Number.isInteger(every) && every >= 1)) {
    refuse("INVALID_OPTION", "redistance.every", "a whole number of steps, 1 or more", every);
  }
  if (method === "schwartz-colella") checkEqualCells(axes);
  return { method, order, iterations: checkStopping(options)[0], every };
}

function checkBand(band: unknown, axes: readonly Axis[]): number {
  const [, largest] = cellRange(axes);
  if (band === undefined || band === false) return band === false ? Infinity : USUAL_BAND * largest;
  if (typeof band === "number" && band >= NARROWEST_BAND * largest * (1 - 1e-9)) return band;
  const expected = `false, or a length of at least ${NARROWEST_BAND} cells (${NARROWEST_BAND * largest} in the grid's units)`;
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

export function checkAdvance(given: unknown): AdvanceOptions<unknown> {
  const options = checkOptions("advanceTo", given, ["dt", "cfl", "onStep", "onProgress"]);
  const [dt, cfl] = [checkPositive("dt", options.dt), checkPositive("cfl", options.cfl)];
  if (dt !== undefined && cfl !== undefined) {
    throw new IsofrontError("INVALID_OPTION", "dt and cfl each set the length of a step. Give one or the other.");
  }
  const onStep = checkCallback<AdvanceOptions<unknown>["onStep"]>("onStep", options.onStep);
  return { dt, cfl, onStep, onProgress: checkCallback("onProgress", options.onProgress) };
}
