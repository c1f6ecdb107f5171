import type { Reader } from "../../core/exports.js";
import { checkChoice, checkOptions, isFiniteNumber, refuse, typeName } from "../check.js";
import { withCore } from "../core/instance.js";
import { encodeGrid, holdsBigInts, monitor, reader, writer } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import type { Axis } from "../grid/axes.js";
import { checkField, fieldLike } from "../grid/field.js";
import type { Field, FieldData, FloatArray, ResultData } from "../grid/types.js";
import { COMMON_OPTIONS, type CommonOptions, checkJob, type Job, runJob } from "./job.js";

export interface MaskDistanceOptions<Out = FloatArray> extends CommonOptions<Out> {
  /** The value of the inside voxels. By default all non-zero voxels are inside. */
  label?: number | bigint;
  /**
   * What is measured to: the boundary between inside and outside voxels (`"faces"`, the default), or the nearest
   * centre of a voxel of the other kind (`"centers"`).
   */
  to?: "faces" | "centers";
}

/** A checked call, without its arrays. */
export interface MaskTask {
  kind: "mask";
  axes: Axis[];
  label?: number | bigint;
  toCenters: boolean;
  band: number;
  singlePrecision: boolean;
}

/** @internal The reader of a mask, and the settings that `decode_mask` in crates/wasm reads. */
export function voxels(
  data: ArrayLike<unknown>,
  { axes, label, toCenters, band, singlePrecision }: MaskTask,
): [Reader, Float64Array] {
  const settings = (asBytes: boolean, wanted: number): Float64Array =>
    Float64Array.of(Number(asBytes), wanted, Number(toCenters), band, Number(singlePrecision));
  if (holdsBigInts(data) && label !== undefined) {
    // 64-bit labels must be compared as they are: as numbers, neighbouring ones can be equal.
    const wanted = typeof label === "bigint" || Number.isInteger(label) ? BigInt(label) : undefined;
    const read: Reader["read"] = (start, into) => {
      for (let i = 0; i < into.length; i++) into[i] = data[start + i] === wanted ? 1 : 0;
    };
    return [{ read }, settings(true, Number.NaN)];
  }
  const asStored = typeName(data) === "Float32Array" ? Math.fround : Number;
  return [reader("mask.data", data, axes, true), settings(typeName(data).startsWith("Uint8"), asStored(Number(label)))];
}

/** `more` names the caller's own options. */
export function checkMaskCall(
  mask: Field<ArrayLike<unknown>>,
  given: unknown,
  more: string[] = [],
): [MaskTask, Job, Record<string, unknown>] {
  const axes = checkField("mask", mask);
  const stretched = axes.findIndex((axis) => axis.coordinates);
  if (stretched >= 0) {
    throw new IsofrontError(
      "UNSUPPORTED",
      `maskDistance does not support stretched grids, and coordinates[${stretched}] is unevenly spaced. ` +
        'Use signedDistance with { level: 0.5, inside: "above" }, or resample the mask.',
    );
  }
  const checked = checkOptions("maskDistance", given, ["label", "to", ...COMMON_OPTIONS, ...more]);
  const toCenters = checkChoice("to", checked.to, ["faces", "centers"]) === "centers";
  const { label: wanted } = checked;
  if (wanted !== undefined && typeof wanted !== "bigint" && !isFiniteNumber(wanted)) {
    refuse("INVALID_OPTION", "label", "a finite number or a bigint", wanted);
  }
  const job = checkJob(mask.data, checked);
  return [
    { kind: "mask", axes, label: wanted, toCenters, band: job.band, singlePrecision: job.singlePrecision },
    job,
    checked,
  ];
}

/**
 * The exact Euclidean signed distance of a mask: negative inside, in the grid's units. The edge of the array is no
 * boundary, so a mask with only one kind of voxel gives ±Infinity, or ±band.
 */
export function maskDistance<T extends FieldData | readonly boolean[], Out extends FloatArray | undefined = undefined>(
  mask: Field<T>,
  options?: MaskDistanceOptions<Out>,
): Field<ResultData<T, Out>> {
  const [task, job] = checkMaskCall(mask, options);
  const [grid, watcher] = [encodeGrid(task.axes), monitor("mask", task.axes, job.onProgress)];
  const distance = runJob(job, (input) =>
    withCore((core) => core.maskDistance(grid, ...voxels(input, task), writer(job.out), watcher)),
  );
  return fieldLike(mask, distance as ResultData<T, Out>);
}
