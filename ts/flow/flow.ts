import type { Flow as CoreFlow, Fault, Writer } from "../../core/flow/exports.js";
import { isFiniteNumber, isRecord, refuse } from "../check.js";
import { distanceFamily, flowFamily } from "../core/families.js";
import { guard, instantiate, runners } from "../core/instance.js";
import { monitor, reader, writer } from "../core/transfer.js";
import { checkSigned, NOT_A_LEVEL_SET } from "../distance/level.js";
import { IsofrontError } from "../error.js";
import { checkVelocity } from "../front/motion.js";
import { redistancerFor } from "../front/redistancer.js";
import { Runner } from "../front/runner.js";
import { nextStop, type StepTarget } from "../front/step-controller.js";
import type { RunOptions } from "../front/types.js";
import { type Axis, cellRange, checkGrid, checkShape, nodeCount } from "../grid/axes.js";
import { allocate, checkField, fieldLike, isDoublePrecision } from "../grid/field.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";
import { damaged, decodeCheckpoint, encodeCheckpoint, storable } from "./checkpoint.js";
import { OBJECTIONS, throwOnFault } from "./faults.js";
import { checkSettings, checkSolid, type Settings, setupOf } from "./options.js";
import type { FlowOptions, FlowSummary } from "./types.js";

/** The largest stable Courant number. */
const MAX_CFL = 1;
/** How often an automatic step is halved when the flow speeds up within it. */
const MAX_HALVINGS = 10;

/** What `restore` hands to the constructor in place of a field's values. */
class Saved {
  constructor(
    readonly version: number,
    readonly numbers: Float64Array,
    readonly doublePrecision: boolean,
  ) {}
}

/**
 * Two incompressible fluids, in a plane, around an axis or in 3D. They meet where a field is zero, and its samples are cell
 * centres.
 *
 * @example
 * const grid = cellGrid({ min: 0, max: 1, shape: [32, 32] });
 * const flow = new TwoPhaseFlow(sample(grid, (x, y) => Math.hypot(x - 0.5, y - 0.4) - 0.2), {
 *   inside: { density: 100, viscosity: 1 },
 *   outside: { density: 1000, viscosity: 10 },
 *   gravity: [0, -1],
 * });
 * flow.advanceTo(0.2);
 * console.log((measure(flow.field()).centroid?.[1] ?? 0) > 0.4); // true
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, and `UNSUPPORTED` for
 * a grid that has one axis or is unevenly spaced. Its steps throw `UNSTABLE` or `NOT_CONVERGED`, `restore` throws
 * `INVALID_FILE`, and its methods throw `INVALID_STATE` after `dispose`.
 */
export class TwoPhaseFlow<T extends FieldData = FieldData> {
  readonly #grid: Field<undefined>;
  readonly #axes: Axis[];
  readonly #settings: Settings;
  readonly #solid?: Float64Array;
  readonly #doublePrecision: boolean;
  readonly #runner: Runner<CoreFlow>;
  #release?: () => void;

  constructor(field: Field<T>, options: FlowOptions) {
    const saved = field?.data instanceof Saved ? field.data : undefined;
    const axes = saved ? checkGrid("grid", field) : checkField("field", field);
    const [settings, { velocity = axes.map(() => 0), solid }] = checkSettings(options, axes);
    checkSigned("field.data", field.data, NOT_A_LEVEL_SET);
    const profiles = checkVelocity(velocity, axes).map((values) => ({ values }));
    this.#solid = checkSolid(solid, axes);
    this.#grid = fieldLike(field, undefined);
    this.#axes = axes;
    this.#settings = settings;
    this.#doublePrecision = saved?.doublePrecision ?? isDoublePrecision(field.data);

    // Threads share the planes of a grid, and in 2D there is only one.
    const lent = axes.length === 3 ? runners[0]?.flows?.lend(this, nodeCount(this.#grid.shape)) : undefined;
    const { core } = lent ?? instantiate(flowFamily.load());
    this.#release = lent?.release;
    const start = saved
      ? { version: saved.version, numbers: saved.numbers, velocity: [] }
      : { version: 0, numbers: [], field: reader("field.data", field.data, axes), velocity: profiles };
    const create = (): CoreFlow | undefined =>
      core.Flow.create(
        axes,
        start,
        this.#solid && reader("solid.data", this.#solid, axes),
        setupOf(settings, axes),
        redistancerFor(core, distanceFamily),
        monitor("field", axes),
        OBJECTIONS,
      );
    try {
      this.#runner = new Runner("flow", core, guard(core, create), (target) => this.#step(target));
    } catch (error) {
      this.#release?.();
      throw error;
    }
  }

  /** The flow that `save` stored. It goes on exactly as that one would have. */
  static restore(bytes: Uint8Array | ArrayBuffer): TwoPhaseFlow {
    const { description, numbers, version } = decodeCheckpoint(bytes);
    const { grid, options, time, precision, hasSolid } = description;
    try {
      if (!isRecord(grid)) refuse("INVALID_GRID", "grid", "an object", grid);
      if (!isFiniteNumber(time) || time < 0) refuse("INVALID_OPTION", "time", "a number of 0 or more", time);
      // The values of a solid come last.
      const shape = checkShape(grid.shape);
      const end = hasSolid ? numbers.length - nodeCount(shape) : numbers.length;
      const field: unknown = { ...grid, data: new Saved(version, numbers.subarray(0, end), precision === "double") };
      const solid = hasSolid ? { data: numbers.subarray(end), shape } : undefined;
      const flow = new TwoPhaseFlow(field as Field, { ...(options as FlowOptions), solid });
      flow.#runner.time = time;
      return flow;
    } catch (cause) {
      const isInvalid = cause instanceof IsofrontError && /INVALID|UNSUPPORTED|TOO_LARGE/.test(cause.code);
      throw isInvalid ? damaged(cause.message.replace(/\.$/, ""), cause) : cause;
    }
  }

  /** The time of the present state, which starts at 0. */
  get time(): number {
    return this.#runner.time;
  }

  /** A copy of the level set: the distance to the interface within six cells of it, and that length beyond. */
  field(): Field<ResultData<T>> {
    return this.#read((flow, out) => flow.field(out));
  }

  /** For each axis, that component at the centres of the cells. It is zero inside a solid. */
  velocity(): Field<ResultData<T>>[] {
    return this.#axes.map((_, axis) => this.#read((flow, out) => flow.velocity(axis, out)));
  }

  /** At the centres of the cells, with the weight of the fluids. In a closed box its mean is zero. */
  pressure(): Field<ResultData<T>> {
    return this.#read((flow, out) => flow.pressure(out));
  }

  /** The volume, the centroid and the mean velocity of each fluid, up to the walls, and a few figures of the whole flow. */
  summary(): FlowSummary {
    return this.#runner.call((flow) => {
      const summary = flow.summary();
      const { steps, maxSpeed, surface } = summary;
      const [inside, outside] = [summary.inside, summary.outside].map((phase) => {
        const { volume, centroid, velocity } = phase;
        phase.free();
        const place = this.#axes.map(({ origin }, axis) => origin + centroid[axis]);
        return volume > 0
          ? { volume, centroid: this.#vector(place), velocity: this.#vector(velocity) }
          : { volume, centroid: null, velocity: null };
      });
      summary.free();
      return { steps, maxSpeed, surface, inside, outside };
    });
  }

  /** The force of the fluids on the solid, along each axis: by pressure, viscosity and surface tension. It takes a solve. */
  force(): number[] {
    const parts = new Float64Array(3);
    throwOnFault(
      this.#runner.call((flow) => flow.force(writer(parts))),
      this.time,
    );
    return this.#vector(parts);
  }

  /** Takes one step: of `dt`, or else of the usual length. */
  step(dt?: number): void {
    this.#runner.step(dt);
  }

  /** Steps until the time is exactly `time`. After an error, the flow is as its last whole step left it. */
  advanceTo(time: number, options?: RunOptions<TwoPhaseFlow<T>>): void {
    this.#runner.advanceTo(this, time, options);
  }

  /** A checkpoint for `restore`: the grid, the options and the whole state. */
  save(): Uint8Array {
    const { coordinates, meta, ...plain } = this.#grid;
    const grid = {
      ...plain,
      coordinates: coordinates?.map((positions) => Array.from(positions)),
      meta: storable(meta),
    };
    const precision = this.#doublePrecision ? "double" : "single";
    const description = { grid, options: this.#settings, time: this.time, precision, hasSolid: this.#solid && true };
    const state = this.#runner.call((flow) => flow.save());
    const numbers = allocate(true, state.length + (this.#solid?.length ?? 0)) as Float64Array;
    numbers.set(state);
    numbers.set(this.#solid ?? [], state.length);
    return encodeCheckpoint({ description, numbers });
  }

  /** Lets go of the flow's memory now. A flow that is simply dropped is collected too. */
  dispose(): void {
    this.#runner.dispose();
    this.#release?.();
    this.#release = undefined;
  }

  /** Around an axis, the radial parts of a sum cancel. */
  #vector(parts: ArrayLike<number>): number[] {
    return this.#axes.map((_, axis) => (axis === 0 && this.#settings.axisymmetric ? 0 : parts[axis]));
  }

  /** `write` may return a fault. */
  #read(write: (flow: CoreFlow, out: Writer) => unknown): Field<ResultData<T>> {
    const data = allocate(this.#doublePrecision, nodeCount(this.#grid.shape));
    const fault = this.#runner.call((flow) => write(flow, writer(data)));
    throwOnFault(fault as Fault | undefined, this.time);
    return fieldLike(this.#grid, data as ResultData<T>);
  }

  #step({ end, cfl }: StepTarget): void {
    const now = this.time;
    const [stabilityRate, accuracyRate] = this.#runner.call((flow) => [flow.stabilityRate(), flow.accuracyRate()]);
    if (cfl !== undefined && cfl > MAX_CFL) refuse("INVALID_OPTION", "cfl", `at most ${MAX_CFL} for a flow`, cfl);
    if (cfl === undefined && (end - now) * stabilityRate > 1) {
      const message =
        `A step of ${end - now} from time ${now} would blow up, and the flow is left at that time. ` +
        `Give a dt below ${(1 / stabilityRate).toPrecision(3)}, or none.`;
      throw new IsofrontError("UNSTABLE", message);
    }
    // With no end, a flow at rest sets no scale, and takes the step of a unit speed.
    const scale = end === Infinity && accuracyRate === 0 ? 1 / cellRange(this.#axes)[0] : accuracyRate;
    let longest = cfl === undefined ? Infinity : Math.min(cfl / scale, 1 / stabilityRate);
    for (let halvings = 0; ; halvings++) {
      const stop = nextStop(now, end, longest);
      const fault = this.#runner.call((flow) => flow.step(stop - now));
      // That is the one fault which a shorter step is sure to mend.
      if (fault !== "cfl-exceeded" || cfl === undefined || halvings === MAX_HALVINGS) {
        throwOnFault(fault, now);
        this.#runner.time = stop;
        return;
      }
      longest = (stop - now) / 2;
    }
  }
}
