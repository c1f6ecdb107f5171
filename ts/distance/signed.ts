import { checkChoice, checkOptions, isFiniteNumber, isRecord, refuse, typeName } from "../check.js";
import { withCore } from "../core/instance.js";
import { encodeGrid, monitor, reader, writer } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import { allocate, checkField, fieldLike } from "../grid/field.js";
import type { Field, FieldData, FloatArray, ResultData } from "../grid/types.js";
import { COMMON_OPTIONS, type CommonOptions, runJob } from "./job.js";

export interface ClosestPointOptions<Out = FloatArray> extends CommonOptions<Out> {
  method?: "closest-point";
  /** The order of accuracy on a smooth interface. Default 2, which is already fourth order within three cells of it. */
  order?: 2 | 4;
  /** The field's value at the interface. Default 0. */
  level?: number;
  /** Whether the inside is where the field is below the level (the default) or above it. */
  inside?: "below" | "above";
}

/** The options of `signedDistance`: one member for each `method`. */
export type SignedDistanceOptions<Out = FloatArray> = ClosestPointOptions<Out>;

const OPTIONS = ["method", "order", "level", "inside", ...COMMON_OPTIONS];

/** The smallest normal number of each precision. */
const SMALLEST = { single: 2 ** -126, double: 2 ** -1022 };

function checkLevel(level: unknown, data: unknown): number {
  if (level === undefined && typeName(data).includes("Uint")) {
    throw new IsofrontError(
      "INVALID_DATA",
      `field.data is a ${typeName(data)}, which is never below the default level of 0. ` +
        "For a mask, use maskDistance. For an image, give the level of its edge, such as { level: 127.5 }.",
    );
  }
  if (level === undefined) return 0;
  return isFiniteNumber(level) ? level : refuse("INVALID_OPTION", "level", "a finite number", level);
}

function closestPoint(caller: string, field: Field, given: unknown, wantPoints: boolean): [FloatArray, FloatArray?] {
  const axes = checkField("field", field);
  checkChoice("method", isRecord(given) ? given.method : undefined, ["closest-point"]);
  const options = checkOptions(`${caller} with the method "closest-point"`, given, OPTIONS);
  const fourthOrder = checkChoice("order", options.order, [2, 4]) === 4;
  const above = checkChoice("inside", options.inside, ["below", "above"]) === "above";
  const level = checkLevel(options.level, field.data);

  let points: FloatArray | undefined;
  const distance = runJob(field.data, options, ({ input, out, singlePrecision, band, onProgress }) => {
    if (wantPoints) points = allocate(!singlePrecision, out.length * axes.length);
    withCore((core) =>
      core.closestPoint(
        encodeGrid(axes),
        reader("field", input, axes),
        level,
        above,
        fourthOrder,
        band,
        singlePrecision ? SMALLEST.single : SMALLEST.double,
        writer(out),
        points && writer(points),
        monitor("field", axes, onProgress),
      ),
    );
  });
  return [distance, points];
}

/**
 * The signed distance to the interface where a field equals `level`: negative inside, in the grid's units.
 * Every node keeps its side. With no interface the result is ±Infinity, or ±band.
 */
export function signedDistance<T extends FieldData, Out extends FloatArray | undefined = undefined>(
  field: Field<T>,
  options?: SignedDistanceOptions<Out>,
): Field<ResultData<T, Out>> {
  const [distance] = closestPoint("signedDistance", field, options, false);
  return fieldLike(field, distance as ResultData<T, Out>);
}

/**
 * The signed distance, and the nearest point of the interface for every node, interleaved: `[x0, y0, x1, y1, …]`.
 * A node with no interface within the band has the coordinates Infinity.
 */
export function closestPoints<T extends FieldData, Out extends FloatArray | undefined = undefined>(
  field: Field<T>,
  options?: ClosestPointOptions<Out>,
): { distance: Field<ResultData<T, Out>>; points: ResultData<T, Out> } {
  const [distance, points] = closestPoint("closestPoints", field, options, true);
  return { distance: fieldLike(field, distance as ResultData<T, Out>), points: points as ResultData<T, Out> };
}
