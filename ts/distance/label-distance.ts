import type { Labels } from "../../core/whole/exports.js";
import { checkChoice, checkOptions, refuse, typeName } from "../check.js";
import { labelsFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { monitor, writer } from "../core/transfer.js";
import { type Axis, checkEven } from "../grid/axes.js";
import { checkField, describeNode, fieldLike } from "../grid/field.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";
import { type CommonOptions, checkJob } from "./job.js";

/**
 * The options of `labelDistance`.
 *
 * @example
 * const options: LabelDistanceOptions = { to: "centers", band: 10 };
 */
export interface LabelDistanceOptions extends Omit<CommonOptions<never>, "out"> {
  /** What is measured to: the faces of the voxels of another value (the default), or their centres. */
  to?: "faces" | "centers";
}

/** Integers of up to 32 bits are their own numbers, since a copy to 32 bits and back keeps them. */
function asThemselves(data: Int32Array, nearest: Int32Array): Labels {
  return {
    read: (start, into) => into.set(data.subarray(start, start + into.length)),
    write: (start, values) => nearest.set(values, start),
  };
}

/** Other values are numbered as they come. */
function numbered(data: ArrayLike<unknown>, nearest: unknown[], axes: Axis[]): Labels {
  const zero = typeName(data).startsWith("Big") ? 0n : 0;
  const [labels, numbers] = [[zero] as unknown[], new Map<unknown, number>([[zero, 0]])];
  const numberOf = (index: number): number => {
    const label = data[index];
    if (typeof label !== typeof zero || Number.isNaN(label)) {
      refuse("INVALID_DATA", `labels.data at ${describeNode(axes, index)}`, "a number", label);
    }
    if (!numbers.has(label)) numbers.set(label, labels.push(label) - 1);
    return numbers.get(label) as number;
  };
  return {
    read(start, into) {
      // Labels come in runs, so the map is asked only where the value changes.
      for (let i = 0; i < into.length; i++)
        into[i] = i > 0 && data[start + i] === data[start + i - 1] ? into[i - 1] : numberOf(start + i);
    },
    write(start, values) {
      for (let i = 0; i < values.length; i++) nearest[start + i] = labels[values[i]];
    },
  };
}

/**
 * The exact distances of a segmentation with any number of labels, in one call. `distance` is to the nearest voxel of
 * another value: negative in every label, and positive in the background, 0. `nearest` has a voxel's own label, or for the
 * background the nearest label, or 0 beyond the band.
 *
 * @example
 * const { distance, nearest } = labelDistance({ data: [7, 0, 0, 3, 3, 5], shape: [6] });
 * console.log(distance.data.join(" "), "|", nearest.data.join(" ")); // -0.5 0.5 0.5 -0.5 -0.5 -0.5 | 7 7 3 3 3 5
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, and `UNSUPPORTED` for
 * a stretched grid.
 */
export function labelDistance<T extends FieldData>(
  labels: Field<T>,
  options?: LabelDistanceOptions,
): { distance: Field<ResultData<T>>; nearest: Field<T> } {
  const axes = checkField("labels", labels);
  checkEven("labelDistance", axes, "Resample the labels.");
  const given = checkOptions("labelDistance", options, ["to", "band", "onProgress"]);
  const toFaces = checkChoice("to", given.to, ["faces", "centers"]) === "faces";
  const { out, band, singlePrecision, onProgress } = checkJob(labels.data, given);
  const type = typeName(labels.data);
  const nearest = new (globalThis as unknown as Record<string, new (length: number) => unknown>)[type](out.length);
  const voxels = /^(Ui|I)nt/.test(type)
    ? asThemselves(labels.data as Int32Array, nearest as Int32Array)
    : numbered(labels.data, nearest as unknown[], axes);
  const [settings, callMonitor] = [{ toFaces, band, singlePrecision }, monitor("labels", axes, onProgress)];
  withCore(labelsFamily, (core) => core.labelDistance(axes, voxels, settings, writer(out), callMonitor), out.length);
  onProgress?.(1);
  return { distance: fieldLike(labels, out as ResultData<T>), nearest: fieldLike(labels, nearest as T) };
}
