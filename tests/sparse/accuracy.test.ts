// Sparse level sets beside the mathematics of boxes, balls and tori.
import { SparseLevelSet, sample } from "isofront";
import { describe, expect, test } from "vitest";
import { maxError, observedOrder, random } from "../support/arrays.js";
import { box, closedPieces, reversed, soup } from "../support/meshes.js";
import { ballAt, boxFrom, boxOfMesh, scaleAndShift, solid, surfaceError, torus, turn } from "../support/solids.js";

const { PI, SQRT1_2, SQRT2, abs } = Math;
const volumeOf = (levelSet) => levelSet.measure().volume;

/** By Steiner's formula, for a box of 10 by 8 by 6. */
const grownBox = (d) =>
  d > 0 ? 480 + 376 * d + 24 * PI * d * d + (4 / 3) * PI * d ** 3 : (10 + 2 * d) * (8 + 2 * d) * (6 + 2 * d);
const turned = (point, m = turn(0.7)) =>
  point.map((_, row) => point.reduce((sum, x, column) => sum + m[4 * column + row] * x, 0));

test.each([
  [
    "a ball that is no distance",
    (h) =>
      SparseLevelSet.fromFunction((x, y, z) => 1e-9 * (x * x + y * y + z * z - 25), { min: -6, max: 6, spacing: h }),
    (d) => (4 / 3) * PI * (5 + d) ** 3,
  ],
  ["a torus", (h) => solid(torus, h), (d) => 10 * PI * PI * (2 + d) ** 2],
  [
    "a turned box",
    (h) =>
      SparseLevelSet.fromMesh(soup(box([0, 0, 0], [10, 8, 6]).map((corners) => corners.map((p) => turned(p)))), {
        spacing: h,
      }),
    grownBox,
  ],
])("the volume and the offsets of %s are second order", (_, make, exact) => {
  const levelSets = [0.5, 0.25, 0.125].map(make);
  for (const distance of [0, 1.3, -0.7]) {
    expect(
      observedOrder(levelSets.map((own) => abs(volumeOf(own.offset(distance)) - exact(distance)))),
    ).toBeGreaterThan(1.8);
  }
});

test("an offset out and back, near or far, and twenty turns move a smooth surface by under 0.05 of a cell", () => {
  const [ring, ball] = [solid(torus, 0.25), ballAt([0.3, 0.1, 0], 12)];
  for (const distance of [0.1, 2, -1])
    expect(surfaceError(ring.offset(distance).offset(-distance), torus)).toBeLessThan(0.05);
  expect(surfaceError(solid(ball, 1).offset(60).offset(-60), ball)).toBeLessThan(0.05);
  const small = solid(torus, 0.35);
  expect(
    surfaceError(
      Array(20)
        .fill(turn(PI / 10))
        .reduce((own, matrix) => own.transform(matrix), small),
      torus,
    ),
  ).toBeLessThan(0.05);
});

describe.each([
  ["meshes", boxOfMesh],
  ["formulas", (low, high, spacing) => solid(boxFrom(low, high), spacing)],
])("cubes from %s", (_, cube) => {
  test.each([
    [0.5, 0],
    [0.4, 0.17],
    [0.3, 0],
    [0.37, 0.17],
  ])("that share a face are one bar, at a spacing of %f and a shift of %f", (spacing, shift) => {
    const between = (from, to) => cube([from, shift, shift], [to, 6 + shift, 6 + shift], spacing);
    const [a, b] = [between(0, 10), between(10, 20)];
    const shrunk = a.union(b).offset(-1);
    expect(closedPieces(shrunk.toMesh())).toBe(1);
    const [middle, atSeam] = shrunk.distanceAt([10, 3, 3, 10, 1 + shift, 3]);
    expect(middle).toBeCloseTo(-3 * spacing, 6);
    expect(abs(atSeam) / spacing).toBeLessThan(0.1);
    for (const nothing of [a.difference(a), a.intersection(b), a.union(b).difference(between(0, 20))]) {
      expect(nothing.bounds()).toBe(null);
    }
  });

  test("keep their edges where the faces lie on nodes", () => {
    const levelSet = cube([0, 0, 0], [3, 2, 1.2], 0.1);
    expect(volumeOf(levelSet)).toBeCloseTo(7.2, 2);
    expect(maxError(levelSet.bounds().max, [3, 2, 1.2])).toBeLessThan(1e-4);
  });
});

test("a hole that ends flush with the faces has no skin, and a wall that just fills a plate no cavity", () => {
  const [plate, drill] = [
    boxFrom([-4, -4, 0], [4, 4, 2]),
    (x, y, z) => Math.max(Math.hypot(x, y) - 1.3, abs(z - 1) - 1),
  ];
  const whole = solid(plate, 0.25);
  const inOneFormula = solid((x, y, z) => Math.max(plate(x, y, z), -drill(x, y, z)), 0.25);
  for (const drilled of [whole.difference(drill), whole.difference(solid(drill, 0.25)), inOneFormula]) {
    expect(Math.min(...drilled.distanceAt([0, 0, 0, 0, 0, 1, 0, 0, 2]))).toBeCloseTo(0.75, 6);
  }
  expect(whole.offset(-1).bounds()).toBe(null);
  expect(closedPieces(whole.shell(1).toMesh())).toBe(1);
  expect(closedPieces(whole.shell(0.5).toMesh())).toBe(2);
});

test("a mesh is the solid that it bounds: with a hole, with parts that overlap, and with a cavity", () => {
  const [outer, inner] = [box([0, 0, 0], [6, 6, 6]), box([2, 2, 2], [4, 4, 4])];
  const cases = [
    [outer.slice(1), 216],
    [[...outer, ...box([3, 1, 1], [9, 5, 5])], 264],
    [[...outer, ...reversed(inner)], 208],
  ].map(([triangles, volume]) => [SparseLevelSet.fromMesh(soup(triangles), { spacing: 0.22 }), volume]);
  for (const [levelSet, volume] of cases) expect(volumeOf(levelSet) / volume).toBeCloseTo(1, 1.5);
  // This point is on a buried face.
  expect(cases[1][0].distanceAt([6, 3, 3])[0]).toBeCloseTo(-0.66, 6);
});

test.each([0.25, 0.27])(
  "a fillet has its radius, and leaves flush faces and other edges alone, at a spacing of %f",
  (spacing) => {
    const [plate, post] = [boxOfMesh([0, 0, 0], [24, 24, 4], spacing), boxOfMesh([9, 9, 0], [15, 15, 14], spacing)];
    const joined = plate.union(post, { blend: 2 });
    expect(abs(joined.distanceAt([12, 17 - SQRT2, 6 - SQRT2])[0]) / spacing).toBeLessThan(0.5);
    expect(maxError(joined.bounds().min, [0, 0, 0]) / spacing).toBeLessThan(0.05);
    const cut = plate.difference(post, { blend: 1 });
    expect(abs(cut.distanceAt([12, 16 - SQRT1_2, 3 + SQRT1_2])[0]) / spacing).toBeLessThan(0.5);
    const corner = [0, 0, 4];
    expect(abs(cut.distanceAt(corner)[0] - plate.distanceAt(corner)[0]) / spacing).toBeLessThan(0.5);
  },
);

test("a bracket with a fillet still stands on its flat base", () => {
  const slab = (high) => solid((...point) => Math.max(...point.map((x, axis) => Math.max(-x, x - high[axis]))), 0.5);
  const bracket = slab([20, 10, 4]).union(slab([4, 10, 15]), { blend: 3 });
  expect(maxError(bracket.bounds().min, [0, 0, 0]) / 0.5).toBeLessThan(0.05);
});

test("smoothing takes off corners and pins, keeps the volume, and leaves a large ball as it is", () => {
  const spiky = boxOfMesh([0, 0, 0], [8, 8, 8], 0.3).union(boxOfMesh([3.5, 3.5, 7], [4.5, 4.5, 12], 0.3));
  const smooth = spiky.smooth(1.5);
  expect(volumeOf(smooth) / volumeOf(spiky)).toBeCloseTo(1, 2.5);
  expect(Math.min(...smooth.distanceAt([0, 0, 0, 4, 4, 11]))).toBeGreaterThan(0.5);
  const ball = ballAt([0, 0, 0], 6);
  expect(surfaceError(solid(ball, 0.5).smooth(2), ball)).toBeLessThan(0.05);
});

test.each([[[2, 2, 2]], [[0.3, 0.3, 0.3]], [[1.5, 1, 0.4]], [[-1, 1, 1]]])(
  "a ball that is scaled by %j is that ellipsoid",
  (factors) => {
    const moved = solid(ballAt([1, 0, 0], 6), 0.25).transform(scaleAndShift(factors, [0.1, 7, -300]));
    const { volume, centroid } = moved.measure();
    expect(volume / (288 * PI * abs(factors[0] * factors[1] * factors[2]))).toBeCloseTo(1, 1.3);
    expect(maxError(centroid, [0.1 + factors[0], 7, -300])).toBeLessThan(0.005);
    expect(moved.distanceAt([centroid[0], 7, -300 + 6 * factors[2] + 0.5])[0]).toBeCloseTo(0.5, 1.5);
  },
);

test("distances are true within the band, also after a boolean, and are its width beyond", () => {
  const [a, b] = [ballAt([-3, 0, 0], 5), ballAt([3, 0, 0], 5)];
  const joined = solid(a, 0.25).union(solid(b, 0.4));
  // Below the crease, whose radius is 4, the least of the two distances would be −0.39.
  expect(joined.distanceAt([0, 3.5, 0])[0]).toBeCloseTo(-0.5, 1);
  const [next, ring] = [random(3), solid(torus, 0.25)];
  const points = Array.from({ length: 3000 }, () => [16 * next() - 8, 16 * next() - 8, 6 * next() - 3]);
  const exact = points.map((point) => torus(...point));
  const found = ring.distanceAt(points.flat());
  expect(maxError(found, exact, (_, i) => abs(exact[i]) < 0.3)).toBeLessThan(0.01);
  expect(
    maxError(
      found,
      exact.map((x) => 0.75 * Math.sign(x)),
      (_, i) => abs(exact[i]) > 1.2,
    ),
  ).toBeLessThan(1e-12);
  expect([...ring.distanceAt([1e300, 0, 0, -1e12, 1e9, 0])]).toEqual([0.75, 0.75]);
  for (const field of [
    ring.toField(),
    ring.toField({ shape: [9, 1, 3], coordinates: [[-7, -5, -3, 0, 1, 3, 3.25, 6.5, 99], [0], [-1, 0, 2]] }),
  ]) {
    expect(
      maxError(field.data, sample(field, (...p) => Math.max(-0.75, Math.min(torus(...p), 0.75))).data),
    ).toBeLessThan(0.003);
  }
});

test("a field comes in at any level, side and spacing, and is closed at the edge of its cells", () => {
  const grid = { shape: [40, 50, 30], spacing: [0.4, 0.3, 0.2], origin: [-7.7, -7.3, -2.9] };
  const image = sample(grid, (...point) => 300 - 50 * torus(...point));
  const ring = SparseLevelSet.fromField(image, { level: 300, inside: "above" });
  expect([ring.spacing, surfaceError(ring, torus) < 0.15]).toEqual([0.2, true]);
  const full = SparseLevelSet.fromField(
    sample({ shape: [4, 5, 6] }, () => -1),
    { spacing: 0.25 },
  );
  expect(volumeOf(full)).toBeCloseTo(120, 1);
  expect(maxError(full.bounds().min, [-0.5, -0.5, -0.5])).toBeLessThan(1e-3);
});
