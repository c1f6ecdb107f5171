// What moves a front: its checks, and the calls to the caller's functions.
import type { Front as CoreFront, Motion as CoreMotion, MotionKind, MotionTerm } from "../../core/front/exports.js";
import { isFiniteNumber, isList, refuse, show } from "../check.js";
import { checkedReader } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import type { Axis } from "../grid/axes.js";
import { checkPerNode } from "../grid/field.js";
import type { MotionFunction } from "./types.js";

export const MOTION_OPTIONS = ["velocity", "normalSpeed", "curvature"] as const;

const MAX_SPEED = 1e30;
const A_SPEED = "a number within ±1e30";
const NONE = /* @__PURE__ */ new Float64Array();

/** One value, or one for each node. */
function checkValues(name: string, given: unknown, axes: readonly Axis[]): Float64Array {
  if (typeof given === "number") {
    return Math.abs(given) <= MAX_SPEED ? Float64Array.of(given) : refuse("INVALID_DATA", name, A_SPEED, given);
  }
  const data = checkPerNode(name, given, axes, "a number, ");
  const values = new Float64Array(data.length);
  checkedReader(name, data, axes, [-MAX_SPEED, MAX_SPEED], A_SPEED).read(0, values);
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
    private readonly name: MotionKind,
    private readonly call: MotionFunction,
    private readonly axes: number,
  ) {}

  /** Takes the points at which the core needs it. */
  fetchPoints(core: CoreFront): void {
    core.queryPoints(this.name, {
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
      if (Math.abs(out[i]) <= MAX_SPEED) continue;
      const first = name === "velocity" ? i - (i % axes) : i * axes;
      const where = `the point ${show([...points.subarray(first, first + axes)])} and time ${time}`;
      refuse("INVALID_DATA", `${name} at ${where}`, A_SPEED, out[i]);
    }
  }

  sendValues(core: CoreFront): void {
    core.setValues(this.name, { read: (_, into) => into.set(this.out) });
  }
}

export interface CheckedMotion {
  callbacks: Callback[];
  /** Whether a velocity is all there is. */
  isAdvectionOnly: boolean;
  forCore: CoreMotion;
}

export function checkMotion(
  { velocity, normalSpeed, curvature = 0 }: Record<string, unknown>,
  axes: readonly Axis[],
): CheckedMotion {
  if (!isFiniteNumber(curvature) || curvature < 0 || curvature > MAX_SPEED) {
    refuse("INVALID_OPTION", "curvature", "a number from 0 to 1e30 (a negative one has no stable motion)", curvature);
  }
  const callbacks: Callback[] = [];
  const isCallback = (name: MotionKind, given: unknown): boolean =>
    typeof given === "function" && callbacks.push(new Callback(name, given as MotionFunction, axes.length)) > 0;
  const components: MotionTerm[] = isCallback("velocity", velocity)
    ? axes.map(() => ({}))
    : velocity === undefined
      ? axes.map(() => ({ values: [0] }))
      : checkVelocity(velocity, axes, "a function, or ").map((values) => ({ values }));
  const speed: MotionTerm = isCallback("normalSpeed", normalSpeed)
    ? {}
    : { values: normalSpeed === undefined ? [0] : checkValues("normalSpeed", normalSpeed, axes) };
  const isAdvectionOnly = (normalSpeed === undefined || normalSpeed === 0) && curvature === 0;
  return { callbacks, isAdvectionOnly, forCore: { velocity: components, normalSpeed: speed, curvature } };
}
