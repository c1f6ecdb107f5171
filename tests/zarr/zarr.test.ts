// Chunked work on Zarr arrays: beside the call on the whole grid, and beside Python.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { maskDistance, signedDistance } from "isofront";
import { readField, writeField } from "isofront/io";
import { createPool } from "isofront/parallel";
import { prepareZarrDistance, zarrDistance, zarrDistanceChunk } from "isofront/zarr";
import { describe, expect, test, vi } from "vitest";
import { maxError } from "../support/arrays.js";
import { PYTHON } from "../support/python.js";
import { COMMAND } from "../support/scratch.js";
import { asMask, blobs, readZarr, scratch, writeZarr } from "../support/zarr.js";

const MASK = { mask: true, band: 4, chunks: [16, 16, 16] };
const mask = asMask(blobs([40, 30, 20]));

function written(field = mask, chunks = field.shape.map(() => 9)) {
  const paths = scratch();
  writeZarr(paths[0], field, chunks);
  return paths;
}

const expectExact = async (target, field, options) =>
  expect(maxError(await readZarr(target), maskDistance(field, options).data)).toBe(0);
const expectRejection = (call, code, message) =>
  expect(call).rejects.toMatchObject({ name: "IsofrontError", code, message: expect.stringMatching(message) });

describe("the result is that of the whole grid", () => {
  test.each([
    [[40, 30, 20], [16, 7, 20], { band: 3.5, spacing: [2, 0.5, 1] }],
    [[40, 30, 20], undefined, { band: 100, to: "centers", label: 0 }],
    [[70, 90], [1, 64], { band: 6, to: "centers" }],
    [[300], [17], { band: 9, spacing: 0.7 }],
  ])("for a mask of %j in chunks of %j under %j", async (shape, chunks, { spacing, ...options }) => {
    const field = asMask(blobs(shape));
    const [source, target] = written(field);
    await zarrDistance(source, target, { mask: true, chunks, spacing, ...options });
    await expectExact(target, { ...field, spacing }, options);
  });

  test("for one time and channel of a microscope's five axes, with a 64-bit label", async () => {
    const labels = { shape: mask.shape, data: BigUint64Array.from(mask.data, (inside) => 2n ** 63n + BigInt(inside)) };
    const [source, target] = written({ ...labels, shape: [1, 1, ...mask.shape] }, [1, 1, 20, 20, 20]);
    await zarrDistance(source, target, {
      mask: true,
      band: 4,
      label: 2n ** 63n + 1n,
      spacing: [9, 9, 2, 1, 1],
      chunks: [1, 1, 16, 16, 16],
    });
    await expectExact(target, { ...mask, spacing: [2, 1, 1] }, { band: 4 });
  });

  test.each([
    [[64, 60, 44], [20, 20, 44], 1, { band: 3 }],
    [[200, 150], [23, 40], [0.3, 1], { band: 5, order: 4, level: 0.2, inside: "above" }],
  ])("for a level set of %j, but for rounding, on a pool too", async (shape, chunks, spacing, options) => {
    const [field, pool] = [blobs(shape), createPool({ workers: 2 })];
    const [source, target] = written(field, chunks);
    await zarrDistance(source, target, { ...options, chunks, spacing, pool });
    await pool.close();
    expect(maxError(await readZarr(target), signedDistance({ ...field, spacing }, options).data)).toBeLessThan(1e-9);
  });
});

describe("a run", () => {
  test("is made of chunks that can be done in any order, at once, or again", async () => {
    const [source, target] = written();
    const plans = await Promise.all([0, 1].map(() => prepareZarrDistance(source, target, MASK)));
    expect(plans).toEqual(Array(2).fill({ chunks: 12, pending: [...Array(12).keys()] }));
    await Promise.all([11, 3, 3].map((index) => zarrDistanceChunk(source, target, index)));
    expect(await zarrDistanceChunk(source, target, 3)).toBe(false);
    expect((await readZarr(target))[0]).toBeNaN();
    const fractions = [];
    expect(await zarrDistance(source, target, { ...MASK, onProgress: (done) => fractions.push(12 * done) })).toEqual({
      chunks: 12,
      computed: 10,
    });
    expect(fractions.map(Math.round)).toEqual([2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
    await expectExact(target, mask, { band: 4 });
    expect(readdirSync(target).sort()).toEqual(["c", "zarr.json"]);
  });

  test("stops at a signal, and goes on later", async () => {
    const [[source, target], stop] = [written(), new AbortController()];
    const onProgress = (fraction) => fraction >= 0.5 && stop.abort("enough");
    await expect(zarrDistance(source, target, { ...MASK, signal: stop.signal, onProgress })).rejects.toBe("enough");
    expect(await zarrDistance(source, target, MASK)).toEqual({ chunks: 12, computed: 6 });
  });

  test("that is killed is finished by the same command", async () => {
    const field = asMask(blobs([96, 64, 64]));
    const [source, target] = written(field, [32, 32, 32]);
    const command = [COMMAND, "distance", source, "-o", target, "--mask", "--band", "4", "--chunks", "8,16,32"];
    const first = spawn(process.execPath, command);
    await vi.waitUntil(() => existsSync(join(target, "c/1")), { timeout: 60_000, interval: 1 });
    first.kill("SIGKILL");
    await once(first, "exit");
    const { status, stderr } = spawnSync(process.execPath, [...command, "--workers", "2"], { encoding: "utf8" });
    const before = Number(/96 chunks, (\d+) of them done before/.exec(stderr)?.[1]);
    expect([status, before >= 8, before < 96]).toEqual([0, true, true]);
    await expectExact(target, field, { band: 4 });
  });

  test.each([1, 2])("that was begun by version %d is finished", async (version) => {
    // Each has two of its twelve chunks. These folders must never be made again.
    const [source, target] = written();
    cpSync(`tests/fixtures/version-${version}.zarr`, target, { recursive: true });
    expect(await zarrDistance(source, target, MASK)).toEqual({ chunks: 12, computed: 10 });
    await expectExact(target, mask, { band: 4 });
  });

  test("with other options, another source or a newer version is refused", async () => {
    const [source, target] = written();
    await prepareZarrDistance(source, target, MASK);
    await prepareZarrDistance(source, target, { ...MASK, to: "faces", spacing: [1, 1, 1] });
    for (const change of [{ band: 5 }, { label: 1 }, { to: "centers" }, { spacing: 2 }, { chunks: [8, 16, 16] }]) {
      await expectRejection(
        zarrDistance(source, target, { ...MASK, ...change }),
        "INVALID_OPTION",
        `other options: its ${Object.keys(change)} was`,
      );
    }
    const [other] = written({ ...mask, data: mask.data.with(0, 1 - mask.data[0]) });
    await expectRejection(zarrDistance(other, target, MASK), "INVALID_OPTION", /another source/);
    await expectRejection(zarrDistanceChunk(other, target, 0), "INVALID_OPTION", /another source: its content/);
    await expectRejection(
      zarrDistanceChunk(written(blobs([9, 9]))[0], target, 0),
      "INVALID_OPTION",
      /another source: its shape/,
    );
    await expectRejection(zarrDistanceChunk(source, target, 12), "INVALID_OPTION", /from 0 to 11/);
    const [file, metadata] = [target, source].map((path) => join(path, "zarr.json"));
    writeFileSync(metadata, readFileSync(metadata, "utf8").replace('"fill_value":0', '"fill_value":1'));
    await expectRejection(zarrDistance(source, target, MASK), "INVALID_OPTION", /its fill was "0"/);
    writeFileSync(file, readFileSync(file, "utf8").replace('"version": 2', '"version": 3'));
    await expectRejection(zarrDistance(source, target, MASK), "UNSUPPORTED", /version 3.*Upgrade/);
  });

  test("never writes over its source or anything else", async () => {
    const [[source, target, folder], [other]] = [written(), written()];
    symlinkSync(source, join(folder, "alias"));
    for (const path of [source, join(folder, "alias/inner")])
      await expectRejection(zarrDistance(source, path, MASK), "INVALID_OPTION", /is the source, or in it/);
    for (const path of [other, folder])
      await expectRejection(zarrDistance(source, path, MASK), "INVALID_OPTION", /did not begin/);
    await expectRejection(zarrDistance(source, join(other, "zarr.json"), MASK), "INVALID_FILE", /Cannot write/);
    await expectRejection(zarrDistanceChunk(source, target, 0), "INVALID_FILE", /prepareZarrDistance/);
    expect([readdirSync(source).sort(), await readZarr(other)]).toEqual([["c", "zarr.json"], mask.data]);
  });

  test("with bad options or a bad source is refused before there is a target", async () => {
    const [source, target, folder] = written();
    for (const [options, code, message] of [
      [{ mask: true }, "INVALID_OPTION", /band must be a positive length/],
      [{ band: 3 }, "INVALID_DATA", /holds uint8.*mask/],
      [{ ...MASK, level: 1 }, "INVALID_OPTION", /with mask: true has no option "level"/],
      [{ ...MASK, chunks: [4, 4] }, "INVALID_OPTION", /chunks must be a list of 3/],
      [{ ...MASK, spacing: [1, 1, 1e20] }, "INVALID_GRID", /ratio/],
      [{ ...MASK, pool: 2 }, "INVALID_OPTION", /createPool/],
    ])
      await expectRejection(zarrDistance(source, target, options), code, message);
    await expectRejection(zarrDistance(folder, target, MASK), "INVALID_FILE", /not a Zarr array/);
    const file = join(source, "zarr.json");
    const text = readFileSync(file, "utf8");
    for (const [from, to, code, message] of [
      ["[40,30,20]", "[4000,3000,2000]", "TOO_LARGE", /narrower band/],
      ["[40,30,20]", "[2,40,30,20]", "UNSUPPORTED", /three axes/],
      ['"array"', '"group"', "INVALID_FILE", /is a group.*such as/],
      ["{", "", "INVALID_FILE", /Cannot read/],
    ]) {
      writeFileSync(file, text.replace(from, to));
      await expectRejection(zarrDistance(source, target, { ...MASK, band: 999 }), code, message);
    }
    expect(existsSync(target)).toBe(false);
  });

  test("names a damaged chunk, and a NaN", async () => {
    const [source, target] = written();
    writeFileSync(join(source, "c/0/0/1"), "short");
    await expectRejection(zarrDistance(source, target, MASK), "INVALID_FILE", /chunk \[0, 0, 1\]/);
    const field = blobs([200, 9]);
    const [levels, distances] = written({ ...field, data: field.data.with(1799, Number.NaN) });
    await expectRejection(
      zarrDistance(levels, distances, { band: 1, chunks: [100, 9] }),
      "INVALID_DATA",
      /starts at \[85, 0\].*node \[114, 8\].*NaN/,
    );
  });

  test.each([
    [["--mask"], /needs --band/],
    [["--band", "3"], /--level X.*--mask/],
    [["--band", "3", "--level", "0", "--method", "cr2"], /Leave out --method/],
  ])("from the command line with only %j says what is missing", (flags, message) => {
    const [source, target] = written();
    const { status, stderr } = spawnSync(process.execPath, [COMMAND, "distance", source, "-o", target, ...flags], {
      encoding: "utf8",
    });
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});

test.runIf(PYTHON)("it reads what Python's zarr writes, and Python reads the results", async () => {
  const [, , folder] = scratch();
  const python = (action) =>
    execFileSync(PYTHON, ["-W", "ignore", "tests/support/zarr_peer.py", action, folder], { encoding: "utf8" });
  writeFileSync(join(folder, "values.npy"), writeField(mask, "npy"));
  const layouts = python("write").trim().split("\n");
  const names = layouts.filter((name) => !name.startsWith("refused"));
  for (const name of layouts.filter((name) => !names.includes(name)))
    await expectRejection(
      zarrDistance(join(folder, name), join(folder, "none"), MASK),
      "UNSUPPORTED",
      /Store it again/,
    );
  expect(names.length).toBeGreaterThan(10);
  for (const name of names)
    await zarrDistance(join(folder, name), join(folder, `${name}.out`), { ...MASK, label: 1, chunks: [32, 16, 20] });
  python("read");
  const wrong = names.filter((name) => {
    const { data, shape } = readField(readFileSync(join(folder, `${name}.npy`)));
    return (
      String(shape) !== String(mask.shape) ||
      maxError(data, maskDistance(mask, { band: 4, out: data.slice() }).data) > 0
    );
  });
  expect(wrong).toEqual([]);

  const chunk = join(folder, "v3 checksum/c/0/0/0");
  writeFileSync(
    chunk,
    readFileSync(chunk).map((byte, at) => byte ^ Number(at === 0)),
  );
  await expectRejection(zarrDistance(join(folder, "v3 checksum"), join(folder, "bad"), MASK), "INVALID_FILE", /crc32c/);
});
