// This reads the caller's array where it is, so that a few points do not cost a copy of the field.
import { isFiniteNumber, isList, refuse } from "../check.js";
import { IsofrontError } from "../error.js";
import { allocateLike, checkField, describeNode } from "../grid/field.js";
import { locate } from "../grid/points.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";

/**
 * The values of a field at interleaved points, by linear interpolation along each axis. A point off the grid takes the
 * value at the nearest edge, or wraps if the axis is periodic.
 *
 * @example
 * console.log(interpolate({ data: [0, 10, 30], shape: [3] }, [0.5, 1.5]).join(" ")); // 5 20
 *
 * @throws {IsofrontError} `INVALID_GRID` for a bad grid, and `INVALID_DATA` for a point that is not finite or that
 * lies beside a NaN.
 */
export function interpolate<T extends FieldData>(field: Field<T>, points: ArrayLike<number>): ResultData<T> {
  const axes = checkField("field", field);
  if (!isList(points) || points.length % axes.length !== 0) {
    refuse("INVALID_DATA", "points", `a flat array with ${axes.length} coordinates for each point`, points);
  }
  const places = new Float64Array(axes.length);
  const blend = (axis: number, index: number): number => {
    if (axis === axes.length) {
      const value: unknown = field.data[index];
      if (typeof value === "bigint" || (typeof value === "number" && !Number.isNaN(value))) return Number(value);
      refuse("INVALID_DATA", `field.data at ${describeNode(axes, index)}`, "a number", value);
    }
    const { length } = axes[axis];
    const node = Math.floor(places[axis]);
    const fraction = places[axis] - node;
    const low = blend(axis + 1, index * length + node);
    const high = fraction === 0 ? low : blend(axis + 1, index * length + ((node + 1) % length));
    return low === high ? low : (1 - fraction) * low + fraction * high;
  };

  const values = allocateLike(field.data, points.length / axes.length);
  for (let point = 0, at = 0; point < values.length; point++) {
    for (let axis = 0; axis < axes.length; axis++, at++) {
      if (!isFiniteNumber(points[at])) refuse("INVALID_DATA", `points[${at}]`, "a finite number", points[at]);
      places[axis] = locate(axes[axis], points[at]);
    }
    values[point] = blend(0, 0);
    if (Number.isNaN(values[point])) {
      throw new IsofrontError(
        "INVALID_DATA",
        `Point ${point} lies between Infinity and -Infinity. Make the field finite there.`,
      );
    }
  }
  return values;
}
