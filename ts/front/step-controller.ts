// Chooses the length of each step when the caller does not.
import { IsofrontError } from "../error.js";

export const DEFAULT_CFL = 0.5;

/** Where a step ends: at a given time, or as far as the CFL limit allows on the way to `end`. */
export interface StepTarget {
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
export const MAX_CFL_EXCESS = 1.5;

/** A step is at most this many times the last, while the motion is a function of time. */
const MAX_GROWTH = 2;

/** A run under such a motion has at least this many steps, so that one which starts from rest is not stepped over. */
const MIN_STEPS = 32;

/** A step that is taken again is cut by at most this factor, since the speed that it met may last only a moment. */
const MAX_SHRINK = 8;

export class StepController {
  /** The last step, before it was shortened to land on a time. */
  private last?: number;

  /**
   * `isTimeDependent` says that the motion, which was set at the time `since`, is a function of time. Its present pace then says
   * little: it may be starting from rest, or turning round. So steps grow gradually, and stay a small part of the run.
   */
  constructor(
    private readonly isTimeDependent: boolean,
    private readonly cell: number,
    private readonly since: number,
  ) {}

  /** `cflRate` is the Courant number of a unit step, and `end` is that of the run, or Infinity for a single step. */
  propose(cflRate: number, cfl: number, end: number): number {
    const limit = cfl / cflRate;
    // With no end, a motion that is at rest sets no scale. The last step stands in for one, or that of a unit speed.
    const fallback = this.last ?? cfl * this.cell;
    if (end === Infinity && limit === Infinity) this.last = fallback;
    else if (!this.isTimeDependent) return limit;
    else if (end === Infinity) this.last = Math.min(limit, MAX_GROWTH * fallback);
    else this.last = Math.min(limit, (end - this.since) / MIN_STEPS, MAX_GROWTH * (this.last ?? Infinity));
    return this.last;
  }

  /** The step to try after one was too long for the motion at a later stage. */
  shorten(dt: number, cflRate: number, cfl: number): number {
    this.last = Math.max(cfl / cflRate, dt / MAX_SHRINK);
    return this.last;
  }
}
