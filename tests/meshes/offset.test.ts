import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { offsetMesh } from "isofront";
import { readMesh } from "isofront/io";
import { expect, test } from "vitest";
import { expectRefusal } from "../support/arrays.js";
import { DATA } from "../support/data.js";
import { box, closedPieces, reversed, soup, volumeOf } from "../support/meshes.js";

const cube = box([0, 0, 0], [4, 3, 2]);
const steiner = ([a, b, c], r) =>
  a * b * c + 2 * r * (a * b + b * c + c * a) + Math.PI * r * r * (a + b + c + (4 * r) / 3);

function expectVolume(triangles, distance, spacing, volume, tolerance, pieces = 1) {
  const result = offsetMesh(soup(triangles), distance, { spacing });
  expect(closedPieces(result)).toBe(pieces);
  expect(Math.abs(volumeOf(result) / volume - 1)).toBeLessThan(tolerance);
}

test.each([0.1, 1, 6])("a box grown by %f has Steiner's volume", (distance) => {
  expectVolume(cube, distance, (4 + 2 * distance) / 96, steiner([4, 3, 2], distance), 0.001);
});

test("a box shrinks to a box, and then to nothing", () => {
  expectVolume(reversed(cube), -0.5, 0.04, 3 * 2 * 1, 0.003);
  for (const distance of [-1.01, -1e9]) expect(offsetMesh(soup(cube), distance).indices.length).toBe(0);
});

test("parts that overlap or touch, along any axis, shrink as their union", () => {
  for (const [min, max, volume] of [
    [[3, 0, 0], [6, 3, 2], 5 * 2 * 1],
    [[4, 0, 0], [6, 3, 2], 5 * 2 * 1],
    [[0, 3, 0], [4, 5, 2], 3 * 4 * 1],
    [[0, 0, 2], [4, 3, 3], 3 * 2 * 2],
    [[1, 1, 0.5], [2, 2, 1.5], 3 * 2 * 1],
  ])
    expectVolume([...cube, ...box(min, max)], -0.5, 0.08, volume, 0.02);
});

test("a cavity stays, a hole is covered, and a sheet is thickened", () => {
  expectVolume(
    [...cube, ...reversed(box([1, 0.5, 0.5], [3, 2.5, 1.5]))],
    0.2,
    0.06,
    steiner([4, 3, 2], 0.2) - 1.6 * 1.6 * 0.6,
    0.003,
    2,
  );
  expectVolume(cube.slice(2), 0.5, 0.06, steiner([4, 3, 2], 0.5), 0.01);
  expectVolume(cube.slice(0, 2), 0.5, 0.04, steiner([0, 3, 2], 0.5), 0.003);
});

test("any triangles give a watertight mesh that faces outward", () => {
  const point = fc.tuple(...[0, 1, 2].map(() => fc.integer({ min: 0, max: 9 })));
  const check = (triangles, copies, distance) => {
    const result = offsetMesh(soup(Array(copies).fill(triangles).flat()), distance, { spacing: 0.5 });
    expect(closedPieces(result) > 0).toBe(volumeOf(result) > 0);
  };
  const triangles = fc.array(fc.tuple(point, point, point), { maxLength: 20 });
  fc.assert(fc.property(triangles, fc.integer({ min: 1, max: 4 }), fc.constantFrom(0, 0.1, -0.3, 1, 2.5), check), {
    seed: 6,
    numRuns: 80,
  });
});

test.runIf(DATA)("a distance of 0 repairs the teapot into one closed surface", () => {
  expect(closedPieces(offsetMesh(readMesh(readFileSync(join(DATA, "meshes/teapot.obj"))), 0))).toBe(1);
});

test("progress rises to 1, and bad input is refused", () => {
  const seen = [];
  offsetMesh(soup(cube), 1, { spacing: 0.1, onProgress: (fraction) => seen.push(fraction) });
  expect([seen.length > 2, seen.at(-1), seen]).toEqual([true, 1, seen.toSorted()]);
  expectRefusal(() => offsetMesh(soup(cube), Number.NaN), "INVALID_OPTION", /distance must be/);
  expectRefusal(() => offsetMesh(soup(cube), 1, { spacing: 0 }), "INVALID_OPTION", /spacing must be/);
  expectRefusal(() => offsetMesh(soup(cube), 1000), "TOO_LARGE", /larger spacing/);
});
