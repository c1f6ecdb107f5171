// A team that the calling thread leads: a shared memory, and the workers that wait on it.
import type { CompiledCore } from "../core/module.js";
import { type Host, startThread, type Thread, workerFailed } from "./host.js";
import { askToCollect } from "./idle.js";
import { join, lead, type Member, newSignals, type TeamCore } from "./team.js";

/** A call on fewer nodes is over before the threads would pay. */
export const MIN_NODES = 2 ** 15;

/** While so many teams are still ending, no other starts. They end only once the program lets events run. */
export const MAX_ENDING = 4;

export class Team<Core extends TeamCore> {
  readonly leader: Member<Core>;
  /** Whether all workers have started. */
  readonly ready: Promise<boolean>;
  isBroken = false;
  private readonly threads: Thread[] = [];

  constructor(host: Host, { module, createBindings }: CompiledCore<Core>, size: number, isForFlow = false) {
    this.leader = join(createBindings, module);
    const [signals, { memory }] = [newSignals(), this.leader];
    lead(this.leader, signals, size, () => this.checkAlive());
    const start = (number: number): Promise<boolean> =>
      new Promise((resolve) => {
        const fail = (): void => {
          this.isBroken = true;
          resolve(false);
        };
        try {
          const thread = startThread(host, (report) => (report.kind === "helping" ? resolve(true) : fail()), fail);
          this.threads.push(thread);
          thread.post({ kind: "memory", module, memory, isForFlow });
          thread.post({ kind: "help", signals, thread: number });
        } catch {
          fail();
        }
      });
    const starts = Array.from({ length: size - 1 }, (_, i) => start(i + 1));
    this.ready = Promise.all(starts).then((started) => !started.includes(false));
  }

  /** From now on, its workers do not keep the process alive. */
  letGo(): this {
    for (const thread of this.threads) thread.hold(false);
    return this;
  }

  checkAlive(): void {
    if (this.threads.some((thread) => thread.hasStopped())) throw workerFailed(new Error("It has exited"));
  }

  /** The leader goes on alone. A worker that is still starting may hold the allocator, and so is waited for. */
  async disband(): Promise<void> {
    lead(this.leader, newSignals(), 1);
    for (const thread of this.threads) thread.hold(true);
    await this.ready;
    await this.end();
  }

  /** Nothing that this returns holds on to the memory. */
  end(): Promise<void> {
    const bytes = this.leader.memory.buffer.byteLength;
    return Promise.all(this.threads.splice(0).map((thread) => thread.end())).then(askToCollect.bind(null, bytes));
  }
}
