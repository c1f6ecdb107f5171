/**
 * Where the samples of a field are. The last axis varies fastest, as in NumPy, and every per-axis list is in the order
 * of `shape`.
 *
 * @example
 * const scan: Grid = { shape: [40, 256, 256], spacing: [3, 0.8, 0.8] };
 */
export interface Grid {
  /** The number of samples along each of one to three axes. */
  shape: number[];
  /** The distance between samples. Default 1. */
  spacing?: number | number[];
  /** The position of the first sample. Default 0. */
  origin?: number[];
  /** A stretched grid: increasing positions along each axis, instead of `spacing` and `origin`. */
  coordinates?: ArrayLike<number>[];
  /** Which axes wrap around. The period is `shape * spacing`. */
  periodic?: boolean | boolean[];
}

/**
 * Any plain or typed array of numbers.
 *
 * @example
 * const labels: FieldData = new Uint16Array(100);
 */
export type FieldData = ArrayLike<number> | BigInt64Array | BigUint64Array;

/**
 * Values on a grid.
 *
 * @example
 * const image: Field<Uint8Array> = { data: new Uint8Array(480 * 640), shape: [480, 640] };
 */
export interface Field<T = FieldData> extends Grid {
  data: T;
  /** What a file said about the field besides its grid. Results carry their input's. */
  meta?: Record<string, unknown>;
}

export type FloatArray = Float32Array | Float64Array;

/** The array type of a result: that of `out`, or else double precision only for double-precision or plain input. */
export type ResultData<T, Out = undefined> = Out extends FloatArray
  ? Out
  : T extends Float64Array | readonly unknown[]
    ? Float64Array
    : T extends ArrayBufferView
      ? Float32Array
      : FloatArray;
