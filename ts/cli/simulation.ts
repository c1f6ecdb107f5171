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

export interface Simulation {
  advanceTo(time: number, options: Pick<AdvanceOptions, "dt" | "cfl" | "onProgress">): void;
  field(): Field<Float64Array>;
  /** The columns of a frame's row. */
  measures(field: Field<Float64Array>, time: number): Record<string, number | undefined>;
  /** The ending of a checkpoint's name, and its bytes. */
  save(field: Field): [string, Uint8Array];
}

interface Resumed {
  time: number;
  checkpoint: Uint8Array;
}

/** With nodes on the walls, which are half a cell past the outermost. */
function toWalls(field: Field, axisymmetric?: boolean): Field {
  const axes = checkField("field", field);
  const coordinates = axes.map(({ length, periodic, origin, spacing }) => {
    const nodes = Array.from({ length }, (_, i) => i);
    return (periodic || length === 1 ? nodes : [-0.5, ...nodes, length - 0.5]).map((i) => origin + i * spacing);
  });
  if (axisymmetric) coordinates[0][0] = 0;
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

function columns(field: Field, time: number, axisymmetric?: boolean): [Record<string, number | undefined>, number[]?] {
  const { volume, surface, centroid } = measure(toWalls(field, axisymmetric), { axisymmetric });
  const place = field.shape.map((_, axis) => [`centroid_${axis}`, centroid?.[axis]]);
  return [{ time, volume, surface, ...Object.fromEntries(place) }, centroid ?? undefined];
}

/** The speed of the centroid, which is that of the mean velocity inside, and the highest speed of either fluid. */
function speeds(
  flow: TwoPhaseFlow,
  field: Field<Float64Array>,
  { axisymmetric }: FlowOptions,
): Record<string, number | undefined> {
  const [u, v] = flow.velocity().map(({ data }) => data);
  const cell = Math.max(...[field.spacing ?? 1].flat());
  let [mass, across, along, highest] = [0, 0, 0, 0];
  for (const [i, distance] of field.data.entries()) {
    const radius = axisymmetric ? Math.floor(i / field.shape[1]) + 0.5 : 1;
    const weight = radius * Math.max(0, Math.min(1, 0.5 - distance / cell));
    [mass, across, along] = [mass + weight, across + weight * u[i], along + weight * v[i]];
    highest = Math.max(highest, Math.hypot(u[i], v[i]));
  }
  return { speed: mass > 0 ? Math.hypot(axisymmetric ? 0 : across, along) / mass : undefined, max_speed: highest };
}

function flowOf(start: Field<Float64Array>, options: FlowOptions, resumed?: Resumed): Simulation {
  const flow = resumed ? TwoPhaseFlow.restore(resumed.checkpoint) : new TwoPhaseFlow(start, options);
  return {
    advanceTo: (time, stepping) => flow.advanceTo(time, stepping),
    field: () => flow.field() as Field<Float64Array>,
    measures: (field, time) => ({ ...columns(field, time, options.axisymmetric)[0], ...speeds(flow, field, options) }),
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
