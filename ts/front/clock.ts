// Chooses the length of each step when the caller does not.
import { IsofrontError } from "../error.js";
import type { Settings } from "./options.js";

export const USUAL_CFL = 0.5;

/** Where a step ends: at a given time, or as far as the CFL limit allows on the way to `end`. */
export interface Goal {
  end: number;
  cfl?: number;
}

/** The end of a step of at most `longest` on the way to `end`. Two equal steps are better than one and a sliver. */
export function nextStop(now: number, end: number, longest: number): number {
  const stop = end - now <= longest * (1 + 1e-9) ? end : now + Math.min(longest, (end - now) / 2);
  if (stop > now && stop < Infinity) return stop;
  const fault =
    stop > now ? "long for the time to be a number. Give a dt" : "short to advance the time. Slow the motion";
  throw new IsofrontError("UNSTABLE", `At time ${now} the step is too ${fault}.`);
}

/** A step is taken again, shorter, if the motion at a later stage exceeds its Courant number by this factor. */
export const OVERRUN = 1.5;

/** The Courant number above which some ripples grow, by linear analysis. */
export function stabilityLimit(
  scheme: NonNullable<Settings["scheme"]>,
  integrator: Settings["integrator"],
  curved: boolean,
): number {
  const unlimited = scheme === "uc3" || scheme === "uc5";
  if (integrator === "rk3") return !curved && (unlimited || scheme === "weno5") ? 1.43 : 1.25;
  return integrator === "euler" && unlimited ? 0 : 1;
}

export class Clock {
  /** The last step, before it was shortened to land on a time. */
  private last?: number;

  /**
   * `changing` says that the motion, which was set at the time `since`, is a function of time. Its present pace then says
   * little: it may be starting from rest, or turning round. So steps grow gradually, and stay a small part of the run.
   */
  constructor(
    private readonly changing: boolean,
    private readonly cell: number,
    private readonly since: number,
  ) {}

  /** `pace` is the Courant number of a unit step, and `end` is that of the run, or Infinity for a single step. */
  propose(pace: number, cfl: number, end: number): number {
    const limit = cfl / pace;
    // With no end, a motion that is at rest sets no scale. The last step stands in for one, or that of a unit speed.
    const fallback = this.last ?? cfl * this.cell;
    if (end === Infinity && limit === Infinity) this.last = fallback;
    else if (!this.changing) return limit;
    else if (end === Infinity) this.last = Math.min(limit, 2 * fallback);
    else this.last = Math.min(limit, (end - this.since) / 32, 2 * (this.last ?? Infinity));
    return this.last;
  }

  /** The step to try after one was too long for the motion at a later stage. */
  shorten(dt: number, pace: number, cfl: number): number {
    this.last = Math.max(cfl / pace, dt / 8);
    return this.last;
  }
}
