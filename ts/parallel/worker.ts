// A worker's side of a call. The build turns this file into a script that the pool carries as text.
import distanceBindings from "../../core/distance/bindings.js";
import maskBindings from "../../core/mask/bindings.js";
import trianglesBindings from "../../core/triangles/bindings.js";
import wholeBindings from "../../core/whole/bindings.js";
import type { Part, Reader } from "../../core/whole/exports.js";
import { borrowCore, guard } from "../core/instance.js";
import type { Bindings } from "../core/module.js";
import { monitor, reader, writer } from "../core/transfer.js";
import { closingWriter } from "../distance/edge.js";
import { measureMask, voxels } from "../distance/mask.js";
import { IsofrontError } from "../error.js";
import { allocate } from "../grid/field.js";
import { measureTriangles } from "../meshes/distance.js";
import { Channel, SLOTS } from "./channel.js";
import type { ModuleOrder, Order, Report, Start } from "./protocol.js";
import { fetcher, type Post, sender, shifted } from "./streams.js";

interface Port {
  addEventListener(type: "message", listener: (event: { data: Order }) => void): void;
  postMessage(report: Report, transfer: ArrayBufferLike[]): void;
}

/** Returns the function that takes each round, and gives its message. */
function begin(
  post: Post,
  start: Start,
  { module, isWhole }: ModuleOrder,
): (received: BigUint64Array) => BigUint64Array | undefined {
  const { task, reads, input, offset, slices, outputs } = start;
  const channel = start.channel && new Channel(start.channel);
  const like = allocate(!task.singlePrecision, 0);
  const senders = outputs.map((_, output) => sender(post, output, like, output === 0 ? channel : undefined));
  const sinks = outputs.map((shared, output) => (shared ? writer(shared) : senders[output]));
  const whole = (piece: Reader): Reader =>
    channel && offset === undefined
      ? shifted(fetcher(post, channel, piece, input.length / SLOTS, reads[1]), 0, reads)
      : shifted(piece, offset ?? 0, reads);
  const progress = (fraction: number): void => post({ kind: "progress", fraction });
  const { axes } = task;
  const callMonitor = monitor(
    task.kind === "mask" ? "mask" : "field",
    axes,
    start.reportsProgress ? progress : undefined,
  );

  /** `open` returns a part, or else does the whole call. */
  const rounds = <Core extends Bindings>(createBindings: () => Core, open: (core: Core) => Part | undefined) => {
    const [core, giveBack] = borrowCore({ module, createBindings });
    const part = guard(core, () => open(core));
    return (received: BigUint64Array): BigUint64Array | undefined => {
      const message = guard(core, () => part?.round(received, callMonitor));
      if (message) return message;
      for (const { flush } of senders) flush();
      part?.free();
      giveBack();
      return undefined;
    };
  };
  if (task.kind === "mesh") {
    return rounds<ReturnType<typeof trianglesBindings>>(isWhole ? wholeBindings : trianglesBindings, (core) => {
      return void measureTriangles(core, task, sinks[0], callMonitor, slices);
    });
  }
  if (task.kind === "mask") {
    const [source, options] = voxels(input, task);
    return rounds<ReturnType<typeof maskBindings>>(isWhole ? wholeBindings : maskBindings, (core) => {
      if (slices)
        return core.maskDistancePart(axes, whole(source), options, closingWriter(task, sinks[0], reads[0]), slices);
      return void measureMask(core, task, [whole(source), options], sinks[0], callMonitor);
    });
  }
  const [field, results] = [whole(reader("field.data", input, axes)), { distance: sinks[0], gradient: sinks.slice(1) }];
  return rounds<ReturnType<typeof distanceBindings>>(isWhole ? wholeBindings : distanceBindings, (core) => {
    if (slices) return core.signedDistancePart(axes, field, task.options, results, slices);
    return void core.signedDistance(axes, field, task.options, results, callMonitor);
  });
}

export function serve(port: Port): void {
  const post: Post = (report, transfer = []) => port.postMessage(report, transfer);
  const modules = {} as Record<ModuleOrder["task"], ModuleOrder>;
  let round: ReturnType<typeof begin> | undefined;
  port.addEventListener("message", ({ data: order }) => {
    if (order.kind === "module") {
      modules[order.task] = order;
      return;
    }
    try {
      if (order.kind === "start") round = begin(post, order, modules[order.task.kind]);
      const message = round?.(order.kind === "round" ? order.received : new BigUint64Array());
      if (!message) round = undefined;
      post({ kind: "round", message }, message ? [message.buffer] : []);
    } catch (error) {
      if (!(error instanceof IsofrontError)) throw error;
      post({ kind: "error", code: error.code, message: error.message });
    }
  });
}
