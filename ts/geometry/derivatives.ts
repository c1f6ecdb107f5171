import { geometryFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { monitor, reader, writer } from "../core/transfer.js";
import { allocateLike, checkField, fieldLike } from "../grid/field.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";

/**
 * The outward unit normal of the level set through each node, as a field for each axis. It is zero where the field is
 * flat.
 *
 * @example
 * const [x, y] = normals(sample({ shape: [3, 3] }, (x, y) => 3 * x + 4 * y));
 * console.log(x.data[4].toFixed(1), y.data[4].toFixed(1)); // 0.6 0.8
 *
 * @throws {IsofrontError} `INVALID_GRID` or `INVALID_DATA` for a bad field, such as one with NaN.
 */
export function normals<T extends FieldData>(field: Field<T>): Field<ResultData<T>>[] {
  const axes = checkField("field", field);
  const components = axes.map(() => allocateLike(field.data));
  withCore(geometryFamily, (core) =>
    core.normals(axes, reader("field.data", field.data, axes), components.map(writer), monitor("field", axes)),
  );
  return components.map((data) => fieldLike(field, data));
}

/**
 * The curvature of the level set through each node: 1/r for a circle and 2/r for a sphere. It is zero where the field
 * is flat.
 *
 * @example
 * const circles = sample({ shape: [9, 9] }, (x, y) => x * x + y * y);
 * console.log(curvature(circles).data[3 * 9 + 4].toFixed(2)); // 0.20
 *
 * @throws {IsofrontError} `INVALID_GRID` or `INVALID_DATA` for a bad field, such as one with NaN.
 */
export function curvature<T extends FieldData>(field: Field<T>): Field<ResultData<T>> {
  const axes = checkField("field", field);
  const data = allocateLike(field.data);
  withCore(geometryFamily, (core) =>
    core.curvature(axes, reader("field.data", field.data, axes), writer(data), monitor("field", axes)),
  );
  return fieldLike(field, data);
}
