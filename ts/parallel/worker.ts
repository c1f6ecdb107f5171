// A worker's side of a call. The build turns this file into a script that the pool carries as text.
import type { Part, Reader, Writer } from "../../core/exports.js";
import { type Core, guard, ownCore, withCore } from "../core/instance.js";
import { useModule } from "../core/module.js";
import { encodeGrid, monitor, reader, writer } from "../core/transfer.js";
import { voxels } from "../distance/mask.js";
import { computeSigned } from "../distance/signed.js";
import { IsofrontError } from "../error.js";
import { allocate } from "../grid/field.js";
import type { Order, Report, Start } from "./protocol.js";

interface Port {
  addEventListener(type: "message", listener: (event: { data: Order }) => void): void;
  postMessage(report: Report, transfer: ArrayBufferLike[]): void;
}

/** The values in a block of results. */
const BLOCK = 2 ** 18;

/** Reads by the indices of the whole grid. What is outside the piece is never looked at, and is left as it was. */
function shifted(piece: Reader, offset: number, length: number): Reader {
  return {
    read(start, into) {
      const [from, to] = [Math.max(start, offset), Math.min(start + into.length, offset + length)];
      if (from < to)
        piece.read(from - offset, to - from === into.length ? into : into.subarray(from - start, to - start));
    },
  };
}

/** Sends values that come in order, a block at a time. */
function sender(port: Port, output: number, singlePrecision: boolean): Writer & { flush(): void } {
  let [block, held, sent] = [allocate(false, 0), 0, 0];
  const flush = (): void => {
    if (held > 0)
      port.postMessage({ kind: "block", output, start: sent, values: block.subarray(0, held) }, [block.buffer]);
    [sent, held] = [sent + held, 0];
  };
  const write: Writer["write"] = (_, values) => {
    if (held + values.length > block.length) {
      flush();
      block = allocate(!singlePrecision, Math.max(BLOCK, values.length));
    }
    block.set(values, held);
    held += values.length;
  };
  return { write, flush };
}

/** Returns the function that takes each round, and gives its message. */
function begin(
  port: Port,
  { task, input, offset, cut, outputs }: Start,
): (heard: BigUint64Array) => BigUint64Array | undefined {
  const senders = outputs.map((_, output) => sender(port, output, task.singlePrecision));
  const sinks = outputs.map((shared, output) => (shared ? writer(shared) : senders[output]));
  const progress = (fraction: number): void => port.postMessage({ kind: "progress", fraction }, []);
  const [grid, watcher] = [
    encodeGrid(task.axes),
    monitor(task.kind === "mask" ? "mask" : "field", task.axes, progress),
  ];

  const makePart = ({ Part }: Core, slices: Uint32Array): Part => {
    if (task.kind === "mask") {
      const [source, settings] = voxels(input, task);
      return Part.maskDistance(grid, shifted(source, offset, input.length), settings, sinks[0], slices);
    }
    const problem = [
      grid,
      shifted(reader("field.data", input, task.axes), offset, input.length),
      task.levelSet,
    ] as const;
    return task.method === "schwartz-colella"
      ? Part.schwartzColella(...problem, sinks, slices)
      : Part.closestPoint(...problem, task.order === 4, sinks[0], slices);
  };
  let held: [Core, Part] | undefined;
  return (heard) => {
    let message: BigUint64Array | undefined;
    if (!cut && task.kind === "signed") withCore((core) => computeSigned(core, task, input, sinks, watcher));
    else {
      const core = held?.[0] ?? ownCore();
      message = guard(core, () => {
        held ??= [core, makePart(core, Uint32Array.from(cut ?? []))];
        return held[1].round(heard, watcher);
      });
    }
    if (!message) for (const { flush } of senders) flush();
    return message;
  };
}

export function serve(port: Port): void {
  let round: ReturnType<typeof begin> | undefined;
  port.addEventListener("message", ({ data: order }) => {
    if (order.kind === "module") return useModule(order.module);
    try {
      if (order.kind === "start") round = begin(port, order);
      const message = round?.(order.kind === "round" ? order.heard : new BigUint64Array());
      if (!message) round = undefined;
      port.postMessage({ kind: "round", message }, message ? [message.buffer] : []);
    } catch (error) {
      if (!(error instanceof IsofrontError)) throw error;
      port.postMessage({ kind: "error", code: error.code, message: error.message }, []);
    }
  });
}
