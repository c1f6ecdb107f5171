// Chooses the length of each step when the caller does not.

export const USUAL_CFL = 0.5;

/** A step is taken again, shorter, if the motion at a later stage exceeds its Courant number by this factor. */
export const OVERRUN = 1.5;

export class Clock {
  /** The last step, before it was shortened to land on a time, and the shortest that the CFL limit has asked for. */
  private last?: number;
  private shortest = Infinity;

  /**
   * `changing` says that the motion is a function of time. Its present pace then says little: it may be starting from
   * rest, or turning round. So steps start short, grow gradually, and stay a small part of the run.
   */
  constructor(
    private readonly changing: boolean,
    private readonly cell: number,
  ) {}

  /** `pace` is the Courant number of a unit step, and `span` is the length of the run, or Infinity for a single step. */
  propose(pace: number, cfl: number, span: number): number {
    const limit = cfl / pace;
    this.shortest = Math.min(this.shortest, limit);
    let dt = limit;
    if (this.changing) {
      const longest = Number.isFinite(this.shortest) ? Math.max(span / 32, this.shortest) : span / 32;
      const start = limit < span ? limit : span / 1024;
      dt = Math.min(limit, longest, this.last === undefined ? start : 2 * this.last);
    }
    // With no motion and no end, nothing sets a scale. Take that of a unit speed.
    this.last = dt === Infinity && span === Infinity ? cfl * this.cell : dt;
    return this.last;
  }

  /** The step to try after one was too long for the motion at a later stage. */
  shorten(dt: number, pace: number, cfl: number): number {
    this.last = Math.max(cfl / pace, dt / 8);
    return this.last;
  }
}
