// Level sets in OpenVDB's format.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { SparseLevelSet } from "isofront";
import { readField, readLevelSet, readMesh, writeLevelSet } from "isofront/io";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { expectRefusal, maxError, nodeAt, random } from "../support/arrays.js";
import { fuzzWith } from "../support/fuzz.js";
import { workspace } from "../support/scratch.js";
import { BALL, HAS_OPENVDB, openvdb, vdbFile } from "../support/vdb.js";

/** Points that are spread over the unit sphere. */
const DIRECTIONS = Array.from({ length: 200 }, (_, i) => {
  const z = (2 * i + 1) / 200 - 1;
  return [Math.sqrt(1 - z * z) * Math.cos(2.4 * i), Math.sqrt(1 - z * z) * Math.sin(2.4 * i), z];
});

/**
 * The surface is that of a ball, after `place` has moved it, and the signs are right. Between the nodes, linear
 * interpolation is itself off by up to a cell's square over four radii.
 */
function expectBall(solid, { radius, center = [0, 0, 0] }, place = (...point) => point) {
  const at = (r) => solid.distanceAt(DIRECTIONS.flatMap((way) => place(...way.map((x, i) => center[i] + r * x))));
  expect(Math.max(...at(radius).map(Math.abs)) / solid.spacing).toBeLessThan(0.025 + solid.spacing / radius / 4);
  for (const part of [0, 0.3, 0.6, 0.9]) expect(Math.max(...at(part * radius))).toBeLessThan(0);
  for (const part of [1.1, 1.5, 3, 1000]) expect(Math.min(...at(part * radius))).toBeGreaterThan(0);
}

const ball = (radius, spacing, [a, b, c] = [0, 0, 0]) =>
  SparseLevelSet.fromFunction((x, y, z) => Math.hypot(x - a, y - b, z - c) - radius, {
    min: [a, b, c].map((x) => x - radius - spacing),
    max: [a, b, c].map((x) => x + radius + spacing),
    spacing,
    slope: 1,
  });

const ENCODINGS = Array.from({ length: 8 }, (_, i) => ({ zip: i % 2 > 0, activeOnly: i % 4 > 1, half: i > 3 }));

test.each(ENCODINGS)("it reads %j, in a file or a stream", (encoding) => {
  expectBall(readLevelSet(vdbFile(encoding)), BALL);
  expectBall(readLevelSet(vdbFile({ ...encoding, stream: true, names: ["a", "b"] }), { name: "b" }), BALL);
});

test("a written level set comes back, gzipped too, and always gives the same bytes", () => {
  const solid = ball(1.03, 0.1, [-0.4, 12.7, 409]);
  const bytes = writeLevelSet(solid, "vdb");
  expect(Buffer.compare(writeLevelSet(solid, "vdb"), bytes)).toBe(0);
  const back = readLevelSet(gzipSync(bytes));
  expect(back.spacing).toBe(0.1);
  expectBall(back, { radius: 1.03, center: [-0.4, 12.7, 409] });
  expect(readLevelSet(writeLevelSet(solid.difference(solid), "vdb")).bounds()).toBeNull();
});

test("so does one whose surface is as rough as can be", () => {
  const next = random(1);
  const data = Float32Array.from({ length: 24 ** 3 }, () => (next() - 0.5) * 10 ** (40 * next() - 20));
  const [noise, grid] = [SparseLevelSet.fromField({ data, shape: [24, 24, 24] }), { shape: [24, 24, 24] }];
  const signs = (levelSet) => levelSet.toField(grid).data.map(Math.sign);
  expect(maxError(signs(readLevelSet(writeLevelSet(noise, "vdb"))), signs(noise))).toBe(0);
});

test("bad arguments, and the wrong reader, are refused with the fix", () => {
  const [file, two] = [vdbFile(), vdbFile({ names: ["skin", "bone"] })];
  expectRefusal(() => readField(file), "UNSUPPORTED", /readLevelSet/);
  expectRefusal(() => readMesh(file), "UNSUPPORTED", /readLevelSet/);
  expectRefusal(() => readLevelSet(Buffer.from("solid")), "UNSUPPORTED", /no \.vdb file/);
  expectRefusal(() => readLevelSet("ball.vdb"), "INVALID_FILE", /contents of a file/);
  expectRefusal(() => readLevelSet(file, { name: 0 }), "INVALID_OPTION", /name must be/);
  expectRefusal(() => readLevelSet(file, { grid: "ball" }), "INVALID_OPTION", /grid/);
  expectRefusal(() => readLevelSet(two), "UNSUPPORTED", /2 level sets: "skin", "bone"/);
  expectRefusal(() => readLevelSet(two, { name: "fat" }), "INVALID_OPTION", /"skin", "bone"/);
  expectRefusal(() => writeLevelSet({ data: [1], shape: [1] }, "vdb"), "INVALID_DATA", /SparseLevelSet\.fromField/);
  expectRefusal(() => writeLevelSet(readLevelSet(file), "stl"), "INVALID_OPTION", /vdb/);
  expectRefusal(() => writeLevelSet(readLevelSet(file), "vdb", { half: true }), "INVALID_OPTION", /2 arguments/);
});

test("a file that is cut short, or has a count that it cannot hold, is refused", () => {
  const file = vdbFile({ zip: true, activeOnly: true });
  for (let length = 8; length < file.length; length += length < 400 ? 1 : 97) {
    expectRefusal(() => readLevelSet(file.subarray(0, length)), "INVALID_FILE", /ends too soon/);
  }
  const root = file.indexOf("UniformScaleMap") + 15 + 120 + 8;
  // The file's metadata, its grids, the bytes of a name, and the root's tiles and children.
  for (const at of [57, 61, 65, root, root + 4]) {
    for (const count of [2 ** 31 - 1, -1]) {
      const changed = Buffer.from(file);
      changed.writeInt32LE(count, at);
      expectRefusal(() => readLevelSet(changed), "INVALID_FILE", /ends too soon/);
    }
  }
});

/** The empty masks, which are most of a small file, are spared most of the changes. */
function fuzz(file, seed) {
  const check = (solid) => expect(solid.measure().volume).toBeLessThan(Infinity);
  let read = 0;
  for (const [start, end] of [
    [0, file.indexOf("UniformScaleMap") + 170],
    [0, file.length],
    [file.length - 1500, file.length],
  ]) {
    const readPart = (part) => readLevelSet(Buffer.concat([file.subarray(0, start), part, file.subarray(end)]));
    read += fuzzWith(readPart, check, file.subarray(start, end), { seed, runs: 30 });
  }
  expect(read).toBeGreaterThan(0);
}

test("a file that is changed at random is read or refused", () => {
  fuzz(vdbFile({ activeOnly: true }), 1);
  fuzz(vdbFile({ zip: true, half: true, stream: true }), 2);
});

describe.skipIf(!HAS_OPENVDB)("beside OpenVDB", () => {
  const radius = 10.3;
  let folder = "";
  const bytesOf = (name) => readFileSync(join(folder, `${name}.vdb`));
  const read = (name, options) => readLevelSet(bytesOf(name), options);
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "isofront-"));
    openvdb("write", folder);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test.each(["ball", "half", "thin", "thinner", "wide", "dense", "steep", "gentle", "uneven", "mixed"])(
    "its file %s is a ball, with true distances",
    (name) => {
      const solid = read(name);
      expectBall(solid, { radius });
      for (const depth of [-1.5, 1.5]) {
        const found = solid.distanceAt(DIRECTIONS.flat().map((x) => x * (radius + depth)));
        expect(maxError(found, Array(found.length).fill(depth))).toBeLessThan(0.05);
      }
    },
  );

  test.each([
    ["fine", 0.01, (x, y, z) => [x / 100, y / 100, z / 100]],
    ["shifted", 1, (x, y, z) => [x + 5, y - 7, z + 100]],
    ["centred", 1, (x, y, z) => [x + 0.5, y + 0.5, z + 0.5]],
    ["stretched", 1, (x, y, z) => [x, 2 * y, 1.5 * z]],
    ["mirrored", 1, (x, y, z) => [3 - x, y, z]],
    ["sheared", 1, (x, y, z) => [0.8 * x - 0.6 * y + 0.5 * z + 1, 0.6 * x + 0.8 * y + 2, z + 3]],
  ])("its file %s lies where its transform says", (name, spacing, place) => {
    const solid = read(name);
    expect(solid.spacing).toBeCloseTo(spacing, 8);
    expectBall(solid, { radius }, place);
  });

  test("a thin band that ends at the surface keeps the side of every voxel", () => {
    const { data } = read("abrupt").toField({ shape: [25, 25, 25], origin: -12 });
    const isInside = (i) => Math.hypot(...nodeAt([25, 25, 25], i).map((x) => x - 12)) < radius;
    expect(data.findIndex((value, i) => value < 0 !== isInside(i))).toBe(-1);
  });

  test("a grid may be empty, an instance of another, or have another's name", () => {
    expect(read("empty").bounds()).toBeNull();
    expectBall(read("instances", { name: "second" }), { radius: 2 * radius });
    expectBall(read("namesakes", { name: "ball[1]" }), { radius });
    expectRefusal(() => read("namesakes", { name: "ball" }), "UNSUPPORTED", /"ball\[0]", "ball\[1]"/);
    expectRefusal(() => read("mixed", { name: "density" }), "UNSUPPORTED", /"density" is a fog volume/);
  });

  test.each([
    ["fog", /"density" is a fog volume/],
    ["vectors", /"velocity" is a grid of the type "vec3s"/],
    ["booleans", /the type "bool"/],
    ["nothing", /no grids/],
    ["frustum", /NonlinearFrustumMap/],
    ["no-background", /background 0/],
    ["inverted", /inside has no end/],
    ["far", /cells from its origin/],
    ...["unsigned", "clipped", "tile-8", "tile-128", "tile-4096"].map((name) => [name, /is not closed/]),
  ])("its file %s is refused", (name, message) => expectRefusal(() => read(name), "UNSUPPORTED", message));

  test("Blosc that is changed at random is read or refused", () => fuzz(bytesOf("small"), 3));

  test("it finds the ball in each encoding that these tests make", () => {
    const { path } = workspace(Object.fromEntries(ENCODINGS.map((encoding, i) => [i, vdbFile(encoding)])));
    const found = openvdb("read", "[[7, 7, 7], [10, 10, 10], [99, 0, 0]]", ...ENCODINGS.map((_, i) => path(`${i}`)));
    for (const { values } of found) expect(maxError(values, [-3, 2.5 * 3 ** 0.5 - 4.2, 3])).toBeLessThan(1e-4);
  });

  test("it finds the distances in a written file, and the right sign in tiles of either size", () => {
    // The cube of 128 voxels from the origin is inside, and clear of the band.
    const [center, spacing] = [[64, 64, 64], 0.5];
    const solid = ball(
      118.3 * spacing,
      spacing,
      center.map((x) => x * spacing),
    );
    const { path } = workspace({ ball: writeLevelSet(solid, "vdb"), empty: writeLevelSet(solid.offset(-99), "vdb") });
    const voxels = [0, 40, 80, 105, 113, 117, 119, 121, 125, 200, 5000].flatMap((r) =>
      DIRECTIONS.map((way) => way.map((x) => Math.round(64 + r * x))),
    );
    const [found, empty] = openvdb("read", JSON.stringify(voxels), path("ball"), path("empty"));
    expect(found).toMatchObject({ name: "surface", class: "level set", background: 1.5, voxel: [0.5, 0.5, 0.5] });
    const distances = voxels.map((voxel) => Math.hypot(...voxel.map((x) => x - 64)) - 118.3);
    const expected = distances.map((cells) => spacing * Math.max(-3, Math.min(3, cells)));
    expect(maxError(found.values, expected) / spacing).toBeLessThan(0.01);
    expect(found.stated).toEqual(found.found);
    expect([empty.found[0], new Set(empty.values)]).toEqual([0, new Set([1.5])]);
  });
});
