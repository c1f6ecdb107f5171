import { checkOptions } from "../check.js";
import { distanceFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { checkedReader, monitor, reader, writer } from "../core/transfer.js";
import { checkField, checkPerNode, fieldLike } from "../grid/field.js";
import type { Field, FieldData, ResultData } from "../grid/types.js";
import { type CommonOptions, checkJob, runJob } from "./job.js";
import { checkLevel, smallestMagnitude } from "./level.js";

/**
 * The options of `extend`.
 *
 * @example
 * const options: ExtendOptions = { band: 6 };
 */
export interface ExtendOptions extends Pick<CommonOptions<never>, "onProgress"> {
  /** Nodes further than this from the interface, in the grid's units, keep their own values. */
  band?: number;
  /** The field's value at the interface. Default 0. */
  level?: number;
}

/**
 * Carries `values` from the interface of a field along its normals: each node gets the value at its closest point. The
 * result has the precision of `values`.
 *
 * @example
 * console.log(extend({ data: [-1, 1, 3], shape: [3] }, [10, 20, 99]).data.join(" ")); // 15 15 15
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as a value that
 * is not finite.
 */
export function extend<T extends FieldData>(
  field: Field,
  values: T | Field<T>,
  options?: ExtendOptions,
): Field<ResultData<T>> {
  const axes = checkField("field", field);
  const given = checkOptions("extend", options, ["band", "level", "onProgress"]);
  const level = checkLevel(given.level, field.data);
  const job = checkJob(checkPerNode("values", values, axes), given);
  const { out, band, onProgress } = job;
  const extended = runJob(job, (input) => {
    const levelSet = { level, insideAbove: false, band, smallest: smallestMagnitude(false) };
    const problem = [axes, reader("field.data", field.data, axes), levelSet] as const;
    const finite = checkedReader("values", input, axes, [-1e300, 1e300], "a number within ±1e300");
    withCore(
      distanceFamily,
      (core) => core.extend(...problem, finite, writer(out), monitor("field", axes, onProgress)),
      out.length,
    );
  });
  return fieldLike(field, extended as ResultData<T>);
}
