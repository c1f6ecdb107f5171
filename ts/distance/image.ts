import type { ImageOptions, Reader } from "../../core/whole/exports.js";
import { checkOptions, isRecord, refuse, show, typeName } from "../check.js";
import { imageFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { checkedReader, reader, writer } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import { type Axis, checkEven, checkGrid, checkShape, nodeCount } from "../grid/axes.js";
import { checkField, fieldLike } from "../grid/field.js";
import type { Field, FieldData, FloatArray, ResultData } from "../grid/types.js";
import { type CommonOptions, checkJob } from "./job.js";

/**
 * The options of `imageDistance`.
 *
 * @example
 * const options: ImageDistanceOptions = { padding: 3, band: 8 };
 */
export interface ImageDistanceOptions<Out = FloatArray> extends Omit<CommonOptions<Out>, "onProgress"> {
  /** The result has this many more cells on each side, and its origin is moved to match. Default 0. */
  padding?: number;
}

/** What a canvas's `ImageData` has: four bytes for each pixel, of which the last is its alpha. */
interface Rgba {
  data: Uint8ClampedArray | Uint8Array;
  width: number;
  height: number;
}

/** Sums of floats may leave a coverage this far outside 0 to 1. */
const ROUNDING = 1e-5;

type Pixels = [Reader, Pick<ImageOptions, "bytesPerPixel" | "full">];

function checkRgba({ data, width, height }: Rgba): [Field<Rgba["data"]>, Axis[], Pixels] {
  const field = { data, shape: [height, width] };
  const [axes, length] = [checkGrid("image", field), 4 * width * height];
  if (!typeName(data).startsWith("Uint8") || data.length !== length) {
    refuse("INVALID_DATA", "image.data", `${length} bytes, four for each of ${width}×${height} pixels`, data);
  }
  return [field, axes, [reader("image.data", data, axes), { bytesPerPixel: 4, full: 255 }]];
}

function checkCoverage(image: Field): [Field, Axis[], Pixels] {
  const [axes, type] = [checkField("image", image), typeName(image.data)];
  checkEven("imageDistance", axes, "Resample the image.");
  if (axes.length < 2 || axes.some((axis) => axis.periodic)) {
    const fault = axes.length < 2 ? `its shape is ${show(image.shape)}` : "one is periodic";
    throw new IsofrontError("UNSUPPORTED", `imageDistance needs two or three bounded axes, but ${fault}.`);
  }
  if (/^(Big)?Int/.test(type)) refuse("INVALID_DATA", "image.data", "floats or unsigned integers", image.data);
  const bits = Number(/Uint(\d+)/.exec(type)?.[1] ?? 0);
  const source = bits
    ? reader("image.data", image.data, axes)
    : checkedReader("image.data", image.data, axes, [-ROUNDING, 1 + ROUNDING], "a coverage from 0 to 1", true);
  return [image, axes, [source, { bytesPerPixel: bits === 8 ? 1 : undefined, full: bits ? 2 ** bits - 1 : 1 }]];
}

/**
 * The signed distance of an anti-aliased shape, such as a glyph or an icon. The image holds the share of each cell that is
 * inside: 0 to 1 for floats, or 0 to the largest value for unsigned integers. A canvas's `ImageData` gives its alpha.
 * Nothing is covered beyond the image.
 *
 * @example
 * const { data } = imageDistance({ data: [1, 0.75, 0, 1, 0.75, 0, 1, 0.75, 0], shape: [3, 3] });
 * console.log(data.slice(3, 6).join(" ")); // -0.5 -0.25 0.75
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as a coverage above
 * 1, and `UNSUPPORTED` for a grid that is stretched, periodic or has one axis.
 */
export function imageDistance<T extends FieldData, Out extends FloatArray | undefined = undefined>(
  image: Field<T> | (Rgba & { data: T }),
  options?: ImageDistanceOptions<Out>,
): Field<ResultData<T, Out>> {
  const isRgba = isRecord(image) && !("shape" in image) && "width" in image;
  const [field, axes, [source, { bytesPerPixel, full }]] = isRgba ? checkRgba(image) : checkCoverage(image as Field);
  const given = checkOptions("imageDistance", options, ["padding", "band", "out"]);
  const { padding = 0 } = given as ImageDistanceOptions;
  if (!Number.isInteger(padding) || padding < 0) {
    refuse("INVALID_OPTION", "padding", "a whole number of cells, 0 or more", padding);
  }
  const [shape, spacing] = [axes.map((axis) => axis.length), axes.map((axis) => axis.spacing)];
  const padded = checkShape(shape.map((length) => length + 2 * padding));
  const { out, band } = checkJob(field.data, given, nodeCount(padded));
  // The core reads the whole image before it writes, so `out` may share its memory.
  const settings = { shape, spacing, bytesPerPixel, full, padding, band };
  withCore(imageFamily, (core) => core.imageDistance(source, settings, writer(out)));
  const origin = axes.map((axis) => axis.origin - padding * axis.spacing);
  const { coordinates, meta, periodic } = field;
  const grid = padding
    ? { shape: padded, spacing: coordinates ? spacing : field.spacing, origin, periodic, meta }
    : field;
  return fieldLike(grid, out as ResultData<T, Out>);
}
