// The flags of `isofront distance`, and what they share between files and folders.
import type { Pool } from "../parallel/types.js";

export interface Flags {
  output: string;
  mask?: true;
  label?: number | bigint;
  to?: "faces" | "centers";
  level?: number;
  inside?: "below" | "above";
  band?: number;
  method?: string;
  order?: number;
  /** One number serves all axes. */
  spacing?: number | number[];
  workers?: number;
  chunks?: number[];
}

export function saysMask({ mask, label, to }: Flags): boolean {
  return mask === true || label !== undefined || to !== undefined;
}

/** Gives `work` a pool if there are to be workers. */
export async function withPool<T>({ workers }: Flags, work: (pool?: Pool) => Promise<T>): Promise<T> {
  if (workers === undefined) return work();
  const pool = (await import("../parallel/node.js")).createPool({ workers });
  try {
    return await work(pool);
  } finally {
    await pool.close();
  }
}
