// The arrays of a sparse level set. `crates/core/src/sparse` says what they must hold.
import { IsofrontError } from "../error.js";

/** The half-width of the band, in cells. */
export const BAND = 3;

/** A value counts so many steps for each cell. It is never zero, so that each node has a side. */
export const STEPS_PER_CELL = 8192;

/** The nodes along each side of a brick, and in all. Its node (x, y, z) is number 16x + 4y + z. */
export const [SIDE, NODES] = [4, 64];

/** No node is further than this many cells from the origin. */
export const MAX_NODE = 2 ** 29;

/** With 140 bytes for each brick, the input and the result of an offset then fit in the core's memory. */
export const MAX_BRICKS = 10_000_000;

const PAGE = 2048 * NODES;

/** Node (i, j, k) lies at the spacing times (i, j, k). */
export interface BrickStore {
  /** For each brick, the indices of its first node over four. The bricks are sorted by x, then y, then z. */
  readonly keys: Int32Array;
  /** The values of all bricks in turn, cut into pages, so that a result can grow without being copied. */
  readonly pages: readonly Int16Array[];
}

export function tooLarge(): IsofrontError {
  const message = `The level set would need over ${(MAX_BRICKS * 140) / 1e9} GB, which is the limit. Give a larger spacing.`;
  return new IsofrontError("TOO_LARGE", message);
}

export const countOf = ({ keys }: BrickStore): number => keys.length / 3;

export const bytesOf = ({ keys, pages }: BrickStore): number =>
  pages.reduce((sum, page) => sum + page.byteLength, keys.byteLength);

/** Copies values from a place on, which counts through all bricks. */
export function readValues({ pages }: BrickStore, start: number, into: Int16Array): void {
  for (let done = 0; done < into.length; ) {
    const offset = (start + done) % PAGE;
    const part = pages[Math.floor((start + done) / PAGE)].subarray(offset, offset + into.length - done);
    into.set(part, done);
    done += part.length;
  }
}

/** Takes bricks in their order. */
export class StoreBuilder {
  private readonly keys: Int32Array[] = [];
  private readonly pages: Int16Array[] = [];
  private length = 0;

  add(keys: Int32Array, values: Int16Array): void {
    if (this.length + values.length > MAX_BRICKS * NODES) throw tooLarge();
    this.keys.push(keys.slice());
    for (let done = 0; done < values.length; ) {
      const offset = this.length % PAGE;
      if (offset === 0) this.pages.push(new Int16Array(PAGE));
      const part = values.subarray(done, done + PAGE - offset);
      this.pages[this.pages.length - 1].set(part, offset);
      [done, this.length] = [done + part.length, this.length + part.length];
    }
  }

  finish(): BrickStore {
    const [keys, rest] = [new Int32Array((3 * this.length) / NODES), this.length % PAGE];
    let done = 0;
    for (const part of this.keys) {
      keys.set(part, done);
      done += part.length;
    }
    const last = this.pages.length - 1;
    return { keys, pages: this.pages.map((page, i) => (i === last && rest > 0 ? page.slice(0, rest) : page)) };
  }
}
