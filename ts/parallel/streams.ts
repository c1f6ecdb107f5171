// How a worker gets its input, and hands over its results.
import type { Reader, Writer } from "../../core/whole/exports.js";
import { allocate } from "../grid/field.js";
import type { FloatArray } from "../grid/types.js";
import { type Channel, EMPTIED, FILLED, SLOTS } from "./channel.js";
import type { Report } from "./protocol.js";

export type Post = (report: Report, transfer?: ArrayBufferLike[]) => void;

/** The values in a block of results, where there is no channel. */
const BLOCK = 2 ** 18;

/** Waits until the calling thread has filled or emptied so many blocks. */
function waitFor({ counters }: Channel, counter: typeof FILLED, count: number): void {
  for (let done = Atomics.load(counters, counter); done < count; done = Atomics.load(counters, counter))
    Atomics.wait(counters, counter, done);
}

/** Asks for the blocks that come next before they are needed. `slots` reads those of the channel, of `size` values each. */
export function fetcher(post: Post, channel: Channel, slots: Reader, size: number, end: number): Reader {
  const [blocks, tickets] = [Array<number>(SLOTS).fill(-1), Array<number>(SLOTS).fill(0)];
  let asked = 0;
  const fetch = (block: number): void => {
    // The block before stays, since a read may step back a little.
    for (let next = block; next < block + SLOTS - 1 && next * size < end; next++) {
      if (blocks[next % SLOTS] === next) continue;
      [blocks[next % SLOTS], tickets[next % SLOTS]] = [next, ++asked];
      post({ kind: "want", block: next });
    }
    waitFor(channel, FILLED, tickets[block % SLOTS]);
  };
  return {
    read(start, into) {
      for (let done = 0; done < into.length; ) {
        const [block, within] = [Math.floor((start + done) / size), (start + done) % size];
        const count = Math.min(size - within, into.length - done);
        fetch(block);
        slots.read((block % SLOTS) * size + within, into.subarray(done, done + count));
        done += count;
      }
    },
  };
}

/** Sends values that come in order. Without a channel, each block goes in an array of its own. */
export function sender(post: Post, output: number, like: FloatArray, channel?: Channel): Writer & { flush(): void } {
  const slots = channel?.slots(EMPTIED, like) ?? like;
  const size = channel ? slots.length / SLOTS : BLOCK;
  let [block, held, sent, lent] = [like, 0, 0, 0];
  const flush = (): void => {
    const transfer = block.buffer === slots.buffer ? [] : [block.buffer];
    if (held > 0) post({ kind: "block", output, start: sent, values: block.subarray(0, held) }, transfer);
    [block, sent, held] = [like, sent + held, 0];
  };
  const write: Writer["write"] = (_, values) => {
    for (let done = 0; done < values.length; ) {
      if (held === 0) {
        if (channel) waitFor(channel, EMPTIED, lent - SLOTS + 1);
        const at = (lent++ % SLOTS) * size;
        block = channel ? slots.subarray(at, at + size) : allocate(like.BYTES_PER_ELEMENT === 8, size);
      }
      const count = Math.min(size - held, values.length - done);
      block.set(values.subarray(done, done + count), held);
      [held, done] = [held + count, done + count];
      if (held === size) flush();
    }
  };
  return { write, flush };
}
