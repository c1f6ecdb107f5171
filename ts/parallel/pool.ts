// A pool on any host: the checks of its calls, and their arrays.
import { checkOptions, checkSignal } from "../check.js";
import { familyOf } from "../core/sharing.js";
import { type Job, overlap } from "../distance/job.js";
import { checkMaskCall } from "../distance/mask.js";
import { usesThreads } from "../distance/methods.js";
import { checkSignedCall, withGradient } from "../distance/signed.js";
import { IsofrontError } from "../error.js";
import { fieldLike } from "../grid/field.js";
import type { Field, FloatArray, Grid } from "../grid/types.js";
import { type Mesh, maskDistance, meshDistance, signedDistance } from "../index.js";
import { checkMeshCall } from "../meshes/distance.js";
import { allocateAs, copyInto, isShared } from "./arrays.js";
import { Call } from "./call.js";
import { checkThreadCount, type Host } from "./host.js";
import { PoolMemory } from "./pool-memory.js";
import type { MemoryOrder, ModuleOrder, Task } from "./protocol.js";
import type { Pool } from "./types.js";
import { WorkerSet } from "./worker-set.js";

/** Whether more than one worker can help with a task. */
function isShareable(task: Task): boolean {
  return task.kind === "signed" ? usesThreads(task.options.method) : task.kind === "mesh" || task.to !== "smooth";
}

/** The module for a worker that does a task alone. It is the main entry point's, which this bundle does not carry again. */
function moduleFor({ kind }: Task): ModuleOrder {
  const family = familyOf({ mask: maskDistance, signed: signedDistance, mesh: meshDistance }[kind]);
  return { kind: "module", task: kind, module: family.load().module, isWhole: family.isWhole };
}

export function poolOn(host: Host, given: unknown): Pool {
  const size = checkThreadCount(host, "workers", checkOptions("createPool", given, ["workers"]).workers);
  const workerSet = new WorkerSet(host, size);
  const memory = new PoolMemory(host, workerSet);
  let closing: Promise<void> | undefined;

  /** Returns the distance, and any components of the gradient. */
  async function run(
    task: Task,
    { input: data, out, onProgress }: Job,
    options: Record<string, unknown>,
  ): Promise<FloatArray[]> {
    if (closing) throw new IsofrontError("INVALID_STATE", "This pool is closed. Make a new one.");
    const signal = checkSignal(options.signal);
    const alone = isShareable(task) && memory.isAvailable() ? undefined : moduleFor(task);
    // A call that is stopped must leave its input whole.
    const inPlace = ArrayBuffer.isView(data) && overlap(data, out);
    const fresh = (): FloatArray => allocateAs(out, out.length, isShared(data));
    const keepsOut = options.out === undefined ? !isShared(data) : !inPlace;
    const outputs = [
      keepsOut ? out : fresh(),
      ...(task.kind === "signed" && task.gradient ? task.axes.map(fresh) : []),
    ];
    await workerSet.lend(alone ? 1 : size, signal, (workers) => {
      const call = (order: ModuleOrder | MemoryOrder): Promise<void> => {
        for (const worker of workers) worker.supply(order);
        return new Call(host, workers, { task, data, outputs, signal, onProgress }).run();
      };
      return alone ? call(alone) : memory.use(call);
    });
    onProgress?.(1);
    signal?.throwIfAborted();
    if (inPlace) await copyInto(out, 0, outputs.splice(0, 1, out)[0], host.pause);
    return outputs;
  }

  const pool = {
    async signedDistance(field: Field, options?: unknown): Promise<Field<FloatArray>> {
      const call = checkSignedCall("signedDistance", field, options, ["signal"]);
      const grid = fieldLike(field, undefined);
      return withGradient(grid, await run(...call));
    },
    async maskDistance(mask: Field, options?: unknown): Promise<Field<FloatArray>> {
      const call = checkMaskCall(mask, options, ["signal"]);
      const grid = fieldLike(mask, undefined);
      return fieldLike(grid, (await run(...call))[0]);
    },
    async meshDistance(mesh: Mesh, given: Grid, options?: unknown): Promise<Field<FloatArray>> {
      const call = checkMeshCall(mesh, given, options, ["signal"]);
      const grid = fieldLike(given, undefined);
      return fieldLike(grid, (await run(...call))[0]);
    },
    close(): Promise<void> {
      closing ??= workerSet.close().then(() => memory.release());
      return closing;
    },
  };
  return pool as Pool;
}
