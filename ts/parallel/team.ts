// The threads on one shared memory of the core: one leads a call, and the others help with its blocks.
import type createBindings from "../../core/threads/bindings.js";
import type { Waiter } from "../../core/threads/exports.js";
import { guard, outOfMemory } from "../core/instance.js";
import type { Bindings } from "../core/module.js";
import { IsofrontError } from "../error.js";

export type SharedCore = ReturnType<typeof createBindings>;

/** What both modules for threads have. */
export type TeamCore = Bindings & Pick<SharedCore, "lead" | "help" | "rouse">;

/** What a thread needs to join the others. */
export interface SharedMemory {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
}

/** One thread's instance. */
export interface Member<Core extends TeamCore = TeamCore> extends SharedMemory {
  core: Core;
}

/** The places in the signals of a team: whether its helpers should return, and how one of them has failed. */
const [DISMISSED, FAILURE] = [0, 1];
const [OUT_OF_MEMORY, BUG] = [1, 2];

/** A leader that has waited for this many milliseconds asks whether its helpers are still alive. */
const PATIENCE = 50;

export const newSignals = (): Int32Array => new Int32Array(new SharedArrayBuffer(8));

/** Without a memory, it makes a new one. */
export function join<Core extends TeamCore>(
  newBindings: () => Core,
  module: WebAssembly.Module,
  memory?: WebAssembly.Memory,
): Member<Core> {
  const core = newBindings();
  try {
    return { module, core, memory: (core as TeamCore as SharedCore).initSync({ module, memory }).memory };
  } catch (cause) {
    throw outOfMemory(cause);
  }
}

/** The main thread of a browser may not, and spins instead. */
function mayBlock(signals: Int32Array): boolean {
  try {
    return Boolean(Atomics.wait(signals, DISMISSED, -1, 0));
  } catch {
    return false;
  }
}

/** `beforeSleep` may throw. It is told whether the last sleep ran out of time. */
function waiterOn(
  { memory }: Member,
  signals: Int32Array,
  patience: number,
  beforeSleep?: (isLate: boolean) => void,
): Waiter {
  const [words, blocks] = [new Int32Array(memory.buffer), mayBlock(signals)];
  let isLate = false;
  return {
    sleep(word, seen) {
      beforeSleep?.(isLate);
      isLate = blocks && Atomics.wait(words, word, seen, patience) === "timed-out";
    },
    wake: (word, count) => Atomics.notify(words, word, count),
    isDismissed: () => Atomics.load(signals, DISMISSED) !== 0,
  };
}

/**
 * Shares the calls of this member between `size` threads. They throw if a helper fails, or if `checkAlive` does.
 * Returns the function that dismisses the helpers.
 */
export function lead(member: Member, signals: Int32Array, size: number, checkAlive?: () => void): () => void {
  const waiter = waiterOn(member, signals, PATIENCE, (isLate) => {
    const failure = Atomics.load(signals, FAILURE);
    if (failure === OUT_OF_MEMORY) throw outOfMemory(undefined);
    if (failure === BUG) throw new IsofrontError("INTERNAL", "A thread stopped on a bug. Please report the input.");
    if (isLate) checkAlive?.();
  });
  member.core.lead(waiter, size);
  return () => {
    Atomics.store(signals, DISMISSED, 1);
    member.core.rouse(waiter);
  };
}

/** Works on the leader's blocks until it is dismissed. Each helper has its own number, from 1 on. */
export function help(member: Member, signals: Int32Array, thread: number): void {
  try {
    guard(member.core, () => member.core.help(waiterOn(member, signals, Infinity), thread));
  } catch (error) {
    const isOutOfMemory = error instanceof IsofrontError && error.code === "OUT_OF_MEMORY";
    Atomics.store(signals, FAILURE, isOutOfMemory ? OUT_OF_MEMORY : BUG);
  }
}
