// The calling thread's side of one call: it cuts the grid, deals out the input, and relays the workers' messages.
import { withCore } from "../core/instance.js";
import { encodeGrid, writer } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import { nodeCount } from "../grid/axes.js";
import type { FloatArray } from "../grid/types.js";
import { allocateAs, copyInput, copyInto, isShared } from "./arrays.js";
import { type Channel, EMPTIED, FILLED, SLOTS } from "./channel.js";
import type { Member } from "./crew.js";
import type { Host, Report, Task } from "./protocol.js";

/** The calling thread works for this many milliseconds before it lets other events run. */
const TURN = 5;

/** What one worker reads and writes, as ranges of flat indices. */
export interface Share {
  cut?: number[];
  reads: number[];
  writes: number[];
}

/** Cuts the grid across its first axis of more than one node. A grid with only one such axis is one slice. */
export function split(task: Task, workers: number): Share[] {
  const long = task.axes.map((axis) => axis.length).filter((length) => length > 1);
  const [nodes, slices] = [nodeCount(long), long.length > 1 ? long[0] : 1];
  let halo = 0;
  if (task.kind === "signed") {
    const isSplit = workers > 1 && (task.method === "closest-point" || task.method === "schwartz-colella");
    if (!isSplit) return [{ reads: [0, nodes], writes: [0, nodes] }];
    const isLocal = task.method === "closest-point";
    halo = isLocal ? withCore((core) => core.closestPointHalo(encodeGrid(task.axes))) : slices;
  }
  const thickness = Math.ceil(slices / workers);
  const flat = (...ends: number[]): number[] =>
    ends.map((end) => Math.max(0, Math.min(end, slices)) * (nodes / slices));
  return Array.from({ length: Math.ceil(slices / thickness) }, (_, part) => {
    const [first, end] = [part * thickness, Math.min((part + 1) * thickness, slices)];
    return { cut: [first, end, thickness], reads: flat(first - halo, end + halo), writes: flat(first, end) };
  });
}

export interface Work {
  task: Task;
  shares: Share[];
  data: ArrayLike<unknown>;
  outputs: FloatArray[];
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}

export class Call {
  private readonly inbox: [number, Report][] = [];
  private readonly fractions: number[];
  private reported = 0;
  private failure?: { error: unknown };
  private wake = (): void => {};
  private turnEnds = performance.now() + TURN;

  constructor(
    private readonly host: Host,
    private readonly members: Member[],
    private readonly work: Work,
  ) {
    this.fractions = members.map(() => 0);
  }

  async run(): Promise<void> {
    const { signal } = this.work;
    const fail = (error: unknown): void => {
      this.failure ??= { error };
      this.wake();
    };
    for (const [part, member] of this.members.entries()) {
      const hear = (report: Report): void => {
        if (report.kind === "error") fail(new IsofrontError(report.code, report.message));
        else this.inbox.push([part, report]);
        this.wake();
      };
      member.listener = { hear, fail };
    }
    const abort = (): void => fail(signal?.reason);
    signal?.throwIfAborted();
    signal?.addEventListener("abort", abort);
    try {
      await this.start();
      for (let messages = await this.gather(); messages.length > 0; messages = await this.gather())
        await this.relay(messages);
    } finally {
      signal?.removeEventListener("abort", abort);
    }
  }

  private readonly breathe = async (): Promise<void> => {
    if (performance.now() > this.turnEnds) {
      await this.host.pause();
      this.turnEnds = performance.now() + TURN;
    }
    if (this.failure) throw this.failure.error;
  };

  private async start(): Promise<void> {
    const { task, shares, data, outputs, onProgress } = this.work;
    for (const [part, { cut, reads, writes }] of shares.entries()) {
      const { thread, channel } = this.members[part];
      const direct = outputs.map((output) => (isShared(output) ? output.subarray(writes[0], writes[1]) : undefined));
      const settings = { task, reads, cut, reportsProgress: onProgress !== undefined };
      const order = { kind: "start", ...settings, channel: channel?.memory, outputs: direct } as const;
      channel?.counters.fill(0);
      if (isShared(data)) thread.post({ ...order, input: data, offset: 0 });
      else if (channel) thread.post({ ...order, input: channel.slots(FILLED, data) });
      else {
        const input = allocateAs<Float64Array<ArrayBuffer>>(data, reads[1] - reads[0]);
        await copyInput(this.work, reads[0], input, this.breathe);
        thread.post({ ...order, input, offset: reads[0] }, [input.buffer]);
      }
    }
  }

  private async fill(channel: Channel, block: number): Promise<void> {
    const slots = channel.slots<Float64Array>(FILLED, this.work.data);
    const size = slots.length / SLOTS;
    const [at, count] = [(block % SLOTS) * size, Math.min(size, this.work.data.length - block * size)];
    await copyInput(this.work, block * size, slots.subarray(at, at + count), this.breathe);
    Atomics.add(channel.counters, FILLED, 1);
    Atomics.notify(channel.counters, FILLED);
  }

  /** Waits for every worker to end its round, and returns their messages: none after the last. */
  private async gather(): Promise<BigUint64Array[]> {
    const messages: BigUint64Array[] = [];
    for (let left = this.members.length; left > 0; ) {
      await this.breathe();
      const next = this.inbox.shift();
      if (!next) {
        if (this.failure) continue;
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
        continue;
      }
      const [part, report] = next;
      const { channel } = this.members[part];
      if (report.kind === "progress") this.advance(part, report.fraction);
      else if (report.kind === "want" && channel) await this.fill(channel, report.block);
      else if (report.kind === "block") {
        writer(this.work.outputs[report.output]).write(this.work.shares[part].writes[0] + report.start, report.values);
        if (channel && isShared(report.values)) Atomics.add(channel.counters, EMPTIED, 1);
      } else if (report.kind === "round") {
        if (report.message) messages[part] = report.message;
        left--;
      }
    }
    return messages;
  }

  private async relay(messages: BigUint64Array[]): Promise<void> {
    const { task } = this.work;
    // The default method keeps its own message, so two workers can swap theirs with no copy.
    const othersOnly = task.kind === "signed" && task.method === "closest-point";
    for (const [part, { thread }] of this.members.entries()) {
      const parts = messages.filter((_, other) => !othersOnly || other !== part);
      const heard = othersOnly && parts.length === 1 ? parts[0] : await this.join(parts);
      thread.post({ kind: "round", heard }, [heard.buffer as ArrayBuffer]);
    }
  }

  private async join(messages: BigUint64Array[]): Promise<BigUint64Array> {
    const length = messages.reduce((sum, message) => sum + message.length, 0);
    let [joined, at] = [allocateAs(new BigUint64Array(), length), 0];
    for (const message of messages) {
      await copyInto(joined, at, message, this.breathe);
      at += message.length;
    }
    return joined;
  }

  private advance(part: number, fraction: number): void {
    this.fractions[part] = fraction;
    const mean = this.fractions.reduce((sum, each) => sum + each) / this.fractions.length;
    if (mean < this.reported + 0.01) return;
    this.reported = mean;
    this.work.onProgress?.(mean);
  }
}
