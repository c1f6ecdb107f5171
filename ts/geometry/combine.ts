// Unions, intersections and differences of the insides of fields.
import { ownArguments, saysSomething } from "../arity.js";
import { isRecord, refuse, show } from "../check.js";
import { checkedReader } from "../core/transfer.js";
import { checkSigned } from "../distance/level.js";
import { IsofrontError } from "../error.js";
import type { Axis } from "../grid/axes.js";
import { allocate, checkField, fieldLike, isDoublePrecision } from "../grid/field.js";
import type { Field, FieldData, FloatArray, ResultData } from "../grid/types.js";

/** Double precision if either input has it. */
type Combined<A, B> = Field<
  ResultData<A> extends Float64Array
    ? Float64Array
    : ResultData<B> extends Float64Array
      ? Float64Array
      : ResultData<A | B>
>;

function checkSameGrid(a: readonly Axis[], b: readonly Axis[], name: string): void {
  const position = (axis: Axis, node: number): number => axis.coordinates?.[node] ?? axis.origin + node * axis.spacing;
  const sameNodes = (axis: Axis, other: Axis): boolean =>
    ((axis.coordinates ?? other.coordinates)
      ? Array.from({ length: axis.length }, (_, i) => i)
      : [0, axis.length - 1]
    ).every((node) => Math.abs(position(axis, node) - position(other, node)) <= 1e-4 * axis.spacing);
  const [first, second] = [a, b].map((axes) => show(axes.map((axis) => axis.length)));
  const differing = a.findIndex(
    (axis, i) => first === second && (axis.periodic !== b[i].periodic || !sameNodes(axis, b[i])),
  );
  if (first !== second || differing >= 0) {
    const fault = first !== second ? `their shapes are ${first} and ${second}` : `they differ along axis ${differing}`;
    throw new IsofrontError(
      "INVALID_GRID",
      `a and ${name} must be on the same grid, but ${fault}. Use interpolate to move one.`,
    );
  }
}

/** The larger of `outer · first` and of `inner` times each other field, times `outer`. */
function combine(owner: string, given: unknown[], [outer, inner]: [number, number]): Field<FloatArray> {
  const fields = ownArguments(given).filter((field, i) => i < 2 || saysSomething(field)) as Field[];
  const names = fields.map((_, i) => ["a", "b"][i] ?? `field ${i + 1}`);
  const axes = checkField("a", fields[0]);
  const [first, ...others] = fields.map((field, i) => {
    if (i > 1 && !(isRecord(field) && "data" in field)) {
      refuse("INVALID_OPTION", `Argument ${i + 1} of ${owner}, which has no options,`, "a field", field);
    }
    checkSameGrid(axes, checkField(names[i], field), names[i]);
    checkSigned(`${names[i]}.data`, field.data, "For a mask, use maskDistance first.");
    return checkedReader(`${names[i]}.data`, field.data, axes, [-Infinity, Infinity], "a number");
  });
  const out = allocate(
    fields.some(({ data }) => isDoublePrecision(data)),
    fields[0].data.length,
  );
  const buffers = [new Float64Array(4096), new Float64Array(4096)];
  for (let start = 0; start < out.length; start += buffers[0].length) {
    const [x, y] = buffers.map((buffer) => buffer.subarray(0, out.length - start));
    first.read(start, x);
    for (const other of others) {
      other.read(start, y);
      for (let i = 0; i < x.length; i++) x[i] = outer * Math.max(outer * x[i], inner * y[i]);
    }
    out.set(x, start);
  }
  return fieldLike(fields[0], out);
}

/**
 * Inside where either is. Of two distances, the result is a distance only outside.
 *
 * @example
 * const [a, b] = [{ data: [-1, -1, 2], shape: [3] }, { data: [3, -2, -2], shape: [3] }];
 * console.log(union(a, b).data.join(" ")); // -1 -2 -2
 *
 * @throws {IsofrontError} `INVALID_GRID` if the two grids differ, and `INVALID_DATA` for NaN or for unsigned data.
 */
export function union<A extends FieldData, B extends FieldData>(a: Field<A>, b: Field<B>): Combined<A, B>;
/**
 * The same for any number of fields.
 *
 * @example
 * const fields = [-1, 2, 3].map((value) => ({ data: [value], shape: [1] }));
 * console.log(union(...fields).data[0]); // -1
 *
 * @throws {IsofrontError} `INVALID_OPTION` for an argument that is not a field.
 */
export function union(...fields: Field[]): Field<FloatArray>;
export function union(...fields: Field[]): Field<FloatArray> {
  return combine("union", fields, [-1, -1]);
}

/**
 * Inside where both are. Of two distances, the result is a distance only inside.
 *
 * @example
 * const [a, b] = [{ data: [-1, -1, 2], shape: [3] }, { data: [3, -2, -2], shape: [3] }];
 * console.log(intersection(a, b).data.join(" ")); // 3 -1 2
 *
 * @throws {IsofrontError} `INVALID_GRID` if the two grids differ, and `INVALID_DATA` for NaN or for unsigned data.
 */
export function intersection<A extends FieldData, B extends FieldData>(a: Field<A>, b: Field<B>): Combined<A, B>;
/**
 * The same for any number of fields.
 *
 * @example
 * const fields = [-1, 2, 3].map((value) => ({ data: [value], shape: [1] }));
 * console.log(intersection(...fields).data[0]); // 3
 *
 * @throws {IsofrontError} `INVALID_OPTION` for an argument that is not a field.
 */
export function intersection(...fields: Field[]): Field<FloatArray>;
export function intersection(...fields: Field[]): Field<FloatArray> {
  return combine("intersection", fields, [1, 1]);
}

/**
 * Inside where `a` is and `b` is not. Of two distances, the result is a distance only inside.
 *
 * @example
 * const [a, b] = [{ data: [-1, -1, 2], shape: [3] }, { data: [3, -2, -2], shape: [3] }];
 * console.log(difference(a, b).data.join(" ")); // -1 2 2
 *
 * @throws {IsofrontError} `INVALID_GRID` if the two grids differ, and `INVALID_DATA` for NaN or for unsigned data.
 */
export function difference<A extends FieldData, B extends FieldData>(a: Field<A>, b: Field<B>): Combined<A, B> {
  return combine("difference", [a, b], [1, -1]) as Combined<A, B>;
}
