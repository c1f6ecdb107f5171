// The file that an output is until it is whole. A command that is stopped removes it, or else the next one does.
import { readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** The output's name, and the process that writes it. */
const PARTIAL = /^(.*)\.(\d+)\.partial$/s;
/** The partial files that each folder had at first. A run of many frames lists its folder only once. */
const leftovers = new Map<string, string[]>();

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

function clearLeftovers(output: string): void {
  const folder = dirname(output);
  try {
    const names = leftovers.get(folder) ?? readdirSync(folder).filter((name) => PARTIAL.test(name));
    leftovers.set(folder, names);
    for (const name of names) {
      const [, whole, pid] = PARTIAL.exec(name) ?? [];
      if (whole === basename(output) && !isRunning(Number(pid))) rmSync(join(folder, name), { force: true });
    }
  } catch {
    // A folder that may not be listed, or another user's file, does not keep the output from being written.
  }
}

/** `write` fills the file that it is given, and renames it. However that ends, the file does not stay. */
export async function withPartial(output: string, write: (partial: string) => Promise<void>): Promise<void> {
  clearLeftovers(output);
  const partial = `${output}.${process.pid}.partial`;
  const stop = (signal: NodeJS.Signals): void => {
    rmSync(partial, { force: true });
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, stop);
  try {
    await write(partial);
  } catch (cause) {
    rmSync(partial, { force: true });
    throw cause;
  } finally {
    // A signal that came during the last calls would be lost with its listener.
    await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}
