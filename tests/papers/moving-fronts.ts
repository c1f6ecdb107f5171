// The moving fronts of Hartmann et al. (2008) and Sun et al. (2009), and the same problems with the defaults. Most are
// plots in the papers, so the figures that they are held to come from an independent implementation. Unless `full` is
// set, a table that takes it keeps a few rows.
import { contour, Front, isosurface, measure, sample } from "isofront";
import { sunGrid } from "../support/interface.js";
import { contourArea, contourPoints, enright, oscillatingCircle, singleVortex, zalesak } from "../support/motions.js";
import { centres, nodes } from "../support/shapes.js";
import { above, atMost, below, between, near, row, slow, within } from "./rows.js";

/** The papers redistance after every step, in a band of 7 cells. */
function papersWay(grid, scheme, method) {
  const [first, second] = grid.coordinates?.[0].slice(-2) ?? [0, [grid.spacing].flat()[0]];
  return { scheme, redistance: { method, every: 1 }, band: 7 * (second - first) };
}

/** The field at each of some times. */
function run({ field, ...motion }, options, times, dt) {
  const front = new Front(field, { ...motion, ...options });
  return times.map((time) => {
    front.advanceTo(time, { dt });
    return front.field();
  });
}

const percentLost = (size, before, after) => 100 * (1 - size(after) / size(before));

function slottedDiskLoss(grid, options, dt, turns = 1) {
  const problem = zalesak(grid);
  const times = Array.from({ length: turns }, (_, turn) => 628 * (turn + 1));
  return run(problem, options, times, dt).map((field) => percentLost(contourArea, problem.field, field));
}

const hartmannsLoss = (n, scheme, method, turns) =>
  slottedDiskLoss(centres(n, 0, 100), papersWay(centres(n, 0, 100), scheme, method), 256 / n, turns);

function hartmann256() {
  const [rsu, cr1, cr2] = ["rsu", "cr1", "cr2"].map((method) => hartmannsLoss(256, "uc5", method)[0]);
  const others = Object.entries({ mscf1: 0.128, mscf2: 0.297, mscf3: 0.255, frozen: 0.588 });
  return [
    row("`cr1`", "about 0.3", cr1, between(0.24, 0.38)),
    row("`cr2`", "about 0.3", cr2, between(0.24, 0.38)),
    row("`rsu`", "", rsu, between(4.1, 5)),
    row("`rsu` over `cr2`", "up to 17", rsu / cr2, above(12)),
    ...others.map(([method, loss]) => row(`\`${method}\``, "", hartmannsLoss(256, "uc5", method)[0], near(0.02, loss))),
  ];
}

const TABLE_5 = {
  uc3: { rsu: [2.5, 5.11, 7.77], cr1: [0.29, 0.6, 0.92], cr2: [0.27, 0.57, 0.87] },
  uc5: { rsu: [2.27, 4.62, 7.01], cr1: [0.15, 0.3, 0.45], cr2: [0.14, 0.29, 0.43] },
};

function hartmann512() {
  return Object.entries(TABLE_5).flatMap(([scheme, methods]) =>
    Object.entries(methods).flatMap(([method, losses]) =>
      hartmannsLoss(512, scheme, method, losses.length).map((loss, i) => {
        const gap = scheme === "uc3" ? 0.03 : 0.02;
        const rule = method === "rsu" ? within(3, losses[i]) : near(gap, losses[i]);
        return row(`\`${scheme}\`, \`${method}\`, turn ${i + 1}`, losses[i], loss, rule);
      }),
    ),
  );
}

function sunsDisk(full) {
  const stretched = { ...sunGrid(256, 2) };
  stretched.coordinates = stretched.coordinates.map((axis) => axis.map((x) => 10 * x + 50));
  const loss = (grid, method) => slottedDiskLoss(grid, papersWay(grid, "weno5", method), 0.5)[0];
  const uniform = { rsu: within(20, 10), cr2: within(20, 1.96), frozen: within(20, 1.54) };
  const rule = (method) => uniform[method] ?? between(0.8 * 1.71, 1.2 * 1.99);
  // The stretched grid is finer where the disk is, so a scheme loses less on it, but not by half.
  return (full ? ["rsu", "cr2", "mscf1", "mscf2", "mscf3", "frozen"] : ["mscf3"]).flatMap((method) => {
    const even = loss(nodes(256, 0, 100), method);
    return [
      row(`\`${method}\`, uniform`, "", even, rule(method)),
      ...(full ? [row(`\`${method}\`, stretched`, "", loss(stretched, method), between(even / 2, even))] : []),
    ];
  });
}

/** How far the contour is from the circle after a period, and from the extreme radii half way. */
function oscillation(grid, options, dt) {
  const [half, whole] = run(oscillatingCircle(grid), options, [2.5, 5], dt).map((field) =>
    contourPoints(field).map((point) => Math.hypot(...point) - 3),
  );
  return {
    mean: whole.reduce((sum, gap) => sum + Math.abs(gap), 0) / whole.length,
    max: Math.max(...whole.map(Math.abs)),
    extremes: Math.max(Math.abs(Math.max(...half) - 5 / Math.PI), Math.abs(Math.min(...half) + 5 / Math.PI)),
  };
}

function oscillating() {
  const h = 10 / 256;
  const setUps = [
    ["`uc5`, uniform", centres(256, -5, 5), "uc5", h / 4, { rsu: 0.044, cr1: 0, cr2: 0, frozen: 0 }],
    ["`weno5`, uniform", nodes(256, -5, 5), "weno5", h / 4, { rsu: 0.046, cr2: 0, mscf1: 0, mscf2: 0, mscf3: 0 }],
    ["`weno5`, stretched", sunGrid(256, 2), "weno5", h / 8, { mscf1: 0, mscf2: 0, mscf3: 0 }],
  ];
  return setUps.flatMap(([name, grid, scheme, dt, methods]) =>
    Object.entries(methods).flatMap(([method, reference]) => {
      const { mean, max, extremes } = oscillation(grid, papersWay(grid, scheme, method), dt);
      const figure = (what, value, rule) => row(`${name}, \`${method}\`: ${what}`, "", value, rule);
      if (method === "rsu") return [figure("mean", mean, within(20, reference))];
      // The independent implementation found it above 0.05. Our speeds keep the slope at 1, so it has little to mend.
      if (method === "frozen") return [row(`${name}, \`frozen\`: mean`, "fails", mean, between(0.001, 0.003), false)];
      const sun = method.startsWith("mscf");
      return [
        figure("mean", mean, below(scheme === "uc5" ? 0.0015 : 0.008)),
        ...(sun ? [figure("largest", max, below(0.035))] : []),
        figure("extreme radii half way", extremes, below(grid.coordinates ? 0.004 : 0.012)),
      ];
    }),
  );
}

/**
 * Two balls of radius 1.5, 1.75 to either side, grow until a time of 1 and then shrink. The level sets move along
 * their normals throughout, so the exact field is the distance to the grown pair, plus the time since.
 */
function exactPair(time, x, y, z) {
  const [along, aside, radius] = [Math.abs(x), Math.sqrt(y * y + z * z), 1.5 + Math.min(time, 1)];
  const [back, rim] = [Math.max(time - 1, 0), Math.sqrt(radius ** 2 - 1.75 ** 2)];
  const nearestIsRim = aside * 1.75 < rim * (1.75 - along);
  return back + (nearestIsRim ? -Math.hypot(along, rim - aside) : Math.hypot(along - 1.75, aside) - radius);
}

/** The worst, over some times, of the mean and the largest distance of the front from the exact one, in cells of `h`. */
function pairErrors(grid, options, dt, h) {
  const axes = grid.shape.length;
  const front = new Front(
    sample(grid, (...point) => exactPair(0, ...point)),
    { ...options, normalSpeed: 1 },
  );
  const found = [0.5, 1, 1.5, 2, 2.4, 2.8, 3.2].map((time) => {
    front.advanceTo(time, { dt });
    if (time === 1) front.setMotion({ normalSpeed: -1 });
    const points =
      axes === 2 ? contour(front.field()).flatMap((line) => [...line.points]) : isosurface(front.field()).positions;
    const gaps = Float64Array.from(
      { length: points.length / axes },
      (_, i) =>
        Math.abs(exactPair(time, points[axes * i], points[axes * i + 1], axes === 3 ? points[3 * i + 2] : 0)) / h,
    );
    return [gaps.reduce((sum, gap) => sum + gap) / gaps.length, gaps.reduce((most, gap) => Math.max(most, gap))];
  });
  return [0, 1].map((which) => Math.max(...found.map((errors) => errors[which])));
}

/** Sun's stretching, eased to a ratio of 2 between the cells. */
function gentlyStretched(n, axes) {
  const [axis] = sunGrid(n, 1).coordinates;
  const eased = axis.map((x, i) => 0.41 * x + 0.59 * (-5 + (10 * i) / n));
  return { shape: Array(axes).fill(n + 1), coordinates: Array(axes).fill(eased) };
}

function merging(full) {
  const grids = full
    ? [
        ["Circles, 128²", centres(128, -5, 5), ["cr2"]],
        ["Circles, 256²", nodes(256, -5, 5), ["cr2", "mscf1", "mscf2"]],
        ["Circles, 256², stretched", sunGrid(256, 2), ["mscf1", "mscf2"]],
        ["Spheres, 128³", nodes(128, -5, 5, 3), ["mscf1"]],
        ["Spheres, 128³, stretched", gentlyStretched(128, 3), ["mscf1"]],
      ]
    : [
        ["Circles, 128²", centres(128, -5, 5), ["cr2"]],
        ["Spheres, 40³, stretched", gentlyStretched(40, 3), []],
      ];
  return grids.flatMap(([name, grid, methods]) =>
    [...methods, "defaults"].flatMap((method) => {
      const scheme = grid.shape[0] === 128 ? "uc5" : "weno5";
      const [options, dt] = method === "defaults" ? [{}] : [papersWay(grid, scheme, method), 0.005];
      const [mean, max] = pairErrors(grid, options, dt, papersWay(grid).band / 7);
      // A crease is first order.
      const label = `${name}, ${method === "defaults" ? method : `\`${method}\``}`;
      const [meanBound, maxBound] = method === "defaults" && grid.shape[0] > 128 ? [0.07, 0.35] : [0.3, 0.6];
      return [row(`${label}: mean`, "", mean, below(meanBound)), row(`${label}: largest`, "", max, below(maxBound))];
    }),
  );
}

function defaults(full) {
  const volumeLost = (problem, time) =>
    percentLost((field) => measure(field).volume, problem.field, run(problem, {}, [time])[0]);
  const [disk] = slottedDiskLoss(centres(256, 0, 100), {});
  return [
    row("Zalesak's disk, 256²: % of area changed", "0.28 at best", Math.abs(disk), atMost(0.1)),
    row("Oscillating circle, 256²: mean", "", oscillation(centres(256, -5, 5), {}).mean, atMost(1e-4)),
    row("Single vortex, 128²: % of area lost", "40, plain level set", volumeLost(singleVortex(128), 8), between(0, 4)),
    ...(full
      ? [
          row(
            "Enright's sphere, 100³: % of volume lost",
            "about 80, the same",
            volumeLost(enright(100), 3),
            between(0, 4),
          ),
        ]
      : []),
  ];
}

export const MOVING_FRONTS = {
  "Fronts with the defaults": defaults,
  "Hartmann et al., Zalesak's disk on 256²: % of area lost": slow(hartmann256),
  "Hartmann et al., Table 5: the same on 512²": slow(hartmann512),
  "Sun et al., Zalesak's disk on 256²: % of area lost": sunsDisk,
  "Hartmann et al. and Sun et al., the oscillating circle on 256²": slow(oscillating),
  "Hartmann et al. and Sun et al., merging and parting: error in largest cells": merging,
};
