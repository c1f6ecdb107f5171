// The calling thread's side of one call: it deals out the input, and relays the workers' messages.
import { writer } from "../core/transfer.js";
import { PROGRESS_STEP } from "../distance/job.js";
import { IsofrontError } from "../error.js";
import type { FloatArray } from "../grid/types.js";
import { allocateAs, copyInput, copyInto, isShared } from "./arrays.js";
import { type Channel, EMPTIED, FILLED, SLOTS } from "./channel.js";
import type { Host, Report, Task } from "./protocol.js";
import type { PartRanges } from "./split.js";
import type { PoolWorker } from "./worker-set.js";

/** The calling thread works for this many milliseconds before it lets other events run. */
const TIME_SLICE = 5;

export interface Work {
  task: Task;
  parts: PartRanges[];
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
  private sliceEnds = performance.now() + TIME_SLICE;

  constructor(
    private readonly host: Host,
    private readonly workers: PoolWorker[],
    private readonly work: Work,
  ) {
    this.fractions = workers.map(() => 0);
  }

  async run(): Promise<void> {
    const { signal } = this.work;
    const fail = (error: unknown): void => {
      this.failure ??= { error };
      this.wake();
    };
    for (const [part, worker] of this.workers.entries()) {
      const onReport = (report: Report): void => {
        if (report.kind === "error") fail(new IsofrontError(report.code, report.message));
        else this.inbox.push([part, report]);
        this.wake();
      };
      worker.listener = { onReport, fail };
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

  private readonly yieldIfDue = async (): Promise<void> => {
    if (performance.now() > this.sliceEnds) {
      await this.host.pause();
      this.sliceEnds = performance.now() + TIME_SLICE;
    }
    if (this.failure) throw this.failure.error;
  };

  private async start(): Promise<void> {
    const { task, parts, data, outputs, onProgress } = this.work;
    for (const [part, { slices, reads, writes }] of parts.entries()) {
      const { thread, channel } = this.workers[part];
      const direct = outputs.map((output) => (isShared(output) ? output.subarray(writes[0], writes[1]) : undefined));
      const settings = { task, reads, slices, reportsProgress: onProgress !== undefined };
      const order = { kind: "start", ...settings, channel: channel?.memory, outputs: direct } as const;
      channel?.counters.fill(0);
      if (isShared(data)) thread.post({ ...order, input: data, offset: 0 });
      else if (channel) thread.post({ ...order, input: channel.slots(FILLED, data) });
      else {
        const input = allocateAs<Float64Array<ArrayBuffer>>(data, reads[1] - reads[0]);
        await copyInput(this.work, reads[0], input, this.yieldIfDue);
        thread.post({ ...order, input, offset: reads[0] }, [input.buffer]);
      }
    }
  }

  private async fill(channel: Channel, block: number): Promise<void> {
    const slots = channel.slots<Float64Array>(FILLED, this.work.data);
    const size = slots.length / SLOTS;
    const [at, count] = [(block % SLOTS) * size, Math.min(size, this.work.data.length - block * size)];
    await copyInput(this.work, block * size, slots.subarray(at, at + count), this.yieldIfDue);
    Atomics.add(channel.counters, FILLED, 1);
    Atomics.notify(channel.counters, FILLED);
  }

  /** Waits for every worker to end its round, and returns their messages: none after the last. */
  private async gather(): Promise<BigUint64Array[]> {
    const messages: BigUint64Array[] = [];
    for (let left = this.workers.length; left > 0; ) {
      await this.yieldIfDue();
      const next = this.inbox.shift();
      if (!next) {
        if (this.failure) continue;
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
        continue;
      }
      const [part, report] = next;
      const { channel } = this.workers[part];
      if (report.kind === "progress") this.advance(part, report.fraction);
      else if (report.kind === "want" && channel) await this.fill(channel, report.block);
      else if (report.kind === "block") {
        writer(this.work.outputs[report.output]).write(this.work.parts[part].writes[0] + report.start, report.values);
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
    const othersOnly = task.kind === "signed" && task.options.method.method === "closest-point";
    for (const [part, { thread }] of this.workers.entries()) {
      const wanted = messages.filter((_, other) => !othersOnly || other !== part);
      const received = othersOnly && wanted.length === 1 ? wanted[0] : await this.join(wanted);
      thread.post({ kind: "round", received }, [received.buffer as ArrayBuffer]);
    }
  }

  private async join(messages: BigUint64Array[]): Promise<BigUint64Array> {
    const length = messages.reduce((sum, message) => sum + message.length, 0);
    let [joined, at] = [allocateAs(new BigUint64Array(), length), 0];
    for (const message of messages) {
      await copyInto(joined, at, message, this.yieldIfDue);
      at += message.length;
    }
    return joined;
  }

  private advance(part: number, fraction: number): void {
    this.fractions[part] = fraction;
    const mean = this.fractions.reduce((sum, each) => sum + each) / this.fractions.length;
    if (mean < this.reported + PROGRESS_STEP) return;
    this.reported = mean;
    this.work.onProgress?.(mean);
  }
}
