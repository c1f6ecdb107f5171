// The public types of `isofront/zarr`.
import type { Pool } from "../parallel/types.js";

interface Common {
  /** Beyond this distance, in the units of `spacing`, the result is ±band. It sets how far each chunk must look. */
  band: number;
  /** The distance between samples along each axis. Default an OME-Zarr group's scale, or else 1. */
  spacing?: number | number[];
  /** Which of an OME-Zarr group's resolutions is read. Default 0, the finest. */
  resolution?: number;
  /** Which time and channel is read, if there are several: the time times the number of channels, plus the channel. */
  volume?: number;
  /** The shape of the target's chunks. Default 256 along each of three axes, or 4096 along each of two. */
  chunks?: number[];
}

/** The source is a mask, with the options of `maskDistance`. */
interface OfMask extends Common {
  mask: true;
  label?: number | bigint | readonly (number | bigint)[];
  to?: "faces" | "centers";
}

/** The source is a level set, with the options of the default method of `signedDistance`. */
interface OfLevelSet extends Common {
  mask?: false;
  level?: number;
  inside?: "below" | "above";
  order?: 2 | 4;
}

/**
 * What is computed. The target keeps them, and a run with others is refused.
 *
 * @example
 * const options: ZarrOptions = { mask: true, label: 3, band: 8 };
 */
export type ZarrOptions = OfMask | OfLevelSet;

/**
 * How it is computed, which does not change the result.
 *
 * @example
 * const options: ZarrRunOptions = { signal: AbortSignal.timeout(60_000) };
 */
export interface ZarrRunOptions {
  /** Its workers share each chunk. */
  pool?: Pool;
  /** Stops the work. The chunks that are finished stay. */
  signal?: AbortSignal;
}
