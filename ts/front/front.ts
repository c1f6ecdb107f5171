import type { Front as CoreFront } from "../../core/exports.js";
import { checkOptions, isFiniteNumber, refuse } from "../check.js";
import { type Core, guard, ownCore } from "../core/instance.js";
import { encodeGrid, monitor, reader, writer } from "../core/transfer.js";
import { checkSigned } from "../distance/level.js";
import { IsofrontError } from "../error.js";
import { type Axis, cellRange, nodeCount } from "../grid/axes.js";
import { allocate, checkField, fieldLike, isDoublePrecision } from "../grid/field.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";
import { Clock, OVERRUN, stabilityLimit, USUAL_CFL } from "./clock.js";
import { type Callback, type CheckedMotion, checkMotion, MOTION_OPTIONS } from "./motion.js";
import { checkAdvance, checkPositive, checkSettings, type Settings } from "./options.js";
import type { AdvanceOptions, FrontOptions, Motion } from "./types.js";

/** For each stage: its time as a fraction of the step, and the share of the change so far that it keeps. */
const STAGES = {
  euler: [[0, 1]],
  rk2: [
    [0, 1],
    [1, 1 / 2],
  ],
  rk3: [
    [0, 1],
    [1, 1 / 4],
    [1 / 2, 2 / 3],
  ],
} as const;

/** Where a step ends: at a given time, or as far as the CFL limit allows on the way to `end`. */
interface Goal {
  end: number;
  cfl?: number;
}

/** An interface that moves with a velocity, a normal speed and its curvature. It is where a field is zero. */
export class Front<T extends FieldData = FieldData> {
  readonly #grid: Field<undefined>;
  readonly #axes: Axis[];
  readonly #settings: Settings;
  readonly #doublePrecision: boolean;
  #state?: { core: Core; front: CoreFront };
  #callbacks: Callback[] = [];
  #clock = new Clock(false, 1, 0);
  #stabilityLimit = 1;
  #time = 0;
  #steps = 0;
  /** Within a step the field is that of a stage, and between the steps of a run it is whole. */
  #activity?: "step" | "run";

  constructor(field: Field<T>, options?: FrontOptions) {
    const axes = checkField("field", field);
    const [settings, given] = checkSettings(options, axes);
    checkSigned(
      "field.data",
      field.data,
      "For a mask, use maskDistance first. For an image, signedDistance with a level.",
    );
    const motion = checkMotion(given, axes);
    this.#grid = fieldLike(field, undefined);
    this.#axes = axes;
    this.#settings = settings;
    this.#doublePrecision = isDoublePrecision(field.data);

    const core = ownCore();
    const problem = [encodeGrid(axes), reader("field.data", field.data, axes), settings.band] as const;
    const front = guard(core, () =>
      core.Front.create(...problem, settings.redistance !== undefined, !this.#doublePrecision, monitor("field", axes)),
    );
    this.#state = front && { core, front };
    this.#use(motion);
  }

  /** The time of the present state, which starts at 0. */
  get time(): number {
    return this.#time;
  }

  /** A copy of the level set. Near the interface it is roughly a distance, and beyond the band it is ±band. */
  field(): Field<ResultData<T>> {
    this.#checkFree("field", "step");
    const data = allocate(this.#doublePrecision, nodeCount(this.#grid.shape));
    this.#call((front) => front.write(writer(data)));
    return fieldLike(this.#grid, data as ResultData<T>);
  }

  /** Replaces the whole motion: what is left out stops. Arrays are copied. */
  setMotion(motion: Motion): void {
    this.#checkFree("setMotion", "step");
    this.#use(checkMotion(checkOptions("setMotion", motion, MOTION_OPTIONS), this.#axes));
  }

  /** Takes one step: of `dt`, or else of the usual Courant number. */
  step(dt?: number): void {
    this.#checkFree("step", "step", "run");
    const length = checkPositive("dt", dt);
    this.#step(length === undefined ? { end: Infinity, cfl: USUAL_CFL } : { end: this.#time + length });
  }

  /** Steps until the time is exactly `time`. After an error, the front is as its last whole step left it. */
  advanceTo(time: number, options?: AdvanceOptions): void {
    this.#checkFree("advanceTo", "step", "run");
    if (!isFiniteNumber(time) || time < this.#time) {
      refuse("INVALID_OPTION", "time", `a finite number from the front's time, ${this.#time}, on`, time);
    }
    const { dt, cfl = USUAL_CFL, onStep, onProgress } = checkAdvance(options);
    const [start, span] = [this.#time, time - this.#time];
    this.#activity = "run";
    try {
      for (let count = 1, reported = 0; this.#time < time; count++) {
        // Counting from the start keeps rounding from adding a sliver of a step.
        const end = dt === undefined || (count + 1e-9) * dt >= span ? time : start + count * dt;
        this.#step(dt === undefined ? { end, cfl } : { end });
        onStep?.(this);
        const fraction = (this.#time - start) / span;
        if (fraction >= reported + 0.01 && fraction < 1) {
          reported = fraction;
          onProgress?.(fraction);
        }
      }
      onProgress?.(1);
    } finally {
      this.#activity = undefined;
    }
  }

  /** Lets go of the front's memory now. A front that is simply dropped is collected too. */
  dispose(): void {
    if (this.#activity === "step") this.#checkFree("dispose", "step");
    this.#state = undefined;
    this.#callbacks = [];
  }

  #checkFree(caller: string, ...busy: ("step" | "run")[]): void {
    this.#call(() => {});
    if (this.#activity && busy.includes(this.#activity)) {
      const fix = this.#activity === "step" ? "of its motion. Use onStep" : "of advanceTo. Wait for that to return";
      throw new IsofrontError("INVALID_STATE", `${caller} cannot be called on a front from a callback ${fix}.`);
    }
  }

  #call<R>(call: (front: CoreFront) => R): R {
    const state = this.#state;
    if (!state)
      throw new IsofrontError("INVALID_STATE", "This front was disposed of, or ran out of memory. Make a new one.");
    // A trap leaves the core's state half updated.
    this.#state = undefined;
    const result = guard(state.core, () => call(state.front));
    this.#state = state;
    return result;
  }

  #use({ callbacks, forCore, carried, curved }: CheckedMotion): void {
    // UC5 smears least, but its ripples grow under a normal speed, and under the weaker integrators.
    const { integrator, scheme = carried && integrator === "rk3" ? "uc5" : "weno5" } = this.#settings;
    this.#call((front) => front.setMotion(scheme, ...forCore));
    this.#callbacks = callbacks;
    this.#stabilityLimit = stabilityLimit(scheme, integrator, curved);
    this.#clock = new Clock(callbacks.length > 0, cellRange(this.#axes)[0], this.#time);
  }

  /** Gets the motion for a stage, and returns the Courant number of a unit step. */
  #prepare(time: number): number {
    this.#call((front) => front.prepare());
    for (const callback of this.#callbacks) {
      this.#call((front) => callback.ask(front));
      callback.evaluate(time);
      this.#call((front) => callback.answer(front));
    }
    return this.#call((front) => front.pace());
  }

  #step(goal: Goal): void {
    const before = this.#activity;
    this.#activity = "step";
    try {
      this.#time = this.#integrate(goal);
    } finally {
      this.#activity = before;
      if (this.#state) this.#call((front) => front.undo());
    }
    this.#steps++;
    const { redistance } = this.#settings;
    if (
      redistance &&
      (redistance.every ? this.#steps % redistance.every === 0 : this.#call((front) => front.isWorn()))
    ) {
      const change = this.#call((front) =>
        front.redistance(redistance.method, redistance.order, redistance.iterations),
      );
      if (change !== undefined) {
        const message = `Redistancing by "${redistance.method}" did not reach a steady state at time ${this.#time}. Give it a number of iterations, or use the default.`;
        throw new IsofrontError("NOT_CONVERGED", message);
      }
    }
  }

  /** Takes a step towards a goal, and returns the time that it reached. */
  #integrate(goal: Goal): number {
    const [now, stages] = [this.#time, STAGES[this.#settings.integrator]];
    let pace = this.#prepare(now);
    let longest = goal.cfl === undefined ? Infinity : this.#clock.propose(pace, goal.cfl, goal.end);
    for (;;) {
      // Two equal steps are better than a whole one and a sliver.
      const left = goal.end - now;
      const end = left <= longest * (1 + 1e-9) ? goal.end : now + Math.min(longest, left / 2);
      const dt = end - now;
      if (!(dt > 0))
        throw new IsofrontError(
          "UNSTABLE",
          `At time ${now} the step is too short to advance the time. Slow the motion.`,
        );
      const overruns = (): boolean => goal.cfl !== undefined && pace * dt > OVERRUN * goal.cfl;
      for (const [fraction, share] of stages) {
        if (fraction > 0) pace = Math.max(pace, this.#prepare(fraction === 1 ? end : now + fraction * dt));
        if (overruns()) break;
        this.#call((front) => front.advance(dt, share));
      }
      if (goal.cfl === undefined || !overruns()) {
        this.#accept(dt, pace * dt);
        return end;
      }
      longest = this.#clock.shorten(dt, pace, goal.cfl);
      this.#call((front) => front.undo());
      pace = this.#prepare(now);
    }
  }

  #accept(dt: number, courant: number): void {
    const limit = this.#stabilityLimit;
    if (this.#call((front) => front.accept(courant, courant > 1, courant > limit))) return;
    throw new IsofrontError(
      "UNSTABLE",
      `The front blew up in a step of ${dt} (Courant number ${courant.toPrecision(3)}) from time ${this.#time}, ` +
        `and is left at that time. ${limit === 0 ? 'Use the integrator "rk3"' : "Give a smaller dt or cfl"}.`,
    );
  }
}
