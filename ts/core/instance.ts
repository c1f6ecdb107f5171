// Lends instances of the core to calls.
//
// A WebAssembly memory can grow but never shrink, and an exception leaves Rust's state half updated. So an instance is
// reused only after a call that was small and ended normally. A call made from inside a callback gets its own.
import createBindings from "../../core/bindings.js";
import { IsofrontError } from "../error.js";
import { coreModule } from "./module.js";

export type Core = ReturnType<typeof createBindings>;

interface Instance {
  module: WebAssembly.Module;
  core: Core;
  memory: WebAssembly.Memory;
}

const MOST_BYTES_KEPT = 32 * 2 ** 20;

let idle: Instance | undefined;

function outOfMemory(cause: unknown): IsofrontError {
  const message =
    "The WebAssembly core ran out of memory (4 GiB at most). The default method needs the least, " +
    "unless the data are noisy. Smooth them first, or work in chunks with isofront/zarr.";
  return new IsofrontError("OUT_OF_MEMORY", message, { cause });
}

function instantiate(module: WebAssembly.Module): Instance {
  const core = createBindings();
  try {
    return { module, core, memory: core.initSync({ module }).memory };
  } catch (cause) {
    throw outOfMemory(cause);
  }
}

/** Runs a call, and turns a trap into an IsofrontError. */
export function guard<T>(core: Core, call: () => T): T {
  try {
    return call();
  } catch (cause) {
    if (!(cause instanceof WebAssembly.RuntimeError)) throw cause;
    if (core.ranOutOfMemory()) throw outOfMemory(cause);
    throw new IsofrontError("INTERNAL", "The core stopped on a bug in isofront. Please report the input.", { cause });
  }
}

/** An instance, and the function that gives it back after work that has ended normally. */
export function borrowCore(): [Core, () => void] {
  const module = coreModule();
  const instance = idle?.module === module ? idle : instantiate(module);
  idle = undefined;
  const giveBack = (): void => {
    if (instance.memory.buffer.byteLength <= MOST_BYTES_KEPT) idle = instance;
  };
  return [instance.core, giveBack];
}

export function withCore<T>(call: (core: Core) => T): T {
  const [core, giveBack] = borrowCore();
  const result = guard(core, () => call(core));
  giveBack();
  return result;
}

/** An instance for an object that keeps its state in the core. Its memory goes when the object lets go of it. */
export function ownCore(): Core {
  return instantiate(coreModule()).core;
}
