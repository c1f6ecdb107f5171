import type { Front as CoreFront } from "../../core/front/exports.js";
import { checkOptions } from "../check.js";
import { distanceFamily, frontFamily } from "../core/families.js";
import { guard, instantiate } from "../core/instance.js";
import { monitor, reader, writer } from "../core/transfer.js";
import { checkSigned, NOT_A_LEVEL_SET } from "../distance/level.js";
import { IsofrontError } from "../error.js";
import { type Axis, cellRange, nodeCount } from "../grid/axes.js";
import { allocate, checkField, fieldLike, isDoublePrecision } from "../grid/field.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";
import { type Callback, type CheckedMotion, checkMotion, MOTION_OPTIONS } from "./motion.js";
import { checkSettings, type Settings } from "./options.js";
import { redistancerFor } from "./redistancer.js";
import { Runner } from "./runner.js";
import { MAX_CFL_EXCESS, nextStop, StepController, type StepTarget } from "./step-controller.js";
import type { FrontOptions, Motion, RunOptions } from "./types.js";

/**
 * The options of `advanceTo`. `Moving` is the class of what `onStep` is given.
 *
 * @example
 * const options: AdvanceOptions = { cfl: 0.3, onStep: (front) => console.log(front.time) };
 */
export interface AdvanceOptions<Moving = Front> extends RunOptions<Moving> {}

/**
 * An interface that moves with a velocity, a normal speed and its curvature. It is where a field is zero.
 *
 * @example
 * const front = new Front(sample({ shape: [40] }, (x) => x - 10), { normalSpeed: 2 });
 * front.advanceTo(5);
 * console.log(measure(front.field()).volume.toFixed(1)); // 20.0
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument. Its steps throw
 * `UNSTABLE` if it blows up and `NOT_CONVERGED` if redistancing fails, and its methods throw `INVALID_STATE` after
 * `dispose`.
 */
export class Front<T extends FieldData = FieldData> {
  readonly #grid: Field<undefined>;
  readonly #axes: Axis[];
  readonly #settings: Settings;
  readonly #doublePrecision: boolean;
  readonly #runner: Runner<CoreFront>;
  /** For each stage of a step, its time as a fraction of the step. */
  readonly #stageTimes: Float64Array;
  #callbacks: Callback[] = [];
  #stepController = new StepController(false, 1, 0);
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

    const { core } = instantiate(frontFamily.load());
    const setup = {
      band: settings.band,
      integrator: settings.integrator,
      mayRedistance: settings.redistance !== undefined,
      singlePrecision: !this.#doublePrecision,
      redistancer: redistancerFor(core, distanceFamily),
    };
    const source = reader("field.data", field.data, axes);
    const front = guard(core, () => core.Front.create(axes, source, setup, monitor("field", axes)));
    this.#runner = new Runner("front", core, front, (target) => this.#step(target));
    this.#stageTimes = this.#runner.call((front) => front.stageTimes());
    this.#use(motion);
  }

  /** The time of the present state, which starts at 0. */
  get time(): number {
    return this.#runner.time;
  }

  /** A copy of the level set. Near the interface it is roughly a distance, and beyond the band it is clamped. */
  field(): Field<ResultData<T>> {
    this.#runner.checkIdle("field", "step");
    const data = allocate(this.#doublePrecision, nodeCount(this.#grid.shape));
    this.#runner.call((front) => front.write(writer(data)));
    return fieldLike(this.#grid, data as ResultData<T>);
  }

  /** Replaces the whole motion: what is left out stops. Arrays are copied. */
  setMotion(motion: Motion): void {
    this.#runner.checkIdle("setMotion", "step");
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

  #use({ callbacks, forCore, isAdvectionOnly }: CheckedMotion): void {
    // UC5 smears least, but its ripples grow under a normal speed, and under the weaker integrators.
    const { integrator, scheme = isAdvectionOnly && integrator === "rk3" ? "uc5" : "weno5" } = this.#settings;
    this.#runner.call((front) => front.setMotion(forCore, scheme));
    this.#callbacks = callbacks;
    this.#stepController = new StepController(callbacks.length > 0, cellRange(this.#axes)[0], this.#runner.time);
  }

  /** Gets the motion for a stage, and returns the Courant number of a unit step. */
  #prepare(time: number): number {
    this.#runner.call((front) => front.prepare());
    for (const callback of this.#callbacks) {
      this.#runner.call((front) => callback.fetchPoints(front));
      callback.evaluate(time);
      this.#runner.call((front) => callback.sendValues(front));
    }
    return this.#runner.call((front) => front.cflRate());
  }

  #step(target: StepTarget): void {
    try {
      this.#runner.time = this.#integrate(target);
    } finally {
      if (this.#runner.isAlive) this.#runner.call((front) => front.undo());
    }
    this.#steps++;
    const { redistance } = this.#settings;
    if (!redistance) return;
    const { every, method } = redistance;
    const isDue = every ? this.#steps % every === 0 : this.#runner.call((front) => front.needsRedistancing());
    if (isDue && !this.#runner.call((front) => front.redistance(redistance))) {
      const message = `Redistancing by "${method}" did not reach a steady state at time ${this.#runner.time}. Give it a number of iterations, or use the default.`;
      throw new IsofrontError("NOT_CONVERGED", message);
    }
  }

  /** Takes a step towards a goal, and returns the time that it reached. */
  #integrate(target: StepTarget): number {
    const now = this.#runner.time;
    let cflRate = this.#prepare(now);
    let longest = target.cfl === undefined ? Infinity : this.#stepController.propose(cflRate, target.cfl, target.end);
    for (;;) {
      const end = nextStop(now, target.end, longest);
      const dt = end - now;
      const exceedsCfl = (): boolean => target.cfl !== undefined && cflRate * dt > MAX_CFL_EXCESS * target.cfl;
      for (const [stage, fraction] of this.#stageTimes.entries()) {
        if (fraction > 0) cflRate = Math.max(cflRate, this.#prepare(fraction === 1 ? end : now + fraction * dt));
        if (exceedsCfl()) break;
        this.#runner.call((front) => front.advance(dt, stage));
      }
      if (target.cfl === undefined || !exceedsCfl()) {
        this.#accept(dt, cflRate * dt);
        return end;
      }
      longest = this.#stepController.shorten(dt, cflRate, target.cfl);
      this.#runner.call((front) => front.undo());
      cflRate = this.#prepare(now);
    }
  }

  #accept(dt: number, courant: number): void {
    if (this.#runner.call((front) => front.accept(courant))) return;
    const limit = this.#runner.call((front) => front.stabilityLimit());
    throw new IsofrontError(
      "UNSTABLE",
      `The front blew up in a step of ${dt} (Courant number ${courant.toPrecision(3)}) from time ${this.#runner.time}, ` +
        `and is left at that time. ${limit === 0 ? 'Use the integrator "rk3"' : "Give a smaller dt or cfl"}.`,
    );
  }
}
