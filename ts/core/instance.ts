// Lends instances of the core to calls.
//
// A WebAssembly memory can grow but never shrink, and an exception leaves Rust's state half updated. So an instance is
// reused only after a call that was small and ended normally. A call made from inside a callback gets its own.
import type * as flowCore from "../../core/flow/exports.js";
import { IsofrontError } from "../error.js";
import type { Bindings, CompiledCore } from "./module.js";

interface Instance<Core extends Bindings = Bindings> {
  core: Core;
  memory: WebAssembly.Memory;
}

/** An instance that is lent for longer than a call. */
export interface Loan<Core> {
  core: Core;
  release?(): void;
}

/** What `useThreads` adds. Its core has the functions of all families whose calls can be heavy. */
export interface ThreadRunner {
  takes(nodes: number): boolean;
  run<T>(call: (core: never) => T): T;
  flows?: { lend(flow: object, cells: number): Loan<typeof flowCore> | undefined };
}

/** The latest comes first. */
export const runners: ThreadRunner[] = [];

/** The memory of all idle instances together. It covers the calls for which a new instance would be a noticeable cost. */
export const MAX_IDLE_BYTES = 32 * 2 ** 20;

/** At most one for each module, with the one that was used last at the end. */
const idle = /* @__PURE__ */ new Map<WebAssembly.Module, Instance>();

export function outOfMemory(cause: unknown): IsofrontError {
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

/** Runs a call, and turns a trap into an IsofrontError. `explain` may throw one that knows better. */
export function guard<T>(core: Bindings, call: () => T, explain?: () => void): T {
  try {
    return call();
  } catch (cause) {
    if (!(cause instanceof WebAssembly.RuntimeError)) throw cause;
    if (core.ranOutOfMemory()) throw outOfMemory(cause);
    explain?.();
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

/** Runs a call on a new or an idle instance. If it is a heavy one, on so many `nodes`, any threads that are in use take it. */
export function withCore<Core extends Bindings, T>(
  family: { load(): CompiledCore<Core> },
  call: (core: Core) => T,
  nodes = 0,
): T {
  if (runners[0]?.takes(nodes)) return runners[0].run(call);
  const compiled = family.load();
  const instance = (idle.get(compiled.module) as Instance<Core> | undefined) ?? instantiate(compiled);
  idle.delete(compiled.module);
  const result = guard(instance.core, () => call(instance.core));
  keepIdle(compiled.module, instance);
  return result;
}
