// Gives the memory of a large call back. A WebAssembly memory never shrinks, so it must be let go, with all its threads.
import { MAX_IDLE_BYTES } from "../core/instance.js";

/** Calls that follow each other within this many milliseconds use the same memory. */
const IDLE_TIME = 3000;

/** The stack of one thread, and room for its small allocations. */
const THREAD_BYTES = 3 * 2 ** 20;

/** If a memory is large, calls `release` after the idle time. Returns the function that cancels that. */
export function releaseWhenIdle(memory: WebAssembly.Memory, threads: number, release: () => void): () => void {
  if (memory.buffer.byteLength <= MAX_IDLE_BYTES + threads * THREAD_BYTES) return () => {};
  const timer = setTimeout(release, IDLE_TIME);
  // Only in Node is it an object, which would keep the process alive.
  (timer as { unref?(): void }).unref?.();
  return () => clearTimeout(timer);
}

/**
 * Tells the garbage collector that so many bytes have been let go. It does not count shared memory, so an idle program would
 * keep that for good. An array of the same size does count, and takes no memory while nothing touches it.
 */
export function askToCollect(bytes: number): void {
  try {
    for (const size of [Math.min(Math.max(bytes, 2 ** 27), 2 ** 30), 2 ** 20]) new ArrayBuffer(size);
  } catch {
    // A host that has no room for it has collected already.
  }
}
