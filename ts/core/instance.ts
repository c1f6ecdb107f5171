// Lends instances of the core to calls.
//
// A WebAssembly memory can grow but never shrink, and an exception leaves Rust's state half updated. So an instance is
// reused only after a call that was small and ended normally. A call made from inside a callback gets its own.
import { IsofrontError } from "../error.js";
import type { Bindings, CompiledCore } from "./module.js";

interface Instance<Core extends Bindings = Bindings> {
  core: Core;
  memory: WebAssembly.Memory;
}

/** The memory of all idle instances together. It covers the calls for which a new instance would be a noticeable cost. */
const MAX_IDLE_BYTES = 32 * 2 ** 20;

/** At most one for each module, with the one that was used last at the end. */
const idle = /* @__PURE__ */ new Map<WebAssembly.Module, Instance>();

function outOfMemory(cause: unknown): IsofrontError {
  const message =
    "The WebAssembly core ran out of memory (4 GiB at most). The default method needs the least, " +
    "unless the data are noisy. Smooth them first, or work in chunks with isofront/zarr.";
  return new IsofrontError("OUT_OF_MEMORY", message, { cause });
}

/** A new instance. Its memory goes when the caller lets go of it. */
export function instantiate<Core extends Bindings>({ module, createBindings }: CompiledCore<Core>): Instance<Core> {
  const core = createBindings();
  try {
    return { core, memory: core.initSync({ module }).memory };
  } catch (cause) {
    throw outOfMemory(cause);
  }
}

/** Runs a call, and turns a trap into an IsofrontError. */
export function guard<T>(core: Bindings, call: () => T): T {
  try {
    return call();
  } catch (cause) {
    if (!(cause instanceof WebAssembly.RuntimeError)) throw cause;
    if (core.ranOutOfMemory()) throw outOfMemory(cause);
    throw new IsofrontError("INTERNAL", "The core stopped on a bug in isofront. Please report the input.", { cause });
  }
}

function keepIdle(module: WebAssembly.Module, instance: Instance): void {
  let room = MAX_IDLE_BYTES;
  idle.delete(module);
  for (const [key, { memory }] of [...idle.set(module, instance)].reverse()) {
    if (memory.buffer.byteLength <= room) room -= memory.buffer.byteLength;
    else idle.delete(key);
  }
}

/** An instance, and the function that gives it back after work that has ended normally. */
export function borrowCore<Core extends Bindings>(compiled: CompiledCore<Core>): [Core, () => void] {
  const instance = (idle.get(compiled.module) as Instance<Core> | undefined) ?? instantiate(compiled);
  idle.delete(compiled.module);
  return [instance.core, () => keepIdle(compiled.module, instance)];
}

export function withCore<Core extends Bindings, T>(family: { load(): CompiledCore<Core> }, call: (core: Core) => T): T {
  const [core, giveBack] = borrowCore(family.load());
  const result = guard(core, () => call(core));
  giveBack();
  return result;
}
