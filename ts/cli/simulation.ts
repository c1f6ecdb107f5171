// A front and a flow, as a run sees them.
import { nodeCount, stridesOf } from "../grid/axes.js";
import { checkField } from "../grid/field.js";
import {
  type AdvanceOptions,
  type Field,
  type FlowOptions,
  Front,
  IsofrontError,
  measure,
  TwoPhaseFlow,
} from "../index.js";
import { readField, writeField } from "../io/index.js";
import type { Case } from "./case.js";
import { offsetFrom, periodsOf } from "./shapes.js";

type Row = Record<string, number | undefined>;

export interface Simulation {
  advanceTo(time: number, options: Pick<AdvanceOptions, "dt" | "cfl" | "onProgress">): void;
  field(): Field<Float64Array>;
  /** For each axis, if there is a flow. */
  velocity?(): (Float32Array | Float64Array)[];
  /** The columns of a frame's row. */
  measures(field: Field<Float64Array>, time: number): Row;
  /** The ending of a checkpoint's name, and its bytes. */
  save(field: Field): [string, Uint8Array];
}

interface Resumed {
  time: number;
  checkpoint: Uint8Array;
}

/** With nodes on the walls, which are half a cell past the outermost. */
function toWalls(field: Field): Field {
  const axes = checkField("field", field);
  const coordinates = axes.map(({ length, periodic, origin, spacing }) => {
    const nodes = Array.from({ length }, (_, i) => i);
    return (periodic || length === 1 ? nodes : [-0.5, ...nodes, length - 0.5]).map((i) => origin + i * spacing);
  });
  const shape = coordinates.map((positions) => positions.length);
  const source = (axis: number, i: number): number =>
    shape[axis] === axes[axis].length ? i : Math.max(0, Math.min(i - 1, axes[axis].length - 1));
  const [from, to] = [stridesOf(field.shape), stridesOf(shape)];
  const data = new Float64Array(nodeCount(shape)).map((_, index) =>
    Number(
      field.data[
        from.reduce((sum, step, axis) => sum + step * source(axis, Math.floor(index / to[axis]) % shape[axis]), 0)
      ],
    ),
  );
  return { data, shape, coordinates, periodic: field.periodic };
}

function columns(field: Field, time: number): [Row, number[]?] {
  const { volume, surface, centroid } = measure(toWalls(field));
  const place = field.shape.map((_, axis) => [`centroid_${axis}`, centroid?.[axis]]);
  return [{ time, volume, surface, ...Object.fromEntries(place) }, centroid ?? undefined];
}

function flowOf(start: Field<Float64Array>, options: FlowOptions, resumed?: Resumed): Simulation {
  const flow = resumed ? TwoPhaseFlow.restore(resumed.checkpoint) : new TwoPhaseFlow(start, options);
  return {
    advanceTo: (time, stepping) => flow.advanceTo(time, stepping),
    field: () => flow.field() as Field<Float64Array>,
    velocity: () => flow.velocity().map(({ data }) => data),
    measures(_, time) {
      const { inside, surface, maxSpeed } = flow.summary();
      const each = (name: string, parts?: number[] | null): Row =>
        Object.fromEntries(start.shape.map((_, axis) => [`${name}_${axis}`, parts?.[axis]]));
      const speeds = { speed: inside.velocity ? Math.hypot(...inside.velocity) : undefined, max_speed: maxSpeed };
      return {
        time,
        volume: inside.volume,
        surface,
        ...each("centroid", inside.centroid),
        ...speeds,
        ...(options.solid && each("force", flow.force())),
      };
    },
    save: () => ["flow", flow.save()],
  };
}

/** A front's checkpoint is its field. Its speed is that of its centroid since the frame before. */
function frontOf({ field: start, front: options }: Case, resumed?: Resumed): Simulation {
  const saved = resumed && readField(resumed.checkpoint);
  if (saved && String(saved.shape) !== String(start.shape)) {
    throw new IsofrontError("INVALID_FILE", "The checkpoint does not have the shape of the case's field.");
  }
  const front = new Front(saved ? { ...start, data: Float64Array.from(saved.data as Float64Array) } : start, options);
  const since = resumed?.time ?? 0;
  let last = { time: since, centroid: saved && columns({ ...start, data: saved.data }, since)[1] };
  return {
    advanceTo: (time, stepping) => front.advanceTo(time - since, stepping),
    field: () => front.field(),
    measures(field, time) {
      const [[row, centroid], before] = [columns(field, time), last];
      last = { time, centroid };
      const shift = centroid && before.centroid && offsetFrom(before.centroid, centroid, periodsOf(start));
      return { ...row, speed: shift && Math.hypot(...shift) / (time - before.time) };
    },
    save: (field) => ["npy", writeField(field, "npy")],
  };
}

export function simulationOf(scene: Case, resumed?: Resumed): Simulation {
  return scene.flow ? flowOf(scene.field, scene.flow, resumed) : frontOf(scene, resumed);
}
