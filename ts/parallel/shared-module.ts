// The module for threads. Only `isofront/parallel` carries it.
import createBindings from "../../core/threads/bindings.js";
import threadsModule from "../../core/threads/module.bin";
import { inflate } from "../core/inflate.js";
import { Family } from "../core/module.js";

/** @internal It has every function that can use threads. */
export const threadsFamily = /* @__PURE__ */ new Family(() => inflate(threadsModule), createBindings);
