// Turns the stored bytes of an array into a typed array.
import Npy from "npyjs";
import { show } from "../check.js";
import { IsofrontError } from "../error.js";
import { checkShape, nodeCount } from "../grid/axes.js";

/** By NumPy's name for the type: its kind and its size in bytes. */
const ARRAYS = {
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

export function damaged(format: string, reason: string, cause?: unknown): IsofrontError {
  const detail = cause instanceof Error ? ` (${cause.message})` : "";
  return new IsofrontError("INVALID_FILE", `The ${format} file is damaged: ${reason}${detail}.`, { cause });
}

/** A file's axes in the file's own order, less any of length 1 after the third. */
export function spatialShape(format: string, lengths: number[]): number[] {
  if (lengths.length === 0 || lengths.slice(3).some((length) => length !== 1)) {
    throw new IsofrontError(
      "UNSUPPORTED",
      `The ${format} file has the shape ${show(lengths)}, but a field has one to three axes. Save one volume of it.`,
    );
  }
  return checkShape(lengths.slice(0, 3));
}

/** Copies the samples of an array of `shape` from the start of `bytes`. */
export function readSamples(
  format: string,
  bytes: Uint8Array,
  shape: number[],
  type: SampleType,
  littleEndian: boolean,
): Samples {
  const size = ARRAYS[type].BYTES_PER_ELEMENT;
  const length = nodeCount(shape) * size;
  if (bytes.length < length)
    throw damaged(format, `it has ${bytes.length} bytes of data, and its header promises ${length}`);
  const own = new Uint8Array(bytes.subarray(0, length));
  // Every host that runs WebAssembly SIMD is little-endian.
  for (let start = 0; !littleEndian && start < length; start += size) {
    for (let low = start, high = start + size - 1; low < high; low++, high--) {
      own[low] = bytes[high];
      own[high] = bytes[low];
    }
  }
  if (type === "f2") return new Float32Array(new Uint16Array(own.buffer)).map(Npy.float16ToFloat32);
  return new ARRAYS[type](own.buffer);
}
