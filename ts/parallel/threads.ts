// `useThreads` on any host: the calling thread leads a team of workers, which help with all its heavy calls.
import { checkOptions } from "../check.js";
import { guard, type ThreadRunner } from "../core/instance.js";
import { runnersOf } from "../core/sharing.js";
import { init } from "../index.js";
import { FlowTeams } from "./flow-teams.js";
import { checkThreadCount, type Host } from "./host.js";
import { releaseWhenIdle } from "./idle.js";
import { MAX_ENDING, MIN_NODES, Team } from "./led-team.js";
import { threadsFamily } from "./shared-module.js";
import type { SharedCore } from "./team.js";
import type { Threads } from "./types.js";

/** Runs the main entry point's heavy calls on a team, and replaces the team when its memory must go. */
class Runner implements ThreadRunner {
  private isBusy = false;
  private cancelRelease = (): void => {};
  private readonly endings = new Set<Promise<unknown>>();

  constructor(
    private readonly newTeam: () => Team<SharedCore>,
    private readonly size: number,
    readonly flows: FlowTeams,
    private team?: Team<SharedCore>,
  ) {}

  /** A call from inside a callback is refused, since the outer one has the threads. */
  takes(nodes: number): boolean {
    if (this.isBusy || nodes < MIN_NODES) return false;
    if (this.team?.isBroken) this.endTeam();
    this.startTeam();
    return this.team !== undefined;
  }

  run<T>(call: (core: never) => T): T {
    const team = this.team as Team<SharedCore>;
    const { core, memory } = team.leader;
    this.isBusy = true;
    this.cancelRelease();
    try {
      const result = guard(core, () => call(core as never), team.checkAlive.bind(team));
      this.cancelRelease = releaseWhenIdle(memory, this.size, this.renewTeam);
      return result;
    } catch (error) {
      this.endTeam();
      throw error;
    } finally {
      this.isBusy = false;
    }
  }

  async close(): Promise<void> {
    // If this comes from a callback, its call ends first.
    await undefined;
    this.endTeam();
    await Promise.all([...this.endings, this.flows.close()]);
  }

  private readonly renewTeam = (): void => {
    this.endTeam();
    this.startTeam();
  };

  private startTeam(): void {
    try {
      if (this.endings.size < MAX_ENDING) this.team ??= this.newTeam().letGo();
    } catch {
      // With no room for a shared memory, calls go on without one.
    }
  }

  private endTeam(): void {
    this.cancelRelease();
    const ending: Promise<unknown> | undefined = this.team
      ?.end()
      .then(() => this.endings.delete(ending as Promise<unknown>));
    if (ending) this.endings.add(ending);
    this.team = undefined;
  }
}

/** Nothing if the host cannot start the threads. */
async function startRunner(host: Host, count: number): Promise<Runner | undefined> {
  if (count === 1 || !host.sharesMemory) return undefined;
  try {
    await threadsFamily.compileInBackground();
    const newTeam = (): Team<SharedCore> => new Team(host, threadsFamily.load(), count);
    const team = newTeam();
    if (await team.ready) return new Runner(newTeam, count, new FlowTeams(host, count), team.letGo());
    await team.end();
  } catch {
    // The host may not compile, or has no room for a shared memory.
  }
  return undefined;
}

export async function threadsOn(host: Host, given: unknown): Promise<Threads> {
  const count = checkThreadCount(host, "count", checkOptions("useThreads", given, ["count"]).count);
  const [runner, runners] = [await startRunner(host, count), runnersOf(init)];
  // A count of 1 takes a place too, so that it overrules an earlier call.
  const own: ThreadRunner = runner ?? { takes: () => false, run: undefined as never };
  runners.unshift(own);
  let closing: Promise<void> | undefined;
  return {
    count: runner ? count : 1,
    close(): Promise<void> {
      if (!closing) runners.splice(runners.indexOf(own), 1);
      closing ??= runner?.close() ?? Promise.resolve();
      return closing;
    },
  };
}
