import type { Front as CoreFront } from "../../core/exports.js";
import { checkOptions } from "../check.js";
import { guard, ownCore } from "../core/instance.js";
import { encodeGrid, monitor, reader, writer } from "../core/transfer.js";
import { checkSigned, NOT_A_LEVEL_SET } from "../distance/level.js";
import { IsofrontError } from "../error.js";
import { type Axis, cellRange, nodeCount } from "../grid/axes.js";
import { allocate, checkField, fieldLike, isDoublePrecision } from "../grid/field.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";
import { Clock, type Goal, nextStop, OVERRUN, stabilityLimit } from "./clock.js";
import { type Callback, type CheckedMotion, checkMotion, MOTION_OPTIONS } from "./motion.js";
import { checkSettings, type Settings } from "./options.js";
import { Runner } from "./runner.js";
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

/** An interface that moves with a velocity, a normal speed and its curvature. It is where a field is zero. */
export class Front<T extends FieldData = FieldData> {
  readonly #grid: Field<undefined>;
  readonly #axes: Axis[];
  readonly #settings: Settings;
  readonly #doublePrecision: boolean;
  readonly #runner: Runner<CoreFront>;
  #callbacks: Callback[] = [];
  #clock = new Clock(false, 1, 0);
  #stabilityLimit = 1;
  #steps = 0;

  constructor(field: Field<T>, options?: FrontOptions) {
    const axes = checkField("field", field);
    const [settings, given] = checkSettings(options, axes);
    checkSigned("field.data", field.data, NOT_A_LEVEL_SET);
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
    this.#runner = new Runner("front", core, front, (goal) => this.#step(goal));
    this.#use(motion);
  }

  /** The time of the present state, which starts at 0. */
  get time(): number {
    return this.#runner.time;
  }

  /** A copy of the level set. Near the interface it is roughly a distance, and beyond the band it is ±band. */
  field(): Field<ResultData<T>> {
    this.#runner.checkFree("field", "step");
    const data = allocate(this.#doublePrecision, nodeCount(this.#grid.shape));
    this.#runner.call((front) => front.write(writer(data)));
    return fieldLike(this.#grid, data as ResultData<T>);
  }

  /** Replaces the whole motion: what is left out stops. Arrays are copied. */
  setMotion(motion: Motion): void {
    this.#runner.checkFree("setMotion", "step");
    this.#use(checkMotion(checkOptions("setMotion", motion, MOTION_OPTIONS), this.#axes));
  }

  /** Takes one step: of `dt`, or else of the usual Courant number. */
  step(dt?: number): void {
    this.#runner.step(dt);
  }

  /** Steps until the time is exactly `time`. After an error, the front is as its last whole step left it. */
  advanceTo(time: number, options?: AdvanceOptions): void {
    this.#runner.advanceTo(this, time, options);
  }

  /** Lets go of the front's memory now. A front that is simply dropped is collected too. */
  dispose(): void {
    this.#runner.dispose();
    this.#callbacks = [];
  }

  #use({ callbacks, forCore, carried, curved }: CheckedMotion): void {
    // UC5 smears least, but its ripples grow under a normal speed, and under the weaker integrators.
    const { integrator, scheme = carried && integrator === "rk3" ? "uc5" : "weno5" } = this.#settings;
    this.#runner.call((front) => front.setMotion(scheme, ...forCore));
    this.#callbacks = callbacks;
    this.#stabilityLimit = stabilityLimit(scheme, integrator, curved);
    this.#clock = new Clock(callbacks.length > 0, cellRange(this.#axes)[0], this.#runner.time);
  }

  /** Gets the motion for a stage, and returns the Courant number of a unit step. */
  #prepare(time: number): number {
    this.#runner.call((front) => front.prepare());
    for (const callback of this.#callbacks) {
      this.#runner.call((front) => callback.ask(front));
      callback.evaluate(time);
      this.#runner.call((front) => callback.answer(front));
    }
    return this.#runner.call((front) => front.pace());
  }

  #step(goal: Goal): void {
    try {
      this.#runner.time = this.#integrate(goal);
    } finally {
      if (this.#runner.isAlive) this.#runner.call((front) => front.undo());
    }
    this.#steps++;
    const { redistance } = this.#settings;
    if (
      redistance &&
      (redistance.every ? this.#steps % redistance.every === 0 : this.#runner.call((front) => front.isWorn()))
    ) {
      const change = this.#runner.call((front) =>
        front.redistance(redistance.method, redistance.order, redistance.iterations),
      );
      if (change !== undefined) {
        const message = `Redistancing by "${redistance.method}" did not reach a steady state at time ${this.#runner.time}. Give it a number of iterations, or use the default.`;
        throw new IsofrontError("NOT_CONVERGED", message);
      }
    }
  }

  /** Takes a step towards a goal, and returns the time that it reached. */
  #integrate(goal: Goal): number {
    const [now, stages] = [this.#runner.time, STAGES[this.#settings.integrator]];
    let pace = this.#prepare(now);
    let longest = goal.cfl === undefined ? Infinity : this.#clock.propose(pace, goal.cfl, goal.end);
    for (;;) {
      const end = nextStop(now, goal.end, longest);
      const dt = end - now;
      const overruns = (): boolean => goal.cfl !== undefined && pace * dt > OVERRUN * goal.cfl;
      for (const [fraction, share] of stages) {
        if (fraction > 0) pace = Math.max(pace, this.#prepare(fraction === 1 ? end : now + fraction * dt));
        if (overruns()) break;
        this.#runner.call((front) => front.advance(dt, share));
      }
      if (goal.cfl === undefined || !overruns()) {
        this.#accept(dt, pace * dt);
        return end;
      }
      longest = this.#clock.shorten(dt, pace, goal.cfl);
      this.#runner.call((front) => front.undo());
      pace = this.#prepare(now);
    }
  }

  #accept(dt: number, courant: number): void {
    const limit = this.#stabilityLimit;
    if (this.#runner.call((front) => front.accept(courant, courant > 1, courant > limit))) return;
    throw new IsofrontError(
      "UNSTABLE",
      `The front blew up in a step of ${dt} (Courant number ${courant.toPrecision(3)}) from time ${this.#runner.time}, ` +
        `and is left at that time. ${limit === 0 ? 'Use the integrator "rk3"' : "Give a smaller dt or cfl"}.`,
    );
  }
}
