// What a pool and its workers say to each other, and what it needs of its host.
import type { Slices } from "../../core/whole/exports.js";
import type { MaskTask } from "../distance/mask.js";
import type { SignedTask } from "../distance/signed.js";
import type { IsofrontErrorCode } from "../error.js";
import type { FloatArray } from "../grid/types.js";
import type { MeshTask } from "../meshes/distance.js";

export type Task = SignedTask | MaskTask | MeshTask;

/** Any typed array. */
export type Values = ArrayLike<unknown> & ArrayBufferView;

export interface Start {
  kind: "start";
  task: Task;
  /** The range of flat indices that the worker needs. */
  reads: number[];
  /** The input from the flat index `offset` on. With no offset, it is the slots of the channel. */
  input: Values;
  offset?: number;
  channel?: SharedArrayBuffer;
  /** Each report wakes the calling thread, which takes time from a worker, so they are sent only if wanted. */
  reportsProgress: boolean;
  /** The slices that the worker computes. Without them, it takes the whole call. */
  slices?: Slices;
  /** For each result: the worker's part of it if that is in shared memory, and else nothing, so that it sends blocks. */
  outputs: (FloatArray | undefined)[];
}

/** The module for the tasks of one kind, from now on. */
export interface ModuleOrder {
  kind: "module";
  task: Task["kind"];
  module: WebAssembly.Module;
  /** Whether it is the module of all families, which has bindings of its own. */
  isWhole: boolean;
}

export type Order = ModuleOrder | Start | { kind: "round"; received: BigUint64Array };

export type Report =
  | { kind: "progress"; fraction: number }
  | { kind: "want"; block: number }
  | { kind: "block"; output: number; start: number; values: FloatArray }
  /** The end of a round. Without a message, it was the last. */
  | { kind: "round"; message?: BigUint64Array }
  | { kind: "error"; code: IsofrontErrorCode; message: string };

export interface Thread {
  post(order: Order, transfer?: ArrayBuffer[]): void;
  /** Whether it keeps the process alive. */
  hold(held: boolean): void;
  end(): unknown;
}

export interface Host {
  cores: number;
  /** `source` is a script that defines `isofrontWorker.serve(port)`. */
  spawn(source: string, onReport: (report: Report) => void, onFailure: (cause: unknown) => void): Thread;
  /** Lets other events run. */
  pause(): Promise<void>;
}
