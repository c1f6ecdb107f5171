// Threads for flows. A flow keeps its memory between calls, and so gets a team of its own, which ends when the flow does.
import type * as flowCore from "../../core/flow/exports.js";
import createBindings from "../../core/flow-threads/bindings.js";
import flowModule from "../../core/flow-threads/module.bin";
import { inflate } from "../core/inflate.js";
import type { Loan } from "../core/instance.js";
import { Family } from "../core/module.js";
import type { Host } from "./host.js";
import { MAX_ENDING, MIN_NODES, Team } from "./led-team.js";

type FlowTeam = Team<ReturnType<typeof createBindings>>;

const family = /* @__PURE__ */ new Family(() => inflate(flowModule), createBindings);

/** So many flows can have threads at one time. */
const MAX_TEAMS = 4;

export class FlowTeams {
  private readonly teams = new Set<FlowTeam>();
  private readonly endings = new Set<Promise<unknown>>();
  private readonly dropped = new FinalizationRegistry<FlowTeam>((team) => this.release(team));

  constructor(
    private readonly host: Host,
    private readonly size: number,
  ) {}

  /** An instance for a flow, unless that is too small or there are too many. */
  lend(flow: object, cells: number): Loan<typeof flowCore> | undefined {
    if (
      cells < MIN_NODES ||
      this.teams.size + this.endings.size >= MAX_TEAMS + MAX_ENDING ||
      this.teams.size >= MAX_TEAMS
    )
      return undefined;
    try {
      const team = new Team(this.host, family.load(), this.size, true).letGo();
      this.teams.add(team);
      this.dropped.register(flow, team, team);
      return { core: team.leader.core as unknown as typeof flowCore, release: () => this.release(team) };
    } catch {
      // With no room for a shared memory, the flow does without one.
      return undefined;
    }
  }

  /** The flows go on, on one thread. */
  async close(): Promise<void> {
    for (const team of this.teams) this.release(team);
    await Promise.all(this.endings);
  }

  private release(team: FlowTeam): void {
    if (!this.teams.delete(team)) return;
    this.dropped.unregister(team);
    const ending: Promise<unknown> = team.disband().then(() => this.endings.delete(ending));
    this.endings.add(ending);
  }
}
