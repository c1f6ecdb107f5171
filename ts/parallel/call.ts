// The calling thread's side of one call: it cuts the grid, deals out the input, and relays the workers' messages.
import { withCore } from "../core/instance.js";
import { encodeGrid } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import { nodeCount } from "../grid/axes.js";
import type { FloatArray } from "../grid/types.js";
import { allocateAs, copyInto, copyOf, isShared } from "./arrays.js";
import type { Member } from "./crew.js";
import type { Host, Report, Task, Values } from "./protocol.js";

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
    halo = isLocal
      ? withCore((core) => core.closestPointHalo(encodeGrid(task.axes), task.levelSet, task.order === 4))
      : slices;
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
    const { task, shares, data, outputs } = this.work;
    const source = { data, axes: task.axes, isMask: task.kind === "mask" };
    const copied = shares.reduce((sum, { reads }) => sum + reads[1] - reads[0], 0);
    const sharesACopy = copied > 1.5 * data.length && typeof SharedArrayBuffer === "function";
    const common = isShared(data)
      ? data
      : sharesACopy
        ? await copyOf(source, [0, data.length], true, this.breathe)
        : undefined;
    for (const [part, { cut, reads, writes }] of shares.entries()) {
      const input: Values = common ?? (await copyOf(source, reads, false, this.breathe));
      const direct = outputs.map((output) => (isShared(output) ? output.subarray(writes[0], writes[1]) : undefined));
      const order = { kind: "start", task, input, offset: common ? 0 : reads[0], cut, outputs: direct } as const;
      this.members[part].thread.post(order, common ? [] : [input.buffer as ArrayBuffer]);
    }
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
      if (report.kind === "progress") this.advance(part, report.fraction);
      else if (report.kind === "block") {
        await copyInto(
          this.work.outputs[report.output],
          this.work.shares[part].writes[0] + report.start,
          report.values,
          this.breathe,
        );
      } else if (report.kind === "round") {
        if (report.message) messages[part] = report.message;
        left--;
      }
    }
    return messages;
  }

  private async relay(messages: BigUint64Array[]): Promise<void> {
    const length = messages.reduce((sum, message) => sum + message.length, 0);
    for (const { thread } of this.members) {
      let [heard, at] = [allocateAs(messages[0], length), 0];
      for (const message of messages) {
        await copyInto(heard, at, message, this.breathe);
        at += message.length;
      }
      thread.post({ kind: "round", heard }, [heard.buffer as ArrayBuffer]);
    }
  }

  private advance(part: number, fraction: number): void {
    this.fractions[part] = fraction;
    const mean = this.fractions.reduce((sum, each) => sum + each) / this.fractions.length;
    if (mean < this.reported + 0.01) return;
    this.reported = mean;
    this.work.onProgress?.(mean);
  }
}
