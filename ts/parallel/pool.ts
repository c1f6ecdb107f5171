// A pool on any host: the checks of its calls, and their arrays.
import { checkOptions, checkSignal, isFiniteNumber, refuse } from "../check.js";
import { familyOf } from "../core/sharing.js";
import { type Job, overlap } from "../distance/job.js";
import { checkMaskCall } from "../distance/mask.js";
import { checkSignedCall, withGradient } from "../distance/signed.js";
import { IsofrontError } from "../error.js";
import { fieldLike } from "../grid/field.js";
import type { Field, FloatArray, Grid } from "../grid/types.js";
import { type Mesh, maskDistance, meshDistance, signedDistance } from "../index.js";
import { checkMeshCall } from "../meshes/distance.js";
import { allocateAs, copyInto, isShared } from "./arrays.js";
import { Call } from "./call.js";
import type { Host, Task } from "./protocol.js";
import { split } from "./split.js";
import type { Pool } from "./types.js";
import { WorkerSet } from "./worker-set.js";

const MAX_WORKERS = 256;

export function poolOn(host: Host, given: unknown): Pool {
  const { workers = Math.min(host.cores, MAX_WORKERS) } = checkOptions("createPool", given, ["workers"]);
  if (!isFiniteNumber(workers) || !Number.isInteger(workers) || workers < 1 || workers > MAX_WORKERS) {
    refuse("INVALID_OPTION", "workers", `a whole number from 1 to ${MAX_WORKERS}`, workers);
  }
  const workerSet = new WorkerSet(host, workers);
  let closing: Promise<void> | undefined;

  /** Returns the distance, and any components of the gradient. */
  async function run(
    task: Task,
    { input: data, out, onProgress }: Job,
    options: Record<string, unknown>,
  ): Promise<FloatArray[]> {
    if (closing) throw new IsofrontError("INVALID_STATE", "This pool is closed. Make a new one.");
    const signal = checkSignal(options.signal);
    // This bundle does not carry the core a second time.
    const family = familyOf({ mask: maskDistance, signed: signedDistance, mesh: meshDistance }[task.kind]);
    const order = { kind: "module", task: task.kind, module: family.load().module, isWhole: family.isWhole } as const;
    // Workers read what others may have finished, and a call that is stopped must leave its input whole.
    const inPlace = ArrayBuffer.isView(data) && overlap(data, out);
    const fresh = (): FloatArray => allocateAs(out, out.length, isShared(data));
    const keepsOut = options.out === undefined ? !isShared(data) : !inPlace;
    const outputs = [
      keepsOut ? out : fresh(),
      ...(task.kind === "signed" && task.gradient ? task.axes.map(fresh) : []),
    ];
    const parts = split(task, workerSet.size);
    await workerSet.lend(parts.length, signal, (workers) => {
      for (const worker of workers) worker.supply(order);
      return new Call(host, workers, { task, parts, data, outputs, signal, onProgress }).run();
    });
    onProgress?.(1);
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
      closing ??= workerSet.close();
      return closing;
    },
  };
  return pool as Pool;
}
