import createBindings from "../../core/whole/bindings.js";
import { refuse } from "../check.js";
import { compileAllFamilies, useWholeModule } from "./module.js";

/**
 * Gets the WebAssembly core ready. This is optional: without it, each function compiles its part of the core on its first
 * call, synchronously.
 *
 * With no argument, it compiles in the background every part that the bundle holds. A host that forbids compiling at run
 * time can pass the module compiled from `isofront/core.wasm`, which serves every function and takes effect at once.
 *
 * @example
 * await init();
 * console.log(signedDistance({ data: [-1, 1, 3], shape: [3] }).data.join(" ")); // -0.5 0.5 1.5
 *
 * @throws {IsofrontError} `NO_WEBASSEMBLY` if the host cannot compile the core, and `INVALID_OPTION` if `module` is not
 * that of this version.
 */
export async function init(module?: WebAssembly.Module): Promise<void> {
  if (module === undefined) return compileAllFamilies();
  try {
    const bindings = createBindings();
    bindings.initSync({ module });
    bindings.ranOutOfMemory();
  } catch {
    const expected = "the WebAssembly.Module compiled from this version's isofront/core.wasm";
    refuse("INVALID_OPTION", "module", expected, module);
  }
  useWholeModule({ module, createBindings });
}
