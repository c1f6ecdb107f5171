// Cuts a call into parts for the workers.
import type * as distance from "../../core/distance/exports.js";
import { withCore } from "../core/instance.js";
import { familyOf } from "../core/sharing.js";
import { nodeCount } from "../grid/axes.js";
import { signedDistance } from "../index.js";
import type { Task } from "./protocol.js";

/** What one worker reads and writes, as ranges of flat indices. */
export interface PartRanges {
  slices?: distance.Slices;
  reads: number[];
  writes: number[];
}

/** Every worker gets the whole mesh with its task, and so reads nothing. The core works on 16 slices at a time. */
function splitMesh(slices: number, nodes: number, workers: number): PartRanges[] {
  const thickness = 16 * Math.ceil(slices / workers / 16);
  return Array.from({ length: Math.ceil(slices / thickness) }, (_, part) => {
    const [first, end] = [part * thickness, Math.min((part + 1) * thickness, slices)];
    return {
      slices: { first, end, thickness },
      reads: [0, 0],
      writes: [first, end].map((at) => at * (nodes / slices)),
    };
  });
}

/** Cuts the grid across its first axis of more than one node. A grid with only one such axis is one slice. */
export function split(task: Task, workers: number): PartRanges[] {
  const long = task.axes.map((axis) => axis.length).filter((length) => length > 1);
  const [nodes, slices] = [nodeCount(long), long.length > 1 ? long[0] : 1];
  if (task.kind === "mesh") return splitMesh(task.axes[0].length, nodes, workers);
  let halo = 0;
  if (task.kind === "mask" && task.to === "smooth") return [{ reads: [0, nodes], writes: [0, nodes] }];
  if (task.kind === "signed") {
    const { method } = task.options.method;
    const isSplit = workers > 1 && (method === "closest-point" || method === "schwartz-colella");
    if (!isSplit) return [{ reads: [0, nodes], writes: [0, nodes] }];
    const isLocal = method === "closest-point";
    halo = isLocal
      ? withCore(familyOf<typeof distance>(signedDistance), (core) => core.closestPointHalo(task.axes))
      : slices;
  }
  const thickness = Math.ceil(slices / workers);
  const flat = (...ends: number[]): number[] =>
    ends.map((end) => Math.max(0, Math.min(end, slices)) * (nodes / slices));
  return Array.from({ length: Math.ceil(slices / thickness) }, (_, part) => {
    const [first, end] = [part * thickness, Math.min((part + 1) * thickness, slices)];
    return { slices: { first, end, thickness }, reads: flat(first - halo, end + halo), writes: flat(first, end) };
  });
}
