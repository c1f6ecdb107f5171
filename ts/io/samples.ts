// The types of stored values, and typed arrays of them.
import { show, typeName } from "../check.js";
import { IsofrontError } from "../error.js";
import type { Axis } from "../grid/axes.js";
import { describeNode } from "../grid/field.js";

/** By NumPy's name for the type: its kind and its size in bytes. */
export const ARRAYS = {
  b1: Uint8Array,
  i1: Int8Array,
  u1: Uint8Array,
  i2: Int16Array,
  u2: Uint16Array,
  i4: Int32Array,
  u4: Uint32Array,
  i8: BigInt64Array,
  u8: BigUint64Array,
  f2: Uint16Array,
  f4: Float32Array,
  f8: Float64Array,
};

export type SampleType = keyof typeof ARRAYS;

export type Samples =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array
  | Float32Array
  | Float64Array;

export function isSampleType(name: string): name is SampleType {
  return Object.hasOwn(ARRAYS, name);
}

export function typeOf(samples: Samples): SampleType {
  const [, kind, bits] = /^(?:Big)?([IUF])\D+(\d+)/.exec(typeName(samples)) ?? [];
  return `${kind.toLowerCase()}${Number(bits) / 8}` as SampleType;
}

export function fromHalf(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const largest = fraction === 0 ? Infinity : Number.NaN;
  const size = exponent === 31 ? largest : exponent === 0 ? fraction / 2 ** 14 : (1 + fraction) * 2 ** (exponent - 15);
  return bits & 0x8000 ? -size : size;
}

/** A warning if a file has more bytes than its values and a line end take, as when a header was written by hand. */
export function surplusWarning(stored: number, count: number, type: SampleType): string | undefined {
  const needed = count * ARRAYS[type].BYTES_PER_ELEMENT;
  if (stored <= needed + 2) return undefined;
  return `the header describes ${needed} bytes of data, and there are ${stored}. The first are read. Check its sizes and its type.`;
}

/** Takes over `bytes`. Every host that runs WebAssembly SIMD is little-endian. */
export function decodeSamples(bytes: Uint8Array<ArrayBuffer>, type: SampleType, littleEndian: boolean): Samples {
  const size = ARRAYS[type].BYTES_PER_ELEMENT;
  for (let start = 0; !littleEndian && start < bytes.length; start += size) {
    for (let low = start, high = start + size - 1; low < high; low++, high--) {
      const byte = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = byte;
    }
  }
  if (type === "f2") return new Float32Array(new Uint16Array(bytes.buffer)).map(fromHalf);
  return new ARRAYS[type](bytes.buffer);
}

/** A field's data as a typed array. */
export function checkSamples(data: ArrayLike<unknown>, axes: Axis[]): Samples {
  if (ArrayBuffer.isView(data)) {
    const typed = data as ArrayLike<unknown> as Samples;
    return typeOf(typed) === "f2" ? new Float32Array(typed as Float32Array) : typed;
  }
  const stray = (data as unknown[]).findIndex((value) => typeof value !== "number");
  if (stray < 0) return Float64Array.from(data as number[]);
  const found = `${describeNode(axes, stray)} is ${show(data[stray])}`;
  throw new IsofrontError("INVALID_DATA", `field.data must hold numbers, but ${found}.`);
}

/** The values at `first + Σ index · stride`, in C order of up to three `lengths`. */
export function gather(samples: Samples, first: number, lengths: number[], strides: number[]): Samples {
  const [[slices, rows, columns], [bySlice, byRow, byColumn]] = [lengths, strides].map((list) =>
    [1, 1, ...list].slice(-3),
  );
  const [from, to] = [samples, new ARRAYS[typeOf(samples)](slices * rows * columns)] as Float64Array[];
  for (let i = 0, index = 0; i < slices; i++) {
    for (let j = 0; j < rows; j++) {
      for (let k = 0; k < columns; k++) to[index++] = from[first + i * bySlice + j * byRow + k * byColumn];
    }
  }
  return to;
}

/** The least and the greatest finite value. With none, they are Infinity and -Infinity. */
export function finiteRange(data: ArrayLike<number | bigint>): [number, number] {
  let [min, max] = [Infinity, -Infinity];
  for (let i = 0; i < data.length; i++) {
    const value = Number(data[i]);
    if (value < min && value > -Infinity) min = value;
    if (value > max && value < Infinity) max = value;
  }
  return [min, max];
}
