// What a front and a flow share: an instance of the core that holds their state, and the loop of their steps.
import { isFiniteNumber, refuse } from "../check.js";
import { type Core, guard } from "../core/instance.js";
import { IsofrontError } from "../error.js";
import { type Goal, USUAL_CFL } from "./clock.js";
import { checkAdvance, checkPositive } from "./options.js";

/** Within a step the state is that of a stage, and between the steps of a run it is whole. */
type Activity = "step" | "run";

export class Runner<State> {
  time = 0;
  private held?: { core: Core; state: State };
  private activity?: Activity;

  /** `take` takes one step, and sets the time. */
  constructor(
    private readonly noun: "front" | "flow",
    core: Core,
    state: State | undefined,
    private readonly take: (goal: Goal) => void,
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

  checkFree(caller: string, ...busy: Activity[]): void {
    this.call(() => {});
    if (this.activity && busy.includes(this.activity)) {
      const fix = this.activity === "step" ? "of its motion. Use onStep" : "of advanceTo. Wait for that to return";
      throw new IsofrontError("INVALID_STATE", `${caller} cannot be called on a ${this.noun} from a callback ${fix}.`);
    }
  }

  step(dt: unknown): void {
    this.checkFree("step", "step", "run");
    const length = checkPositive("dt", dt);
    const goal = length === undefined ? { end: Infinity, cfl: USUAL_CFL } : { end: this.time + length };
    this.during("step", () => this.take(goal));
  }

  /** `owner` is what `onStep` is given. */
  advanceTo(owner: unknown, time: unknown, options: unknown): void {
    this.checkFree("advanceTo", "step", "run");
    if (!isFiniteNumber(time) || time < this.time) {
      refuse("INVALID_OPTION", "time", `a finite number from the ${this.noun}'s time, ${this.time}, on`, time);
    }
    const { dt, cfl = USUAL_CFL, onStep, onProgress } = checkAdvance(options);
    const [start, span] = [this.time, time - this.time];
    this.during("run", () => {
      for (let count = 1, reported = 0; this.time < time; count++) {
        // Counting from the start keeps rounding from adding a sliver of a step.
        const end = dt === undefined || (count + 1e-9) * dt >= span ? time : start + count * dt;
        this.during("step", () => this.take(dt === undefined ? { end, cfl } : { end }));
        onStep?.(owner);
        const fraction = (this.time - start) / span;
        if (fraction >= reported + 0.01 && fraction < 1) {
          reported = fraction;
          onProgress?.(fraction);
        }
      }
      onProgress?.(1);
    });
  }

  dispose(): void {
    if (this.activity === "step") this.checkFree("dispose", "step");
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
