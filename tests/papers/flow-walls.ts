// Solids, contact angles and inflow.
import { interpolate, sample, TwoPhaseFlow } from "isofront";
import { maxError, observedOrder } from "../support/arrays.js";
import { AIR, alone, box, crossing, fluid, highest, record, run, volumeDrift, WATER } from "../support/flows.js";
import { above, atMost, below, row, slow, within } from "./rows.js";

const { PI, cos, sin, hypot, sqrt } = Math;

function cylinder() {
  const grid = [0, [2.2, 0.41], [440, 82]];
  const profile = Array.from({ length: 82 }, (_, i) => (1.2 * (i + 0.5) * (81.5 - i)) / 82 ** 2);
  const boundaries = [[{ type: "inflow", velocity: [profile, 0], fluid: "outside" }, "open"], "no-slip"];
  const solid = box(...grid, (x, y) => hypot(x - 0.2, y - 0.2) - 0.05);
  const flow = run(
    box(...grid, () => 1),
    { ...alone(0.001), solid, boundaries },
    10,
    { cfl: 0.9 },
  );
  const [front, back] = interpolate(flow.pressure(), [0.15, 0.2, 0.25, 0.2]);
  return [
    row("Drag coefficient", 5.5795, flow.force()[0] / 0.002, within(2, 5.5795)),
    row("Difference in pressure", 0.11752, front - back, within(3, 0.11752)),
  ];
}

function channel() {
  // It climbs one period of the second axis in two of the first, and is 0.6 of the way between its images wide.
  const [half, tangent] = [0.6 / sqrt(5), [2 / sqrt(5), 1 / sqrt(5)]];
  const across = (x, y) => (y - x / 2 - 0.013 - Math.round(y - x / 2 - 0.013)) * tangent[0];
  const results = [16, 32, 64, 128].map((cells) => {
    const solid = box(0, [2, 1], [2 * cells, cells], (x, y) => half - Math.abs(across(x, y)), true);
    const flow = run(
      sample(solid, () => 1),
      { ...alone(1), solid, gravity: tangent },
      0.6,
      { dt: 0.3 / cells },
    );
    const exact = sample(solid, (x, y) => (tangent[0] * (half ** 2 - across(x, y) ** 2)) / 2).data;
    const error = maxError(flow.velocity()[0].data, exact, (_, i) => solid.data[i] > 1 / cells);
    return { error, balance: hypot(...flow.force()) / 1.2 };
  });
  return [
    row(
      "Order of the largest error a cell or more from the wall",
      2,
      observedOrder(results.map(({ error }) => error)),
      above(1.8),
    ),
    row("Force over that which drives the flow, 16 cells", 1, results[0].balance, within(2, 1)),
  ];
}

function archimedes() {
  const afloat = (name, axes, level, surfaceTension, displaced) => {
    const grid = [0, 1, Array(axes).fill(axes === 2 ? 48 : 24)];
    const solid = box(...grid, (...point) => hypot(...point.slice(0, axes).map((x) => x - 0.493)) - 0.25);
    const options = { inside: WATER, outside: AIR, gravity: [0, -9.81, 0].slice(0, axes), solid, surfaceTension };
    const flow = new TwoPhaseFlow(
      box(...grid, (_, y) => y - level),
      options,
    );
    const fastest = highest(
      record(flow, axes === 2 ? 2 : 0.3, () => ({})),
      "speed",
    ).speed;
    return [
      row(`${name}: largest speed`, 0, fastest, below(0.01)),
      row(`${name}: buoyancy`, (9.81 * displaced).toPrecision(4), flow.force()[1], within(1, 9.81 * displaced)),
    ];
  };
  // The surface cuts off a third of the circle.
  const [disc, cap] = [PI / 16, (PI / 3 - sqrt(3) / 4) / 16];
  return [
    ...afloat("Cylinder under water", 2, 0.9, 0, 1000 * disc),
    ...afloat("Cylinder through the surface", 2, 0.618, 0.072, 1000 * (disc - cap) + 1.2 * cap),
    ...afloat("Sphere under water", 3, 0.9, 0, (1000 * PI) / 48),
  ];
}

/** The errors of a drop's height and volume, in percent. It starts as a half ball, on a wall that rises at `slope`. */
function sessile(degrees, axes, slope) {
  const [angle, turn] = [(degrees * PI) / 180, ((slope ?? 0) * PI) / 180];
  const radius =
    axes === 2
      ? 0.5 * sqrt(PI / 2 / (angle - sin(angle) * cos(angle)))
      : 0.5 * Math.cbrt(2 / (2 + cos(angle)) / (1 - cos(angle)) ** 2);
  const [up, reach] = [[-sin(turn), cos(turn), 0].slice(0, axes), degrees < 60 ? 1.5 : 1];
  const [min, max] =
    axes === 3
      ? [
          [-0.875, 0, -0.875],
          [0.875, 0.875, 0.875],
        ]
      : [
          [-reach, slope === undefined ? 0 : -0.625],
          [reach, 1],
        ];
  const grid = [min, max, min.map((low, i) => 32 * (max[i] - low))];
  const solid = slope === undefined ? undefined : box(...grid, (x, y) => up[0] * x + up[1] * y);
  // The shape at rest does not depend on the viscosity, and a thinner fluid gets there in fewer of the costly 3D steps.
  const options = {
    ...alone(axes === 3 ? 0.04 : 0.1),
    surfaceTension: 1,
    contactAngle: degrees,
    solid,
    boundaries: "no-slip",
  };
  const flow = new TwoPhaseFlow(
    box(...grid, (...point) => hypot(...point) - 0.5),
    options,
  );
  const series = [0, 0.3, 1, 2, 3, axes === 3 ? 3 : degrees < 60 ? 16 : 10].map(
    (time) => flow.advanceTo(time) ?? flow.summary().inside,
  );
  const [field, { centroid }] = [flow.field(), series.at(-1)];
  const foot = centroid.map((x, i) => x - up[i] * centroid.reduce((sum, y, j) => sum + y * up[j], 0));
  const height = crossing(
    field,
    foot,
    foot.map((x, i) => x + 0.85 * up[i]),
  );
  return [100 * (height / (radius * (1 - cos(angle))) - 1), volumeDrift(series)];
}

function sessileRows(cases) {
  const results = cases.map((given) => sessile(...given));
  const where = ([degrees, axes, slope]) =>
    `${degrees}° ${axes === 3 ? "in 3D" : slope === undefined ? "on a side" : "on a slanting solid"}`;
  return [
    ...cases.map((given, i) => row(`Error of the height at ${where(given)}, %`, 0, Math.abs(results[i][0]), atMost(3))),
    row("Largest change of volume, %", 0, Math.max(...results.map(([, drift]) => drift)), atMost(0.1)),
  ];
}

function jurin() {
  // A slit of width 1 stands in a pool, whose level is held by an open side.
  const [grid, weight] = [[0, [5, 3], [80, 48]], 2];
  const solid = box(...grid, (x, y) => Math.max(Math.abs(Math.abs(x - 1) - 0.75) - 0.25, 0.5 - y));
  const options = {
    inside: fluid(1, 0.05),
    outside: fluid(0.01, 0.002),
    surfaceTension: 1,
    contactAngle: 60,
    gravity: [0, -weight / 0.99],
  };
  const field = run(
    box(...grid, (_, y) => y - 1.3),
    {
      ...options,
      solid,
      boundaries: [
        ["slip", "open"],
        ["no-slip", "open"],
      ],
    },
    30,
  ).field();
  const level = (x) => crossing(field, [x, 0], [x, 3]);
  const mean = Array.from({ length: 16 }, (_, i) => level(0.5 + (i + 0.5) / 16)).reduce((sum, top) => sum + top) / 16;
  return [row("Mean rise in a slit", 0.5, mean - 1.3, within(5, 0.5))];
}

function tank(full) {
  const cells = full ? 64 : 32;
  const nozzle = (speed) =>
    Array.from({ length: cells }, (_, i) => (Math.abs((i + 0.5) / cells - 0.25) < 1 / 16 ? speed : 0));
  const inflow = (velocity) => ({ type: "inflow", velocity, fluid: "inside" });
  const cases = [
    ["From the whole floor", ["slip", [inflow([0, 0.125]), "open"]], 0],
    [
      "From a pipe under the surface",
      [
        [inflow([nozzle(1), 0]), "no-slip"],
        ["no-slip", "open"],
      ],
      0.45,
    ],
    [
      "From a pipe above an empty floor",
      [
        [inflow([nozzle(1), 0]), "no-slip"],
        ["no-slip", "open"],
      ],
      0,
    ],
  ];
  return cases.map(([name, boundaries, level]) => {
    const flow = run(
      box(0, 1, [cells, cells], (_, y) => y - (level || -1)),
      { inside: WATER, outside: AIR, surfaceTension: 0.072, gravity: [0, -9.81], boundaries },
      2,
    );
    return row(`${name}: volume`, level + 0.25, flow.summary().inside.volume, within(0.5, level + 0.25));
  });
}

const onBoth = (angles) =>
  angles.flatMap((degrees) => [
    [degrees, 2],
    [degrees, 2, 20],
  ]);

export const WALLS = {
  "Flow: Schäfer and Turek's cylinder": slow(cylinder),
  "Flow: a slanting channel": slow(channel),
  "Flow: Archimedes' buoyancy": archimedes,
  "Flow: sessile drops": (full) => sessileRows(full ? onBoth([30, 60, 90, 120, 150]) : [[120, 2, 20]]),
  "Flow in 3D: sessile drops": slow(() =>
    sessileRows([
      [60, 3],
      [120, 3],
    ]),
  ),
  "Flow: Jurin's capillary rise": slow(jurin),
  "Flow: a tank that is filled": tank,
};
