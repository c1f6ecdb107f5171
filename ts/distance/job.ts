// What all distance functions share: the options `band`, `out` and `onProgress`.
import { checkCallback, refuse, typeName } from "../check.js";
import { MIN_LENGTH } from "../grid/axes.js";
import { allocateLike } from "../grid/field.js";
import type { FloatArray } from "../grid/types.js";

export interface CommonOptions<Out> {
  /** Beyond this distance, in the grid's units, the result is ±band. A narrow band is much faster. */
  band?: number;
  /** The array to fill, which sets the result's precision. It may be the input's own. */
  out?: Out;
  /** Called with the fraction done, rising to 1. An exception from it ends the call. */
  onProgress?: (fraction: number) => void;
}

/** `onProgress` is called when the fraction has grown by this much, which is as fine as a progress bar shows. */
export const PROGRESS_STEP = 0.01;

export const COMMON_OPTIONS = ["band", "out", "onProgress"] as const;

export interface Job {
  input: ArrayLike<unknown>;
  out: FloatArray;
  singlePrecision: boolean;
  band: number;
  onProgress?: (fraction: number) => void;
}

function checkBand(band: unknown = Infinity): number {
  if (typeof band === "number" && band >= MIN_LENGTH) return band;
  return refuse("INVALID_OPTION", "band", "a positive length in the grid's units (1e-30 or more)", band);
}

function checkOut(out: unknown, data: ArrayLike<unknown>, length: number): FloatArray {
  if (out === undefined) return allocateLike(data, length);
  const isFloatArray = (value: unknown): value is FloatArray => /^Float(32|64)Array$/.test(typeName(value));
  if (!isFloatArray(out) || out.length !== length) {
    refuse("INVALID_OPTION", "out", `a Float32Array or Float64Array of length ${length}`, out);
  }
  return out;
}

export function overlap(a: ArrayBufferView, b: ArrayBufferView): boolean {
  const end = (view: ArrayBufferView): number => view.byteOffset + view.byteLength;
  return a.buffer === b.buffer && a.byteOffset < end(b) && b.byteOffset < end(a);
}

/** `length` is that of the result. */
export function checkJob(input: ArrayLike<unknown>, options: Record<string, unknown>, length = input.length): Job {
  const band = checkBand(options.band);
  const onProgress = checkCallback<Job["onProgress"]>("onProgress", options.onProgress);
  const out = checkOut(options.out, input, length);
  return { input, out, singlePrecision: out.BYTES_PER_ELEMENT === 4, band, onProgress };
}

/** Lets `compute` fill the job's `out` from an input, and returns that. */
export function runJob(
  { input: data, out, onProgress }: Job,
  compute: (input: ArrayLike<unknown>) => void,
): FloatArray {
  // The core reads each node before it writes it, so it can work in place. It needs a copy if the arrays are out of
  // step, and so do we if a callback can end the call half way through overwriting the input.
  const shared =
    ArrayBuffer.isView(data) && overlap(data, out) ? (data as ArrayLike<unknown> as Uint8Array) : undefined;
  const inStep = shared?.byteOffset === out.byteOffset && shared.byteLength === out.byteLength;
  const copy = shared && (onProgress || !inStep) ? Uint8Array.prototype.slice.call(shared) : undefined;
  try {
    compute(copy ?? data);
    onProgress?.(1);
  } catch (error) {
    if (copy) shared?.set(copy);
    throw error;
  }
  return out;
}
