// A worker's side of threads and pools. The build turns this file into a script that they carry as text.
import distanceBindings from "../../core/distance/bindings.js";
import flowBindings from "../../core/flow-threads/bindings.js";
import maskBindings from "../../core/mask/bindings.js";
import threadsBindings from "../../core/threads/bindings.js";
import trianglesBindings from "../../core/triangles/bindings.js";
import wholeBindings from "../../core/whole/bindings.js";
import type { Reader } from "../../core/whole/exports.js";
import { guard, withCore } from "../core/instance.js";
import { monitor, reader, writer } from "../core/transfer.js";
import { measureMask, voxels } from "../distance/mask.js";
import { IsofrontError } from "../error.js";
import { allocate } from "../grid/field.js";
import { measureTriangles } from "../meshes/distance.js";
import { Channel, SLOTS } from "./channel.js";
import type { ModuleOrder, Order, Report, Start } from "./protocol.js";
import { fetcher, type Post, sender } from "./streams.js";
import { help, join, lead, type Member, type SharedCore, type TeamCore } from "./team.js";

interface Port {
  addEventListener(type: "message", listener: (event: { data: Order }) => void): void;
  postMessage(report: Report, transfer: ArrayBufferLike[]): void;
}

const BINDINGS = { signed: distanceBindings, mask: maskBindings, mesh: trianglesBindings };

/** Makes the same call to the core as the plain function does. The core needs only the functions of the task's kind. */
function perform(core: SharedCore, post: Post, start: Start): void {
  const { task, input, streamed, outputs } = start;
  const channel = start.channel && new Channel(start.channel);
  const like = allocate(!task.singlePrecision, 0);
  const senders = outputs.map((_, output) => sender(post, output, like, output === 0 ? channel : undefined));
  const [distance, ...gradient] = outputs.map((shared, output) => (shared ? writer(shared) : senders[output]));
  const whole = (piece: Reader): Reader =>
    channel && streamed !== undefined ? fetcher(post, channel, piece, input.length / SLOTS, streamed) : piece;
  const progress = (fraction: number): void => post({ kind: "progress", fraction });
  const watcher = monitor(
    task.kind === "mask" ? "mask" : "field",
    task.axes,
    start.reportsProgress ? progress : undefined,
  );
  if (task.kind === "mesh") measureTriangles(core, task, distance, watcher);
  else if (task.kind === "mask") {
    const [source, options] = voxels(input, task);
    measureMask(core, task, [whole(source), options], distance, watcher);
  } else {
    const field = whole(reader("field.data", input, task.axes));
    core.signedDistance(task.axes, field, task.options, { distance, gradient }, watcher);
  }
  for (const { flush } of senders) flush();
}

export function serve(port: Port): void {
  const post: Post = (report, transfer = []) => port.postMessage(report, transfer);
  const modules = {} as Record<ModuleOrder["task"], ModuleOrder>;
  let member: Member;

  function run(start: Start): void {
    const call = (core: SharedCore): void => perform(core, post, start);
    if (start.team) {
      const dismiss = lead(member, start.team.signals, start.team.size);
      guard(member.core, () => call(member.core as SharedCore));
      dismiss();
    } else {
      const { module, isWhole, task } = modules[start.task.kind];
      const createBindings = (isWhole ? wholeBindings : BINDINGS[task]) as unknown as () => SharedCore;
      withCore({ load: () => ({ module, createBindings }) }, call);
    }
    post({ kind: "done" });
  }

  port.addEventListener("message", ({ data: order }) => {
    try {
      if (order.kind === "module") modules[order.task] = order;
      else if (order.kind === "memory")
        member = join<TeamCore>(order.isForFlow ? flowBindings : threadsBindings, order.module, order.memory);
      else if (order.kind === "start") run(order);
      else {
        post({ kind: "helping" });
        help(member, order.signals, order.thread);
      }
    } catch (error) {
      if (!(error instanceof IsofrontError)) throw error;
      post({ kind: "error", code: error.code, message: error.message });
    }
  });
}
