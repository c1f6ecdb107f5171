// Mirrors, contact angles and slip for each side, and the pressure at an opening.
import { interpolate, sample, TwoPhaseFlow } from "isofront";
import { AIR, alone, box, crossing, fluid, run, WATER } from "../support/flows.js";
import { atMost, row, slow, within } from "./rows.js";

const { PI, abs, cos, sin, hypot, max, sqrt } = Math;

function draining(full) {
  const grid = [0, 1, full ? [64, 64] : [32, 32]];
  // The floor lies from 0.2 to 0.3, and its slot is 1/8 wide.
  const solid = box(...grid, (x, y) => max(abs(y - 0.25) - 0.05, 1 / 16 - abs(x - 0.5)));
  const flow = new TwoPhaseFlow(
    box(...grid, (_, y) => abs(y - 0.5) - 0.3),
    { inside: WATER, outside: AIR, gravity: [0, -9.81], solid, boundaries: ["slip", "open"] },
  );
  const [below] = interpolate(flow.pressure(), [0.1, 0.02]);
  const [early, late] = [0.4, 0.8].map(
    (time) => flow.advanceTo(time) ?? 1 - crossing(flow.field(), [0.1, 1], [0.1, 0.31]),
  );
  const torricelli = sqrt(2 * 9.81 * ((early + late) / 2 - 0.3));
  return [
    row("Pressure under the floor, Pa", 11.5, below, within(2, 1.2 * 9.81 * 0.98)),
    row("Outflow over Torricelli's", 1, (8 * (early - late)) / 0.4 / torricelli, within(15, 1)),
  ];
}

function halfDrops(full) {
  const cases = [
    ["By a mirror, at 60°", 60, 60, "no-slip"],
    ["The same, where only the floor has 120°", 120, 30, { type: "slip", contactAngle: 120 }],
  ];
  return cases.map(([name, degrees, contactAngle, floor]) => {
    const [angle, cells] = [(degrees * PI) / 180, full ? 16 : 8];
    const height = sqrt(PI / 2 / (angle - sin(angle) * cos(angle))) * (1 - cos(angle));
    const field = box(0, [2, 2], [2 * cells, 2 * cells], (x, y) => hypot(x, y) - 1);
    const boundaries = ["symmetry", [floor, "symmetry"]];
    const flow = run(field, { ...alone(0.2), surfaceTension: 1, contactAngle, boundaries }, 25);
    return row(`${name}: height`, height.toPrecision(3), crossing(flow.field(), [0, 0], [0, 1.9]), within(2, height));
  });
}

function slipping(full) {
  const [width, slipLength, cells] = [1e-4, 1e-5, full ? 32 : 16];
  const ends = [101326, 101325].map((pressure) => ({ type: "open", pressure }));
  const straight = [0.001, 1000].map((viscosity) => {
    const field = box(0, [16 * width, width], [8 * cells, cells], () => 1);
    const flow = run(field, { ...alone(viscosity, 1000), boundaries: [ends, { type: "no-slip", slipLength }] }, 0.02);
    const mean = (width ** 2 / 12 + (slipLength * width) / 2) / (16 * width * viscosity);
    const name = `A slit between two pressures, ${viscosity} Pa·s: speed over Navier's`;
    return row(name, 1, flow.summary().outside.velocity[0] / mean, within(3, 1));
  });
  // This channel climbs one period of the second axis in two of the first.
  const [half, tangent] = [0.6 / sqrt(5), [2 / sqrt(5), 1 / sqrt(5)]];
  const across = (x, y) => (y - x / 2 - 0.013 - Math.round(y - x / 2 - 0.013)) * tangent[0];
  const solid = box(0, [2, 1], [2 * cells, cells], (x, y) => half - abs(across(x, y)), true);
  const slanting = (full ? [0.02, 0.2, 2] : [0.02]).map((own) => {
    const flow = run(
      sample(solid, () => 1),
      { ...alone(100), solid, gravity: tangent, slipLength: own },
      0.2,
    );
    const centre = (tangent[0] * (half ** 2 / 2 + half * own)) / 100;
    const name = `Between slanting solids, a slip length of ${own}: the same`;
    return row(name, 1, interpolate(flow.velocity()[0], [1, 0.513])[0] / centre, within(3, 1));
  });
  return [...straight, ...slanting];
}

function filling() {
  // Half of a capillary of width 1, in which the liquid has come two widths.
  const speed = (cells, slipLength) => {
    const flow = new TwoPhaseFlow(
      box(0, [4, 0.5], [4 * cells, cells / 2], (x) => x - 2),
      {
        inside: fluid(1, 0.3),
        outside: fluid(0.01, 0.003),
        surfaceTension: 1,
        contactAngle: 60,
        slipLength,
        boundaries: ["open", ["symmetry", "no-slip"]],
      },
    );
    const [early, late] = [1.5, 2.5].map((time) => flow.advanceTo(time) ?? flow.summary().inside.volume);
    return late - early;
  };
  const change = 100 * abs(speed(32, 2 / 16) / speed(16, 2 / 16) - 1);
  return [row("Change of its speed from 16 to 32 cells, with a slip length of 2/16, %", 0, change, atMost(3))];
}

export const SIDES = {
  "Flow: a tank that drains through its floor": draining,
  "Flow: half of a sessile drop": halfDrops,
  "Flow: Navier's slip": slipping,
  "Flow: a capillary that fills": slow(filling),
};
