// Checks a field, and wraps results in a copy of its grid.
import { isList, isRecord, refuse, show, typeName } from "../check.js";
import { IsofrontError } from "../error.js";
import { type Axis, checkGrid, indexAt, nodeCount } from "./axes.js";
import type { Field, FloatArray, Grid, ResultData } from "./types.js";

export function checkField(name: string, field: Field<unknown>): Axis[] {
  const axes = checkGrid(name, field);
  if (!isList(field.data)) refuse("INVALID_DATA", `${name}.data`, "a typed or plain array", field.data);
  const shape = axes.map((axis) => axis.length);
  if (field.data.length !== nodeCount(shape)) {
    throw new IsofrontError(
      "INVALID_DATA",
      `${name}.data has length ${field.data.length}, but shape ${show(shape)} needs ${nodeCount(shape)} values, ` +
        "in one flat array with one value for each node.",
    );
  }
  return axes;
}

/** The values of an argument that has one for each node of `axes`: a flat array, or a field of the same shape. */
export function checkPerNode(name: string, value: unknown, axes: readonly Axis[], also = ""): ArrayLike<unknown> {
  const shape = axes.map((axis) => axis.length);
  if (isRecord(value) && isList(value.shape) && String(Array.from(value.shape)) !== String(shape)) {
    refuse("INVALID_DATA", `${name}.shape`, `the field's, ${show(shape)}`, value.shape);
  }
  const data = isRecord(value) && "data" in value ? value.data : value;
  if (isList(data) && data.length === nodeCount(shape)) return data;
  const expected = `${also}a flat array of ${nodeCount(shape)} values, or a field of shape ${show(shape)}`;
  return refuse("INVALID_DATA", name, expected, data);
}

/** A new field on the grid of `like`, sharing no array with it. */
export function fieldLike<T>(like: Grid & Pick<Field, "meta">, data: T): Field<T> {
  const { shape, spacing, origin, coordinates, periodic, meta } = like;
  const copy = <V>(value: V): V => (isList(value) ? (Array.from(value) as V) : value);
  const field: Field<T> = { data, shape: copy(shape) };
  if (spacing !== undefined) field.spacing = copy(spacing);
  if (origin !== undefined) field.origin = copy(origin);
  if (coordinates !== undefined) field.coordinates = coordinates.map((positions) => Float64Array.from(positions));
  if (periodic !== undefined) field.periodic = copy(periodic);
  if (meta !== undefined) field.meta = meta;
  return field;
}

export function allocate(doublePrecision: boolean, length: number): FloatArray {
  try {
    return doublePrecision ? new Float64Array(length) : new Float32Array(length);
  } catch (cause) {
    const message = `There is no memory for an array of ${length} values. Use a smaller grid, or work in chunks.`;
    throw new IsofrontError("OUT_OF_MEMORY", message, { cause });
  }
}

export function isDoublePrecision(data: ArrayLike<unknown>): boolean {
  return Array.isArray(data) || typeName(data) === "Float64Array";
}

/** An array of the precision that results from `data` have. */
export function allocateLike<T extends ArrayLike<unknown>>(data: T, length = data.length): ResultData<T> & FloatArray {
  return allocate(isDoublePrecision(data), length) as ResultData<T> & FloatArray;
}

/** Names a node for a message, by its flat index and its index along each axis. */
export function describeNode(axes: readonly Axis[], index: number): string {
  const shape = axes.map((axis) => axis.length);
  return shape.length > 1 ? `index ${index} (node ${show(indexAt(shape, index))})` : `index ${index}`;
}
