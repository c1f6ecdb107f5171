import { checkChoice, checkOptions, isFiniteNumber, isRecord, refuse, show, typeName } from "../check.js";
import { withCore } from "../core/instance.js";
import { encodeGrid, monitor, reader, writer } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import { allocate, checkField, fieldLike } from "../grid/field.js";
import type { Field, FieldData, FloatArray, ResultData } from "../grid/types.js";
import { COMMON_OPTIONS, isDoublePrecision, runJob } from "./job.js";
import { type ClosestPointOptions, METHODS, type Method, type SignedDistanceOptions } from "./methods.js";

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

/** The schemes hold the input, less its level, in the precision that they work in. */
function keepsSignsInSingle(data: ArrayLike<unknown>, level: number): boolean {
  return !isDoublePrecision(data) && (level === 0 || (Math.abs(level) > 1e-20 && Math.abs(level) < 1e20));
}

function checkStopping({ iterations, tolerance }: Record<string, unknown>): [number?, number?] {
  if (iterations !== undefined && !(isFiniteNumber(iterations) && iterations === iterations >>> 0)) {
    refuse("INVALID_OPTION", "iterations", "a whole number from 0 to 4294967295", iterations);
  }
  if (tolerance !== undefined && !(isFiniteNumber(tolerance) && tolerance > 0)) {
    refuse("INVALID_OPTION", "tolerance", "a positive length in the grid's units", tolerance);
  }
  if (iterations !== undefined && tolerance !== undefined) {
    throw new IsofrontError("INVALID_OPTION", "iterations and tolerance each say when to stop. Give one or the other.");
  }
  return [iterations, tolerance];
}

function compute(
  caller: string,
  methods: Method[],
  field: Field,
  given: unknown,
  wantPoints: boolean,
): [FloatArray, FloatArray?] {
  const axes = checkField("field", field);
  const method = checkChoice("method", isRecord(given) ? given.method : undefined, methods);
  const iterates = method !== "closest-point";
  const names = [
    "method",
    "order",
    "level",
    "inside",
    ...COMMON_OPTIONS,
    ...(iterates ? ["iterations", "tolerance"] : []),
  ];
  const options = checkOptions(`${caller} with the method ${show(method)}`, given, names);
  const order = checkChoice<number>(`With the method ${show(method)}, order`, options.order, METHODS[method]);
  const above = checkChoice("inside", options.inside, ["below", "above"]) === "above";
  const level = checkLevel(options.level, field.data);
  const [iterations, tolerance] = checkStopping(options);

  let points: FloatArray | undefined;
  const distance = runJob(field.data, options, ({ input, out, singlePrecision, band, onProgress }) => {
    if (wantPoints) points = allocate(!singlePrecision, out.length * axes.length);
    const [grid, source, watcher] = [
      encodeGrid(axes),
      reader("field", input, axes),
      monitor("field", axes, onProgress),
    ];
    // The layout that `decode_level_set` in crates/wasm reads.
    const levelSet = Float64Array.of(level, Number(above), band, singlePrecision ? SMALLEST.single : SMALLEST.double);
    const single = singlePrecision && keepsSignsInSingle(input, level);
    withCore((core) => {
      if (iterates)
        core.relax(grid, source, levelSet, method, order, iterations, tolerance, single, writer(out), watcher);
      else core.closestPoint(grid, source, levelSet, order === 4, writer(out), points && writer(points), watcher);
    });
  });
  return [distance, points];
}

/**
 * The signed distance to the interface where a field equals `level`: negative inside, in the grid's units.
 * With no interface the result is ±Infinity, or ±band.
 */
export function signedDistance<T extends FieldData, Out extends FloatArray | undefined = undefined>(
  field: Field<T>,
  options?: SignedDistanceOptions<Out>,
): Field<ResultData<T, Out>> {
  const [distance] = compute("signedDistance", Object.keys(METHODS) as Method[], field, options, false);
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
  const [distance, points] = compute("closestPoints", ["closest-point"], field, options, true);
  return { distance: fieldLike(field, distance as ResultData<T, Out>), points: points as ResultData<T, Out> };
}
