// The public types of threads and pools.
import type { MaskDistanceOptions } from "../distance/mask.js";
import type { SchwartzColellaOptions, SignedDistanceOptions } from "../distance/methods.js";
import type { Mesh } from "../geometry/mesh.js";
import type { Field, FieldData, FloatArray, Grid, ResultData } from "../grid/types.js";
import type { MeshDistanceOptions } from "../meshes/distance.js";

/**
 * The options of `useThreads`.
 *
 * @example
 * const options: ThreadsOptions = { count: 4 };
 */
export interface ThreadsOptions {
  /** The number of threads, the caller's own included. Default: one for each core. */
  count?: number;
}

/**
 * The threads that heavy calls use until they are closed.
 *
 * @example
 * const describe = (threads: Threads) => `${threads.count} threads`;
 */
export interface Threads {
  /** The caller's own thread counts too. It is 1 where the host has no shared memory. */
  readonly count: number;
  /** Ends the workers and frees their memory. Calls go on, on one thread. */
  close(): Promise<void>;
}

/**
 * The options of `createPool`.
 *
 * @example
 * const options: PoolOptions = { workers: 4 };
 */
export interface PoolOptions {
  /** Default: one for each core. */
  workers?: number;
}

interface Abortable {
  /** Stops the work, and rejects the call with the signal's reason. */
  signal?: AbortSignal;
}

/**
 * Runs the distance functions on workers, with the same options and the same results to the bit. A call reads its
 * input until it has settled, so do not change that before.
 *
 * @example
 * const margin = (pool: Pool, mask: Field) => pool.maskDistance(mask, { band: 8 });
 */
export interface Pool {
  signedDistance<T extends FieldData, Out extends FloatArray | undefined = undefined>(
    field: Field<T>,
    options: SchwartzColellaOptions<Out> & Abortable & { gradient: true },
  ): Promise<Field<ResultData<T, Out>> & { gradient: Field<ResultData<T, Out>>[] }>;
  signedDistance<T extends FieldData, Out extends FloatArray | undefined = undefined>(
    field: Field<T>,
    options?: SignedDistanceOptions<Out> & Abortable,
  ): Promise<Field<ResultData<T, Out>>>;
  maskDistance<T extends FieldData | readonly boolean[], Out extends FloatArray | undefined = undefined>(
    mask: Field<T>,
    options?: MaskDistanceOptions<Out> & Abortable,
  ): Promise<Field<ResultData<T, Out>>>;
  meshDistance<T extends ArrayLike<number>, Out extends FloatArray | undefined = undefined>(
    mesh: Mesh & { positions: T },
    grid: Grid,
    options?: MeshDistanceOptions<Out> & Abortable,
  ): Promise<Field<ResultData<T, Out>>>;
  /** Lets the calls that were made finish, and then ends the workers. */
  close(): Promise<void>;
}
