// The folder of a run. A frame counts once its checkpoint is there, which is written after its other files.
// docs/cli.md gives the layout, and a folder of any earlier release must stay resumable.
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { show } from "../check.js";
import { IsofrontError } from "../index.js";
import { writePvd } from "../io/vti.js";
import { CLAIM, Claim } from "./claim.js";
import { attempt, type Fingerprint, readInput, writeOutput } from "./files.js";
import { misuse } from "./flags.js";
import { readJson } from "./json.js";
import { say } from "./terminal.js";

const VERSION = 1;
const [RECORD, TABLE] = ["run.json", "measures.csv"];
const CHECKPOINT = /^checkpoint-(\d+)\.(flow|npy)$/;
const PARTIAL = /^(run|measures|frames|frame-\d+|checkpoint-\d+)\..*\.\d+\.partial$/;
/** What may change when a run is resumed. */
const FREE = ["time", "formats", "dt", "cfl", "description"];

const numbered = (name: string, frame: number, ending: string): string =>
  `${name}-${String(frame).padStart(4, "0")}.${ending}`;

/** What a run starts from: its case, and the files that the case names, in the order in which they are read. */
export interface Origin {
  case: unknown;
  inputs: Fingerprint[];
}

export class RunFolder {
  /** The table's heading, and a row for each frame. */
  private rows: string[] = [];
  private checkpoints: string[] = [];
  private readonly claim: Claim;

  constructor(private readonly path: string) {
    this.claim = new Claim(path);
  }

  /** No other run can use the folder during `work`. */
  async hold(work: () => Promise<void>): Promise<void> {
    try {
      await this.claim.take();
      await work();
    } finally {
      await this.claim.release();
    }
  }

  /** Returns the frame to go on from, if there is one. Only what a killed run left unfinished is removed. */
  open(origin: Origin, resume: boolean): { frame: number; time: number; checkpoint: Uint8Array } | undefined {
    const names = this.names().filter((name) => !PARTIAL.test(name) && !CLAIM.test(name));
    if (names.length === 0) return undefined;
    if (!names.includes(RECORD))
      misuse(`${this.path} holds files that do not belong to a run. Choose another folder with -o.`);
    if (!resume)
      misuse(`${this.path} holds a run already. Continue it with --resume, or choose another folder with -o.`);
    const record = Object(readJson(join(this.path, RECORD)));
    if (record.version !== VERSION) {
      const message = `${this.path} has version ${show(record.version)}, and this isofront reads up to ${VERSION}.`;
      throw new IsofrontError("UNSUPPORTED", `${message} Upgrade isofront.`);
    }
    const [before, now] = [Object(record.case), JSON.parse(JSON.stringify(origin.case))];
    const changed = Object.keys({ ...before, ...now }).find(
      (key) => !FREE.includes(key) && !isDeepStrictEqual(before[key], now[key]),
    );
    if (changed) misuse(`${this.path} was begun with a case whose ${changed} differs. Choose another folder with -o.`);
    this.checkInputs(record.inputs, origin.inputs);
    for (const name of this.names()) if (PARTIAL.test(name)) this.remove(name);

    this.checkpoints = names.filter((name) => CHECKPOINT.test(name)).sort();
    const latest = this.checkpoints.at(-1);
    if (!latest) return undefined;
    const frame = Number(CHECKPOINT.exec(latest)?.[1]);
    this.rows = new TextDecoder().decode(readInput(join(this.path, TABLE))).split(/\r?\n/, frame + 2);
    const [number, time] = (this.rows[frame + 1] ?? "").split(",").map(Number);
    if (number !== frame || !(time >= 0)) {
      throw new IsofrontError("INVALID_FILE", `${join(this.path, TABLE)} has lost its row for frame ${frame}.`);
    }
    return { frame, time, checkpoint: readInput(join(this.path, latest)) };
  }

  async begin(origin: Origin): Promise<void> {
    await this.write(RECORD, `${JSON.stringify({ version: VERSION, ...origin }, null, 2)}\n`);
  }

  /** `files` and `checkpoint` have the ending of each name, and its bytes. */
  async add(
    frame: number,
    measures: Record<string, number | undefined>,
    files: [string, Uint8Array][],
    [ending, checkpoint]: [string, Uint8Array],
  ): Promise<void> {
    for (const [format, bytes] of files) await this.write(numbered("frame", frame, format), bytes);
    this.rows[0] = ["frame", ...Object.keys(measures)].join();
    this.rows[frame + 1] = [frame, ...Object.values(measures)].join();
    await this.write(TABLE, `${this.rows.join("\n")}\n`);
    if (files.some(([format]) => format === "vti")) {
      const frames = this.rows
        .slice(1)
        .map((row, i) => ({ time: Number(row.split(",")[1]), file: numbered("frame", i, "vti") }));
      await this.write("frames.pvd", writePvd(frames.filter(({ file }) => existsSync(join(this.path, file)))));
    }
    const name = numbered("checkpoint", frame, ending);
    await this.write(name, checkpoint);
    for (const older of this.checkpoints.splice(0, Infinity, name)) this.remove(older);
  }

  /** A record of an earlier release has no fingerprints. */
  private checkInputs(before: unknown, now: Fingerprint[]): void {
    if (!Array.isArray(before)) {
      const paths = [...new Set(now.map(({ path }) => path))].join(", ");
      if (paths) say(`warning: ${this.path} is from an earlier isofront, so a change to ${paths} cannot be noticed.`);
      return;
    }
    const changed = now.find(({ sha256 }, i) => before[i]?.sha256 !== sha256);
    if (changed)
      misuse(
        `${changed.path} has changed since ${this.path} was begun. Put it back, or choose another folder with -o.`,
      );
  }

  private write(name: string, content: Uint8Array | string): Promise<void> {
    this.claim.check();
    return writeOutput(join(this.path, name), content);
  }

  private names(): string[] {
    return attempt(`read ${this.path}`, () => (existsSync(this.path) ? readdirSync(this.path) : []));
  }

  private remove(name: string): void {
    attempt(`remove ${join(this.path, name)}`, () => rmSync(join(this.path, name), { force: true }));
  }
}
