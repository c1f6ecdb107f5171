// The workers of a pool: it starts them when they are needed, and lends them to calls in the order in which they ask.
import { Channel } from "./channel.js";
import { type Host, startThread, type Thread, workerFailed } from "./host.js";
import type { MemoryOrder, ModuleOrder, Report } from "./protocol.js";

export class PoolWorker {
  /** Set by the call that has it. */
  listener?: { onReport(report: Report): void; fail(error: unknown): void };
  isAlive = true;
  readonly thread: Thread;
  readonly channel?: Channel;
  /** The module that it has for each kind of task, and its shared memory. */
  private readonly supplied = new Map<string, object>();

  constructor(host: Host) {
    const onFailure = (cause: unknown): void => {
      this.isAlive = false;
      this.listener?.fail(workerFailed(cause));
    };
    this.thread = startThread(host, (report) => this.listener?.onReport(report), onFailure);
    this.channel = host.sharesMemory ? new Channel() : undefined;
  }

  /** Sends a module or a memory, unless the worker has it. */
  supply(order: ModuleOrder | MemoryOrder): void {
    const [use, item] = order.kind === "module" ? [order.task, order.module] : [order.kind, order.memory];
    if (this.supplied.get(use) === item) return;
    try {
      this.thread.post(order);
    } catch (cause) {
      throw workerFailed(cause);
    }
    this.supplied.set(use, item);
  }
}

export class WorkerSet {
  private idle: PoolWorker[] = [];
  private free: number;
  private readonly waiting: { count: number; grant(): void }[] = [];
  private readonly endings = new Set<unknown>();

  constructor(
    private readonly host: Host,
    readonly size: number,
  ) {
    this.free = size;
  }

  /** Runs `work` with some workers. If it fails they are ended, since nothing else can stop a call to the core. */
  async lend(
    count: number,
    signal: AbortSignal | undefined,
    work: (workers: PoolWorker[]) => Promise<void>,
  ): Promise<void> {
    await this.reserve(count, signal);
    const workers: PoolWorker[] = [];
    try {
      this.idle = this.idle.filter((worker) => worker.isAlive);
      while (workers.length < count) workers.push(this.idle.pop() ?? new PoolWorker(this.host));
      for (const worker of workers) worker.thread.hold(true);
      await work(workers);
      for (const worker of workers) worker.thread.hold(false);
      this.idle.push(...workers);
    } catch (error) {
      for (const worker of workers) this.end(worker);
      throw error;
    } finally {
      for (const worker of workers) worker.listener = undefined;
      this.free += count;
      this.grant();
    }
  }

  /** Ends the workers after the calls that have asked so far. */
  async close(): Promise<void> {
    await this.reserve(this.size);
    await this.endIdle();
  }

  /** Later calls start new ones. */
  async endIdle(): Promise<void> {
    for (const worker of this.idle.splice(0)) this.end(worker);
    await Promise.all(this.endings);
  }

  private end({ thread }: PoolWorker): void {
    thread.hold(true);
    const ending = Promise.resolve(thread.end()).then((): unknown => this.endings.delete(ending));
    this.endings.add(ending);
  }

  private reserve(count: number, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.splice(this.waiting.indexOf(request), 1);
        reject(signal?.reason);
        this.grant();
      };
      const request = { count, grant: () => resolve(signal?.removeEventListener("abort", leave)) };
      signal?.addEventListener("abort", leave, { once: true });
      this.waiting.push(request);
      this.grant();
    });
  }

  private grant(): void {
    while (this.waiting.length > 0 && this.waiting[0].count <= this.free) {
      this.free -= this.waiting[0].count;
      this.waiting.shift()?.grant();
    }
  }
}
