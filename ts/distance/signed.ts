import { checkChoice, checkOptions, isRecord, show } from "../check.js";
import { withCore } from "../core/instance.js";
import { encodeGrid, monitor, reader, writer } from "../core/transfer.js";
import { allocate, checkField, fieldLike, isDoublePrecision } from "../grid/field.js";
import type { Field, FieldData, FloatArray, ResultData } from "../grid/types.js";
import { COMMON_OPTIONS, runJob } from "./job.js";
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

interface Results {
  distance: FloatArray;
  points?: FloatArray;
  gradient?: FloatArray[];
}

function compute(caller: string, methods: Method[], field: Field, given: unknown, wantPoints: boolean): Results {
  const axes = checkField("field", field);
  const method = checkChoice("method", isRecord(given) ? given.method : undefined, methods);
  const names = ["method", "order", "level", "inside", ...COMMON_OPTIONS, ...specialOptions(method)];
  const options = checkOptions(`${caller} with the method ${show(method)}`, given, names);
  const order = checkChoice<number>(`With the method ${show(method)}, order`, options.order, METHODS[method]);
  const above = checkChoice("inside", options.inside, ["below", "above"]) === "above";
  const level = checkLevel(options.level, field.data);
  const [iterations, tolerance] = checkStopping(options);
  const wantGradient = checkChoice("gradient", options.gradient, [false, true]);
  if (method === "schwartz-colella") checkEqualCells(axes);

  let points: FloatArray | undefined;
  let gradient: FloatArray[] | undefined;
  const distance = runJob(field.data, options, ({ input, out, singlePrecision, band, onProgress }) => {
    if (wantPoints) points = allocate(!singlePrecision, out.length * axes.length);
    if (wantGradient) gradient = axes.map(() => allocate(!singlePrecision, out.length));
    const levelSet = encodeLevelSet({ level, above, band, singlePrecision });
    const problem = [encodeGrid(axes), reader("field.data", input, axes), levelSet] as const;
    const [sink, watcher] = [writer(out), monitor("field", axes, onProgress)];
    withCore((core) => {
      if (method === "closest-point") {
        core.closestPoint(...problem, order === 4, sink, points && writer(points), watcher);
      } else if (method === "fast-marching") {
        core.fastMarch(...problem, order === 2, sink, watcher);
      } else if (method === "schwartz-colella") {
        const [x, y, z] = gradient?.map(writer) ?? [];
        core.schwartzColella(...problem, undefined, false, new Uint32Array(), sink, x, y, z, watcher);
      } else {
        const single = singlePrecision && keepsSignsInSingle(input, level);
        core.relax(...problem, method, order, iterations, tolerance, single, sink, watcher);
      }
    });
  });
  return { distance, points, gradient };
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
  const { distance, gradient } = compute("signedDistance", Object.keys(METHODS) as Method[], field, options, false);
  return {
    ...fieldLike(field, distance),
    ...(gradient && { gradient: gradient.map((data) => fieldLike(field, data)) }),
  };
}

/**
 * The signed distance, and the nearest point of the interface for every node, interleaved: `[x0, y0, x1, y1, …]`.
 * A node with no interface within the band has the coordinates Infinity.
 */
export function closestPoints<T extends FieldData, Out extends FloatArray | undefined = undefined>(
  field: Field<T>,
  options?: ClosestPointOptions<Out>,
): { distance: Field<ResultData<T, Out>>; points: ResultData<T, Out> } {
  const { distance, points } = compute("closestPoints", ["closest-point"], field, options, true);
  return { distance: fieldLike(field, distance as ResultData<T, Out>), points: points as ResultData<T, Out> };
}
