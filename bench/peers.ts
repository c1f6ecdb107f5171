// Runs the native peers, from a virtual environment in .venv that is made on first use.
import { type ChildProcessByStdio, spawn, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";

export type PeerName = "scikit-fmm" | "scipy" | "edt" | "SimpleITK" | "libigl" | "vtk" | "contourpy";

interface Shaped {
  data: NodeJS.TypedArray;
  shape: ArrayLike<number>;
}

export interface Timed {
  milliseconds: number;
  result: ArrayLike<number>;
}

interface PeerJob {
  band: number;
  /** The speeds of a travel time, or the values to extend. */
  second?: Float64Array;
  extend: boolean;
}

const PYTHON = process.platform === "win32" ? ".venv/Scripts/python.exe" : ".venv/bin/python";
const versions = new Map<PeerName, string | undefined>();

/** Installs a peer if need be, and returns its version, or undefined if it cannot be had. */
export function peerVersion(peer: PeerName): string | undefined {
  const ask = (): string | undefined =>
    spawnSync(PYTHON, ["-c", `import importlib.metadata as m; print(m.version("${peer}"))`])
      .stdout?.toString()
      .trim() || undefined;
  if (!versions.has(peer)) {
    if (!existsSync(PYTHON)) spawnSync("python3", ["-m", "venv", ".venv"], { stdio: "inherit" });
    if (!ask())
      spawnSync(PYTHON, ["-m", "pip", "install", "-q", "--disable-pip-version-check", "numpy", peer], {
        stdio: "inherit",
      });
    versions.set(peer, ask());
  }
  return versions.get(peer);
}

const DTYPES: Record<string, string> = {
  Uint8Array: "u1",
  Uint16Array: "u2",
  Uint32Array: "u4",
  Float32Array: "f4",
  Float64Array: "f8",
};

/** One Python process, which times each call itself, so that neither start-up nor file transfer counts. */
export class Peers {
  private readonly folder = mkdtempSync(join(tmpdir(), "isofront-bench-"));
  private readonly python: ChildProcessByStdio<Writable, Readable, null>;
  private readonly replies: AsyncIterator<string>;

  constructor(python = PYTHON) {
    const env = { ...process.env, OMP_NUM_THREADS: "1", IGL_NUM_THREADS: "1" };
    this.python = spawn(python, ["bench/peer.py"], { stdio: ["pipe", "pipe", "inherit"], env });
    this.replies = createInterface(this.python.stdout)[Symbol.asyncIterator]();
  }

  /** Runs the function of bench/peer.py that has the name `job`. */
  async call(job: string, given: Record<string, Shaped>, settings: object): Promise<Timed> {
    const arrays = Object.entries(given).map(([name, { data, shape }]) => {
      writeFileSync(join(this.folder, name), data);
      return [name, join(this.folder, name), DTYPES[data.constructor.name], shape];
    });
    const output = join(this.folder, "output");
    this.python.stdin.write(`${JSON.stringify({ job, arrays, settings, output })}\n`);
    const reply = await this.replies.next();
    if (reply.done) throw new Error(`${job} failed`);
    const result = new Float64Array(Uint8Array.from(readFileSync(output)).buffer);
    return { milliseconds: Number(reply.value), result: job === "edt" ? result.map((value) => -value) : result };
  }

  /** A signed distance, a travel time or an extension. */
  run(peer: PeerName, data: Shaped, h: number, { second, ...settings }: PeerJob): Promise<Timed> {
    const arrays = second ? { data, second: { data: second, shape: data.shape } } : { data };
    return this.call(peer.replace("-", "_"), arrays as Record<string, Shaped>, { h, ...settings });
  }

  close(): void {
    this.python.stdin.end();
    rmSync(this.folder, { recursive: true });
  }
}
