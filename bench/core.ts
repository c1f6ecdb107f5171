// The core without its façade, for the counts and settings that the public API keeps to itself.
import { readFileSync } from "node:fs";
import createBindings from "../core/bindings.js";

const module = new WebAssembly.Module(readFileSync(new URL("../core/core.wasm", import.meta.url)));

export function freshCore(): ReturnType<typeof createBindings> {
  const core = createBindings();
  core.initSync({ module });
  return core;
}
