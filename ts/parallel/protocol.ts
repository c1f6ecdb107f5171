// What the calling thread and its workers say to each other. None of it depends on the algorithm.
import type { MaskTask } from "../distance/mask.js";
import type { SignedTask } from "../distance/signed.js";
import type { IsofrontErrorCode } from "../error.js";
import type { FloatArray } from "../grid/types.js";
import type { MeshTask } from "../meshes/distance.js";
import type { SharedMemory } from "./team.js";

export type Task = SignedTask | MaskTask | MeshTask;

/** Any typed array. */
export type Values = ArrayLike<unknown> & ArrayBufferView;

/** A call of a pool. */
export interface Start {
  kind: "start";
  task: Task;
  /** The whole input, or else the slots of the channel. */
  input: Values;
  /** The length of the input, if it comes through the channel. */
  streamed?: number;
  channel?: SharedArrayBuffer;
  /** Each report wakes the calling thread, which takes time from a worker, so they are sent only if wanted. */
  reportsProgress: boolean;
  /** For each result: the array if that is in shared memory, and else nothing, so that the worker sends blocks. */
  outputs: (FloatArray | undefined)[];
  /** The team that the worker leads. Without one, it works alone. */
  team?: { signals: Int32Array; size: number };
}

/** The module on which a worker does the tasks of one kind alone, from now on. */
export interface ModuleOrder {
  kind: "module";
  task: Task["kind"];
  module: WebAssembly.Module;
  /** Whether it is the module of all families, which has bindings of its own. */
  isWhole: boolean;
}

/** The memory on which a worker leads or helps, from now on. */
export interface MemoryOrder extends SharedMemory {
  kind: "memory";
  /** Whether the module is that for flows, which has bindings of its own. */
  isForFlow?: boolean;
}

export type Order = ModuleOrder | MemoryOrder | Start | { kind: "help"; signals: Int32Array; thread: number };

export type Report =
  | { kind: "helping" }
  | { kind: "progress"; fraction: number }
  | { kind: "want"; block: number }
  | { kind: "block"; output: number; start: number; values: FloatArray }
  | { kind: "done" }
  | { kind: "error"; code: IsofrontErrorCode; message: string };
