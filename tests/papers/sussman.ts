// Section 4 of Sussman, Fatemi, Smereka and Osher (1995): ENO5 on the whole grid, with their constrained redistancing after every step.
import { cellGrid, Front, interpolate, measure, sample } from "isofront";
import { observedOrder, random } from "../support/arrays.js";
import { contourPoints, SLOTTED_PERIMETER, zalesak } from "../support/motions.js";
import { above, atMost, row, slow } from "./rows.js";

/** Their Eq. 19: the area on which two fields differ in sign, over the perimeter. Both are interpolated alike. */
function mismatch(exact, found, perimeter) {
  const [[h], [origin], next, samples] = [exact.spacing, exact.origin, random(1), exact.shape[0] > 64 ? 60 : 300];
  const cellOf = (point) => point.map((x) => Math.floor((x - origin) / h));
  const around = ([i, j]) => [-1, 0, 1].flatMap((a) => [-1, 0, 1].map((b) => `${i + a} ${j + b}`));
  const cells = new Set([exact, found].flatMap(contourPoints).flatMap((point) => around(cellOf(point))));
  let count = 0;
  for (const cell of cells) {
    const corner = cell.split(" ").map((index) => origin + Number(index) * h);
    const ends = Float64Array.from([0, 0, 1, 0, 0, 1, 1, 1], (step, i) => corner[i % 2] + step * h);
    const [a, b] = [exact, found].map((field) => interpolate(field, ends));
    // Along a line across the cell both are linear, so the length on which they differ is exact.
    for (let line = 0; line < samples; line++) {
      const t = (line + next()) / samples;
      const [[p, q], [r, s]] = [a, b].map((v) => [v[0] + t * (v[2] - v[0]), v[1] + t * (v[3] - v[1])]);
      const root = (from, to) => (from * to < 0 ? from / (from - to) : 1);
      const cuts = [0, root(p, q), root(r, s), 1].sort((x, y) => x - y);
      for (let i = 0; i < 3; i++) {
        const x = (cuts[i] + cuts[i + 1]) / 2;
        if ((p + x * (q - p)) * (r + x * (s - r)) < 0) count += cuts[i + 1] - cuts[i];
      }
    }
  }
  return (count * h * h) / samples / perimeter;
}

const theirWay = (iterations) => ({
  scheme: "eno5",
  band: false,
  redistance: { method: "sussman-fatemi", iterations, every: 1 },
});

function translation() {
  const errors = [16, 32, 64].map((n) => {
    const field = sample(cellGrid({ min: -2, max: 2, shape: [n, n], periodic: true }), (x, y) => Math.hypot(x, y) - 1);
    const front = new Front(field, { velocity: [1, 1], ...theirWay(2) });
    front.advanceTo(4, { dt: 1 / n });
    return mismatch(field, front.field(), 2 * Math.PI);
  });
  return [
    ...[1.01e-3, 2.08e-4, 2.41e-5].map((paper, i) => row(`h = 1/${4 << i}`, paper, errors[i], atMost(3 * paper))),
    row("Order", "2.3 to 3.1", observedOrder(errors), above(2)),
  ];
}

function rotation() {
  const cases = [
    [100, 0.1267, 0.1267, 0.7, 1],
    [200, 0.03894, 0.03, 0.2, 0.3],
  ];
  return cases.flatMap(([n, paper, bound, paperDrift, driftBound]) => {
    const { field, velocity } = zalesak(cellGrid({ min: 0, max: 100, shape: [n, n] }));
    const [front, area] = [new Front(field, { velocity, ...theirWay(4) }), measure(field).volume];
    let drift = 0;
    const onStep = () => {
      drift = Math.max(drift, 100 * Math.abs(measure(front.field()).volume / area - 1));
    };
    front.advanceTo(628, { dt: 100 / n, onStep });
    return [
      row(`h = ${100 / n}`, paper, mismatch(field, front.field(), SLOTTED_PERIMETER), atMost(bound)),
      row(`h = ${100 / n}: largest change of area, %`, `under ${paperDrift}`, drift, atMost(driftBound)),
    ];
  });
}

export const SUSSMAN = {
  "Sussman et al., Table 1: a translated circle": translation,
  "Sussman et al., Table 2: Zalesak's disk": slow(rotation),
};
