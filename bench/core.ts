// The core without its façade, for the counts and settings that the public API keeps to itself.
import { readFileSync } from "node:fs";
import createBindings from "../core/whole/bindings.js";
import { instantiate } from "../ts/core/instance.js";

const module = new WebAssembly.Module(readFileSync(new URL("../core/core.wasm", import.meta.url)));

export const WHOLE_CORE = { module, createBindings };

export function freshCore(): ReturnType<typeof createBindings> {
  return instantiate(WHOLE_CORE).core;
}
