// Instabilities, layers and splashes, beside linear theory and experiment.
import { sample, TwoPhaseFlow } from "isofront";
import { maxError, observedOrder } from "../support/arrays.js";
import {
  AIR,
  box,
  creepingSpeed,
  crossing,
  fluid,
  heights,
  highest,
  record,
  run,
  valueAt,
  WATER,
  wave,
  waveAmplitude,
} from "../support/flows.js";
import { above, atMost, below, between, row, within } from "./rows.js";

const { PI, cos, sin, hypot, sqrt } = Math;

function jet(full) {
  // Rayleigh's rate for a wave number of 0.9.
  const [rate, length] = [0.2647, PI / 0.9];
  return (full ? [16, 32, 64] : [16]).map((cells) => {
    const shape = [2 * cells, Math.round(length * cells)];
    const field = box(0, [2, length], shape, (r, z) => r - 1 - 0.002 * cos(0.9 * z));
    const flow = run(
      field,
      { inside: fluid(1, 0), outside: fluid(0.001, 0), surfaceTension: 1, axisymmetric: true },
      3 / rate,
    );
    const last = flow.field();
    const amplitude = (crossing(last, [0, 0], [2, 0]) - crossing(last, [0, length], [2, length])) / 2;
    return row(
      `Rate of growth, ${cells} cells in the radius`,
      rate,
      (Math.acosh(amplitude / 0.002) * rate) / 3,
      within(2, rate),
    );
  });
}

function rayleighTaylor(full) {
  const rate = sqrt((2 * PI * 999) / 1001);
  return [1e-5, 1e-3].map((amplitude) => {
    const flow = wave(full ? 128 : 64, amplitude, 0.5, {
      inside: fluid(0.001, 0),
      outside: fluid(1, 0),
      gravity: [0, -1],
    });
    flow.advanceTo(2 / rate);
    return row(
      `Rate of growth from ${amplitude}`,
      2.504,
      (Math.acosh(waveAmplitude(flow).amplitude / amplitude) * rate) / 2,
      within(2, rate),
    );
  });
}

function damBreak(full) {
  const [a, cells] = [0.05715, full ? 16 : 8];
  const field = box(0, [8 * a, 3 * a], [8 * cells, 3 * cells], (x, y) => Math.max(x - a, y - 2 * a));
  const boundaries = ["no-slip", ["no-slip", "open"]];
  const flow = new TwoPhaseFlow(field, {
    inside: WATER,
    outside: AIR,
    surfaceTension: 0.072,
    gravity: [0, -9.81],
    boundaries,
  });
  const [unit, { shape }] = [sqrt(a / (2 * 9.81)), field];
  const series = record(flow, 20 * unit, () => ({
    volume: flow.summary().inside.volume,
    front: (Math.floor(flow.field().data.findLastIndex((value) => value < 0) / shape[1]) + 1) / cells,
  }));
  const fronts = [
    [2, 2.29],
    [3.35, 4.13],
    [5.09, 6.98],
  ];
  return [
    // The gate of the experiment takes time to open, so simulations lead it.
    ...fronts.map(([time, front]) =>
      row(`Front at time ${time}`, front, valueAt(series, "front", time * unit), between(0.95 * front, 1.2 * front)),
    ),
    row(
      "Most water at any time, over the first",
      1,
      highest(series, "volume").volume / series[0].volume,
      atMost(1.001),
    ),
  ];
}

function pools(full) {
  const [turn, cells] = [(16 * PI) / 180, full ? 64 : 32];
  const field = box(0, 1, [cells, cells], (x, y) => sin(turn) * (x - 0.5) + cos(turn) * (y - 0.47));
  const slanted = [
    ["slip", 0],
    ["no-slip", 0.072],
    ["open", 0],
    ["open", 0.072],
  ].map(([boundaries, surfaceTension]) => {
    const options = {
      inside: WATER,
      outside: AIR,
      gravity: [-9.81 * sin(turn), -9.81 * cos(turn)],
      boundaries,
      surfaceTension,
    };
    const fastest = highest(
      record(new TwoPhaseFlow(field, options), 2, () => ({})),
      "speed",
    ).speed;
    return row(
      `Largest speed under a slanting gravity, ${boundaries} sides, σ = ${surfaceTension}`,
      0,
      fastest,
      below(0.01),
    );
  });
  const hump = box(0, [2, 1], [2 * cells, cells], (x, y) => y - 0.5 - 0.05 * Math.exp(-40 * (x - 1) ** 2));
  const tops = heights(
    run(hump, { inside: WATER, outside: AIR, gravity: [0, -9.81], boundaries: ["open", ["slip", "open"]] }, 10).field(),
  );
  const shift = Math.abs(tops.reduce((sum, top) => sum + top) / tops.length - 0.5) / 0.05;
  return [...slanted, row("Shift of an open pool's level after waves, over their height", 0, shift, below(0.25))];
}

function layers() {
  const error = (cells, level) => {
    const field = box(0, [4 / cells, 1], [4, cells], (_, y) => y - level, [true, false]);
    const flow = run(
      field,
      { inside: fluid(1, 100), outside: fluid(1, 1), gravity: [1, 0], boundaries: "no-slip" },
      1,
      { cfl: 0.25 },
    );
    // The stress is zero at this height, which makes the speed continuous.
    const peak = (level ** 2 / 100 + 1 - level ** 2) / 2 / (level / 100 + 1 - level);
    const rise = (y) => peak * y - (y * y) / 2;
    const exact = sample(field, (_, y) => (y < level ? rise(y) / 100 : rise(y) - rise(1))).data;
    return (100 * maxError(flow.velocity()[0].data, exact)) / Math.max(...exact);
  };
  const worst = [16, 32, 64].map((cells) =>
    Math.max(...[0, 0.25, 0.5, 0.8].map((shift) => error(cells, 0.5 + shift / cells))),
  );
  return [
    row("Largest error on 32 cells at 100:1, %", 0, worst[1], atMost(1)),
    row("Order", 2, observedOrder(worst), above(1.8)),
  ];
}

function creepingDrop() {
  const [outer, grid] = [
    4,
    [
      [0, -4.25],
      [4.25, 4.25],
      [34, 68],
    ],
  ];
  return [100, 1, 0.01].map((ratio) => {
    const speed = 0.01 * creepingSpeed(ratio, 1 / outer);
    const solid = box(...grid, (r, z) => outer - hypot(r, z));
    const options = { inside: fluid(0.99, ratio), outside: fluid(1, 1), gravity: [0, -1], axisymmetric: true, solid };
    const flow = run(
      box(...grid, (r, z) => hypot(r, z) - 1),
      options,
      12,
    );
    return row(
      `Speed at a viscosity of ${ratio}:1, 8 cells in the radius`,
      speed.toPrecision(4),
      flow.summary().inside.velocity[1],
      within(4, speed),
    );
  });
}

export const INSTABILITIES = {
  "Flow: Rayleigh's inviscid jet": jet,
  "Flow: Rayleigh and Taylor's instability at 1000:1": rayleighTaylor,
  "Flow: Martin and Moyce's dam break": damBreak,
  "Flow: pools at rest": pools,
  "Flow: two layers in a channel": layers,
  "Flow: Hadamard and Rybczynski's creeping drop": creepingDrop,
};
