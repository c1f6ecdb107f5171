// The calling thread's side of one call: it feeds the leading worker its input, and takes its results.
import { writer } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import type { FloatArray } from "../grid/types.js";
import { allocateAs, copyInput, isShared } from "./arrays.js";
import { type Channel, EMPTIED, FILLED, SLOTS } from "./channel.js";
import type { Host } from "./host.js";
import type { Report, Task } from "./protocol.js";
import { newSignals } from "./team.js";
import type { PoolWorker } from "./worker-set.js";

/** The calling thread works for this many milliseconds before it lets other events run. */
const TIME_SLICE = 5;

export interface Work {
  task: Task;
  data: ArrayLike<unknown>;
  outputs: FloatArray[];
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}

export class Call {
  private readonly inbox: Report[] = [];
  private failure?: { error: unknown };
  private wake = (): void => {};
  private sliceEnds = performance.now() + TIME_SLICE;

  /** The first worker leads, and any others help it. */
  constructor(
    private readonly host: Host,
    private readonly workers: PoolWorker[],
    private readonly work: Work,
  ) {}

  async run(): Promise<void> {
    const { signal } = this.work;
    const fail = (error: unknown): void => {
      this.failure ??= { error };
      this.wake();
    };
    for (const worker of this.workers) {
      const onReport = (report: Report): void => {
        if (report.kind === "error") fail(new IsofrontError(report.code, report.message));
        else this.inbox.push(report);
        this.wake();
      };
      worker.listener = { onReport, fail };
    }
    const abort = (): void => fail(signal?.reason);
    signal?.throwIfAborted();
    signal?.addEventListener("abort", abort);
    try {
      await this.start();
      await this.follow();
    } finally {
      signal?.removeEventListener("abort", abort);
    }
  }

  private readonly yieldIfDue = async (): Promise<void> => {
    if (performance.now() > this.sliceEnds) {
      await this.host.pause();
      this.sliceEnds = performance.now() + TIME_SLICE;
    }
    if (this.failure) throw this.failure.error;
  };

  private async start(): Promise<void> {
    const [{ task, data, outputs, onProgress }, [{ thread, channel }, ...helpers]] = [this.work, this.workers];
    const team = helpers.length > 0 ? { signals: newSignals(), size: this.workers.length } : undefined;
    const shared = outputs.map((output) => (isShared(output) ? output : undefined));
    const settings = { task, team, reportsProgress: onProgress !== undefined };
    const order = { kind: "start", ...settings, channel: channel?.memory, outputs: shared } as const;
    channel?.counters.fill(0);
    if (isShared(data)) thread.post({ ...order, input: data });
    else if (channel) thread.post({ ...order, input: channel.slots(FILLED, data), streamed: data.length });
    else {
      const input = allocateAs<Float64Array<ArrayBuffer>>(data, data.length);
      await copyInput(this.work, 0, input, this.yieldIfDue);
      thread.post({ ...order, input }, [input.buffer]);
    }
    if (!team) return;
    for (const [i, helper] of helpers.entries())
      helper.thread.post({ kind: "help", signals: team.signals, thread: i + 1 });
  }

  private async fill(channel: Channel, block: number): Promise<void> {
    const slots = channel.slots<Float64Array>(FILLED, this.work.data);
    const size = slots.length / SLOTS;
    const [at, count] = [(block % SLOTS) * size, Math.min(size, this.work.data.length - block * size)];
    await copyInput(this.work, block * size, slots.subarray(at, at + count), this.yieldIfDue);
    channel.advance(FILLED);
  }

  /** Serves the leader until it is done. */
  private async follow(): Promise<void> {
    const [{ channel }] = this.workers;
    for (;;) {
      await this.yieldIfDue();
      const report = this.inbox.shift();
      if (!report) {
        if (this.failure) continue;
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
      } else if (report.kind === "done") return;
      else if (report.kind === "progress") this.work.onProgress?.(report.fraction);
      else if (report.kind === "want" && channel) await this.fill(channel, report.block);
      else if (report.kind === "block") {
        writer(this.work.outputs[report.output]).write(report.start, report.values);
        if (isShared(report.values)) channel?.advance(EMPTIED);
      }
    }
  }
}
