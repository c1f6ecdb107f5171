// What two fluids must conserve: momentum between a drop and the air, volume in a splash, and the energy of a wave.
import { sample, TwoPhaseFlow } from "isofront";
import { random } from "../support/arrays.js";
import { AIR, box, fluid, heights, oscillation, record, volumeDrift, WATER } from "../support/flows.js";
import { atMost, between, row, slow, within } from "./rows.js";

const { PI, cos, hypot, sqrt } = Math;
const [RADIUS, SPEED, GRAVITY] = [5e-4, 4.03, 9.81];
const WEIGHT = 1000 * GRAVITY * (4 / 3) * PI * RADIUS ** 3;
const RAIN = { outside: AIR, surfaceTension: 0.072, gravity: [0, -GRAVITY], axisymmetric: true };

/** The mean force on a drop until a time, in weights, from the change of its velocity. */
function gain(flow, until, options) {
  const [start, [, before]] = [flow.time, flow.summary().inside.velocity];
  flow.advanceTo(until, options);
  return 1 + (flow.summary().inside.velocity[1] - before) / (until - start) / GRAVITY;
}

/** The momentum that the air loses in a unit of time between its inflow and its outflow, in weights. */
function loss(flow) {
  const [{ data: pressure, shape, spacing }, { data: speed }] = [flow.pressure(), flow.velocity()[1]];
  const flux = (cell) => pressure[cell] + AIR.density * (speed[cell] ** 2 + GRAVITY * (cell % shape[1]) * spacing[1]);
  const ring = (_, i) => 2 * PI * (i + 0.5) * spacing[0] ** 2 * (flux(i * shape[1] + 1) - flux((i + 1) * shape[1] - 3));
  return Array.from({ length: shape[0] }, ring).reduce((sum, own) => sum + own) / WEIGHT;
}

/** A drop of a liquid, or else a solid ball, in rising air. Returns the momentum that the air loses and that the drop gains. */
function inUpdraught(cells, liquid) {
  const ball = box([0, -3 * RADIUS], [4 * RADIUS, 7 * RADIUS], [4 * cells, 10 * cells], (r, z) => hypot(r, z) - RADIUS);
  const flow = new TwoPhaseFlow(liquid ? ball : sample(ball, () => 1), {
    ...RAIN,
    inside: liquid ?? WATER,
    solid: liquid ? undefined : ball,
    velocity: [0, ball.data.map((distance) => (distance > RADIUS / cells ? SPEED : 0))],
    boundaries: ["slip", [{ type: "inflow", velocity: [0, SPEED], fluid: "outside" }, "open"]],
  });
  flow.advanceTo(1.5e-3);
  if (!liquid) return flow.advanceTo(2.75e-3) ?? [loss(flow), flow.force()[1] / WEIGHT];
  const losses = [];
  const gained = gain(flow, 4e-3, { onStep: () => flow.summary().steps % 20 === 0 && losses.push(loss(flow)) });
  return [losses.reduce((sum, own) => sum + own) / losses.length, gained];
}

/** The drag on a drop that falls through still air. */
function falling(cells) {
  const shape = [4 * cells, 24 * cells];
  const ball = box(0, [4 * RADIUS, 24 * RADIUS], shape, (r, z) => hypot(r, z - 20 * RADIUS) - RADIUS);
  const velocity = [0, ball.data.map((distance) => (distance > (2 * RADIUS) / cells ? 0 : -SPEED))];
  const flow = new TwoPhaseFlow(ball, { ...RAIN, inside: WATER, velocity });
  flow.advanceTo(0.7e-3);
  return gain(flow, 2e-3);
}

function raindrop() {
  // The smoothed edge makes a drop about a cell larger than the ball, so its drag converges from above.
  const grids = [
    [8, 10, 1.6],
    [16, 5, 1.25],
    [24, 5, 1.1],
  ];
  return grids.flatMap(([cells, ofBalance, most]) => {
    const [, solid] = inUpdraught(cells);
    const liquids = [["Water", WATER], ...(cells < 24 ? [["μ = 1", fluid(1000, 1)]] : [])];
    const drag = (name, found) =>
      row(
        `${name}, ${cells} cells: drag over a solid ball's`,
        1,
        found / solid,
        between(0.9, most),
        found < 1.1 * solid,
      );
    return [
      ...liquids.flatMap(([name, liquid]) => {
        const [lost, gained] = inUpdraught(cells, liquid);
        const balance = `${name}, ${cells} cells: the drop's gain over the air's loss`;
        return [row(balance, 1, gained / lost, within(ofBalance, 1)), drag(name, gained)];
      }),
      ...(cells < 24 ? [drag("Falling water", falling(cells))] : []),
    ];
  });
}

/** Two drops are thrown at a pool or a floor, perhaps past a solid. Returns the largest change of volume, in percent. */
function splash(seed) {
  const next = random(seed);
  const [cells, size, axisymmetric] = [[24, 32, 48][seed % 3], [1, 0.1][seed % 2], seed % 4 === 3];
  const scaled = (distance) => box(0, size, [cells, cells], (x, y) => size * distance(x / size, y / size));
  const [level, rock] = [seed % 5 ? 0.1 + 0.2 * next() : -1, [next(), 0.1 + 0.2 * next()]];
  const drops = [0, 1].map(() => [0.2 + 0.6 * next(), 0.5 + 0.3 * next(), 0.08 + 0.1 * next()]);
  const field = scaled((x, y) => Math.min(y - level, ...drops.map(([a, b, radius]) => hypot(x - a, y - b) - radius)));
  const flow = new TwoPhaseFlow(field, {
    inside: WATER,
    outside: AIR,
    surfaceTension: 0.072,
    gravity: [axisymmetric ? 0 : 4 * next() - 2, -GRAVITY],
    axisymmetric,
    contactAngle: 40 + 100 * next(),
    boundaries: seed % 2 ? "slip" : "no-slip",
    solid: next() < 0.4 ? scaled((x, y) => hypot(x - rock[0], y - rock[1]) - 0.12) : undefined,
    velocity: [0, sample(field, (_, y) => (y > 0.35 * size ? -3 * sqrt(size) : 0))],
  });
  return volumeDrift(
    Array.from({ length: 41 }, (_, i) => flow.advanceTo(0.05 * i * sqrt(size)) ?? flow.summary().inside),
  );
}

function splashes(full) {
  const changes = (full ? Array.from({ length: 31 }, (_, i) => i + 1) : [3]).map(splash).sort((a, b) => a - b);
  return [
    row("Change of volume in the median, %", 0, changes[changes.length >> 1], atMost(0.1)),
    row("The same at worst", 0, changes.at(-1), atMost(1)),
  ];
}

function sloshing() {
  const bounds = [
    [32, 0.011],
    [64, 0.0066],
    [128, 0.004],
  ];
  return bounds.map(([cells, bound]) => {
    const field = box(0, 1, [cells, cells], (x, y) => y - 0.5 - 0.01 * cos(PI * x));
    const flow = new TwoPhaseFlow(field, { inside: WATER, outside: AIR, gravity: [0, -GRAVITY] });
    const series = record(flow, 7, () => ({
      amplitude: heights(flow.field()).reduce((sum, top, i) => sum + top * cos((PI * (i + 0.5)) / cells), 0),
    }));
    return row(`Rate of decay, ${cells} cells`, 2e-5, oscillation(series, "amplitude").rate, between(0, bound), false);
  });
}

export const CONSERVATION = {
  "Flow: a raindrop of 1 mm at 4.03 m/s": slow(raindrop),
  "Flow: random splashes on coarse grids": splashes,
  "Flow: water that sloshes under air": slow(sloshing),
};
