// A Redis server on loopback, and other processes that last for one test.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished, vi } from "vitest";

export const HAS_REDIS = spawnSync("redis-server", ["--version"]).status === 0;

/** A process that lasts for one test, with all that it has printed. */
export function start(folder, command, ...args) {
  const child = Object.assign(spawn(command, args, { cwd: folder }), { log: "" });
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (text) => {
      child.log += text;
    });
  onTestFinished(() => void child.kill("SIGKILL"));
  const says = (pattern) => vi.waitUntil(() => pattern.test(child.log), { timeout: 60_000, interval: 2 });
  return Object.assign(child, { says, status: once(child, "close").then(([status]) => status) });
}

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** With `url`, it takes the place of a server that has ended. */
export async function startRedis(folder, url = undefined) {
  const port = url ? new URL(url).port : await freePort();
  const redis = start(
    folder,
    "redis-server",
    "--bind",
    "127.0.0.1",
    "--port",
    String(port),
    "--save",
    "",
    "--requirepass",
    "secret",
  );
  await redis.says(/Ready to accept/);
  return { redis, url: `redis://:secret@127.0.0.1:${port}` };
}
