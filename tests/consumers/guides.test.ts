// Follows each guide from the packed tarball, and checks what it makes against geometry.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { decode } from "fast-png";
import { interpolate, meshDistance } from "isofront";
import { readField, readMesh } from "isofront/io";
import { beforeAll, expect, test } from "vitest";
import { blocksOf, follow } from "../../scripts/pictures/guide.js";
import { shadeAtlas } from "../../scripts/pictures/shader.js";
import { CHROMIUM } from "../support/browser.js";
import { readZarr } from "../support/zarr.js";
import { projectWithPackage } from "./install.js";
import { HAS_REDIS, start, startRedis } from "./redis.js";

const { root } = projectWithPackage("bullmq", "ioredis");
const read = (name) => readFileSync(join(root, name));
const page = (name) => join(root, "node_modules/isofront/docs/guides", name);
beforeAll(() => cpSync(page("samples"), root, { recursive: true }));

function followGuide(name) {
  for (const { printed, promised } of follow(page(`${name}.md`), root)) expect(printed).toBe(promised);
}

test("the margin of the organ reaches 5 mm past each of its ends", () => {
  followGuide("organ");
  const heights = readMesh(read("margin.stl")).positions.filter((_, i) => i % 3 === 0);
  const length = heights.reduce((a, b) => Math.max(a, b)) - heights.reduce((a, b) => Math.min(a, b));
  // The organ is 104 mm long, and a slice is 2.5 mm thick.
  expect(Math.abs(length - 114)).toBeLessThan(2.5);
});

test.skipIf(!CHROMIUM)("the shader fills the letters, and outlines them", async () => {
  followGuide("glyphs");
  const { data, width, channels } = decode(await shadeAtlas(root, 5));
  const red = (row, column) => data[channels * ((5 * row + 37) * width + 5 * column + 37)];
  const coverage = Array.from(readField(read("glyph-S.png"), { channel: "alpha" }).data);
  const reds = (isWanted) => coverage.flatMap((share, i) => (isWanted(share) ? [red(Math.floor(i / 42), i % 42)] : []));
  expect(new Set(reds((share) => share === 255))).toEqual(new Set([255]));
  expect(Math.max(...reds((share) => share > 40 && share < 80))).toBeLessThan(100);
});

test("the hollow part has a wall of 2 mm, a gyroid, and a hole in its base", () => {
  followGuide("hollow");
  const at = (name, origin) => meshDistance(readMesh(read(name)), { shape: [1, 1, 1], origin }).data[0];
  // The gyroid's formula is 1.5 at the next point, where its sheet is furthest, and 0 at the one after.
  expect(at("drained.stl", [1.25, 1.25, 11.25])).toBeGreaterThan(1);
  expect(at("drained.stl", [0, 0, 10])).toBeLessThan(-0.2);
  expect(at("drained.stl", [11.25, 1.25, 1])).toBeCloseTo(-1, 1);
  expect(at("drained.stl", [11.25, 1.25, 2.3])).toBeCloseTo(0.3, 1);
  expect(at("drained.stl", [0, 0, 1])).toBeCloseTo(2, 1);
  expect(at("hollow.stl", [0, 0, 1])).toBeCloseTo(-1, 1);
});

test("the path crosses the river by the bridge", () => {
  followGuide("path");
  const points = String(read("path.svg"))
    .match(/points="([^"]*)"[^>]*#f60/)[1]
    .split(",");
  const map = readField(read("terrain.png"));
  const greys = interpolate(
    map,
    points.map((_, i) => points[i ^ 1] - 0.5),
  );
  expect([Math.min(...greys) > 0, Math.max(...greys)]).toEqual([true, 255]);
});

test("the fire runs faster with the wind than against it, and spares the lakes", () => {
  followGuide("fire");
  const [{ data }, fuel] = [readField(read("caught.nrrd")), readField(read("fuel.png"))];
  expect(data[100 * 300 + 70]).toBeLessThan(data[100 * 300 + 30] / 2);
  expect([fuel.data[85 * 300 + 125], data[85 * 300 + 125]]).toEqual([0, Number.NaN]);
  expect(data[85 * 300 + 160]).toBeLessThan(200);
});

test("the drop keeps its volume, and comes to rest", () => {
  followGuide("drop");
  const [names, ...rows] = String(read("drop-run/measures.csv"))
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const last = (name) => Number(rows.at(-1)[names.indexOf(name)]);
  expect(last("volume") / ((4 / 3) * Math.PI * 0.002 ** 3)).toBeCloseTo(1, 2);
  expect(last("speed")).toBeLessThan(0.001);
});

test("a volume is the same from one machine and from single tasks", async () => {
  followGuide("large");
  const values = (name) => readZarr(join(root, name, "0"));
  const alone = await values("distance.zarr");
  expect([alone.includes(6), alone.some((value) => value < -4)]).toEqual([true, true]);
  expect(await values("tasks.zarr")).toEqual(alone);
});

test.skipIf(!HAS_REDIS)("the commands for many machines give that volume too", async () => {
  const { url } = await startRedis(root);
  const [, command] = blocksOf(page("large.md"))
    .filter(({ label }) => label === "queue")
    .map(({ code }) => code.trim().replace("redis://HOST", url).split(" ").slice(2))
    .map((args) => start(root, join(root, "node_modules/.bin/isofront"), ...args));
  expect(await command.status).toBe(0);
  expect(await readZarr(join(root, "shared.zarr/0"))).toEqual(await readZarr(join(root, "distance.zarr/0")));
});
