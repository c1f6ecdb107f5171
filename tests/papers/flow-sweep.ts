// Problems with known answers, at random Reynolds numbers, ratios and units. Each must converge, or throw.
import { IsofrontError, sample, TwoPhaseFlow } from "isofront";
import { maxError, random } from "../support/arrays.js";
import { box, creepingSpeed, fluid, oscillation, record, waveAmplitude } from "../support/flows.js";
import { atMost, row, slow } from "./rows.js";

const { PI, abs, cos, hypot, max, sqrt, tanh } = Math;

/** A flow that has had a time to settle, and some whole steps besides. */
function settled(field, options, time) {
  const flow = new TwoPhaseFlow(field, options);
  flow.advanceTo(time);
  for (let step = 0; step < 8; step++) flow.step();
  return flow;
}

// Each problem gets a source of random powers of ten, and its units. It returns its relative error on a grid of so many cells.

function pipe(power, { length, speed, density }) {
  const [reynolds, slip, isSolid] = [power(-6, 3), power(-1, 1) > 1 ? power(-2, 0) : 0, power(-1, 1) > 1];
  const [kinematic, cut] = [(speed * length) / reynolds, power(-2, 0)];
  const liquid = fluid(density, density * kinematic);
  return (cells) => {
    // A solid's wall cuts its cell at the same place on each grid.
    const reach = isSolid ? cells / (0.75 * cells + cut) : 1;
    const wall = box(0, [reach * length, (16 * reach * length) / cells], [cells, 2], (r) => length - r, [false, true]);
    const options = {
      inside: liquid,
      outside: liquid,
      gravity: [0, (4 * kinematic * speed) / length ** 2],
      axisymmetric: true,
      boundaries: "no-slip",
      solid: isSolid ? wall : undefined,
      slipLength: slip * length,
    };
    const flow = settled(
      sample(wall, () => 1),
      options,
      (2 * (1 + 3 * slip) * length ** 2) / kinematic,
    );
    return abs(flow.summary().outside.velocity[1] / (speed * (0.5 + 2 * slip)) - 1);
  };
}

function couette(power, { length, speed, density }) {
  const [reynolds, ofDensity, ofViscosity, level] = [power(-6, 3), power(-3, 3), power(-3, 3), power(-0.6, -0.15)];
  // The Reynolds number is that of the larger density and the smaller viscosity.
  const viscosity = (density * max(1, ofDensity) * speed * length) / reynolds / Math.min(1, ofViscosity);
  const options = {
    inside: fluid(density * ofDensity, viscosity * ofViscosity),
    outside: fluid(density, viscosity),
    boundaries: ["slip", ["no-slip", { type: "no-slip", velocity: [speed, 0] }]],
  };
  const resistance = (y) => Math.min(y, level) / ofViscosity + max(y - level, 0);
  return (cells) => {
    const field = box(0, [(2 * length) / cells, length], [2, cells], (_, y) => y - level * length, [true, false]);
    const flow = settled(field, options, (reynolds * length) / speed);
    const exact = sample(field, (_, y) => (speed * resistance(y / length)) / resistance(1));
    return maxError(flow.velocity()[0].data, exact.data) / speed;
  };
}

function drop(power, { length, speed, density }) {
  const [reynolds, ofDensity, ofViscosity] = [power(-6, -2), power(-3, 3), power(-3, 3)];
  const viscosity = (density * max(1, ofDensity) * speed * length) / reynolds;
  const gravity = (viscosity * speed) / (density * (1 - ofDensity) * length ** 2);
  return (cells) => {
    const grid = [[0, -3.25 * length], 3.25 * length, [(13 * cells) / 8, (13 * cells) / 4]];
    const options = {
      inside: fluid(density * ofDensity, viscosity * ofViscosity),
      outside: fluid(density, viscosity),
      gravity: [0, -gravity],
      axisymmetric: true,
      solid: box(...grid, (r, z) => 3 * length - hypot(r, z)),
    };
    const flow = settled(
      box(...grid, (r, z) => hypot(r, z) - length),
      options,
      (3 * reynolds * length) / speed,
    );
    return abs(flow.summary().inside.velocity[1] / (speed * creepingSpeed(ofViscosity, 1 / 3)) - 1);
  };
}

/** A standing wave swings at a high Reynolds number, and only sinks at a low one. */
function standingWave(power, { length, speed, density }) {
  const swings = power(-1, 1) > 1;
  const [reynolds, ofDensity, ofViscosity] = [swings ? 1e3 : power(-6, -2), power(-3, -0.5), power(-3, 0)];
  const [k, gravity, height] = [(2 * PI) / length, speed ** 2 / length, 0.004 * length];
  const viscosity = (density * speed * length) / (swings ? reynolds : sqrt(reynolds));
  const above = fluid(density * ofDensity, viscosity * (swings ? ofDensity : ofViscosity));
  const options = { inside: fluid(density, viscosity), outside: above, gravity: [0, -gravity] };
  return (cells) => {
    const shape = [2 * cells, 4 * cells];
    const field = box([0, -length], length, shape, (x, y) => y - height * cos(k * x), [true, false]);
    if (swings) {
      // The boundary layers between the fluids slow the wave a little (Harrison, 1908).
      const inviscid = sqrt((gravity * k * tanh(k * length) * (1 - ofDensity)) / (1 + ofDensity));
      const frequency = inviscid - (k * sqrt((2 * inviscid * viscosity) / density) * ofDensity) / (1 + ofDensity) ** 2;
      const { period } = oscillation(
        record(new TwoPhaseFlow(field, options), 11 / frequency, waveAmplitude),
        "amplitude",
      );
      return abs((period * frequency) / (2 * PI) - 1);
    }
    const flow = settled(field, options, (length ** 2 * density) / viscosity);
    const rate = (density * (1 - ofDensity) * gravity) / (2 * k * viscosity * (1 + ofViscosity));
    const [start, { amplitude }] = [flow.time, waveAmplitude(flow)];
    flow.advanceTo(start + (0.5 * length) / speed);
    return abs(Math.log(amplitude / waveAmplitude(flow).amplitude) / (rate * (flow.time - start)) - 1);
  };
}

/** Each problem, and the largest error that it may have on the finer grid, in percent. */
const PROBLEMS = [
  ["Pipe", pipe, 1],
  ["Couette's two layers", couette, 0.5],
  ["Creeping drop", drop, 5],
  ["Standing wave", standingWave, 2],
];

/** An error below this is not held to fall on the finer grid. */
const NEGLIGIBLE = 0.005;

/** The errors on the coarse grid and on the fine one, or nothing if the flow was refused or could not be solved. */
function errorsOf(problem, seed) {
  const next = random(seed);
  const power = (low, high) => 10 ** (low + (high - low) * next());
  const error = problem(power, { length: power(-7, 3), speed: power(-6, 3), density: power(-3, 6) });
  try {
    return [16, 32].map(error);
  } catch (cause) {
    if (cause instanceof IsofrontError) return undefined;
    throw cause;
  }
}

function sweep() {
  return PROBLEMS.flatMap(([name, problem, percent], number) => {
    const all = Array.from({ length: 24 }, (_, i) => errorsOf(problem, 100 * number + i));
    const solved = all.filter(Boolean);
    const stuck = solved.filter(([coarse, fine]) => !(fine < max(coarse, NEGLIGIBLE)));
    return [
      row(`${name}: largest error, %`, 0, 100 * max(...solved.map(([, fine]) => fine)), atMost(percent)),
      row(`${name}: cases that do not converge`, 0, stuck.length, atMost(0)),
      row(`${name}: cases that throw`, 0, all.length - solved.length, atMost(2)),
    ];
  });
}

export const SWEEP = { "Flow: 24 random cases of each of four problems": slow(sweep) };
