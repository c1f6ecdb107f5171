import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { gridAround, meshDistance, polylineDistance, sample } from "isofront";
import { readField, readMesh } from "isofront/io";
import { createPool } from "isofront/parallel";
import { describe, expect, test } from "vitest";
import { expectRefusal, maxError, random } from "../support/arrays.js";
import { DATA } from "../support/data.js";
import {
  box,
  distanceTo,
  reversed,
  ring,
  segmentDistance,
  soup,
  trianglesOf,
  windingNumber,
} from "../support/meshes.js";

const TOLERANCE = 0.002;

/** A sign is compared unless the winding number is within 0.02 of a half. `solid` gives the signs. */
function expectExact(triangles, grid, { band = Infinity, solid = triangles } = {}) {
  const found = meshDistance(soup(triangles), grid, { band }).data;
  let at = 0;
  const exact = sample(grid, (...point) => {
    const [distance, turns] = [Math.min(band, distanceTo(triangles, point)), Math.abs(windingNumber(solid, point))];
    const isInside = Math.abs(turns - 0.5) > 0.02 ? turns > 0.5 : found[at] < 0;
    at++;
    return isInside ? -distance : distance;
  });
  expect(maxError(found, exact.data)).toBeLessThan(TOLERANCE * Math.min(...[grid.spacing ?? 1].flat()));
}

describe("meshDistance", () => {
  const [cube, grid] = [box([2, 2, 2], [8, 7, 9]), { shape: [11, 10, 13] }];

  test("equals brute force for any triangles on any grid, also on nodes and with no area", () => {
    const coordinate = fc.oneof(
      fc.integer({ min: -1, max: 8 }),
      fc.integer({ min: -2000, max: 9000 }).map((x) => x / 997),
    );
    const triangle = fc.uniqueArray(fc.tuple(coordinate, coordinate, coordinate), { minLength: 3, maxLength: 3 });
    const shape = fc.tuple(...[9, 9, 9].map((max) => fc.integer({ min: 1, max })));
    const check = (triangles, shape, spacing, band) => expectExact(triangles, { shape, spacing }, { band });
    const choices = [fc.constantFrom(1, [1, 0.5, 2]), fc.constantFrom(Infinity, 1.5)];
    fc.assert(fc.property(fc.array(triangle, { minLength: 1, maxLength: 9 }), shape, ...choices, check), {
      seed: 4,
      numRuns: 60,
    });
  });

  test.each([
    ["a box whose faces lie on nodes", cube],
    ["one that is inside out", reversed(cube)],
    ["one without a lid", cube.slice(2)],
    ["one with a cavity", [...cube, ...reversed(box([3, 3, 3], [6.5, 6, 7]))]],
    ["two that overlap", [...cube, ...box([0.5, 4, 4], [5, 9, 11])]],
    ["two that share a face", [...cube, ...box([2, 2, 9], [8, 7, 11])]],
    ["an open one in a closed one", [...cube, ...box([3, 3, 3], [6, 6, 7]).slice(4)]],
    [
      "one with a needle and a point",
      [
        ...cube,
        [
          [0, 0, 0],
          [1, 1, 1],
          [3, 3, 3],
        ],
        Array(3).fill([9, 9, 1]),
      ],
    ],
  ])("gives the solid of %s", (_, triangles) => expectExact(triangles, grid));

  test("turns flipped triangles the way that most of their piece faces", () => {
    expectExact([...reversed(cube.slice(0, 3)), ...cube.slice(3)], grid, { solid: cube });
  });

  test("is exact for a curved mesh with holes whose triangles are much smaller than the cells", () => {
    const holed = trianglesOf(ring(1.5)).filter(([[x, y, z]]) => Math.hypot(x - 3.7, y, z - 1.6) > 2 && y < 4.5);
    expectExact(holed, { shape: [7, 7, 5], spacing: 2, origin: [-6.1, -6, -4] });
  });

  test("is exact far from the origin, for two huge triangles, and for many long thin ones", () => {
    expectExact(
      cube.map((corners) => corners.map((point) => point.map((x) => x + 1e9 + 0.3))),
      { ...grid, origin: [1e9, 1e9, 1e9] },
    );
    expectExact(box([-1e7, -1e7, -1e7], [1e7, 1e7, 4.25]).slice(10), grid);
    const next = random(3);
    const needle = (y, z) => [
      [-900, y, z],
      [900, y + next(), z],
      [900, y + 1e-5, z + 1e-5],
    ];
    expectExact(
      Array.from({ length: 300 }, () => needle(10 * next(), 10 * next())),
      { shape: [3, 9, 9] },
    );
  });

  test("takes a stretched grid, and has the precision of the positions", () => {
    expectExact(cube, {
      shape: [5, 2, 3],
      coordinates: [
        [0, 1, 2.5, 7, 20],
        [3, 8],
        [1, 4, 5],
      ],
    });
    const singles = { positions: Float32Array.from(cube.flat(2)) };
    const [signed, plain] = [meshDistance(singles, grid).data, meshDistance(soup(cube), grid, { signed: false }).data];
    expect([signed.constructor, plain.constructor]).toEqual([Float32Array, Float64Array]);
    expect(maxError(plain, signed.map(Math.abs))).toBeLessThan(1e-6);
    expect([...meshDistance({ positions: [] }, { shape: [1, 1, 2] }, { band: 0.1 }).data]).toEqual([0.1, 0.1]);
  });

  test("gives the same bits on a pool", async () => {
    const [pool, { positions, indices }] = [createPool({ workers: 3 }), ring(2)];
    const mesh = { positions, indices: indices.subarray(300) };
    for (const options of [{}, { band: 0.5 }]) {
      const fine = gridAround(mesh, { size: 41 });
      expect(
        maxError((await pool.meshDistance(mesh, fine, options)).data, meshDistance(mesh, fine, options).data),
      ).toBe(0);
    }
    await pool.close();
  });

  test.runIf(DATA).each([
    ["spot", [-0.5902036025, -0.8554356025, -0.7875606025], 0.015389312909],
    ["cow", [-5.1671701817, -4.3583711817, -2.4227401817], 0.093558389322],
    ["fandisk", [-0.3622242677, 12.2432757323, -3.0424842677], 0.046981098271],
  ])("agrees with libigl on %s", (name, origin, spacing) => {
    const { data, shape } = readField(readFileSync(join(DATA, "meshes", `${name}-distance.npy`)));
    const found = meshDistance(readMesh(readFileSync(join(DATA, "meshes", `${name}.obj`))), { shape, origin, spacing });
    expect(
      maxError(
        found.data.map((x) => x / spacing),
        data,
      ),
    ).toBeLessThan(TOLERANCE);
  });

  test.each([
    [{ positions: [0, 0, 0, 1, Number.NaN, 0, 0, 1, 0] }, grid, "INVALID_DATA", /positions\[4\], of point 1,.*NaN/],
    [{ ...soup(cube), indices: [0, 1, 2, 0, 1, 36] }, grid, "INVALID_DATA", /indices\[5\], of triangle 1,.*36/],
    [{ positions: [0, 0, 0] }, grid, "INVALID_DATA", /9 numbers for each triangle/],
    [soup(box([0, 0, 0], [1e20, 1, 1])), grid, "INVALID_DATA", /1e12 cells/],
    [soup(cube), { shape: [4, 4] }, "INVALID_GRID", /3 axes/],
    [soup(cube), { ...grid, periodic: true }, "UNSUPPORTED", /not periodic/],
  ])("refuses bad input %#", (mesh, on, code, message) => expectRefusal(() => meshDistance(mesh, on), code, message));
});

test("polylineDistance equals brute force for any lines, open or closed, with either rule", () => {
  const point = fc.tuple(...[0, 1].map(() => fc.integer({ min: -4, max: 44 }).map((x) => x / 2)));
  const line = fc.record({ points: fc.array(point, { minLength: 1, maxLength: 7 }), closed: fc.boolean() });
  const check = (lines, fill) => {
    const sides = lines.flatMap(({ points, closed }) =>
      points.map((from, i) => [from, points[i + 1] ?? (closed ? points[0] : from)].map((end) => [...end, 0])),
    );
    const grid = { shape: [21, 18] };
    const found = polylineDistance(
      lines.map((own) => ({ ...own, points: own.points.flat() })),
      grid,
      { fill },
    ).data;
    const exact = sample(grid, (x, y) => {
      const angle = ([[a, b], [c, d]]) =>
        Math.atan2((a - x) * (d - y) - (b - y) * (c - x), (a - x) * (c - x) + (b - y) * (d - y));
      const turns = Math.abs(sides.reduce((sum, side) => sum + angle(side), 0)) / (2 * Math.PI);
      const isInside =
        Math.abs((turns % 1) - 0.5) < 0.02 ? found[18 * x + y] < 0 : Math.round(turns) & (fill === "evenodd" ? 1 : -1);
      return (isInside ? -1 : 1) * Math.min(...sides.map((side) => segmentDistance([x, y, 0], ...side)));
    });
    expect(maxError(found, exact.data)).toBeLessThan(TOLERANCE);
  };
  fc.assert(fc.property(fc.array(line, { minLength: 1, maxLength: 6 }), fc.constantFrom("nonzero", "evenodd"), check), {
    seed: 5,
  });
});

test("gridAround has the size or the spacing that is asked for, and the margin", () => {
  const mesh = soup(box([1, 0, 0], [11, 4, 0]));
  expect(gridAround(mesh, { size: 27 })).toEqual({ shape: [27, 15, 7], spacing: 0.5, origin: [-0.5, -1.5, -1.5] });
  expect(gridAround(mesh, { spacing: 2, margin: 1 })).toEqual({ shape: [7, 4, 2], spacing: 2, origin: [0, -1, -1] });
  for (let size = 8; size < 200; size++)
    expect(gridAround(mesh, { size, margin: size % 2 ? 0.3 : undefined }).shape[0]).toBe(size);
  expectRefusal(() => gridAround(mesh, { size: 9, spacing: 1 }), "INVALID_OPTION", /one of spacing and size/);
  expectRefusal(() => gridAround([], { size: 9 }), "INVALID_DATA", /empty/);
  expectRefusal(() => gridAround(mesh, { spacing: 1e-5 }), "TOO_LARGE", /limit/);
});
