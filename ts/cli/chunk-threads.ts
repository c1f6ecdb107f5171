// Threads that each take a whole chunk of a Zarr target at a time, so that its codecs run in parallel too.
import { once } from "node:events";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { IsofrontError, type IsofrontErrorCode } from "../index.js";

/** The arguments of `zarrDistanceChunk`, with absolute paths. */
export interface Chunk {
  source: string;
  target: string;
  index: number;
}

/** A thread's answer is empty if the chunk is done. */
export type Outcome = { code: IsofrontErrorCode; message: string } | undefined;

/** It starts a thread whenever all that it has are busy. */
export class ChunkThreads {
  private readonly all = new Set<Worker>();
  private readonly idle: Worker[] = [];
  private isClosed = false;

  async compute(chunk: Chunk): Promise<void> {
    if (this.isClosed) throw new IsofrontError("INVALID_STATE", "The threads have been stopped.");
    const thread = this.idle.pop() ?? new Worker(join(__dirname, "chunk-thread.js"));
    this.all.add(thread);
    thread.postMessage(chunk);
    const [outcome]: Outcome[] = await once(thread, "message").catch((cause: Error) => {
      this.all.delete(thread);
      throw new IsofrontError("WORKER_FAILED", `A thread failed in chunk ${chunk.index}: ${cause.message}.`, { cause });
    });
    this.idle.push(thread);
    if (outcome) throw new IsofrontError(outcome.code, outcome.message);
  }

  /** A chunk that is cut short leaves only a partial file, which the next run clears. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.all].map((thread) => thread.terminate()));
  }
}
