// Gives a folder to one process at a time. Each that wants it puts a file of its own there, and has the folder if it then
// sees no other. The owner keeps rewriting its file, which tells it from one that was killed, on any machine.
import { createHash, randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { IsofrontError } from "../index.js";
import { failure } from "./files.js";
import { misuse } from "./flags.js";
import { isRunning } from "./partial.js";

/** The machine, the process, and a random part, since containers can have the same name and the same ids. */
export const CLAIM = /^\.claim-([\da-f]{8})-(\d+)-[\da-f]{8}$/;
const MACHINE = createHash("sha256").update(hostname()).digest("hex").slice(0, 8);
/** In milliseconds: how often the owner rewrites its file, and after how long a silence it counts as dead. */
const [BEAT, SILENCE] = [250, 5000];

/** It runs on a thread, because the main one computes for long stretches. It never makes the file anew. */
const HEART = `
const { path, beat } = require("node:worker_threads").workerData;
let count = 0;
setInterval(() => require("node:fs").writeFile(path, String(++count), { flag: "r+" }, () => {}), beat);`;

const isMissing = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === "ENOENT";

function readBeat(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

/** Returns once another's claim is withdrawn, or found dead and removed. It refuses the folder if the owner lives. */
async function outlast(folder: string, name: string): Promise<void> {
  const [path, [, machine, pid]] = [join(folder, name), CLAIM.exec(name) ?? []];
  const first = readBeat(path);
  for (let waited = 0; waited < SILENCE && (machine !== MACHINE || isRunning(Number(pid))); waited += BEAT) {
    await sleep(BEAT);
    const beat = readBeat(path);
    if (beat === undefined) return;
    if (beat !== first) {
      const owner = `process ${pid}${machine === MACHINE ? "" : " on another machine"}`;
      misuse(`${folder} is in use by another run, ${owner}. Wait for it to end, or choose another folder with -o.`);
    }
  }
  rmSync(path, { force: true });
}

export class Claim {
  private readonly name = `.claim-${MACHINE}-${process.pid}-${randomBytes(4).toString("hex")}`;
  /** The outermost folder that was made for it. */
  private made?: string;
  private heart?: Worker;

  constructor(private readonly folder: string) {}

  private get path(): string {
    return resolve(this.folder, this.name);
  }

  async take(): Promise<void> {
    try {
      while (!(await this.tryToTake())) await sleep(Math.random() * BEAT);
    } catch (cause) {
      throw failure(`write ${this.folder}`, cause);
    }
    this.heart = new Worker(HEART, { eval: true, execArgv: [], workerData: { path: this.path, beat: BEAT } });
    this.heart.unref();
  }

  /** A process that was suspended looks dead, and must not write on once another has its folder. */
  check(): void {
    if (existsSync(this.path)) return;
    const message = `${this.folder} was taken over by another run, or cleared, so this run stops. Go on with --resume.`;
    throw new IsofrontError("INVALID_STATE", message);
  }

  /** The folders that were made for it go too, if they are empty. */
  async release(): Promise<void> {
    await this.heart?.terminate();
    try {
      rmSync(this.path, { force: true });
      for (let path = resolve(this.folder); this.made && path.length >= this.made.length; path = dirname(path))
        rmdirSync(path);
    } catch {
      // The folder holds files. A claim that could not be removed is dead, and blocks no one.
    }
  }

  private async tryToTake(): Promise<boolean> {
    this.made = mkdirSync(resolve(this.folder), { recursive: true }) ?? this.made;
    try {
      writeFileSync(this.path, "");
    } catch (error) {
      // A run that gave up has just removed the empty folder.
      if (isMissing(error) && !existsSync(this.folder)) return false;
      throw error;
    }
    const others = readdirSync(this.folder).filter((name) => CLAIM.test(name) && name !== this.name);
    if (others.length === 0) return true;
    rmSync(this.path);
    for (const name of others) await outlast(this.folder, name);
    return false;
  }
}
