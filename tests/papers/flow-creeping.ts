// Flows in which viscosity outweighs inertia, at the default step. Their answers must not depend on the viscosity.
import { interpolate, sample } from "isofront";
import { alone, box, crossing, fluid, run } from "../support/flows.js";
import { between, row, slow, within } from "./rows.js";

const { PI, hypot, sqrt } = Math;

/** For each of some viscosities a list of results, as one list for each result. */
const byResult = (viscosities, measure) => {
  const all = viscosities.map(measure);
  return all[0].map((_, result) => all.map((own) => own[result]));
};
const furthest = (values, from) => values.reduce((a, b) => (Math.abs(b - from) > Math.abs(a - from) ? b : a));

/** The row of the value that is furthest from the answer. */
const worst = (name, answer, values, percent) => row(name, answer, furthest(values, answer), within(percent, answer));

function slit(full) {
  const [width, speed] = [1e-4, 1e-3];
  const boundaries = [[{ type: "inflow", velocity: [speed, 0], fluid: "outside" }, "open"], "no-slip"];
  return (full ? [16, 32] : [16]).flatMap((cells) => {
    const [gradients, centres] = byResult([0.001, 1.4, 1000], (viscosity) => {
      const field = box(0, [4 * width, width], [4 * cells, cells], () => 1);
      const flow = run(field, { ...alone(viscosity, 1260), boundaries }, 0.1);
      const [before, after] = interpolate(flow.pressure(), [1.5 * width, width / 2, 2.5 * width, width / 2]);
      const [centre] = interpolate(flow.velocity()[0], [2 * width, width / 2]);
      return [((before - after) * width) / (12 * viscosity * speed), centre / speed];
    });
    return [
      worst(`Pressure gradient over 12μU/H², ${cells} cells`, 1, gradients, 1),
      worst(`Speed at the centre over U, ${cells} cells`, 1.5, centres, 1),
    ];
  });
}

/** A periodic array of bodies that fill a `share` of a square or a cube. Returns L² over its permeability, and its force over the weight. */
function array(axes, cells, share, viscosity) {
  const [side, density, gravity] = [1e-4, 1000, [9.81, 0, 0].slice(0, axes)];
  const radius = side * (axes === 2 ? sqrt(share / PI) : Math.cbrt((3 * share) / (4 * PI)));
  const distance = (...point) => hypot(...point.slice(0, axes).map((x) => x - side / 2)) - radius;
  const solid = box(0, side, Array(axes).fill(cells), distance, true);
  const flow = run(
    sample(solid, () => 1),
    { ...alone(viscosity, density), solid, gravity },
    0.01,
  );
  const [flux, weight] = [flow.summary().outside.velocity[0] * (1 - share), density * 9.81];
  return [
    (side ** 2 * weight) / (viscosity * flux),
    flow.force()[0] / (weight * (1 - share) * side ** axes),
    radius / side,
  ];
}

function posts(full) {
  const grids = [
    [32, 8, 2],
    [64, 2, 0.5],
    [128, 2, 0.5],
  ];
  return grids.slice(0, full ? 3 : 1).flatMap(([cells, ofDrag, ofForce]) => {
    const [drags, forces] = byResult([0.001, 0.1, 1.4, 1000], (viscosity) => array(2, cells, 0.6, viscosity));
    return [
      worst(`L² over the permeability, ${cells} cells`, 1763, drags, ofDrag),
      worst(`Force over the weight, ${cells} cells`, 1, forces, ofForce),
    ];
  });
}

function spheres() {
  const cases = [
    [0.125, 4.292, 32, 3],
    [0.343, 15.4, 32, 3],
    [0.45, 28.1, 32, 3],
    [0.45, 28.1, 64, 1],
  ];
  return cases.map(([share, drag, cells, percent]) => {
    const [drags] = byResult(cells === 32 ? [0.01, 1000] : [1000], (viscosity) => {
      const [resistance, , radius] = array(3, cells, share, viscosity);
      return [resistance / (6 * PI * radius)];
    });
    return worst(`Drag over Stokes's where they fill ${share}, ${cells} cells`, drag, drags, percent);
  });
}

/** The time in which Hopper's shape goes from one value of m to another, in units of μR/σ. */
function hopperTime(from, to) {
  const elliptic = (parameter) => {
    let [a, b] = [1, sqrt(1 - parameter)];
    for (let i = 0; i < 8; i++) [a, b] = [(a + b) / 2, sqrt(a * b)];
    return PI / 2 / a;
  };
  const step = (from ** 2 - to ** 2) / 1000;
  const parameters = Array.from({ length: 1000 }, (_, i) => to ** 2 + (i + 0.5) * step);
  return parameters.reduce((sum, p) => sum + ((PI / 4) * step) / (p * sqrt(1 + p) * elliptic(p)), 0);
}

function sintering() {
  const [long, neck] = [1, -1].map((sign) => (m) => (1 + sign * m) / sqrt(1 + m * m));
  const shape = (x, y) => hypot(x, y) - hypot(long(0.6) * x, neck(0.6) * y) / hypot(x, y);
  const options = { inside: fluid(1, 30), outside: fluid(0.001, 0.03), surfaceTension: 1, boundaries: "symmetry" };
  const final = neck(0.3);
  // The first neck is sharper than a cell on all these grids, and the error is of first order.
  const rules = [
    [8, between(final, 1.07 * final), false],
    [16, between(final, 1.035 * final), false],
    [24, within(3, final), true],
  ];
  return rules.map(([cells, rule, matches]) => {
    const flow = run(box(0, [2, 1.5], [2 * cells, 1.5 * cells], shape), options, 30 * hopperTime(0.6, 0.3));
    const found = crossing(flow.field(), [0, 0], [0, 1.4]);
    return row(`Neck, ${cells} cells in the radius`, final.toPrecision(4), found, rule, matches);
  });
}

export const CREEPING = {
  "Creeping flow: a pumped slit, the worst from 0.001 to 1000 Pa·s": slit,
  "Creeping flow: Sangani and Acrivos's posts, the worst from 0.001 to 1000 Pa·s": posts,
  "Creeping flow: Zick and Homsy's spheres, the worst of 0.01 and 1000 Pa·s": slow(spheres),
  "Creeping flow: Hopper's cylinders that sinter": slow(sintering),
};
