// What a front and a flow share: an instance of the core that holds their state, and the loop of their steps.
import { isFiniteNumber, refuse } from "../check.js";
import { guard } from "../core/instance.js";
import type { Bindings } from "../core/module.js";
import { PROGRESS_STEP } from "../distance/job.js";
import { IsofrontError } from "../error.js";
import { checkAdvance, checkPositive } from "./options.js";
import { DEFAULT_CFL, type StepTarget } from "./step-controller.js";

/** Within a step the state is that of a stage, and between the steps of a run it is whole. */
type Activity = "step" | "run";

export class Runner<State> {
  time = 0;
  private held?: { core: Bindings; state: State };
  private activity?: Activity;

  /** `take` takes one step, and sets the time. */
  constructor(
    private readonly noun: "front" | "flow",
    core: Bindings,
    state: State | undefined,
    private readonly take: (target: StepTarget) => void,
  ) {
    this.held = state && { core, state };
  }

  get isAlive(): boolean {
    return this.held !== undefined;
  }

  call<R>(call: (state: State) => R): R {
    const held = this.held;
    if (!held) {
      const message = `This ${this.noun} was disposed of, or ran out of memory. Make a new one.`;
      throw new IsofrontError("INVALID_STATE", message);
    }
    // A trap leaves the core's state half updated.
    this.held = undefined;
    const result = guard(held.core, () => call(held.state));
    this.held = held;
    return result;
  }

  checkIdle(caller: string, ...busy: Activity[]): void {
    this.call(() => {});
    if (this.activity && busy.includes(this.activity)) {
      const fix = this.activity === "step" ? "of its motion. Use onStep" : "of advanceTo. Wait for that to return";
      throw new IsofrontError("INVALID_STATE", `${caller} cannot be called on a ${this.noun} from a callback ${fix}.`);
    }
  }

  step(dt: unknown): void {
    this.checkIdle("step", "step", "run");
    const length = checkPositive("dt", dt);
    const target = length === undefined ? { end: Infinity, cfl: DEFAULT_CFL } : { end: this.time + length };
    this.during("step", () => this.take(target));
  }

  /** `owner` is what `onStep` is given. */
  advanceTo(owner: unknown, time: unknown, options: unknown): void {
    this.checkIdle("advanceTo", "step", "run");
    if (!isFiniteNumber(time) || time < this.time) {
      refuse("INVALID_OPTION", "time", `a finite number from the ${this.noun}'s time, ${this.time}, on`, time);
    }
    const { dt, cfl = DEFAULT_CFL, onStep, onProgress } = checkAdvance(options);
    const [start, span] = [this.time, time - this.time];
    this.during("run", () => {
      for (let count = 1, reported = 0; this.time < time; count++) {
        // Counting from the start keeps rounding from adding a sliver of a step.
        const end = dt === undefined || (count + 1e-9) * dt >= span ? time : start + count * dt;
        this.during("step", () => this.take(dt === undefined ? { end, cfl } : { end }));
        onStep?.(owner);
        const fraction = (this.time - start) / span;
        if (fraction >= reported + PROGRESS_STEP && fraction < 1) {
          reported = fraction;
          onProgress?.(fraction);
        }
      }
      onProgress?.(1);
    });
  }

  dispose(): void {
    if (this.activity === "step") this.checkIdle("dispose", "step");
    this.held = undefined;
  }

  private during(activity: Activity, work: () => void): void {
    const before = this.activity;
    this.activity = activity;
    try {
      work();
    } finally {
      this.activity = before;
    }
  }
}
