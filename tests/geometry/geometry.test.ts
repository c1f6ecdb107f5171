import fc from "fast-check";
import {
  cellGrid,
  contour,
  curvature,
  difference,
  interpolate,
  intersection,
  isosurface,
  measure,
  normals,
  sample,
  signedDistance,
  union,
} from "isofront";
import { describe, expect, test } from "vitest";
import { fields, STYLES } from "../support/arbitraries.js";
import {
  expectRefusal,
  mapValues,
  maxError,
  mirror,
  observedOrder,
  random,
  shift,
  transpose,
} from "../support/arrays.js";
import { crossings, sunGrid } from "../support/interface.js";
import { contourArea, contourPoints } from "../support/motions.js";
import { ball, cube, ellipse, onGrid, square, torus } from "../support/shapes.js";

const near = (values, digits = 12) => values.map((value) => expect.closeTo(value, digits));

describe("measure", () => {
  const offCentre = (x, y, z) => (x - 0.3) ** 2 + (y + 0.7) ** 2 + z * z - 9;

  test.each([
    ["a circle", [32, 64, 128].map((n) => square(n, 2)), 9 * Math.PI, 6 * Math.PI],
    ["a circle on a stretched grid", [32, 64, 128].map((n) => sunGrid(n, 2)), 9 * Math.PI, 6 * Math.PI],
    ["a sphere", [16, 32, 64].map((n) => cube([n, 2 * n, n])), 36 * Math.PI, 36 * Math.PI],
  ])("is second order on %s", (_, grids, volume, surface) => {
    const found = grids.map((grid) => measure(sample(grid, offCentre)));
    expect(observedOrder(found.map((sizes) => Math.abs(sizes.volume - volume)))).toBeGreaterThan(1.8);
    expect(observedOrder(found.map((sizes) => Math.abs(sizes.surface - surface)))).toBeGreaterThan(1.8);
    expect(found[2].centroid).toEqual(near([0.3, -0.7, 0].slice(0, grids[0].shape.length), 2));
  });

  test("is exact for a plane, and counts no surface on the edge of the grid", () => {
    const corner = measure(
      sample({ shape: [9, 7, 70], spacing: [0.5, 1, 0.1] }, (x, y, z) => x + y + z),
      { level: 3 },
    );
    expect([corner.volume, corner.surface, ...corner.centroid]).toEqual(
      near([4.5, 4.5 * Math.sqrt(3), 0.75, 0.75, 0.75]),
    );
    const strip = measure(sample({ shape: [1, 5, 8], origin: [7, 0, 0] }, (_x, _y, z) => z - 3));
    expect(strip).toEqual({ volume: 12, surface: 4, centroid: near([7, 2, 1.5]) });
    expect(measure({ data: [1, -1, -1, 3], shape: [4] })).toEqual({
      volume: 1.75,
      surface: 2,
      centroid: near([1.375]),
    });
  });

  test.each([
    ["a sphere about cell centres", (n) => cellGrid({ min: [0, -5], max: [5, 5], shape: [n, 2 * n] }), 0, 3],
    ["a sphere about nodes", (n) => ({ shape: [n + 1, 2 * n], spacing: 5 / n, origin: [0, -5] }), 0, 3],
    ["a torus", (n) => cellGrid({ min: [1, -2], max: [5, 3], shape: [n, n] }), 3, 1.3],
  ])("is second order for %s as an axisymmetric field", (_, grid, major, minor) => {
    const volume = major ? 2 * major * (Math.PI * minor) ** 2 : (4 / 3) * Math.PI * minor ** 3;
    const surface = major ? 4 * Math.PI ** 2 * major * minor : 4 * Math.PI * minor ** 2;
    const found = [20, 40, 80].map((n) =>
      measure(
        sample(grid(n), (r, z) => Math.hypot(r - major, z - 0.4) - minor),
        { axisymmetric: true },
      ),
    );
    expect(observedOrder(found.map((sizes) => Math.abs(sizes.volume - volume)))).toBeGreaterThan(1.8);
    expect(observedOrder(found.map((sizes) => Math.abs(sizes.surface - surface)))).toBeGreaterThan(1.8);
    expect(found[2].centroid).toEqual(near([0, 0.4], 3));
  });

  test("finds a drop whole across periodic seams", () => {
    const field = sample({ shape: [30, 24], periodic: true }, (x, y) => Math.hypot(x - 14.2, y - 11.7) - 6);
    const [whole, split] = [field, shift(field, [13, 13])].map((given) => measure(given));
    expect([split.volume, split.surface]).toEqual(near([whole.volume, whole.surface], 10));
    expect(split.centroid).toEqual(near([whole.centroid[0] - 13, whole.centroid[1] + 11], 10));
    expect(measure(mapValues(field, () => -1))).toEqual({ volume: 720, surface: 0, centroid: near([15, 12]) });
  });

  test("gives no centroid for nothing, and takes infinities", () => {
    expect(measure({ data: [Infinity, 1, 0, 2], shape: [2, 2] })).toEqual({ volume: 0, surface: 0, centroid: null });
    expect(measure({ data: [-Infinity, -1, 1, Infinity], shape: [4] }).volume).toBe(1.5);
  });

  test("of any field and of its negative add up to the grid", () => {
    const holds = (given) => {
      const field = mapValues(given, (value) => value || 1);
      const [inside, outside, all] = [field, mapValues(field, (v) => -v), mapValues(field, () => -1)].map((f) =>
        measure(f),
      );
      expect(Math.abs(inside.volume + outside.volume - all.volume)).toBeLessThanOrEqual(1e-10 * all.volume);
      expect([inside.surface, ...(inside.centroid ?? [])].every(Number.isFinite)).toBe(true);
    };
    fc.assert(fc.property(fields, holds), { seed: 1, numRuns: 300 });
  });
});

describe("normals and curvature", () => {
  test.each([
    ["a circle", 2, [32, 64, 128].map((n) => cube([n, 2 * n]))],
    ["a circle on a stretched grid", 2, [32, 64, 128].map((n) => sunGrid(n, 2))],
    ["a sphere", 3, [40, 80].map((n) => square(n, 3))],
  ])("are second order around %s, outward and positive", (_, axes, grids) => {
    const errors = grids.map((grid) => {
      const radius = sample(grid, (...point) => Math.hypot(...point) + 1e-99);
      const field = mapValues(radius, (r) => r ** 3 - 27);
      const around = (_, i) => Math.abs(radius.data[i] - 3) < 1;
      const outward = (axis) => sample(grid, (...point) => point[axis] / (Math.hypot(...point) + 1e-99)).data;
      return [
        Math.max(...normals(field).map(({ data }, axis) => maxError(data, outward(axis), around))),
        maxError(
          curvature(field).data,
          radius.data.map((r) => (axes - 1) / r),
          around,
        ),
      ];
    });
    for (const which of [0, 1]) expect(observedOrder(errors.map((pair) => pair[which]))).toBeGreaterThan(1.7);
  });

  test("the curvature of a redistanced ellipse is positive all along it, and converges", () => {
    const errors = [40, 80, 160].map((n) => {
      const field = signedDistance(sample(square(n, 2), (x, y) => Math.hypot(x / 3, y / 2) - 1));
      const angles = Array.from({ length: 200 }, (_, i) => (i * Math.PI) / 100);
      const found = interpolate(
        curvature(field),
        angles.flatMap((t) => [3 * Math.cos(t), 2 * Math.sin(t)]),
      );
      expect(Math.min(...found)).toBeGreaterThan(0);
      return maxError(
        found,
        angles.map((t) => 6 / Math.hypot(3 * Math.sin(t), 2 * Math.cos(t)) ** 3),
      );
    });
    expect(observedOrder(errors)).toBeGreaterThan(1.7);
  });

  test("are exact for a plane up to the edge, and zero where the field is flat", () => {
    const plane = sample({ shape: [4, 1, 2], spacing: [2, 1, 0.5] }, (x, _y, z) => 3e200 * x - 4e200 * z);
    expect(normals(plane).map(({ data }) => [...data])).toEqual(
      [0.6, 0, -0.8].map((value) => near(Array(8).fill(value))),
    );
    expect([...curvature(plane).data]).toEqual(near(Array(8).fill(0)));
    const flat = { data: Float32Array.of(2, 2, 2, Infinity), shape: [4] };
    expect([normals(flat)[0].data, curvature(flat).data]).toEqual([new Float32Array(4), new Float32Array(4)]);
  });

  test("commute with a cyclic shift, and are finite on any field", () => {
    const field = sample({ shape: [9, 11], periodic: true }, STYLES.noise(random(1)));
    expect(maxError(curvature(shift(field, [4, 7])).data, shift(curvature(field), [4, 7]).data)).toBeLessThan(1e-9);
    const allFinite = (any) => [curvature(any), ...normals(any)].every(({ data }) => data.every(Number.isFinite));
    fc.assert(fc.property(fields, allFinite), { seed: 1, numRuns: 300 });
  });
});

describe("interpolate", () => {
  test.each([[{ shape: [5, 6, 7], spacing: [1, 0.5, 2], origin: [-1, 0, -3] }], [sunGrid(12, 3)]])(
    "is exact for a product of linear functions",
    (grid) => {
      const product = (x, y, z) => (x + 2) * (y - 1) * (3 - z);
      const points = [
        [0.3, 1.1, 2.9],
        [2.999, 0, -3],
        [-1, 2.5, 0.4],
      ];
      expect([...interpolate(sample(grid, product), points.flat())]).toEqual(
        near(
          points.map((point) => product(...point)),
          10,
        ),
      );
    },
  );

  test("clamps to a bounded axis and wraps a periodic one", () => {
    const line = { data: Int16Array.of(0, 10, 40), shape: [3] };
    expect(interpolate(line, [-5, 1.5, 1e300])).toEqual(Float32Array.of(0, 25, 40));
    expect([...interpolate({ ...line, periodic: true }, [-0.5, 2.75, 7, -1e-20])]).toEqual([20, 10, 10, 0]);
    expect([...interpolate({ data: [1, Infinity], shape: [2] }, [0, 0.5])]).toEqual([1, Infinity]);
  });
});

describe("contour", () => {
  test("gives closed lines with the inside on their left, and converges at second order", () => {
    const errors = [32, 64, 128].map((n) => {
      const ring = sample(square(n, 2), (x, y) => (x * x + y * y - 4) * (x * x + y * y - 16));
      expect(contour(ring).map(({ closed }) => closed)).toEqual([true, true]);
      expect(contourArea(ring)).toBeCloseTo(12 * Math.PI, 0);
      return Math.max(...contourPoints(ring).map((point) => Math.abs(Math.abs(Math.hypot(...point) - 3) - 1)));
    });
    expect(observedOrder(errors)).toBeGreaterThan(1.8);
  });

  test("gives an open line where the interface leaves the grid, at any level", () => {
    const image = { data: Uint8Array.of(0, 0, 0, 100, 100, 100), shape: [2, 3], spacing: [2, 1], origin: [1, 5] };
    expect(contour(image, { level: 25 })).toEqual([{ points: Float64Array.of(1.5, 5, 1.5, 6, 1.5, 7), closed: false }]);
    expect(contour(image, { level: 200 })).toEqual([]);
  });

  test("has one point on each crossed edge of any field, also where lines meet the edge of the grid", () => {
    const field = sample({ shape: [13, 70], spacing: [1, 1], origin: [0, 0] }, STYLES.noise(random(2)));
    const sorted = (points) => points.map((point) => point.map((x) => x.toFixed(9)).join()).sort();
    expect(sorted(contourPoints(field))).toEqual(sorted(crossings(field)));
  });

  test("joins the corners of a saddle that its bilinear interpolant joins", () => {
    const saddle = (depth) => sample({ shape: [4, 4] }, (x, y) => (x === y && x % 3 ? depth : 1));
    expect([contour(saddle(-1.1)).length, contour(saddle(-0.9)).length]).toEqual([1, 2]);
  });
});

describe("isosurface", () => {
  const triangles = ({ indices }) =>
    Array.from({ length: indices.length / 3 }, (_, i) => [...indices.subarray(3 * i, 3 * i + 3)]);

  function enclosedVolume(mesh) {
    const product = ([a, b, c]) =>
      a.reduce((sum, x, i) => sum + x * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]), 0);
    return (
      triangles(mesh).reduce(
        (sum, corners) => sum + product(corners.map((i) => mesh.positions.subarray(3 * i, 3 * i + 3))),
        0,
      ) / 6
    );
  }

  /** Each edge is run once in each direction. */
  function isWatertight(mesh) {
    const edges = triangles(mesh).flatMap(([a, b, c]) => [
      [a, b],
      [b, c],
      [c, a],
    ]);
    const seen = new Set(edges.map(String));
    return seen.size === edges.length && edges.every(([a, b]) => a !== b && seen.has(`${b},${a}`));
  }

  test.each([
    ["a sphere", ball(3), 2, 36 * Math.PI],
    ["a torus", torus(), 0, 2 * 2.6 * (1.2 * Math.PI) ** 2],
  ])("gives %s its topology, facing outward, at second order", (_, shape, euler, volume) => {
    const errors = [20, 40].map((n) => {
      const mesh = isosurface(sample(cube([n, n + 4, n + 2]), shape.exact));
      expect(isWatertight(mesh)).toBe(true);
      expect(mesh.positions.length / 3 - mesh.indices.length / 6).toBe(euler);
      return Math.abs(enclosedVolume(mesh) - volume);
    });
    expect(observedOrder(errors)).toBeGreaterThan(1.7);
  });

  test("is watertight for every pattern of signs in a cell, and on noise with ties and zeros", () => {
    const walled = (shape, value) =>
      sample({ shape }, (...node) => (node.every((i, a) => i > 0 && i < shape[a] - 1) ? value(...node) : 1));
    const next = random(1);
    const cells = Array.from({ length: 255 * 4 }, (_, i) =>
      walled(
        [4, 4, 4],
        (x, y, z) => ((((i % 255) + 1) >> (4 * x + 2 * y + z - 7)) & 1 ? -1 : 1) * (i < 255 ? 1 : next()),
      ),
    );
    const noisy = ["noise", "steps", "extremes"].map((style) => walled([14, 9, 70], STYLES[style](next)));
    for (const field of [...cells, ...noisy]) {
      const mesh = isosurface(field);
      expect(isWatertight(mesh) && mesh.positions.every(Number.isFinite)).toBe(true);
      expect(enclosedVolume(mesh)).toBeGreaterThan(0);
    }
  });

  test("spans a whole period of a periodic axis, and is empty with no interface", () => {
    const sheet = isosurface(
      sample({ shape: [3, 4, 5], periodic: [true, true, false] }, (_x, _y, z) => z),
      { level: 1.5 },
    );
    expect([sheet.positions.length / 3, sheet.indices.length / 3, enclosedVolume(sheet)]).toEqual(near([20, 24, 6]));
    expect(isosurface(sample({ shape: [3, 3, 3] }, () => 1))).toEqual({
      positions: new Float64Array(),
      indices: new Uint32Array(),
    });
  });
});

test("union, intersection and difference have the areas of two overlapping discs", () => {
  const [a, b] = [-1, 1].map((centre) => sample(square(400, 2), (x, y) => Math.hypot(x - centre, y) - 2));
  const lens = (8 * Math.PI) / 3 - 2 * Math.sqrt(3);
  const areas = [union, intersection, difference].map((combine) => measure(combine(a, b)).volume);
  expect(areas).toEqual(near([8 * Math.PI - lens, lens, 4 * Math.PI - lens], 2));
  const [single, double] = [Float32Array.of(1, -2), [-Infinity, 3]].map((data) => ({ data, shape: [2] }));
  expect([union(single, single).data, difference(single, double).data]).toEqual([
    single.data,
    Float64Array.of(Infinity, -2),
  ]);
});

const { field: OVAL } = onGrid(cube([6, 5]), ellipse());
const HOLED = mapValues(OVAL, (value, i) => (i === 7 ? Number.NaN : value));

test.each([
  [() => measure(HOLED), "INVALID_DATA", /index 7 \(node \[1, 2\]\) is NaN/],
  [() => contour(HOLED), "INVALID_DATA", /index 7/],
  [() => normals(HOLED), "INVALID_DATA", /index 7/],
  [() => curvature(HOLED), "INVALID_DATA", /index 7/],
  [() => union(OVAL, HOLED), "INVALID_DATA", /b.data at index 7/],
  [() => interpolate(HOLED, [-2, 0]), "INVALID_DATA", /index 7/],
  [() => interpolate(OVAL, [1, 2, 3]), "INVALID_DATA", /2 coordinates for each point/],
  [() => interpolate(OVAL, [1, Number.NaN]), "INVALID_DATA", /points\[1\]/],
  [() => interpolate({ data: [-Infinity, Infinity], shape: [2] }, [0.5]), "INVALID_DATA", /between Infinity/],
  [() => measure(OVAL, { axisymmetric: true }), "INVALID_OPTION", /first axis starts at -4/],
  [() => measure({ data: new Uint8Array(2), shape: [2] }), "INVALID_DATA", /maskDistance/],
  [() => isosurface(OVAL), "INVALID_GRID", /3 axes.*Use contour/],
  [() => contour(OVAL, { levels: [1] }), "INVALID_OPTION", /no option "levels"/],
  [() => union(OVAL, { ...OVAL, shape: [5, 6] }), "INVALID_GRID", /shapes are \[6, 5\] and \[5, 6\]/],
  [() => difference(OVAL, { ...OVAL, origin: [OVAL.origin[0], 0] }), "INVALID_GRID", /differ along axis 1/],
  [() => union(OVAL, { ...OVAL, data: new Uint8Array(30) }), "INVALID_DATA", /b.data is a Uint8Array/],
])("bad input %# is refused", (call, code, message) => {
  expectRefusal(call, code, message);
});

test("measure does not depend on how the grid is turned or mirrored", () => {
  const coin = sample({ shape: [24, 22, 20], spacing: [1, 1, 1.3] }, (x, y, z) => {
    const height = (x + y + z - 35) / Math.sqrt(3);
    return Math.abs(height) < 1.2 && Math.hypot(x - 12, y - 11, z - 12) < 9 ? -1 : 1;
  });
  const { volume, surface } = measure(coin);
  for (const turned of [mirror(coin, 0), mirror(coin, 1), mirror(coin, 2), transpose(coin)])
    expect(measure(turned)).toMatchObject({ volume: expect.closeTo(volume, 8), surface: expect.closeTo(surface, 8) });
});

test("skipNaN leaves out just the cells that touch NaN", () => {
  const holed = (shape) =>
    mapValues(
      sample({ shape }, (x, y) => (x === 2 && y === 3 ? 99 : x - 1.5)),
      (value) => (value < 99 ? value : Number.NaN),
    );
  const lines = contour(holed([4, 7]), { skipNaN: true });
  expect(lines.map(({ points }) => points.filter((_, i) => i % 2).join())).toEqual(["0,1,2", "4,5,6"]);
  const { positions, indices } = isosurface(holed([4, 7, 2]), { skipNaN: true });
  expect([positions.length / 3, indices.length / 3, positions.every(Number.isFinite)]).toEqual([12, 8, true]);
  expectRefusal(() => contour(holed([4, 7])), "INVALID_DATA", /node \[2, 3\].*NaN/);
});
