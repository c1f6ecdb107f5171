// The folder of a run. A frame counts once its checkpoint is there, which is written after its other files.
// docs/cli.md gives the layout, and a folder of any earlier release must stay resumable.
import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { show } from "../check.js";
import { IsofrontError } from "../index.js";
import { writePvd } from "../io/vti.js";
import { attempt, readInput, writeOutput } from "./files.js";
import { misuse } from "./flags.js";
import { readJson } from "./json.js";

const VERSION = 1;
const [RECORD, TABLE] = ["run.json", "measures.csv"];
const CHECKPOINT = /^checkpoint-(\d+)\.(flow|npy)$/;
const PARTIAL = /^(run|measures|frames|frame-\d+|checkpoint-\d+)\..*\.\d+\.partial$/;
/** What may change when a run is resumed. */
const FREE = ["time", "formats", "dt", "cfl", "description"];

const numbered = (name: string, frame: number, ending: string): string =>
  `${name}-${String(frame).padStart(4, "0")}.${ending}`;

export class RunFolder {
  /** The table's heading, and a row for each frame. */
  private rows: string[] = [];
  private checkpoints: string[] = [];

  constructor(private readonly path: string) {}

  /** Returns the frame to go on from, if there is one. Nothing is written yet. */
  open(data: unknown, resume: boolean): { frame: number; time: number; checkpoint: Uint8Array } | undefined {
    const names = this.names().filter((name) => !PARTIAL.test(name));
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
    const [before, now] = [Object(record.case), JSON.parse(JSON.stringify(data))];
    const changed = Object.keys({ ...before, ...now }).find(
      (key) => !FREE.includes(key) && !isDeepStrictEqual(before[key], now[key]),
    );
    if (changed) misuse(`${this.path} was begun with a case whose ${changed} differs. Choose another folder with -o.`);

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

  async begin(data: unknown): Promise<void> {
    attempt(`write ${this.path}`, () => mkdirSync(this.path, { recursive: true }));
    for (const name of this.names()) if (PARTIAL.test(name)) this.remove(name);
    await writeOutput(join(this.path, RECORD), `${JSON.stringify({ version: VERSION, case: data }, null, 2)}\n`);
  }

  /** `files` and `checkpoint` have the ending of each name, and its bytes. */
  async add(
    frame: number,
    measures: Record<string, number | undefined>,
    files: [string, Uint8Array][],
    [ending, checkpoint]: [string, Uint8Array],
  ): Promise<void> {
    for (const [format, bytes] of files) await writeOutput(join(this.path, numbered("frame", frame, format)), bytes);
    this.rows[0] = ["frame", ...Object.keys(measures)].join();
    this.rows[frame + 1] = [frame, ...Object.values(measures)].join();
    await writeOutput(join(this.path, TABLE), `${this.rows.join("\n")}\n`);
    if (files.some(([format]) => format === "vti")) {
      const frames = this.rows
        .slice(1)
        .map((row, i) => ({ time: Number(row.split(",")[1]), file: numbered("frame", i, "vti") }));
      await writeOutput(
        join(this.path, "frames.pvd"),
        writePvd(frames.filter(({ file }) => existsSync(join(this.path, file)))),
      );
    }
    const name = numbered("checkpoint", frame, ending);
    await writeOutput(join(this.path, name), checkpoint);
    for (const older of this.checkpoints.splice(0, Infinity, name)) this.remove(older);
  }

  private names(): string[] {
    return attempt(`read ${this.path}`, () => (existsSync(this.path) ? readdirSync(this.path) : []));
  }

  private remove(name: string): void {
    attempt(`remove ${join(this.path, name)}`, () => rmSync(join(this.path, name), { force: true }));
  }
}
