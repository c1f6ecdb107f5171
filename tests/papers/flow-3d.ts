// Flows on three axes.
import { interpolate, TwoPhaseFlow } from "isofront";
import { box, fluid, highest, oscillation, record, run, volumeDrift } from "../support/flows.js";
import { atMost, below, near, row, slow, within } from "./rows.js";

const { PI, hypot } = Math;

function adelsberger() {
  const rise = (number, cells) => {
    const flow = new TwoPhaseFlow(
      box(0, [1, 1, 2], [cells, cells, 2 * cells], (x, y, z) => hypot(x - 0.5, y - 0.5, z - 0.5) - 0.25),
      {
        inside: number === 1 ? fluid(100, 1) : fluid(1, 0.1),
        outside: fluid(1000, 10),
        surfaceTension: number === 1 ? 24.5 : 1.96,
        gravity: [0, 0, -0.98],
        boundaries: "no-slip",
      },
    );
    const series = record(flow, number === 1 ? 2.995 : 3, () => {
      const { volume, centroid, velocity } = flow.summary().inside;
      return { volume, height: centroid[2], rise: velocity[2] };
    });
    return { height: series.at(-1).height, rise: highest(series, "rise").rise, drift: volumeDrift(series) };
  };
  const [coarse, second] = [rise(1, 32), rise(2, 32)];
  const fine = rise(1, 64);
  return [
    row("Case 1, 32 cells: centroid", 1.4664, coarse.height, near(0.015, 1.4664)),
    row("Case 1, 32 cells: top speed", 0.3587, coarse.rise, within(2, 0.3587)),
    // The coarse centroid happens to hit the reference to five digits, so the fine one cannot be closer.
    row("Case 1, 64 cells: centroid", 1.4664, fine.height, near(0.003, 1.4664)),
    row(
      "Case 1, 64 cells: error of the top speed",
      0,
      Math.abs(fine.rise - 0.3587),
      below(Math.abs(coarse.rise - 0.3587)),
    ),
    row("Case 2, 32 cells: centroid", 1.4518, second.height, within(5, 1.4518)),
    row("Case 2, 32 cells: top speed", 0.3701, second.rise, within(5, 0.3701)),
    row("Largest change of volume, %", 0, Math.max(coarse.drift, fine.drift, second.drift), atMost(0.1)),
  ];
}

function drops(full) {
  const cells = full ? 32 : 24;
  const options = { inside: fluid(1, 0.005), outside: fluid(0.001225, 0.00005), surfaceTension: 0.5 };
  const grid = [-1.5, 1.5, [cells, cells, cells]];
  const [inner, outer] = interpolate(
    run(
      box(...grid, (...point) => hypot(...point) - 1),
      options,
      0.5,
    ).pressure(),
    [0, 0, 0, 1.4, 1.4, 1.4],
  );
  const period = (axis) => {
    const along = (point) => point.reduce((sum, x, i) => sum + x * axis[i], 0) / hypot(...point);
    const flow = new TwoPhaseFlow(
      box(...grid, (...point) => hypot(...point) - 1 - 0.02 * (3 * along(point) ** 2 - 1)),
      options,
    );
    const series = record(flow, 4.5, () => {
      const [pole, equator] = interpolate(flow.field(), [...axis, Math.SQRT1_2, -Math.SQRT1_2, 0]);
      return { amplitude: equator - pole };
    });
    return row(
      `Lamb's period about [${axis.map((x) => Number(x.toFixed(2))).join(", ")}]`,
      "π",
      oscillation(series, "amplitude").period,
      within(3, PI),
    );
  };
  return [
    row("Laplace's pressure", 1, inner - outer, within(1, 1)),
    ...(full
      ? [
          [0, 0, 1],
          [2 / 3, 2 / 3, 1 / 3],
        ]
      : []
    ).map(period),
  ];
}

export const THREE_AXES = { "Flow in 3D: Adelsberger's rising bubble": slow(adelsberger), "Flow in 3D: drops": drops };
