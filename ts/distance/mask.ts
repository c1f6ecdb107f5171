import type * as masks from "../../core/mask/exports.js";
import type { MaskOptions, Monitor, Reader, Writer } from "../../core/whole/exports.js";
import { checkChoice, checkOptions, typeName } from "../check.js";
import { maskFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { holdsBigInts, monitor, reader, writer } from "../core/transfer.js";
import { type Axis, checkAspect, checkEven } from "../grid/axes.js";
import { checkField, fieldLike } from "../grid/field.js";
import type { Field, FieldData, FloatArray, ResultData } from "../grid/types.js";
import { closingWriter } from "./edge.js";
import { COMMON_OPTIONS, type CommonOptions, checkJob, type Job, runJob } from "./job.js";
import { asStored, checkLabels, type Label, unionReader } from "./labels.js";

/**
 * The options of `maskDistance`.
 *
 * @example
 * const options: MaskDistanceOptions = { label: 3, to: "centers", band: 10 };
 */
export interface MaskDistanceOptions<Out = FloatArray> extends CommonOptions<Out> {
  /** The value of the inside voxels, or a list of such values. By default all non-zero voxels are inside. */
  label?: number | bigint | readonly (number | bigint)[];
  /**
   * What is measured to: the boundary between inside and outside voxels (`"faces"`, the default), the nearest centre of
   * a voxel of the other kind (`"centers"`), or a smooth surface that leaves every centre on its own side (`"smooth"`).
   */
  to?: "faces" | "centers" | "smooth";
  /** With `"outside"`, all beyond the array is outside, so a body that touches the edge is closed there. Default `"open"`. */
  edge?: "open" | "outside";
}

/** A checked call, without its arrays. */
export interface MaskTask {
  kind: "mask";
  axes: Axis[];
  labels?: Label[];
  to: "faces" | "centers" | "smooth";
  /** Whether all beyond the array is outside. */
  closed: boolean;
  band: number;
  singlePrecision: boolean;
}

/** @internal The reader of a mask, and the options for the core. */
export function voxels(
  data: ArrayLike<unknown>,
  { axes, labels, to, band, singlePrecision }: MaskTask,
): [Reader, MaskOptions] {
  const common = { to: to === "smooth" ? "faces" : to, band, singlePrecision } as const;
  const settings = (asBytes: boolean, label?: number): MaskOptions => ({ asBytes, label, ...common });
  const stored = labels && asStored(labels, data);
  if (!stored || (stored.length === 1 && !holdsBigInts(data))) {
    const isBytes = typeName(data).startsWith("Uint8");
    return [reader("mask.data", data, axes, true), settings(isBytes, stored && Number(stored[0]))];
  }
  return [unionReader(data, axes, stored), settings(true)];
}

/** @internal Does a whole call. */
export function measureMask(
  core: Pick<typeof masks, "maskDistance" | "smoothDistance">,
  task: MaskTask,
  [source, options]: [Reader, MaskOptions],
  sink: Writer,
  callMonitor: Monitor,
): void {
  if (task.to === "smooth") core.smoothDistance(task.axes, source, options, task.closed, sink, callMonitor);
  else core.maskDistance(task.axes, source, options, closingWriter(task, sink), callMonitor);
}

/** `more` names the caller's own options. */
export function checkMaskCall(
  mask: Field<ArrayLike<unknown>>,
  given: unknown,
  more: string[] = [],
): [MaskTask, Job, Record<string, unknown>] {
  const axes = checkField("mask", mask);
  checkEven("maskDistance", axes, 'Use signedDistance with { level: 0.5, inside: "above" }, or resample the mask.');
  const checked = checkOptions("maskDistance", given, ["label", "to", "edge", ...COMMON_OPTIONS, ...more]);
  const to = checkChoice("to", checked.to, ["faces", "centers", "smooth"]);
  const closed = checkChoice("edge", checked.edge, ["open", "outside"]) === "outside";
  // A closed surface also crosses the axes of one node, whose spacing then counts.
  if (closed && to === "smooth") checkAspect(axes.map((axis) => ({ ...axis, length: 2 })));
  const labels = checkLabels(checked.label);
  const job = checkJob(mask.data, checked);
  return [
    { kind: "mask", axes, labels, to, closed, band: job.band, singlePrecision: job.singlePrecision },
    job,
    checked,
  ];
}

/**
 * The exact Euclidean signed distance of a mask: negative inside, in the grid's units. By default the edge of the array is
 * no boundary, so a mask with only one kind of voxel gives ±Infinity, or ±band.
 *
 * @example
 * console.log(maskDistance({ data: [0, 0, 1, 1], shape: [4] }).data.join(" ")); // 1.5 0.5 -0.5 -1.5
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, and `UNSUPPORTED` for
 * a stretched grid.
 */
export function maskDistance<T extends FieldData | readonly boolean[], Out extends FloatArray | undefined = undefined>(
  mask: Field<T>,
  options?: MaskDistanceOptions<Out>,
): Field<ResultData<T, Out>> {
  const [task, job] = checkMaskCall(mask, options);
  const callMonitor = monitor("mask", task.axes, job.onProgress);
  const nodes = task.to === "smooth" ? 0 : job.out.length;
  const distance = runJob(job, (input) =>
    withCore(maskFamily, (core) => measureMask(core, task, voxels(input, task), writer(job.out), callMonitor), nodes),
  );
  return fieldLike(mask, distance as ResultData<T, Out>);
}
