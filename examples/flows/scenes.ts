// The pictures of Sussman, Fatemi, Smereka and Osher (1995). Each comment says which parameters are theirs.
import { cellGrid, type Field, type FlowOptions, sample } from "isofront";

export interface Scene {
  field: Field<Float64Array>;
  options: FlowOptions;
  /** When to take a frame. */
  times: number[];
}

const WATER = { density: 998, viscosity: 1e-3 };
const AIR = { density: 1.2, viscosity: 1.8e-5 };

/** A box of square cells, `cells` of them across. */
function box(min: number[], max: number[], cells: number, periodic = [false, false]): ReturnType<typeof cellGrid> {
  return cellGrid({ min, max, shape: [cells, Math.round((cells * (max[1] - min[1])) / (max[0] - min[0]))], periodic });
}

/** Figure 1. Theirs: the drop's radius of 1.75 mm and its speed of 2 m/s. Ours: the tank, in SI units. */
function splash(cells = 128, speed = 2): Scene {
  const grid = box([0, -0.016], [0.016, 0.008], cells);
  const drop = (r: number, z: number): number => Math.hypot(r, z - 0.0022) - 0.00175;
  return {
    field: sample(grid, (r, z) => Math.min(z, drop(r, z))),
    options: {
      inside: WATER,
      outside: AIR,
      surfaceTension: 0.072,
      gravity: [0, -9.81],
      axisymmetric: true,
      boundaries: ["slip", ["slip", "open"]],
      velocity: [0, sample(grid, (r, z) => (drop(r, z) < Math.min(z, 0.016 / cells) ? -speed : 0))],
    },
    times: [0, 1, 4, 10, 18, 22, 24, 25, 26, 27, 30, 35].map((milliseconds) => milliseconds / 1000),
  };
}

/** The same at 1.8 m/s. At 2 m/s the crater only just fails to trap their bubble on this grid. */
const entrainment = (cells = 128): Scene => splash(cells, 1.8);

/** Figure 3. Theirs: the densities, no viscosity, and the grid. Ours: the box, and a Bond number of 200. */
function bubble(cells = 120): Scene {
  return {
    field: sample(box([0, -2], [3, 4], cells), (r, z) => Math.hypot(r, z) - 1),
    options: {
      inside: { density: 0.001225, viscosity: 0 },
      outside: { density: 1, viscosity: 0 },
      surfaceTension: 1 / 200,
      gravity: [0, -1],
      axisymmetric: true,
    },
    times: [0, 0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6],
  };
}

/**
 * Figure 4. Theirs: the densities, a Reynolds number of 20, a surface tension of 1/2, and 44 cells for half of the box.
 * Ours: the box, the same kinematic viscosity in both fluids, and drops that start at a speed of 1.
 */
function collision(cells = 88): Scene {
  const grid = box([-3.5, -3.5], [3.5, 3.5], cells);
  const drops = (x: number, y: number): number => Math.hypot(x, Math.abs(y) - 1.3) - 1;
  return {
    field: sample(grid, drops),
    options: {
      inside: { density: 1, viscosity: 1 / 20 },
      outside: { density: 1 / 14, viscosity: 1 / 280 },
      surfaceTension: 1 / 2,
      velocity: [0, sample(grid, (x, y) => (drops(x, y) < 7 / cells ? -Math.sign(y) : 0))],
    },
    times: [0, 0.5, 1, 2, 3, 5, 7, 9],
  };
}

/** Figure 7. Theirs: all but the viscosities, which give a Reynolds number of 2000. */
function oscillation(cells = 64): Scene {
  const legendre = (x: number): number => (35 * x ** 4 - 30 * x ** 2 + 3) / 8;
  return {
    field: sample(box([0, -2], [2, 2], cells), (r, z) => Math.hypot(r, z) - 1 - 0.3 * legendre(z / Math.hypot(r, z))),
    options: {
      inside: { density: 1, viscosity: 1 / 2000 },
      outside: { density: 0.001225, viscosity: 1 / 200000 },
      surfaceTension: 1 / 2,
      axisymmetric: true,
    },
    times: [0, 0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4],
  };
}

/**
 * Figure 8. Theirs: a length of 10 m, a slope of 0.4, a wind of 3.4 m/s and 128 cells across. Ours: the box, Stokes's wave to
 * fifth order, and a wind that is measured from the crest, in whose frame the picture is. Their wave breaks within two
 * seconds. This one does not, because so light a wind has not the momentum: see `breaker`.
 */
function wave(cells = 128, slope = 0.4): Scene {
  const [k, wind, gravity] = [(2 * Math.PI) / 10, 3.4, 9.81];
  const [grid, unit] = [box([-5, -6], [5, 4], cells, [true, false]), Math.sqrt(gravity / k)];
  const series = (...terms: number[]): number => terms.reduce((sum, term, power) => sum + term * slope ** power, 0);
  const surface = [
    series(0, 1, 0, -3 / 8, 0, -422 / 384),
    series(0, 0, 1 / 2, 0, 1 / 3),
    series(0, 0, 0, 3 / 8, 0, 297 / 384),
    series(0, 0, 0, 0, 1 / 3),
    series(0, 0, 0, 0, 0, 125 / 384),
  ];
  const potential = [series(0, 1, 0, -1 / 2, 0, -37 / 24), series(0, 0, 0, 0, 1 / 2), series(0, 0, 0, 0, 0, 1 / 12)];
  const above = (x: number, y: number): number =>
    surface.reduce((y, a, n) => y - (a / k) * Math.cos((n + 1) * k * x), y);
  const component = (turn: (angle: number) => number, stream: number, air: number): Field<Float64Array> =>
    sample(grid, (x, y) =>
      above(x, y) > 10 / cells
        ? air
        : unit *
          potential.reduce((u, a, n) => u + a * (n + 1) * Math.exp((n + 1) * k * y) * turn((n + 1) * k * x), stream),
    );
  return {
    field: sample(grid, above),
    options: {
      inside: WATER,
      outside: AIR,
      surfaceTension: 0.072,
      gravity: [0, -gravity],
      velocity: [component(Math.cos, -series(1, 0, 1 / 2, 0, 1 / 8), wind), component(Math.sin, 0, 0)],
    },
    times: [0, 0.6, 1.2, 1.8, 1.95, 2.4, 3, 3.6],
  };
}

/** The same with a slope of 0.55, which no steady wave has. */
const breaker = (cells = 256): Scene => ({ ...wave(cells, 0.55), times: [0, 0.6, 0.9, 1.2, 1.4, 1.6, 1.8, 2.2] });

/** Each takes the number of cells across. */
export const SCENES = { splash, entrainment, bubble, collision, oscillation, wave, breaker };
