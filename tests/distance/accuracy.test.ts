import { closestPoints, sample, signedDistance } from "isofront";
import { describe, expect, test } from "vitest";
import { expectSameSigns, maxError, nodeAt, observedOrder, random } from "../support/arrays.js";
import { sunGrid } from "../support/interface.js";
import { ball, box, cube, dot, ellipse, onGrid, rotation, torus, twoBalls } from "../support/shapes.js";

function errorOn(grid, shape, options = {}, include = undefined) {
  const { field, exact } = onGrid(grid, shape);
  return maxError(signedDistance(field, options).data, exact, include?.(grid));
}

/** Smoothly stretched, with cells from half to one and a half times the mean. */
function stretched(shape) {
  const axis = (n, k) =>
    Array.from(
      { length: n },
      (_, i) => 10 * (i / (n - 1) + 0.08 * Math.sin((2 * Math.PI * i) / (n - 1)) * (k % 2 ? -1 : 1)) - 5,
    );
  return { shape, coordinates: shape.map(axis) };
}

const doubled = (shape, times) => Array.from({ length: times }, (_, i) => shape.map((length) => length << i));
const outsideCore = (depth) => () => (distance) => distance > -depth;
const offTorusAxes = (grid) => {
  const fromAxis = sample(grid, torus().fromAxis).data;
  return (distance, i) => distance > -0.6 && fromAxis[i] > 0.8;
};

const SMOOTH = [
  ["a circle", ball(2), doubled([64, 64], 4).map(cube), outsideCore(2)],
  ["a sphere", ball(3), doubled([32, 32, 32], 3).map(cube), outsideCore(2)],
  ["an ellipse with unequal spacing", ellipse(), doubled([48, 112], 3).map(cube), outsideCore(0.8)],
  ["a torus with unequal spacing", torus(), doubled([34, 42, 50], 3).map(cube), offTorusAxes],
  ["an ellipse on a stretched grid", ellipse(), doubled([64, 80], 3).map(stretched), outsideCore(0.8)],
  [
    "a circle on the stretched grid of Sun et al.",
    ball(2),
    [64, 128, 256].map((cells) => sunGrid(cells, 2)),
    outsideCore(2),
  ],
  ["a sphere on a stretched grid", ball(3), doubled([30, 34, 32], 3).map(stretched), outsideCore(2)],
];

describe.each(SMOOTH)("on %s", (_, shape, grids, offMedialAxis) => {
  test("the default is second order over the whole grid", () => {
    expect(observedOrder(grids.map((grid) => errorOn(grid, shape)))).toBeGreaterThanOrEqual(1.8);
  });

  test("order 4 is fourth order away from the medial axis", () => {
    expect(
      observedOrder(grids.map((grid) => errorOn(grid, shape, { order: 4 }, offMedialAxis))),
    ).toBeGreaterThanOrEqual(3.6);
  });
});

test.each([
  [[256, 256], 0.005],
  [[128, 128, 128], 0.02],
])("on %j nodes the error is at most %f cells, in both precisions", (shape, cells) => {
  const { field, exact } = onGrid(cube(shape), ball(shape.length));
  for (const data of [field.data, new Float32Array(field.data)]) {
    expect(maxError(signedDistance({ ...field, data }).data, exact)).toBeLessThanOrEqual((cells * 10) / shape[0]);
  }
});

test.each([2, 3])("100 calls move a ball of radius 19 cells by at most 0.01 cells in %iD", (axes) => {
  const exact = sample(
    { shape: Array(axes).fill(52) },
    (x, y, z) => Math.hypot(x - 25.3, y - 25.61, axes === 3 ? z - 25.9 : 0) - 19,
  );
  let field = exact;
  for (let call = 0; call < 100; call++) field = signedDistance(field);
  expect(maxError(field.data, exact.data, (distance) => Math.abs(distance) < 1)).toBeLessThanOrEqual(0.01);
});

test("small spheres have no gaps between their discs", () => {
  const next = random(5);
  for (const radius of [3, 4, 6, 8, 10, 12, 16]) {
    const centre = [0, 0, 0].map(() => radius + 6 + next());
    const exact = sample(
      { shape: Array(3).fill(2 * radius + 13) },
      (...p) => Math.hypot(...p.map((x, i) => x - centre[i])) - radius,
    );
    // A sphere leaves its tangent plane by s²/2r, and no point of it is further from a site than s² = 3/4.
    expect(maxError(signedDistance(exact).data, exact.data)).toBeLessThan(0.75 / (2 * radius));
  }
});

test("planes at any angle are exact, wherever the closest point is on the grid", () => {
  const next = random(1);
  for (let trial = 0; trial < 40; trial++) {
    const shape = trial % 2 ? [30, 31] : [18, 19, 20];
    const spacing = shape.map(() => (trial < 20 ? 1 : 1 + 1.5 * next()));
    const [normal] = rotation(next, shape.length);
    const level = dot(
      normal,
      shape.map((length, axis) => (length / 2 + next()) * spacing[axis]),
    );
    const exact = sample({ shape, spacing }, (...point) => dot(normal, point) - level);
    const footIsInner = (distance, index) =>
      nodeAt(shape, index).every((at, axis) => {
        const foot = at - (distance * normal[axis]) / spacing[axis];
        return foot >= 0 && foot <= shape[axis] - 1;
      });
    const { data } = signedDistance({ ...exact, data: exact.data.map((value) => 7 * value) });
    expect(maxError(data, exact.data, footIsInner), `trial ${trial}`).toBeLessThan(1e-11);
  }
});

describe.each([2, 3])("kinks in %iD", (axes) => {
  const grid = { shape: Array(axes).fill(axes === 2 ? 64 : 36) };
  const size = grid.shape[0];
  const trials = axes === 2 ? 100 : 30;

  test("a rotated box is within 0.75 cells, with rounded fans outside its corners", () => {
    const next = random(2);
    for (let trial = 0; trial < trials; trial++) {
      const shape = box(
        rotation(next, axes),
        grid.shape.map(() => size / 2 + next()),
        grid.shape.map(() => (size / 8) * (1 + next())),
      );
      const { field, exact } = onGrid(grid, shape);
      // The input's own square fans are several cells out.
      expect(maxError(field.data, exact)).toBeGreaterThan(3);
      expect(maxError(signedDistance(field).data, exact), `trial ${trial}`).toBeLessThanOrEqual(0.75);
    }
  });

  test("with unequal spacing, a rotated box is within 0.75 of the widest cell", () => {
    const next = random(6);
    const spacing = [1, 0.3, 0.6].slice(0, axes);
    const shape = spacing.map((width) => Math.round(size / width));
    for (let trial = 0; trial < trials / 4; trial++) {
      const solid = box(
        rotation(next, axes),
        shape.map(() => size / 2 + next()),
        shape.map(() => (size / 8) * (1 + next())),
      );
      expect(errorOn({ shape, spacing }, solid), `trial ${trial}`).toBeLessThanOrEqual(0.75);
    }
  });

  test.each([2, 4])("overlapping balls are within 0.75 cells at order %i", (order) => {
    const next = random(3);
    for (let trial = 0; trial < trials; trial++) {
      const shape = twoBalls(
        rotation(next, axes)[0],
        grid.shape.map(() => size / 2 + next()),
        (size / 4.5) * (0.4 + 0.45 * next()),
        size / 4.5,
      );
      expect(errorOn(grid, shape, { order }), `trial ${trial}`).toBeLessThanOrEqual(0.75);
    }
  });

  test.each([2, 4])("noise stays finite and keeps every sign at order %i", (order) => {
    const next = random(4);
    const noise = sample(grid, () => next() - 0.5);
    const { data } = signedDistance(noise, { order });
    expect(data.every(Number.isFinite)).toBe(true);
    expectSameSigns(data, noise.data);
  });
});

test("a redistanced ellipse has positive curvature all along it, which converges", () => {
  const errors = [64, 128, 256].map((n) => {
    const [grid, h] = [cube([n, n]), 10 / n];
    const { field, exact } = onGrid(grid, { ...ellipse() });
    // The Laplacian of a distance is the curvature of its level set.
    const curvature = (d) => d.map((value, i) => (d[i - 1] + d[i + 1] + d[i - n] + d[i + n] - 4 * value) / h ** 2);
    const found = curvature(signedDistance(field).data);
    const near = (_, i) => Math.abs(exact[i]) < h;
    expect(Math.min(...found.filter(near))).toBeGreaterThan(0);
    return maxError(found, curvature(exact), near);
  });
  expect(observedOrder(errors)).toBeGreaterThan(1.5);
});

describe("closestPoints", () => {
  test.each([
    [[96, 80], 2],
    [[96, 80], 4],
    [[40, 44, 48], 2],
    [[40, 44, 48], 4],
  ])("on %j at order %i gives points of the interface, at the distance it reports", (shape, order) => {
    const [grid, axes, h] = [cube(shape), shape.length, 10 / Math.min(...shape)];
    const { field, exact } = onGrid(grid, ball(axes));
    const { distance, points } = closestPoints(field, { order });
    expect(maxError(distance.data, signedDistance(field, { order }).data)).toBeLessThan(1e-12);

    const nodes = shape.map((_, axis) => sample(grid, (...point) => point[axis]).data);
    const measure = (size) =>
      exact.map((_, i) => Math.hypot(...nodes.map((x, axis) => size(points[axes * i + axis], x[i], i))));
    expect(
      maxError(
        measure((point, node) => point - node),
        distance.data.map(Math.abs),
      ),
    ).toBeLessThan(1e-12);
    expect(
      maxError(
        measure((point) => point),
        exact.map(() => 3),
      ),
    ).toBeLessThan(0.05 * h);
    const fromTrueFoot = measure((point, node, i) => point - (3 * node) / (3 + exact[i]));
    expect(
      maxError(
        fromTrueFoot,
        exact.map(() => 0),
        (_, i) => exact[i] > -1.5,
      ),
    ).toBeLessThan(order === 4 ? 0.02 * h : h);
  });

  test("uses the grid's origin, also along an axis of one node", () => {
    const { points } = closestPoints({ data: [-1, 3, 7], shape: [3, 1], spacing: 2, origin: [10, 5] });
    expect(maxError(points, [10.5, 5, 10.5, 5, 10.5, 5])).toBeLessThan(1e-12);
  });

  test("gives Infinity beyond the band, and a zero node itself", () => {
    expect([...closestPoints({ data: [0, 1, 2, 3], shape: [4] }, { band: 1.5 }).points]).toEqual([
      0,
      0,
      Infinity,
      Infinity,
    ]);
  });
});

test("a plane at an angle is exact next to it, though the field is too rough around it for a cubic", () => {
  const plane = sample({ shape: [21, 21] }, (x, y) => (x + y - 20.4) / Math.SQRT2);
  const rough = plane.data.map((value) => (Math.abs(value) < 1.2 ? value : 50 * value));
  const middle = 10 * 21 + 10;
  expect(signedDistance({ ...plane, data: rough }).data[middle]).toBeCloseTo(plane.data[middle], 9);
});
