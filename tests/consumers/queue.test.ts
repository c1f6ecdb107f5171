// `--queue` and `isofront worker`, on a Redis server that each test starts on loopback.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { maskDistance } from "isofront";
import { describe, expect, test } from "vitest";
import { maxError } from "../support/arrays.js";
import { COMMAND, workspace } from "../support/scratch.js";
import { asMask, blobs, readZarr, writeZarr } from "../support/zarr.js";
import { HAS_REDIS, start, startRedis } from "./redis.js";

const field = asMask(blobs([128, 96, 96]));
const DISTANCE = "distance in.zarr -o out.zarr --mask --band 6 --chunks 32,48,48 --queue".split(" ");

async function cluster() {
  const space = workspace();
  writeZarr(space.path("in.zarr"), field, [32, 32, 96]);
  const { redis, url } = await startRedis(space.folder);
  async function countJobs() {
    const connection = new Redis(url);
    const queue = new Queue("isofront", { connection });
    const counts = Object.values(await queue.getJobCounts());
    await queue.close();
    await connection.quit();
    return counts.reduce((sum, count) => sum + count);
  }
  return {
    ...space,
    redis,
    url,
    countJobs,
    isofront: (...args) => start(space.folder, process.execPath, COMMAND, ...args),
  };
}

describe.runIf(HAS_REDIS)("with redis-server", () => {
  test("chunks are queued once, and the result is exact though a worker is killed in one", async () => {
    const { isofront, url, path, countJobs } = await cluster();
    const first = isofront(...DISTANCE, url);
    await first.says(/Queued 16 chunks/);
    const second = isofront(...DISTANCE, url);
    await second.says(/Queued 0 chunks, and 16 were queued before/);
    expect(await countJobs()).toBe(16);

    const doomed = isofront("worker", url, "--workers", "1");
    await doomed.says(/Began/);
    doomed.kill("SIGKILL");
    const survivor = isofront("worker", url);
    expect(await Promise.all([first.status, second.status])).toEqual([0, 0]);
    expect(survivor.log).toContain(doomed.log.match(/Began chunk \d+ /g).at(-1));
    expect(maxError(await readZarr(path("out.zarr")), maskDistance(field, { band: 6 }).data)).toBe(0);
    survivor.kill("SIGTERM");
    expect([await survivor.status, await countJobs(), survivor.log.includes("secret")]).toEqual([0, 0, false]);
  });

  test("a chunk that fails is tried three times, reported and removed, and the others are done", async () => {
    const { isofront, url, path, write, countJobs } = await cluster();
    write("in.zarr/c/3/0/0", "short");
    const [worker, command] = [isofront("worker", url), isofront(...DISTANCE, url)];
    expect([await command.status, await countJobs()]).toEqual([1, 0]);
    expect(command.log).toMatch(
      /4 chunks failed after 3 attempts.*Chunk \d+: .*chunk \[3, 0, 0\] has the wrong length/,
    );
    await worker.says(/(chunk 12 failed.*){3}/s);
    expect(existsSync(path("out.zarr/c/3/1/1"))).toBe(true);
  });

  test("a database that the server lacks, or that is no number, is refused", async () => {
    const { isofront, url, path, countJobs } = await cluster();
    for (const [command, status, message] of [
      [isofront(...DISTANCE, `${url}/16`), 1, /refused the database 16/],
      [isofront("worker", `${url}/16`), 1, /refused the database 16/],
      [isofront(...DISTANCE, `${url}/one`), 2, /must be a number/],
    ])
      expect([await command.status, command.log]).toEqual([status, expect.stringMatching(message)]);
    expect([existsSync(path("out.zarr")), await countJobs()]).toEqual([false, 0]);
  });

  test("a target that is made again from another source has its own jobs", async () => {
    const { isofront, url, path } = await cluster();
    const first = isofront(...DISTANCE, url);
    await first.says(/Queued 16/);
    first.kill("SIGKILL");
    rmSync(path("out.zarr"), { recursive: true });
    const other = { ...field, data: field.data.map((value) => 1 - value) };
    writeZarr(path("other.zarr"), other, [32, 32, 96]);
    const second = isofront(...DISTANCE.with(1, "other.zarr"), url);
    await second.says(/Queued/);
    isofront("worker", url);
    expect([await second.status, second.log]).toEqual([0, expect.stringMatching(/Queued 16 chunks\./)]);
    expect(maxError(await readZarr(path("out.zarr")), maskDistance(other, { band: 6 }).data)).toBe(0);
  });

  test("chunks are queued again when Redis restarts empty", async () => {
    const { isofront, url, redis, path, folder } = await cluster();
    const [command, worker] = [isofront(...DISTANCE, url), isofront("worker", url, "--workers", "1")];
    await worker.says(/Began/);
    redis.kill("SIGKILL");
    await redis.status;
    await startRedis(folder, url);
    expect([await command.status, command.log]).toEqual([0, expect.stringMatching(/queued again/)]);
    expect(maxError(await readZarr(path("out.zarr")), maskDistance(field, { band: 6 }).data)).toBe(0);
  });

  test("ioredis need not export its class by name, as it does not before 5.3", async () => {
    const { url, path, write, folder } = await cluster();
    cpSync("dist/cjs", path("dist/cjs"), { recursive: true });
    const [bullmq, ioredis] = ["bullmq", "ioredis"].map(
      (name) => `require(${JSON.stringify(resolve("node_modules", name))})`,
    );
    write("node_modules/bullmq/index.js", `module.exports = ${bullmq};`);
    write("node_modules/ioredis/index.js", `module.exports = class extends ${ioredis} { static Redis; };`);
    const command = start(folder, process.execPath, path("dist/cjs/cli/main.js"), ...DISTANCE, url);
    await command.says(/\n/);
    expect(command.log).toMatch(/Queued 16/);
  });

  test("a Redis that goes away, or is not there, is an error", async () => {
    const { isofront, url, redis, path } = await cluster();
    const running = [isofront(...DISTANCE, `${url}/1`), isofront("worker", url)];
    await Promise.all([running[0].says(/Queued/), running[1].says(/Taking/)]);
    redis.kill("SIGKILL");
    await redis.status;
    for (const command of [...running, isofront(...DISTANCE.with(3, "none.zarr"), url), isofront("worker", url)])
      expect([await command.status, command.log]).toEqual([
        1,
        expect.stringMatching(/Cannot reach Redis at redis:\/\/127.0.0.1:\d+.*\n$/),
      ]);
    expect(existsSync(path("none.zarr"))).toBe(false);
  });
});

test("without BullMQ and ioredis, the command says what to install", () => {
  const { path } = workspace({ "package.json": readFileSync("package.json") });
  cpSync("dist/cjs", path("dist/cjs"), { recursive: true });
  const { status, stderr } = spawnSync(
    process.execPath,
    [path("dist/cjs/cli/main.js"), "worker", "redis://127.0.0.1:1"],
    {
      encoding: "utf8",
      env: {},
    },
  );
  expect([status, stderr]).toEqual([1, expect.stringMatching(/npm install bullmq ioredis\n$/)]);
});
