// What moves a front: its checks, and the calls to the caller's functions.
import type { Front as CoreFront } from "../../core/exports.js";
import { isFiniteNumber, isList, refuse, show } from "../check.js";
import { checkedReader } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import type { Axis } from "../grid/axes.js";
import { checkPerNode } from "../grid/field.js";
import type { MotionFunction } from "./types.js";

export const MOTION_OPTIONS = ["velocity", "normalSpeed", "curvature"] as const;

const FASTEST = 1e30;
const A_SPEED = "a number within ±1e30";
const NONE = new Float64Array();

/** One value, or one for each node. */
function checkValues(name: string, given: unknown, axes: readonly Axis[]): Float64Array {
  if (typeof given === "number") {
    return Math.abs(given) <= FASTEST ? Float64Array.of(given) : refuse("INVALID_DATA", name, A_SPEED, given);
  }
  const data = checkPerNode(name, given, axes, "a number, ");
  const values = new Float64Array(data.length);
  checkedReader(name, data, axes, [-FASTEST, FASTEST], A_SPEED).read(0, values);
  return values;
}

/** `also` names another form that it could have had. */
export function checkVelocity(velocity: unknown, axes: readonly Axis[], also = ""): Float64Array[] {
  if (!isList(velocity) || velocity.length !== axes.length) {
    refuse("INVALID_OPTION", "velocity", `${also}a list of ${axes.length} components, one for each axis`, velocity);
  }
  return Array.from(velocity, (component, axis) => checkValues(`velocity[${axis}]`, component, axes));
}

/** A function of the caller's, with the arrays that it is given. */
export class Callback {
  private buffers = [NONE, NONE];
  private points = NONE;
  private out = NONE;

  constructor(
    private readonly name: "velocity" | "normalSpeed",
    private readonly call: MotionFunction,
    private readonly axes: number,
  ) {}

  /** Takes the points at which the core needs it. */
  ask(core: CoreFront): void {
    core.ask(this.name === "normalSpeed", {
      write: (_, points) => {
        if (this.buffers.some((buffer) => buffer.length < points.length)) {
          this.buffers = this.buffers.map(() => new Float64Array(Math.ceil(1.25 * points.length)));
        }
        this.points = this.buffers[0].subarray(0, points.length);
        this.points.set(points);
        this.out = this.buffers[1].subarray(0, points.length / (this.name === "velocity" ? 1 : this.axes)).fill(0);
      },
    });
  }

  evaluate(time: number): void {
    const { name, call, points, out, axes } = this;
    const length = out.length;
    if (length === 0) return;
    const returned: unknown = call(points, time, out);
    if (returned instanceof Promise || (isList(returned) && returned !== out) || out.length !== length) {
      const message = `${name} must fill its third argument, out, before it returns, but it returned ${show(returned)}.`;
      throw new IsofrontError("INVALID_DATA", message);
    }
    for (let i = 0; i < length; i++) {
      if (Math.abs(out[i]) <= FASTEST) continue;
      const first = name === "velocity" ? i - (i % axes) : i * axes;
      const where = `the point ${show([...points.subarray(first, first + axes)])} and time ${time}`;
      refuse("INVALID_DATA", `${name} at ${where}`, A_SPEED, out[i]);
    }
  }

  answer(core: CoreFront): void {
    core.answer(this.name === "normalSpeed", { read: (_, into) => into.set(this.out) });
  }
}

export interface CheckedMotion {
  callbacks: Callback[];
  /** Whether a velocity is all there is. */
  carried: boolean;
  curved: boolean;
  forCore: Parameters<CoreFront["setMotion"]> extends [string, ...infer Rest] ? Rest : never;
}

export function checkMotion(
  { velocity, normalSpeed, curvature = 0 }: Record<string, unknown>,
  axes: readonly Axis[],
): CheckedMotion {
  if (!isFiniteNumber(curvature) || curvature < 0 || curvature > FASTEST) {
    refuse("INVALID_OPTION", "curvature", "a number from 0 to 1e30 (a negative one has no stable motion)", curvature);
  }
  const callbacks: Callback[] = [];
  const isAsked = (name: "velocity" | "normalSpeed", given: unknown): boolean =>
    typeof given === "function" && callbacks.push(new Callback(name, given as MotionFunction, axes.length)) > 0;
  const [velocityAsked, speedAsked] = [isAsked("velocity", velocity), isAsked("normalSpeed", normalSpeed)];
  const [x = NONE, y = NONE, z = NONE] =
    velocity === undefined || velocityAsked ? [] : checkVelocity(velocity, axes, "a function, or ");
  const speed = normalSpeed === undefined || speedAsked ? NONE : checkValues("normalSpeed", normalSpeed, axes);
  const carried = (normalSpeed === undefined || normalSpeed === 0) && curvature === 0;
  return { callbacks, carried, curved: curvature > 0, forCore: [x, y, z, velocityAsked, speed, speedAsked, curvature] };
}
