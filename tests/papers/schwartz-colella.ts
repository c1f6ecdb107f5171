// The four problems of Schwartz and Colella (2010). A table that takes `full` leaves out its finest grid without it.
// Where the paper has no figure, or ours cannot match it, the bound is that of an independent implementation.
import { sample, signedDistance } from "isofront";
import { march } from "../../bench/schwartz-colella.js";
import { maxError, observedOrder } from "../support/arrays.js";
import { centres, nodes } from "../support/shapes.js";
import { above, atMost, between, row, slow } from "./rows.js";

const distance = (field, band) => signedDistance(field, { method: "schwartz-colella", band });

/** The norms of the difference between each coarse cell within `band` and the mean of its fine cells. */
function richardson(coarse, fine, band) {
  const [n, axes] = [coarse.shape[0], coarse.shape.length];
  const children = [0, 1, 2 * n, 2 * n + 1].flatMap((offset) => (axes === 2 ? [offset] : [offset, offset + 4 * n * n]));
  const volume = coarse.spacing[0] ** axes;
  const norms = { L1: 0, L2: 0, max: 0 };
  coarse.data.forEach((value, index) => {
    if (Math.abs(value) > band) return;
    const first = 2 * (index % n) + 4 * n * (Math.floor(index / n) % n) + 8 * n * n * Math.floor(index / (n * n));
    const error = Math.abs(value - children.reduce((sum, child) => sum + fine.data[first + child], 0) / 2 ** axes);
    norms.L1 += error * volume;
    norms.L2 += error * error * volume;
    norms.max = Math.max(norms.max, error);
  });
  return { ...norms, L2: Math.sqrt(norms.L2) };
}

function richardsonPairs(sizes, grid, level, band) {
  const solve = (n) => distance(sample(grid(n), level), band + grid(n).spacing[0]);
  let coarse = solve(sizes[0]);
  return sizes.slice(1).map((n) => {
    const fine = solve(n);
    const norms = richardson(coarse, fine, band);
    coarse = fine;
    return norms;
  });
}

/** `claims` has, for each norm: the paper's two errors and its order, the factor we allow, and the least order. A norm
 * with none is only first order, because of a kink. */
function richardsonRows(pairs, claims) {
  return Object.entries(claims).flatMap(([norm, [paper, order, factor, leastOrder]]) => [
    ...pairs.map((norms, i) => row(`${norm}, N = ${100 << i}`, paper[i], norms[norm], atMost(factor * paper[i]))),
    row(
      `${norm}, order`,
      order,
      Math.log2(pairs[0][norm] / pairs[1][norm]),
      leastOrder ? above(leastOrder) : between(0.8, 1.3),
      !!leastOrder,
    ),
  ]);
}

const petal = (angle) => 7 + 2 * Math.cos(4 * angle);
const polar = (x, y) => Math.hypot(x, y) - petal(Math.atan2(y, x));

function polarDistance(x, y) {
  const [radius, angle] = [Math.hypot(x, y), Math.atan2(y, x)];
  const gap = (at) => Math.sqrt(radius ** 2 + petal(at) ** 2 - 2 * radius * petal(at) * Math.cos(at - angle));
  let best = angle;
  for (let step = 0.025; step > 1e-7; step /= 16) {
    const centre = best;
    let least = gap(best);
    for (let i = -16; i <= 16; i++) {
      const found = gap(centre + i * step);
      if (found < least) [least, best] = [found, centre + i * step];
    }
  }
  return Math.sign(polar(x, y)) * gap(best);
}

function polarCurve(full) {
  const pairs = richardsonPairs([100, 200, 400], (n) => centres(n, -10, 10, 2), polar, 1.2);
  const exact = (full ? [100, 200, 400, 800] : [100, 200, 400]).map((n) => {
    const [grid, h] = [nodes(n, -10, 10, 2), 20 / n];
    const { data } = distance(sample(grid, polar), 1.3);
    const truth = sample(grid, (x, y) => (Math.abs(polar(x, y)) < 4 ? polarDistance(x, y) : Infinity)).data;
    const sum = truth.reduce((sum, value, i) => sum + (Math.abs(value) <= 1.2 ? Math.abs(data[i] - value) : 0), 0);
    const largest = (high) => maxError(data, truth, (value) => value >= -1.2 && value <= high);
    return { h, L1: sum * h * h, max: largest(1.2), inside: largest(0) };
  });
  const worst = (list, figure) => Math.max(...list.map(figure));
  return [
    ...richardsonRows(pairs, {
      L1: [[4.46e-2, 1.06e-2], 2.07, 1.25, 1.8],
      L2: [[1.02e-2, 2.41e-3], 2.08, 1, 1.7],
      max: [[2.14e-2, 5.97e-3], 1.84, 1],
    }),
    row("True error: L1, order", "", observedOrder(exact.map(({ L1 }) => L1)), above(1.5)),
    row(
      "True error: max / h",
      "",
      worst(exact, ({ max, h }) => max / h),
      atMost(0.06),
    ),
    row(
      "Inside, from N = 200: max / h²",
      "",
      worst(exact.slice(1), ({ inside, h }) => inside / h ** 2),
      atMost(0.13),
    ),
    row("The same, order", "", observedOrder(exact.slice(1).map(({ inside }) => inside)), above(1.7)),
  ];
}

function revolution() {
  const level = (x, y, z) => {
    const square = x * x + y * y + z * z;
    return Math.sqrt(square) - (9 - (4 * y * y) / square);
  };
  const pairs = richardsonPairs([100, 200, 400], (n) => centres(n, -10, 10, 3), level, 1.5);
  return richardsonRows(pairs, {
    L1: [[0.70725, 0.12275], 2.52, 1.3, 1.8],
    L2: [[1.59e-2, 3.04e-3], 2.38, 1.3, 1.8],
    max: [[7.28e-4, 1.81e-4], 2.0, 1.2, 1.6],
  });
}

/** The distance to a box at the origin, from a point in the positive octant. */
function toBox(x, y, z, [a, b, c]) {
  const outside = Math.sqrt(Math.max(x - a, 0) ** 2 + Math.max(y - b, 0) ** 2 + Math.max(z - c, 0) ** 2);
  return outside + Math.min(0, Math.max(x - a, y - b, z - c));
}

const folded = (axes, shape) => (x, y, z) =>
  shape(Math.abs(x - 0.5), Math.abs(y - 0.5), axes === 3 ? Math.abs(z - 0.5) : -1);

/** The first band keeps its square corners, so beyond it the distance is measured from the band's own edge. */
function wrongWeakSolution(n, axes) {
  const [half, start, band] = [0.24, 0.04, 0.1];
  const level = folded(axes, (...point) => Math.max(...point) - half);
  const grown = folded(axes, (x, y, z) => toBox(x, y, z, Array(3).fill(half + start)));
  const truth = sample(nodes(n, 0, 1, axes), (...point) =>
    grown(...point) > 0 ? start + grown(...point) : level(...point),
  );
  const settings = { band: band + 1 / n, start: start * n + 1e-6, asGiven: true };
  return maxError(
    march(sample(nodes(n, 0, 1, axes), level), settings).data,
    truth.data,
    (value) => Math.abs(value) <= band,
  );
}

function cube(full) {
  const squares = (full ? [50, 100, 200, 400, 800] : [50, 100, 200]).map((n) => n * wrongWeakSolution(n, 2));
  return [
    ...[4.93e-3, 2.6e-3, 1.3e-3].slice(0, full ? 3 : 2).map((paper, i) => {
      const n = 50 << i;
      return row(`Cube: max, N = ${n}`, paper, wrongWeakSolution(n, 3), between(0.1 / n, 0.45 / n), false);
    }),
    row("Square: max / h", "", Math.max(...squares), atMost(0.25)),
  ];
}

/** A box of half-side 0.3 less its corners: a union of slabs, each `arm` thick on either side. */
function cross(axes, arm) {
  const slabs = [0, 1, 2].slice(0, axes).map((thin) => [0.3, 0.3, 0.3].with(thin, arm));
  const level = (x, y, z) => Math.min(...slabs.map(([a, b, c]) => Math.max(x - a, y - b, z - c)));
  const exact = (x, y, z) => {
    if (level(x, y, z) > 0) return Math.min(...slabs.map((slab) => toBox(x, y, z, slab)));
    const toCorner = Math.hypot(...[x, y, z].slice(0, axes).map((at) => Math.max(arm - at, 0)));
    return -Math.min(0.3 - Math.max(x, y, z), toCorner);
  };
  return { level: folded(axes, level), exact: folded(axes, exact) };
}

function crossError(grid, { level, exact }, band) {
  const [found, h] = [distance(sample(grid, level), band + 0.05), [grid.spacing].flat()[0]];
  return maxError(found.data, sample(grid, exact).data, (value) => Math.abs(value) <= band) / h;
}

function crosses() {
  const turned = (angle, shape) => (x, y) => {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    return shape(0.5 + cos * (x - 0.5) + sin * (y - 0.5), 0.5 + cos * (y - 0.5) - sin * (x - 0.5));
  };
  const { level, exact } = cross(2, 0.15);
  const flat = [0, 0.1, 0.3, Math.PI / 4].flatMap((angle) =>
    [100, 200, 400].map((n) =>
      crossError(nodes(n, 0, 1), { level: turned(angle, level), exact: turned(angle, exact) }, 0.1),
    ),
  );
  const [solid, sizes, grid] = [cross(3, 0.14), [50, 100, 200], (n) => centres(n, 0, 1, 3)];
  const pairs = richardsonPairs(sizes, grid, solid.level, 0.15).map(({ max }) => max);
  return [
    ...pairs.map((max, i) =>
      row(`max, N = ${sizes[i]}`, [1.2e-3, 5.8e-4][i], max, between(0.2 / sizes[i], 0.45 / sizes[i]), false),
    ),
    row("max, order", 1.05, observedOrder(pairs), between(0.8, 1.3)),
    row("True error: max / h", "", Math.max(...sizes.map((n) => crossError(grid(n), solid, 0.15))), atMost(1)),
    row("The same in 2D, at four angles", "", Math.max(...flat), atMost(0.75)),
  ];
}

export const SCHWARTZ_COLELLA = {
  "Schwartz and Colella, Table 1: a polar curve": polarCurve,
  "Schwartz and Colella, Table 2: a surface of revolution": slow(revolution),
  "Schwartz and Colella, Table 3: a cube, from the wrong weak solution": cube,
  "Schwartz and Colella, Table 4: a cross": slow(crosses),
};
