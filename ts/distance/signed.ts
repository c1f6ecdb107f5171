import type { SignedOptions } from "../../core/whole/exports.js";
import { checkChoice, checkOptions, isRecord, show } from "../check.js";
import { distanceFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { monitor, reader, writer } from "../core/transfer.js";
import type { Axis } from "../grid/axes.js";
import { allocate, checkField, fieldLike, isDoublePrecision } from "../grid/field.js";
import type { Field, FieldData, FloatArray, ResultData } from "../grid/types.js";
import { COMMON_OPTIONS, checkJob, type Job, runJob } from "./job.js";
import { checkLevel, smallestMagnitude } from "./level.js";
import {
  type ClosestPointsOptions,
  checkEqualCells,
  checkStopping,
  METHODS,
  type SchwartzColellaOptions,
  type SignedDistanceMethod,
  type SignedDistanceOptions,
  specialOptions,
  usesThreads,
} from "./methods.js";

/** The schemes hold the input, less its level, in the precision that they work in. */
function keepsSignsInSingle(data: ArrayLike<unknown>, level: number): boolean {
  return !isDoublePrecision(data) && (level === 0 || (Math.abs(level) > 1e-20 && Math.abs(level) < 1e20));
}

/** @internal A checked call, without its arrays. */
export interface SignedTask {
  kind: "signed";
  axes: Axis[];
  options: SignedOptions;
  gradient: boolean;
  /** Whether the results are in single precision. */
  singlePrecision: boolean;
}

/** @internal `more` names the caller's own options. */
export function checkSignedCall(
  caller: "signedDistance" | "closestPoints",
  field: Field,
  given: unknown,
  more: string[] = [],
): [SignedTask, Job, Record<string, unknown>] {
  const axes = checkField("field", field);
  const methods =
    caller === "closestPoints" ? (["closest-point"] as const) : (Object.keys(METHODS) as SignedDistanceMethod[]);
  const method = checkChoice<SignedDistanceMethod>("method", isRecord(given) ? given.method : undefined, methods);
  const names = ["method", "order", "level", "inside", ...COMMON_OPTIONS, ...specialOptions(method), ...more];
  const options = checkOptions(`${caller} with the method ${show(method)}`, given, names);
  const order = checkChoice<number>(`With the method ${show(method)}, order`, options.order, METHODS[method]);
  const insideAbove = checkChoice("inside", options.inside, ["below", "above"]) === "above";
  const level = checkLevel(options.level, field.data);
  const { iterations, tolerance } = checkStopping(options);
  const gradient = checkChoice("gradient", options.gradient, [false, true]);
  if (method === "schwartz-colella") checkEqualCells(axes);
  const job = checkJob(field.data, options);
  const { band, singlePrecision } = job;
  const levelSet = { level, insideAbove, band, smallest: smallestMagnitude(singlePrecision) };
  const worksInSingle = singlePrecision && keepsSignsInSingle(field.data, level);
  const forCore = { levelSet, method: { method, order, iterations }, tolerance, worksInSingle };
  return [{ kind: "signed", axes, options: forCore, gradient, singlePrecision }, job, options];
}

function compute({ axes, options }: SignedTask, job: Job, gradient: FloatArray[], points?: FloatArray): void {
  const outputs = { distance: writer(job.out), points: points && writer(points), gradient: gradient.map(writer) };
  const [callMonitor, nodes] = [
    monitor("field", axes, job.onProgress),
    usesThreads(options.method) ? job.out.length : 0,
  ];
  runJob(job, (input) => {
    const source = reader("field.data", input, axes);
    withCore(distanceFamily, (core) => core.signedDistance(axes, source, options, outputs, callMonitor), nodes);
  });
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

/**
 * The signed distance by the method of Schwartz and Colella, with its gradient as a field for each axis.
 *
 * @example
 * const line = { data: [-1, 1, 3], shape: [3] };
 * const { gradient } = signedDistance(line, { method: "schwartz-colella", gradient: true });
 * console.log(gradient[0].data.join(" ")); // 1 1 1
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as NaN in the
 * field. `UNSUPPORTED` if the method cannot take the grid.
 */
export function signedDistance<T extends FieldData, Out extends FloatArray | undefined = undefined>(
  field: Field<T>,
  options: SchwartzColellaOptions<Out> & { gradient: true },
): Field<ResultData<T, Out>> & { gradient: Field<ResultData<T, Out>>[] };
/**
 * The signed distance to the interface where a field equals `level`: negative inside, in the grid's units. With no
 * interface the result is ±Infinity, or ±band.
 *
 * @example
 * console.log(signedDistance({ data: [-1, 1, 3], shape: [3] }).data.join(" ")); // -0.5 0.5 1.5
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as NaN in the
 * field. `UNSUPPORTED` if the method cannot take the grid, and `NOT_CONVERGED` if a PDE scheme does not reach its
 * steady state.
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
  const gradient = task.gradient ? task.axes.map(() => allocate(!task.singlePrecision, job.out.length)) : [];
  compute(task, job, gradient);
  return withGradient(field, [job.out, ...gradient]);
}

/**
 * The signed distance, and the nearest point of the interface for every node, interleaved: `[x0, y0, x1, y1, …]`. A
 * node with no interface within the band has the coordinates Infinity.
 *
 * @example
 * console.log(closestPoints({ data: [-1, 3, 7], shape: [3] }).points.join(" ")); // 0.25 0.25 0.25
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as NaN in the
 * field.
 */
export function closestPoints<T extends FieldData, Out extends FloatArray | undefined = undefined>(
  field: Field<T>,
  options?: ClosestPointsOptions<Out>,
): { distance: Field<ResultData<T, Out>>; points: ResultData<T, Out> } {
  const [task, job] = checkSignedCall("closestPoints", field, options);
  const points = allocate(!task.singlePrecision, job.out.length * task.axes.length);
  compute(task, job, [], points);
  return { distance: fieldLike(field, job.out as ResultData<T, Out>), points: points as ResultData<T, Out> };
}
