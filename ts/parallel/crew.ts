// The workers of a pool: it starts them when they are needed, and lends them to calls in the order in which they ask.
import { coreModule } from "../core/module.js";
import { IsofrontError } from "../error.js";
import { Channel } from "./channel.js";
import type { Host, Report, Thread } from "./protocol.js";

/** The script of worker.ts. The build supplies it. */
declare const WORKER_SOURCE: string;

export class Member {
  /** Set by the call that has it. */
  listener?: { hear(report: Report): void; fail(error: unknown): void };
  isAlive = true;
  readonly thread: Thread;
  readonly channel = typeof SharedArrayBuffer === "function" ? new Channel() : undefined;

  constructor(host: Host) {
    const lost = (cause: unknown): IsofrontError => {
      const why = cause instanceof Error ? cause.message : "It sent what could not be read";
      return new IsofrontError("WORKER_FAILED", `A worker failed: ${why}. The pool starts another for the next call.`, {
        cause,
      });
    };
    const [module, die] = [
      coreModule(),
      (cause: unknown): void => {
        this.isAlive = false;
        this.listener?.fail(lost(cause));
      },
    ];
    try {
      this.thread = host.spawn(WORKER_SOURCE, (report) => this.listener?.hear(report), die);
      this.thread.post({ kind: "module", module });
    } catch (cause) {
      throw lost(cause);
    }
  }
}

export class Crew {
  private idle: Member[] = [];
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
    work: (members: Member[]) => Promise<void>,
  ): Promise<void> {
    await this.reserve(count, signal);
    const members: Member[] = [];
    try {
      this.idle = this.idle.filter((member) => member.isAlive);
      while (members.length < count) members.push(this.idle.pop() ?? new Member(this.host));
      for (const member of members) member.thread.hold(true);
      await work(members);
      for (const member of members) member.thread.hold(false);
      this.idle.push(...members);
    } catch (error) {
      for (const member of members) this.end(member);
      throw error;
    } finally {
      for (const member of members) member.listener = undefined;
      this.free += count;
      this.grant();
    }
  }

  /** Ends the workers after the calls that have asked so far. */
  async close(): Promise<void> {
    await this.reserve(this.size);
    for (const member of this.idle.splice(0)) this.end(member);
    await Promise.all(this.endings);
  }

  private end({ thread }: Member): void {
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
