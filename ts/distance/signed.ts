import type { Monitor, Reader, Writer } from "../../core/exports.js";
import { checkChoice, checkOptions, isRecord, show } from "../check.js";
import { type Core, withCore } from "../core/instance.js";
import { encodeGrid, monitor, reader, writer } from "../core/transfer.js";
import type { Axis } from "../grid/axes.js";
import { allocate, checkField, fieldLike, isDoublePrecision } from "../grid/field.js";
import type { Field, FieldData, FloatArray, ResultData } from "../grid/types.js";
import { COMMON_OPTIONS, checkJob, type Job, runJob } from "./job.js";
import { checkLevel, encodeLevelSet } from "./level.js";
import {
  type ClosestPointOptions,
  checkEqualCells,
  checkStopping,
  METHODS,
  type Method,
  type SchwartzColellaOptions,
  type SignedDistanceOptions,
  specialOptions,
} from "./methods.js";

/** The schemes hold the input, less its level, in the precision that they work in. */
function keepsSignsInSingle(data: ArrayLike<unknown>, level: number): boolean {
  return !isDoublePrecision(data) && (level === 0 || (Math.abs(level) > 1e-20 && Math.abs(level) < 1e20));
}

/** A checked call, without its arrays. */
export interface SignedTask {
  kind: "signed";
  axes: Axis[];
  method: Method;
  order: number;
  levelSet: Float64Array;
  stopping: [iterations?: number, tolerance?: number];
  gradient: boolean;
  /** Of the result, and of a PDE scheme's work. */
  singlePrecision: boolean;
  worksInSingle: boolean;
}

/** `more` names the caller's own options. */
export function checkSignedCall(
  caller: "signedDistance" | "closestPoints",
  field: Field,
  given: unknown,
  more: string[] = [],
): [SignedTask, Job, Record<string, unknown>] {
  const axes = checkField("field", field);
  const methods = caller === "closestPoints" ? (["closest-point"] as const) : (Object.keys(METHODS) as Method[]);
  const method = checkChoice<Method>("method", isRecord(given) ? given.method : undefined, methods);
  const names = ["method", "order", "level", "inside", ...COMMON_OPTIONS, ...specialOptions(method), ...more];
  const options = checkOptions(`${caller} with the method ${show(method)}`, given, names);
  const order = checkChoice<number>(`With the method ${show(method)}, order`, options.order, METHODS[method]);
  const above = checkChoice("inside", options.inside, ["below", "above"]) === "above";
  const level = checkLevel(options.level, field.data);
  const stopping = checkStopping(options);
  const gradient = checkChoice("gradient", options.gradient, [false, true]);
  if (method === "schwartz-colella") checkEqualCells(axes);
  const job = checkJob(field.data, options);
  const { band, singlePrecision } = job;
  const levelSet = encodeLevelSet({ level, above, band, singlePrecision });
  const worksInSingle = singlePrecision && keepsSignsInSingle(field.data, level);
  return [
    { kind: "signed", axes, method, order, levelSet, stopping, gradient, singlePrecision, worksInSingle },
    job,
    options,
  ];
}

/** @internal After the sink for the distance comes one for the closest points, or one for each axis of the gradient. */
export function computeSigned(
  core: Core,
  task: SignedTask,
  source: Reader,
  [sink, x, y, z]: Writer[],
  watcher: Monitor,
): void {
  const { axes, method, order, stopping } = task;
  const problem = [encodeGrid(axes), source, task.levelSet] as const;
  if (method === "closest-point") core.closestPoint(...problem, order === 4, sink, x, watcher);
  else if (method === "fast-marching") core.fastMarch(...problem, order === 2, sink, watcher);
  else if (method === "schwartz-colella")
    core.schwartzColella(...problem, undefined, false, new Uint32Array(), sink, x, y, z, watcher);
  else core.relax(...problem, method, order, stopping[0], stopping[1], task.worksInSingle, sink, watcher);
}

/** Returns the distance, and further results of these lengths. */
function compute(task: SignedTask, job: Job, lengths: number[]): FloatArray[] {
  const outputs = [job.out, ...lengths.map((length) => allocate(!task.singlePrecision, length))];
  const watcher = monitor("field", task.axes, job.onProgress);
  runJob(job, (input) =>
    withCore((core) => computeSigned(core, task, reader("field.data", input, task.axes), outputs.map(writer), watcher)),
  );
  return outputs;
}

export function withGradient(
  grid: Field<unknown>,
  [distance, ...gradient]: FloatArray[],
): Field<FloatArray> & { gradient?: Field<FloatArray>[] } {
  return {
    ...fieldLike(grid, distance),
    ...(gradient.length > 0 && { gradient: gradient.map((data) => fieldLike(grid, data)) }),
  };
}

/** The signed distance by the method of Schwartz and Colella, with its gradient as a field for each axis. */
export function signedDistance<T extends FieldData, Out extends FloatArray | undefined = undefined>(
  field: Field<T>,
  options: SchwartzColellaOptions<Out> & { gradient: true },
): Field<ResultData<T, Out>> & { gradient: Field<ResultData<T, Out>>[] };
/**
 * The signed distance to the interface where a field equals `level`: negative inside, in the grid's units.
 * With no interface the result is ±Infinity, or ±band.
 */
export function signedDistance<T extends FieldData, Out extends FloatArray | undefined = undefined>(
  field: Field<T>,
  options?: SignedDistanceOptions<Out>,
): Field<ResultData<T, Out>>;
export function signedDistance(
  field: Field,
  options?: unknown,
): Field<FloatArray> & { gradient?: Field<FloatArray>[] } {
  const [task, job] = checkSignedCall("signedDistance", field, options);
  return withGradient(field, compute(task, job, task.gradient ? task.axes.map(() => job.out.length) : []));
}

/**
 * The signed distance, and the nearest point of the interface for every node, interleaved: `[x0, y0, x1, y1, …]`.
 * A node with no interface within the band has the coordinates Infinity.
 */
export function closestPoints<T extends FieldData, Out extends FloatArray | undefined = undefined>(
  field: Field<T>,
  options?: ClosestPointOptions<Out>,
): { distance: Field<ResultData<T, Out>>; points: ResultData<T, Out> } {
  const [task, job] = checkSignedCall("closestPoints", field, options);
  const [distance, points] = compute(task, job, [job.out.length * task.axes.length]);
  return { distance: fieldLike(field, distance as ResultData<T, Out>), points: points as ResultData<T, Out> };
}
