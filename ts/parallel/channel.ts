// Shared memory through which a worker's input and results pass, a block at a time. A whole copy of a large array would
// cost the operating system more to supply than the worker takes to compute it.
import { typeOfCopy } from "./arrays.js";
import type { Values } from "./protocol.js";

/** Blocks in each direction, and the bytes of each. */
export const SLOTS = 8;
const SLOT_BYTES = 2 ** 20;
const COUNTERS_BYTES = 64;

/** The calling thread counts the blocks of input that it has filled, and those of results that it has emptied. */
export const [FILLED, EMPTIED] = [0, 1];

export class Channel {
  readonly counters: Int32Array;

  constructor(readonly memory = new SharedArrayBuffer(COUNTERS_BYTES + 2 * SLOTS * SLOT_BYTES)) {
    this.counters = new Int32Array(memory, 0, 2);
  }

  /** Counts one more block, and wakes the worker if it waits for that. */
  advance(counter: typeof FILLED): void {
    Atomics.add(this.counters, counter, 1);
    Atomics.notify(this.counters, counter);
  }

  /** The slots for input or for results, as one array that has the type of a copy of `like`. */
  slots<T extends Values>(direction: typeof FILLED, like: T | ArrayLike<unknown>): T {
    const Type = typeOfCopy(like);
    const bytes = SLOTS * SLOT_BYTES;
    return new Type(this.memory, COUNTERS_BYTES + direction * bytes, bytes / Type.BYTES_PER_ELEMENT) as Values as T;
  }
}
