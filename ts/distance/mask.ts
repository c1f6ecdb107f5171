import type { Reader } from "../../core/exports.js";
import { checkChoice, checkOptions, isFiniteNumber, refuse, typeName } from "../check.js";
import { withCore } from "../core/instance.js";
import { encodeGrid, holdsBigInts, monitor, reader, writer } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import type { Axis } from "../grid/axes.js";
import { checkField, fieldLike } from "../grid/field.js";
import type { Field, FieldData, FloatArray, ResultData } from "../grid/types.js";
import { COMMON_OPTIONS, type CommonOptions, runJob } from "./job.js";

export interface MaskDistanceOptions<Out = FloatArray> extends CommonOptions<Out> {
  /** The value of the inside voxels. By default all non-zero voxels are inside. */
  label?: number | bigint;
  /**
   * What is measured to: the boundary between inside and outside voxels (`"faces"`, the default), or the nearest
   * centre of a voxel of the other kind (`"centers"`).
   */
  to?: "faces" | "centers";
}

interface Voxels {
  source: Reader;
  asBytes: boolean;
  label?: number;
}

function voxels(data: ArrayLike<unknown>, axes: Axis[], label: number | bigint | undefined): Voxels {
  if (holdsBigInts(data) && label !== undefined) {
    // 64-bit labels must be compared as they are: as numbers, neighbouring ones can be equal.
    const wanted = typeof label === "bigint" || Number.isInteger(label) ? BigInt(label) : undefined;
    const read: Reader["read"] = (start, into) => {
      for (let i = 0; i < into.length; i++) into[i] = data[start + i] === wanted ? 1 : 0;
    };
    return { source: { read }, asBytes: true };
  }
  const asStored = typeName(data) === "Float32Array" ? Math.fround : Number;
  return {
    source: reader("mask.data", data, axes, true),
    asBytes: typeName(data).startsWith("Uint8"),
    label: label === undefined ? undefined : asStored(Number(label)),
  };
}

/**
 * The exact Euclidean signed distance of a mask: negative inside, in the grid's units. The edge of the array is no
 * boundary, so a mask with only one kind of voxel gives ±Infinity, or ±band.
 */
export function maskDistance<T extends FieldData | readonly boolean[], Out extends FloatArray | undefined = undefined>(
  mask: Field<T>,
  options?: MaskDistanceOptions<Out>,
): Field<ResultData<T, Out>> {
  const axes = checkField("mask", mask);
  const stretched = axes.findIndex((axis) => axis.coordinates);
  if (stretched >= 0) {
    throw new IsofrontError(
      "UNSUPPORTED",
      `maskDistance does not support stretched grids, and coordinates[${stretched}] is unevenly spaced. ` +
        'Use signedDistance with { level: 0.5, inside: "above" }, or resample the mask.',
    );
  }
  const checked = checkOptions("maskDistance", options, ["label", "to", ...COMMON_OPTIONS]);
  const toCenters = checkChoice("to", checked.to, ["faces", "centers"]) === "centers";
  const { label: wanted } = checked;
  if (wanted !== undefined && typeof wanted !== "bigint" && !isFiniteNumber(wanted)) {
    refuse("INVALID_OPTION", "label", "a finite number or a bigint", wanted);
  }

  const distance = runJob(mask.data, checked, ({ input, out, singlePrecision, band, onProgress }) => {
    const { source, asBytes, label } = voxels(input, axes, wanted);
    const watcher = monitor("mask", axes, onProgress);
    withCore((core) =>
      core.maskDistance(
        encodeGrid(axes),
        source,
        asBytes,
        label,
        toCenters,
        band,
        singlePrecision,
        writer(out),
        watcher,
      ),
    );
  });
  return fieldLike(mask, distance as ResultData<T, Out>);
}
