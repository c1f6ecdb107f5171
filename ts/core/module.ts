// Compiles the WebAssembly core, once.

import createBindings from "../../core/bindings.js";
import { refuse } from "../check.js";
import { IsofrontError } from "../error.js";
import { embeddedBytes } from "./embedded.js";

let compiled: WebAssembly.Module | undefined;

/** Says why the core could not be compiled. */
function hostError(cause: unknown): IsofrontError {
  // A module that only declares a function type with a 128-bit vector parameter.
  const simdProbe = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 1, 123, 0);
  const reason =
    typeof WebAssembly === "undefined"
      ? "This host has no WebAssembly."
      : !WebAssembly.validate(simdProbe)
        ? "This host's WebAssembly has no SIMD. Use a current browser, or Node 20 or later."
        : `This host refused to compile it (${cause instanceof Error ? cause.message : String(cause)}). ` +
          "Allow 'wasm-unsafe-eval' in the content security policy, or pass isofront/core.wasm, compiled, to init().";
  return new IsofrontError("NO_WEBASSEMBLY", `isofront cannot start its WebAssembly core. ${reason}`, { cause });
}

/** Takes the module of another copy of this file. */
export function useModule(module: WebAssembly.Module): void {
  compiled = module;
}

export function coreModule(): WebAssembly.Module {
  try {
    compiled ??= new WebAssembly.Module(embeddedBytes());
    return compiled;
  } catch (cause) {
    throw hostError(cause);
  }
}

/**
 * Optional: without it, the first call compiles the embedded core synchronously.
 *
 * With no argument, compiles the core in the background. Hosts that forbid compiling at run time can pass the module
 * compiled from `isofront/core.wasm`, which takes effect at once.
 */
export async function init(module?: WebAssembly.Module): Promise<void> {
  if (module === undefined) {
    try {
      compiled ??= await WebAssembly.compile(embeddedBytes());
    } catch (cause) {
      throw hostError(cause);
    }
    return;
  }
  try {
    const bindings = createBindings();
    bindings.initSync({ module });
    bindings.ranOutOfMemory();
  } catch {
    refuse(
      "INVALID_OPTION",
      "module",
      "the WebAssembly.Module compiled from this version's isofront/core.wasm",
      module,
    );
  }
  compiled = module;
}

/** Where `isofront/parallel` finds the module of the main entry point, whose exports are only the public ones. */
export const MODULE_KEY = Symbol.for("isofront.module");
Object.defineProperty(init, MODULE_KEY, { value: coreModule });
