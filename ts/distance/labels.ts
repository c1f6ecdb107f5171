// The labels that are inside a mask.
import type { Reader } from "../../core/whole/exports.js";
import { isFiniteNumber, isList, refuse, typeName } from "../check.js";
import { holdsBigInts, reader } from "../core/transfer.js";
import type { Axis } from "../grid/axes.js";
import { describeNode } from "../grid/field.js";

export type Label = number | bigint;

/** The option `label` as a list. */
export function checkLabels(given: unknown): Label[] | undefined {
  if (given === undefined) return undefined;
  const labels = isList(given) ? Array.from(given) : [given];
  if (labels.length > 0 && labels.every((label) => typeof label === "bigint" || isFiniteNumber(label))) return labels;
  return refuse("INVALID_OPTION", "label", "a finite number or a bigint, or a list of one or more", given);
}

/** The labels as the array would hold them. Those of 64 bits stay exact: as numbers, neighbouring ones can be equal. */
export function asStored(labels: Label[], data: ArrayLike<unknown>): Label[] {
  if (holdsBigInts(data)) return labels.map((label) => (Number.isInteger(label) ? BigInt(label) : label));
  return labels.map((label) => (typeName(data) === "Float32Array" ? Math.fround(Number(label)) : Number(label)));
}

/** @internal Reads 1 where a voxel has one of the labels, and 0 elsewhere. */
export function unionReader(data: ArrayLike<unknown>, axes: Axis[], labels: Label[]): Reader {
  const wanted = new Set<unknown>(labels);
  const numbers = holdsBigInts(data) ? undefined : reader("mask.data", data, axes, true);
  let buffer = new Float64Array();
  return {
    read(start, into) {
      if (numbers && buffer.length !== into.length) buffer = new Float64Array(into.length);
      numbers?.read(start, buffer);
      const [values, first] = numbers ? [buffer, 0] : [data, start];
      // Labels come in runs, so the set is asked only where the value changes.
      for (let i = 0, last: unknown, inside = 0; i < into.length; i++) {
        const value = values[first + i];
        if (value !== last) {
          if (Number.isNaN(value)) {
            refuse("INVALID_DATA", `mask.data at ${describeNode(axes, start + i)}`, "a label", value);
          }
          [last, inside] = [value, Number(wanted.has(value))];
        }
        into[i] = inside;
      }
    },
  };
}
