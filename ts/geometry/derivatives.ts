import { withCore } from "../core/instance.js";
import { encodeGrid, monitor, reader, writer } from "../core/transfer.js";
import { allocateLike, checkField, fieldLike } from "../grid/field.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";

/** The outward unit normal of the level set through each node, as a field for each axis. It is zero where the field is flat. */
export function normals<T extends FieldData>(field: Field<T>): Field<ResultData<T>>[] {
  const axes = checkField("field", field);
  const components = axes.map(() => allocateLike(field.data));
  const [x, y, z] = components.map(writer);
  withCore((core) =>
    core.normals(encodeGrid(axes), reader("field.data", field.data, axes), x, y, z, monitor("field", axes)),
  );
  return components.map((data) => fieldLike(field, data));
}

/** The curvature of the level set through each node: 1/r for a circle and 2/r for a sphere. It is zero where the field is flat. */
export function curvature<T extends FieldData>(field: Field<T>): Field<ResultData<T>> {
  const axes = checkField("field", field);
  const data = allocateLike(field.data);
  withCore((core) =>
    core.curvature(encodeGrid(axes), reader("field.data", field.data, axes), writer(data), monitor("field", axes)),
  );
  return fieldLike(field, data);
}
