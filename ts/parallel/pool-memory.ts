// The shared memory on which the workers of a pool do a call together.
import type { Host } from "./host.js";
import { askToCollect, releaseWhenIdle } from "./idle.js";
import type { MemoryOrder } from "./protocol.js";
import { threadsFamily } from "./shared-module.js";
import { join } from "./team.js";
import type { WorkerSet } from "./worker-set.js";

function newMemory(): MemoryOrder {
  const { module, memory } = join(threadsFamily.load().createBindings, threadsFamily.load().module);
  return { kind: "memory", module, memory };
}

export class PoolMemory {
  private order?: MemoryOrder;
  private available?: boolean;
  private cancelRelease = (): void => {};

  constructor(
    private readonly host: Host,
    private readonly workers: WorkerSet,
  ) {}

  /** It is not if the host may not compile, has no shared memory, or has no room for one. */
  isAvailable(): boolean {
    if (this.available !== undefined) return this.available;
    try {
      if (this.workers.size > 1 && this.host.sharesMemory) this.order = newMemory();
    } catch {
      // Each call then runs on one worker.
    }
    this.available = this.order !== undefined;
    return this.available;
  }

  /** Runs a call that has all the workers. One that fails leaves the memory in no known state. */
  async use(call: (order: MemoryOrder) => Promise<void>): Promise<void> {
    this.cancelRelease();
    const order = this.order ?? newMemory();
    this.order = undefined;
    await call(order);
    this.order = order;
    this.cancelRelease = releaseWhenIdle(order.memory, this.workers.size, this.release);
  }

  /** Lets go of the memory, and ends the idle workers, which hold it too. */
  readonly release = async (): Promise<void> => {
    const bytes = this.order?.memory.buffer.byteLength;
    this.cancelRelease();
    this.order = undefined;
    await this.workers.endIdle();
    if (bytes) askToCollect(bytes);
  };
}
