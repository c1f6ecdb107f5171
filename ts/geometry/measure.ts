import type { Measures as CoreMeasures } from "../../core/geometry/exports.js";
import { checkChoice, checkOptions, show } from "../check.js";
import { geometryFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { fitsSingles, monitor, reader } from "../core/transfer.js";
import { checkLevel } from "../distance/level.js";
import { IsofrontError } from "../error.js";
import type { Axis } from "../grid/axes.js";
import { checkField } from "../grid/field.js";
import type { Field } from "../grid/types.js";

/**
 * The options of `measure`.
 *
 * @example
 * const options: MeasureOptions = { axisymmetric: true };
 */
export interface MeasureOptions {
  /** Turn a 2D field about the line where its first coordinate, the radius, is 0. */
  axisymmetric?: boolean;
  /** The field's value at the interface. Default 0. */
  level?: number;
}

/**
 * What `measure` returns.
 *
 * @example
 * const { volume, centroid }: Measures = measure({ data: [-1, 1], shape: [2] });
 */
export interface Measures {
  /** In 2D, the area. */
  volume: number;
  /** In 2D, the perimeter. The edge of the grid is not part of it. */
  surface: number;
  /** Null if there is no volume. */
  centroid: number[] | null;
}

function checkRadial(axes: readonly Axis[]): void {
  const shape = axes.map((axis) => axis.length);
  const fault =
    shape.length !== 2 || shape.includes(1)
      ? `its shape is ${show(shape)}`
      : axes[0].periodic
        ? "its first axis is periodic"
        : axes[0].origin < 0 && `its first axis starts at ${axes[0].origin}`;
  if (fault) {
    const message = `axisymmetric needs a 2D field whose first axis is a radius, of 0 or more, but ${fault}.`;
    throw new IsofrontError("INVALID_OPTION", message);
  }
}

/**
 * The size and the centroid of the region where a field is below its level, to second order.
 *
 * @example
 * const { volume, surface } = measure(sample({ shape: [5, 5] }, (x) => x - 1.5));
 * console.log(volume.toFixed(1), surface.toFixed(1)); // 6.0 4.0
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as NaN in the
 * field.
 */
export function measure(field: Field, options?: MeasureOptions): Measures {
  const axes = checkField("field", field);
  const given = checkOptions("measure", options, ["axisymmetric", "level"]);
  const axisymmetric = checkChoice("axisymmetric", given.axisymmetric, [false, true]);
  const level = { level: checkLevel(given.level, field.data), singles: fitsSingles(field.data) };
  if (axisymmetric) checkRadial(axes);
  return withCore(geometryFamily, (core) => {
    const source = reader("field.data", field.data, axes);
    // The monitor throws if there is no result.
    const found = core.measure(axes, source, level, axisymmetric, monitor("field", axes)) as CoreMeasures;
    const { volume, surface, centroid } = found;
    found.free();
    return { volume, surface, centroid: volume > 0 ? Array.from(centroid) : null };
  });
}
