// The tests of Russo and Smereka (2000). The paper has only plots, so the figures that these are held to come from an
// independent implementation; the orders and the trends are the paper's.
import { sample, signedDistance } from "isofront";
import { observedOrder } from "../support/arrays.js";
import { crossings } from "../support/interface.js";
import { cube, ellipseDistance } from "../support/shapes.js";
import { above, below, between, near, row, within } from "./rows.js";

function line() {
  const field = sample({ shape: [21], spacing: 0.5, origin: [-5] }, (x) => ((x - 0.2) * (x + 6)) / 2 + 1);
  const root = (method) => crossings(signedDistance(field, { method, iterations: 12 }))[0][0];
  return [
    row("`sussman`, crossing after 12 steps, from −0.151", "drifts to a node", root("sussman"), near(0.005, -0.057)),
    row("`russo-smereka`, the same", "stays", root("russo-smereka"), near(0.005, -0.132)),
  ];
}

function circle() {
  const field = sample(cube([16, 16]), (x, y) => Math.hypot(x, y) - 4);
  const after = (method, iterations) => crossings(signedDistance(field, { method, iterations }));
  const radius = (points) => points.reduce((sum, point) => sum + Math.hypot(...point), 0) / points.length;
  const start = crossings(field);
  const moved = (points) => Math.max(...points.map(([x, y], i) => Math.hypot(x - start[i][0], y - start[i][1])));
  return [
    row("`sussman`, radius lost in 800 steps", "shrinks", radius(start) - radius(after("sussman", 800)), between(1, 2)),
    ...[160, 800].map((steps) =>
      row(
        `\`russo-smereka\`, largest move in ${steps} steps`,
        "barely moves",
        moved(after("russo-smereka", steps)),
        below(4e-4),
      ),
    ),
  ];
}

function bicubic({ data, shape, spacing, origin }, point) {
  const [rows, columns] = point.map((x, axis) => {
    const place = (x - origin[axis]) / spacing[axis];
    const nodes = [-1, 0, 1, 2].map((step) => Math.floor(place) + step);
    return nodes.map((node) => [
      node,
      nodes.reduce((weight, other) => (other === node ? weight : (weight * (place - other)) / (node - other)), 1),
    ]);
  });
  return rows.reduce(
    (sum, [i, a]) => sum + columns.reduce((part, [j, b]) => part + a * b * data[i * shape[1] + j], 0),
    0,
  );
}

/** The errors of Eq. 25, over the grid, and Eq. 27, along the ellipse, at a pseudo-time. */
function ellipseErrors(size, time, options, stepInCells = 0.5) {
  const [grid, h] = [cube([size, size]), 10 / size];
  const field = sample(grid, (x, y) => (0.1 + (x - 3.5) ** 2 + (y - 2) ** 2) * (Math.hypot(x / 4, y / 2) - 1));
  const result = signedDistance(field, { ...options, iterations: Math.round(time / (stepInCells * h)) });
  const exact = sample(grid, (x, y) => ellipseDistance(x, y, 4, 2)).data;
  let along = 0;
  for (let i = 0; i < 2000; i++) {
    const angle = (2 * Math.PI * i) / 2000;
    const length = (Math.hypot(4 * Math.sin(angle), 2 * Math.cos(angle)) * 2 * Math.PI) / 2000;
    along += Math.abs(bicubic(result, [4 * Math.cos(angle), 2 * Math.sin(angle)])) * length;
  }
  return { L1: exact.reduce((sum, value, i) => sum + Math.abs(result.data[i] - value) * h * h, 0), E: along };
}

function ellipse() {
  const sizes = [50, 100, 200];
  const series = (name, options, rule, measures, step = 0.5) => {
    const errors = sizes.map((size) => ellipseErrors(size, 10, options, step));
    return Object.entries(measures).flatMap(([measure, { figures = [], order, least }]) => [
      ...figures.map((figure, i) =>
        row(`${name}, ${measure}, ${sizes[i]}²`, "plot", errors[i][measure], rule(figure, sizes[i])),
      ),
      row(`${name}, order of ${measure}`, order, observedOrder(errors.map((error) => error[measure])), above(least)),
    ]);
  };
  const drift = [5, 10, 20].map((time) => ellipseErrors(200, time, { method: "sussman" }).E);
  return [
    ...series("`russo-smereka`", { method: "russo-smereka" }, (figure) => within(2, figure), {
      L1: { figures: [1.18, 0.61, 0.305], order: "1", least: 0.9 },
      E: { figures: [4.21e-2, 1.05e-2, 2.66e-3], order: "2", least: 1.8 },
    }),
    ...series("`russo-smereka` order 2", { method: "russo-smereka", order: 2 }, (figure) => within(5, figure), {
      L1: { figures: [0.059, 0.015, 0.0038], order: "2", least: 1.8 },
      E: { figures: [4.8e-4, 4.0e-5, 4.3e-6], order: "3", least: 2.8 },
    }),
    ...series("`rsu` order 2", { method: "rsu", order: 2 }, undefined, { L1: { order: "2", least: 1.7 } }, 0.25),
    row("`sussman`, 200², E at τ = 10 over τ = 5", "grows", drift[1] / drift[0], above(1)),
    row("`sussman`, 200², E at τ = 20 over τ = 10", "grows", drift[2] / drift[1], above(1)),
    row(
      "`sussman`, 200², E over that of `russo-smereka`",
      "far larger",
      drift[1] / ellipseErrors(200, 10, { method: "russo-smereka" }).E,
      above(100),
    ),
  ];
}

export const RUSSO_SMEREKA = {
  "Russo and Smereka, Eq. 9 (1D)": line,
  "Russo and Smereka, Eq. 18 (circle)": circle,
  "Russo and Smereka, Eq. 24 (ellipse)": ellipse,
};
