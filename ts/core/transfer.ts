// The objects through which the core reads and writes the caller's arrays, a few rows at a time.
import type { Monitor, Reader, Writer } from "../../core/whole/exports.js";
import { refuse, show, typeName } from "../check.js";
import { IsofrontError } from "../error.js";
import type { Axis } from "../grid/axes.js";
import { describeNode } from "../grid/field.js";
import type { FloatArray } from "../grid/types.js";

export function holdsBigInts(data: unknown): data is BigInt64Array | BigUint64Array {
  return typeName(data).startsWith("Big");
}

/** Whether single precision holds every value that an array can. */
export function fitsSingles(data: unknown): boolean {
  return /^(Float32|(Int|Uint)(8|16))/.test(typeName(data));
}

/** Reads numbers. A plain array may also hold booleans if `booleans` is set. */
export function reader(name: string, data: ArrayLike<unknown>, axes: readonly Axis[], booleans = false): Reader {
  if (holdsBigInts(data)) {
    return {
      read(start, into) {
        for (let i = 0; i < into.length; i++) into[i] = Number(data[start + i]);
      },
    };
  }
  if (ArrayBuffer.isView(data)) {
    const typed = data as ArrayLike<unknown> as Float64Array;
    return { read: (start, into) => into.set(typed.subarray(start, start + into.length)) };
  }
  return {
    read(start, into) {
      for (let i = 0; i < into.length; i++) {
        const value = data[start + i];
        if (typeof value !== "number" && !(booleans && typeof value === "boolean")) {
          const where = describeNode(axes, start + i);
          throw new IsofrontError("INVALID_DATA", `${name} must hold numbers, but ${where} is ${show(value)}.`);
        }
        into[i] = Number(value);
      }
    },
  };
}

/** Reads numbers, and refuses one outside `range`, NaN included, saying that it must be `expected`. */
export function checkedReader(
  name: string,
  data: ArrayLike<unknown>,
  axes: readonly Axis[],
  [lowest, highest]: readonly [number, number],
  expected: string,
  booleans = false,
): Reader {
  const source = reader(name, data, axes, booleans);
  return {
    read(start, into) {
      source.read(start, into);
      for (let i = 0; i < into.length; i++) {
        if (!(into[i] >= lowest && into[i] <= highest)) {
          refuse("INVALID_DATA", `${name} at ${describeNode(axes, start + i)}`, expected, into[i]);
        }
      }
    },
  };
}

export function writer(out: FloatArray): Writer {
  const page = 4096 / out.BYTES_PER_ELEMENT;
  return {
    write(start, values) {
      // A new array gets its pages on first touch, and a plain store takes that fault faster than a block copy does.
      const end = start + values.length;
      for (let at = end - 1; at >= start; at -= page) out[at] = 0;
      out.set(values, start);
    },
  };
}

export function monitor(name: string, axes: readonly Axis[], onProgress?: (fraction: number) => void): Monitor {
  const fault = (index: number, what: string): never => {
    throw new IsofrontError("INVALID_DATA", `${name}.data at ${describeNode(axes, index)} is ${what}`);
  };
  return {
    // The caller reports 1, once the result is whole.
    progress: (fraction) => (fraction < 1 ? onProgress?.(fraction) : undefined),
    notConverged(change) {
      throw new IsofrontError(
        "NOT_CONVERGED",
        `The scheme did not reach a steady state: values were still unsettled by ${change.toPrecision(2)}. ` +
          "Give a larger tolerance or a number of iterations, or use the default method.",
      );
    },
    notANumber: (index) => fault(index, "NaN. Replace it with a value on the side where it belongs."),
    infiniteAtInterface: (index) =>
      fault(index, "infinite next to a value on the other side, so the interface has no position. Make it finite."),
  };
}
