// A worker's side of a call. The build turns this file into a script that the pool carries as text.
import type { Part, Reader } from "../../core/exports.js";
import { borrowCore, type Core, guard } from "../core/instance.js";
import { useModule } from "../core/module.js";
import { encodeGrid, monitor, reader, writer } from "../core/transfer.js";
import { voxels } from "../distance/mask.js";
import { computeSigned } from "../distance/signed.js";
import { IsofrontError } from "../error.js";
import { allocate } from "../grid/field.js";
import { Channel, SLOTS } from "./channel.js";
import type { Order, Report, Start } from "./protocol.js";
import { fetcher, type Post, sender, shifted } from "./streams.js";

interface Port {
  addEventListener(type: "message", listener: (event: { data: Order }) => void): void;
  postMessage(report: Report, transfer: ArrayBufferLike[]): void;
}

/** Returns the function that takes each round, and gives its message. */
function begin(post: Post, start: Start): (heard: BigUint64Array) => BigUint64Array | undefined {
  const { task, reads, input, offset, cut, outputs } = start;
  const channel = start.channel && new Channel(start.channel);
  const like = allocate(!task.singlePrecision, 0);
  const senders = outputs.map((_, output) => sender(post, output, like, output === 0 ? channel : undefined));
  const sinks = outputs.map((shared, output) => (shared ? writer(shared) : senders[output]));
  const whole = (piece: Reader): Reader =>
    channel && offset === undefined
      ? shifted(fetcher(post, channel, piece, input.length / SLOTS, reads[1]), 0, reads)
      : shifted(piece, offset ?? 0, reads);
  const progress = (fraction: number): void => post({ kind: "progress", fraction });
  const [grid, watcher] = [
    encodeGrid(task.axes),
    monitor(task.kind === "mask" ? "mask" : "field", task.axes, start.reportsProgress ? progress : undefined),
  ];
  const field = (): Reader => whole(reader("field.data", input, task.axes));

  const makePart = ({ Part }: Core, slices: Uint32Array): Part => {
    if (task.kind === "mask") {
      const [source, settings] = voxels(input, task);
      return Part.maskDistance(grid, whole(source), settings, sinks[0], slices);
    }
    return task.method === "schwartz-colella"
      ? Part.schwartzColella(grid, field(), task.levelSet, sinks, slices)
      : Part.closestPoint(grid, field(), task.levelSet, task.order === 4, sinks[0], slices);
  };
  const [core, giveBack] = borrowCore();
  let part: Part | undefined;
  const round = (heard: BigUint64Array): BigUint64Array | undefined => {
    if (!cut && task.kind === "signed") return void computeSigned(core, task, field(), sinks, watcher);
    part ??= makePart(core, Uint32Array.from(cut ?? []));
    return part.round(heard, watcher);
  };
  return (heard) => {
    const message = guard(core, () => round(heard));
    if (message) return message;
    for (const { flush } of senders) flush();
    part?.free();
    giveBack();
    return undefined;
  };
}

export function serve(port: Port): void {
  const post: Post = (report, transfer = []) => port.postMessage(report, transfer);
  let round: ReturnType<typeof begin> | undefined;
  port.addEventListener("message", ({ data: order }) => {
    if (order.kind === "module") return useModule(order.module);
    try {
      if (order.kind === "start") round = begin(post, order);
      const message = round?.(order.kind === "round" ? order.heard : new BigUint64Array());
      if (!message) round = undefined;
      post({ kind: "round", message }, message ? [message.buffer] : []);
    } catch (error) {
      if (!(error instanceof IsofrontError)) throw error;
      post({ kind: "error", code: error.code, message: error.message });
    }
  });
}
