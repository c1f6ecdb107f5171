import type { Flow as CoreFlow, Writer } from "../../core/exports.js";
import { isFiniteNumber, isRecord, refuse } from "../check.js";
import { guard, ownCore } from "../core/instance.js";
import { encodeGrid, monitor, reader, writer } from "../core/transfer.js";
import { checkSigned, NOT_A_LEVEL_SET } from "../distance/level.js";
import { IsofrontError } from "../error.js";
import { type Goal, nextStop } from "../front/clock.js";
import { checkVelocity } from "../front/motion.js";
import { Runner } from "../front/runner.js";
import type { AdvanceOptions } from "../front/types.js";
import { type Axis, cellRange, checkGrid, nodeCount } from "../grid/axes.js";
import { allocate, checkField, fieldLike, isDoublePrecision } from "../grid/field.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";
import { damaged, decodeCheckpoint, encodeCheckpoint, storable } from "./checkpoint.js";
import { OVERRUN, throwOnFault } from "./faults.js";
import { checkSettings, encodeSettings, type Settings } from "./options.js";
import type { FlowOptions } from "./types.js";

/** The largest stable Courant number. */
const MOST_CFL = 1;
/** How often an automatic step is halved when the flow speeds up within it. */
const MOST_HALVINGS = 10;

/** What `restore` hands to the constructor in place of a field's values. */
class Saved {
  constructor(
    readonly numbers: Float64Array,
    readonly doublePrecision: boolean,
  ) {}
}

/** Two incompressible fluids, planar or axisymmetric. They meet where a field is zero, and its samples are cell centres. */
export class TwoPhaseFlow<T extends FieldData = FieldData> {
  readonly #grid: Field<undefined>;
  readonly #axes: Axis[];
  readonly #settings: Settings;
  readonly #doublePrecision: boolean;
  readonly #runner: Runner<CoreFlow>;

  constructor(field: Field<T>, options: FlowOptions) {
    const saved = field?.data instanceof Saved ? field.data : undefined;
    const axes = saved ? checkGrid("grid", field) : checkField("field", field);
    const [settings, velocity = [0, 0]] = checkSettings(options, axes);
    checkSigned("field.data", field.data, NOT_A_LEVEL_SET);
    const [x, y] = checkVelocity(velocity, axes);
    this.#grid = fieldLike(field, undefined);
    this.#axes = axes;
    this.#settings = settings;
    this.#doublePrecision = saved?.doublePrecision ?? isDoublePrecision(field.data);

    const [core, values] = [ownCore(), saved ? undefined : reader("field.data", field.data, axes)];
    const flow = guard(core, () =>
      core.Flow.create(encodeGrid(axes), ...encodeSettings(settings, axes), values, monitor("field", axes)),
    );
    this.#runner = new Runner("flow", core, flow, (goal) => this.#step(goal));
    if (!saved) throwOnFault(this.#runner.call((flow) => flow.start(x, y)));
    else if (!this.#runner.call((flow) => flow.load(saved.numbers))) {
      throw new IsofrontError("INVALID_DATA", "Its numbers are not those of a flow on its grid.");
    }
  }

  /** The flow that `save` stored. It goes on exactly as that one would have. */
  static restore(bytes: Uint8Array | ArrayBuffer): TwoPhaseFlow {
    const { description, numbers } = decodeCheckpoint(bytes);
    const { grid, options, time, precision } = description;
    try {
      if (!isRecord(grid)) refuse("INVALID_GRID", "grid", "an object", grid);
      if (!isFiniteNumber(time) || time < 0) refuse("INVALID_OPTION", "time", "a number of 0 or more", time);
      const field: unknown = { ...grid, data: new Saved(numbers, precision === "double") };
      const flow = new TwoPhaseFlow(field as Field, options as FlowOptions);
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

  /** For each axis, that component at the centres of the cells. */
  velocity(): Field<ResultData<T>>[] {
    return [0, 1].map((axis) => this.#read((flow, out) => flow.velocity(axis, out)));
  }

  /** At the centres of the cells, with the weight of the fluids. In a closed box its mean is zero. */
  pressure(): Field<ResultData<T>> {
    return this.#read((flow, out) => flow.pressure(out));
  }

  /** Takes one step: of `dt`, or else of the usual length. */
  step(dt?: number): void {
    this.#runner.step(dt);
  }

  /** Steps until the time is exactly `time`. After an error, the flow is as its last whole step left it. */
  advanceTo(time: number, options?: AdvanceOptions<TwoPhaseFlow<T>>): void {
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
    const description = { grid, options: this.#settings, time: this.time, precision };
    return encodeCheckpoint({ description, numbers: this.#runner.call((flow) => flow.save()) });
  }

  /** Lets go of the flow's memory now. A flow that is simply dropped is collected too. */
  dispose(): void {
    this.#runner.dispose();
  }

  /** `write` may return a fault. */
  #read(write: (flow: CoreFlow, out: Writer) => unknown): Field<ResultData<T>> {
    const data = allocate(this.#doublePrecision, nodeCount(this.#grid.shape));
    const fault = this.#runner.call((flow) => write(flow, writer(data)));
    if (typeof fault === "number") throwOnFault(fault, this.time);
    return fieldLike(this.#grid, data as ResultData<T>);
  }

  #step({ end, cfl }: Goal): void {
    const [now, [stablePace, pace]] = [this.time, this.#runner.call((flow) => flow.paces())];
    if (cfl !== undefined && cfl > MOST_CFL) refuse("INVALID_OPTION", "cfl", `at most ${MOST_CFL} for a flow`, cfl);
    if (cfl === undefined && (end - now) * stablePace > 1) {
      const message =
        `A step of ${end - now} from time ${now} would blow up, and the flow is left at that time. ` +
        `Give a dt below ${(1 / stablePace).toPrecision(3)}, or none.`;
      throw new IsofrontError("UNSTABLE", message);
    }
    // With no end, a flow at rest sets no scale, and takes the step of a unit speed.
    const scale = end === Infinity && pace === 0 ? 1 / cellRange(this.#axes)[0] : pace;
    for (
      let longest = cfl === undefined ? Infinity : Math.min(cfl / scale, 1 / stablePace), halvings = 0;
      ;
      halvings++
    ) {
      const stop = nextStop(now, end, longest);
      const fault = this.#runner.call((flow) => flow.step(stop - now));
      if (fault !== OVERRUN || cfl === undefined || halvings === MOST_HALVINGS) {
        throwOnFault(fault, now);
        this.#runner.time = stop;
        return;
      }
      longest = (stop - now) / 2;
    }
  }
}
