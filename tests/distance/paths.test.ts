import fc from "fast-check";
import { interpolate, sample, shortestPath, travelTime, travelTimeFrom } from "isofront";
import { expect, test } from "vitest";
import { count, expectRefusal, indexOf, maxError, random } from "../support/arrays.js";

const pointsOf = ({ points }, axes = 2) =>
  Array.from({ length: points.length / axes }, (_, i) => [...points.subarray(axes * i, axes * (i + 1))]);
const between = (a, b) => Math.hypot(...a.map((x, i) => x - b[i]));
const lengthOf = (path) => path.reduce((sum, point, i) => sum + between(point, path[Math.max(0, i - 1)]), 0);

/** The speed 1 + x / 20 is that of the hyperbolic plane, whose rays are circles about the line x = −20. */
const gradient = sample({ shape: [61, 101] }, (x) => 1 + x / 20);
const timeInGradient = (a, b) => 20 * Math.acosh(1 + between(a, b) ** 2 / (2 * (a[0] + 20) * (b[0] + 20)));

test.each([
  [{ shape: [31, 33] }, [14.5, 15.5]],
  [{ shape: [31, 33], spacing: [1, 0.6], origin: [100, -7] }, [100, 1.13]],
  [{ shape: [15, 16, 17] }, [7.3, 6.5, 8.9]],
])("at a constant speed the times from a point between nodes are its distances: %j", (grid, source) => {
  const times = travelTimeFrom(
    source,
    sample(grid, () => 2),
  );
  expect(maxError(times.data, sample(grid, (...point) => between(source, point) / 2).data)).toBeLessThan(0.01);
});

test("in a gradient a source between nodes is as accurate as one on a node", () => {
  const error = (source) =>
    maxError(
      travelTimeFrom(source, gradient).data,
      sample(gradient, (...point) => timeInGradient(source, point)).data,
      (time) => time < 14,
    );
  const onNode = error([20, 50]);
  expect(onNode).toBeLessThan(0.02);
  for (const source of [
    [20.5, 50.5],
    [20.3, 49.9],
    [19.6, 50],
  ])
    expect(error(source)).toBeLessThan(1.5 * onNode);
});

test("several sources give the earliest of their times, up to maxTime", () => {
  const speed = sample({ shape: [30, 30] }, () => 1);
  const sources = [
    [5.2, 5],
    [5.6, 5.3],
    [24, 20.5],
    [24, 20.5],
  ];
  const exact = sample(speed, (...point) => Math.min(...sources.map((source) => between(source, point)))).data;
  const times = travelTimeFrom(sources.flat(), speed, { maxTime: 9 }).data;
  expect(maxError(times, exact, (time) => time < 8.5)).toBeLessThan(0.25);
  expect(times.every((time, i) => exact[i] < 9.3 || time === Infinity)).toBe(true);
});

test.each([
  [
    [5.3, 10.6],
    [8.2, 90.1],
  ],
  [
    [40, 50],
    [2, 3],
  ],
  [
    [0, 30],
    [0, 80.5],
  ],
])("in a gradient the path from %j to %j stays within 0.3 of its arc", (source, point) => {
  const path = pointsOf(shortestPath(travelTimeFrom(source, gradient), point));
  const power = ([x, y]) => (x + 20) ** 2 + y ** 2;
  const centre = [-20, (power(point) - power(source)) / (2 * (point[1] - source[1]))];
  expect(Math.max(...path.map((at) => Math.abs(between(at, centre) - between(point, centre))))).toBeLessThan(0.3);
  expect([path[0], between(path.at(-1), source) < 0.1]).toEqual([point, true]);
});

test("a path ends on the interface that the times are from, by the straight way", () => {
  const circle = sample({ shape: [41, 41] }, (x, y) => Math.hypot(x - 20.2, y - 19.7) - 9);
  for (const point of [
    [38, 3.3],
    [20, 39],
    [22, 17],
  ]) {
    const path = pointsOf(shortestPath(travelTime(circle, 1), point));
    expect(Math.abs(between(path.at(-1), [20.2, 19.7]) - 9)).toBeLessThan(0.1);
    expect(Math.abs(lengthOf(path) - Math.abs(between(point, [20.2, 19.7]) - 9))).toBeLessThan(0.3);
  }
});

test("a path takes a fast lane one node wide all the way, and the short way across a periodic seam", () => {
  const road = sample({ shape: [21, 60] }, (x) => (x === 10 ? 1000 : 1));
  expect(pointsOf(shortestPath(travelTimeFrom([10, 2], road), [17, 55])).at(-1)).toEqual([10, 2]);
  const ring = sample({ shape: [9, 40], periodic: [false, true] }, () => 1);
  expect(between(pointsOf(shortestPath(travelTimeFrom([4, 2.5], ring), [4, 36])).at(-1), [4, 42.5])).toBeLessThan(0.01);
});

test("among any obstacles and speeds a path reaches its source, in no obstacle and never later than before", () => {
  const check = (axes, seed) => {
    const next = random(seed);
    const [shape, walls, contrast] = [axes === 2 ? [30, 25] : [9, 10, 8], 0.45 * next(), 1000 ** next()];
    const data = Array.from({ length: count(shape) }, () => (next() < walls ? 0 : contrast ** -next()));
    const [source, point] = [0, 1].map(() => shape.map((length) => next() * (length - 1)));
    for (const at of [source, point]) data[indexOf(shape, at.map(Math.round))] = 1;
    const times = travelTimeFrom(source, { data, shape });
    if (times.data[indexOf(shape, point.map(Math.round))] === Infinity) {
      return expectRefusal(() => shortestPath(times, point), "INVALID_DATA", /was not reached/);
    }
    const path = pointsOf(shortestPath(times, point), axes);
    expect(between(path.at(-1), source)).toBeLessThan(1.5);
    const along = path
      .slice(1)
      .flatMap((to, i) => [0.2, 0.4, 0.6, 0.8, 1].map((t) => to.map((x, a) => t * x + (1 - t) * path[i][a])));
    expect(along.every((at) => data[indexOf(shape, at.map(Math.round))] > 0)).toBe(true);
    const inner = interpolate(times, path.slice(1, -2).flat());
    expect(inner.every((time, i) => i === 0 || time <= inner[i - 1] * (1 + 1e-12))).toBe(true);
  };
  fc.assert(fc.property(fc.constantFrom(2, 3), fc.nat(), check), { seed: 8, numRuns: 200 });
});

test("in a winding corridor one node wide the path is the corridor", () => {
  const maze = sample({ shape: [9, 12] }, (x, y) => Number(x % 2 === 0 || y === (x % 4 === 1 ? 11 : 0)));
  expect(lengthOf(pointsOf(shortestPath(travelTimeFrom([0, 0], maze), [8, 11])))).toBeCloseTo(5 * 11 + 8, 9);
});

test("bad input is refused", () => {
  const speed = { data: [1, 1, 0, 1], shape: [4] };
  expectRefusal(() => travelTimeFrom([3.5], speed), "INVALID_DATA", /points\[0\] must be on the grid.* 0 to 3/);
  expectRefusal(() => travelTimeFrom([0, 2.2], speed), "INVALID_DATA", /Point 1, \[2.2\], is in an obstacle/);
  expectRefusal(() => travelTimeFrom([], speed), "INVALID_DATA", /flat array/);
  expectRefusal(() => travelTimeFrom([0], 1), "INVALID_GRID", /speed must be an object with a shape/);
  expectRefusal(() => shortestPath(travelTimeFrom([1.5], speed), [3]), "INVALID_DATA", /\[3\] was not reached/);
  expectRefusal(() => shortestPath({ data: [-1, 0, 1], shape: [3] }, [0]), "INVALID_DATA", /a time of 0 or more/);
});
