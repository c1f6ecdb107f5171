// Runs the native peers, from a virtual environment in .venv that is made on first use.
import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Field } from "isofront";

export type PeerName = "scikit-fmm" | "scipy" | "edt";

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

/** One Python process, which times each call itself, so that neither start-up nor file transfer counts. */
export class Peers {
  private readonly folder = mkdtempSync(join(tmpdir(), "isofront-bench-"));
  private readonly python = spawn(PYTHON, ["bench/peer.py"], { stdio: ["pipe", "pipe", "inherit"] });
  private readonly replies = createInterface(this.python.stdout)[Symbol.asyncIterator]();

  async run(
    peer: PeerName,
    { data, shape }: Field<Float64Array | Uint8Array>,
    h: number,
    job: PeerJob,
  ): Promise<Timed> {
    const [input, output] = [join(this.folder, "input"), join(this.folder, "output")];
    writeFileSync(input, data);
    if (job.second) writeFileSync(`${input}.second`, job.second);
    const request = { ...job, second: !!job.second, peer, input, output, shape, h };
    this.python.stdin.write(`${JSON.stringify({ ...request, dtype: data instanceof Uint8Array ? "u1" : "f8" })}\n`);
    const reply = await this.replies.next();
    if (reply.done) throw new Error(`${peer} failed`);
    return {
      milliseconds: Number(reply.value),
      result: new Float64Array(Uint8Array.from(readFileSync(output)).buffer),
    };
  }

  close(): void {
    this.python.stdin.end();
    rmSync(this.folder, { recursive: true });
  }
}
