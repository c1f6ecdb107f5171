// Two-phase flows beside benchmarks, linear theory and experiment. Each has a bound on its largest speed, since a wrong
// time step can leave the averages plausible.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { contour, interpolate, measure, TwoPhaseFlow } from "isofront";
import { DATA } from "../support/data.js";
import {
  box,
  bubble,
  fluid,
  highest,
  hysing,
  lowest,
  oscillation,
  record,
  valueAt,
  volumeDrift,
  wave,
  waveAmplitude,
} from "../support/flows.js";
import { atMost, between, near, row, within } from "./rows.js";

const { PI, hypot } = Math;
const topSpeed = (series, bound, name = "Largest speed") =>
  row(name, "", highest(series, "speed").speed, atMost(bound));
const drift = (series, rule, name = "Largest change of volume, %") => row(name, "", volumeDrift(series), rule);
const UNKEPT = { keepVolume: false };

function hysingFirst(full) {
  /** A run with a `centroidRule` is one whose change of volume keeps it from the benchmark's centroid. */
  const rows = (label, options, volumeRule, centroidRule) => {
    const series = record(hysing(1, 64, options), 3, bubble);
    const [fastest, flattest] = [highest(series, "rise"), lowest(series, "circularity")];
    return [
      row("top rise speed", 0.2417, fastest.rise, near(0.001, 0.2417)),
      row("its time", 0.924, fastest.time, near(0.05, 0.924)),
      row("least circularity", 0.9013, flattest.circularity, near(0.003, 0.9013)),
      row("its time", 1.9, flattest.time, near(0.05, 1.9)),
      row("final centroid", 1.0818, series.at(-1).height, centroidRule ?? near(0.002, 1.0818), !centroidRule),
      drift(series, volumeRule, "largest change of volume, %"),
      // √(g d), the speed of a free rise through one diameter.
      topSpeed(series, 0.7, "largest speed"),
    ].map((entry) => ({ ...entry, name: `${label}: ${entry.name}` }));
  };
  const theirs = { redistance: { method: "sussman-fatemi", iterations: 3 } };
  const others = () => [
    ...rows("No correction", UNKEPT, atMost(0.1)),
    ...rows("Sussman's redistancing", theirs, atMost(0.003)),
    ...rows("Sussman's, no correction", { ...theirs, ...UNKEPT }, between(3, 6), between(1.086, 1.09)),
  ];
  return [...rows("Defaults", {}, atMost(0.003)), ...(full ? others() : [])];
}

function hysingSecond(full) {
  const series = record(hysing(2, 64), full ? 3 : 1, bubble);
  const peak = highest(
    series.filter(({ time }) => time < 1.2),
    "rise",
  );
  const centroids = [
    [1, 0.6873, 0.1],
    [2, 0.9154, 0.3],
    [3, 1.1377, 1],
  ].slice(0, full ? 3 : 1);
  // Where a neck breaks the volume jumps, and the next step makes that up.
  const change = ({ volume }) => Math.abs(volume - series[0].volume);
  const lasting = series.map((own, i) =>
    i + 1 < series.length && change(series[i + 1]) < change(own) ? series[i + 1] : own,
  );
  const toTheEnd = () => [
    drift(record(hysing(2, 64, UNKEPT), 3, bubble), between(2, 10), "Largest change with no correction"),
  ];
  return [
    row("First peak of the rise speed", 0.2502, peak.rise, within(0.5, 0.2502)),
    ...centroids.map(([time, height, percent]) =>
      row(`Centroid at ${time}`, height, valueAt(series, "height", time), within(percent, height)),
    ),
    topSpeed(series, 1.2),
    drift(lasting, atMost(0.002), "Largest change of volume that outlasts a step, %"),
    drift(series, atMost(0.01), "The same in one step, as a neck breaks"),
    ...(full ? toTheEnd() : []),
  ];
}

function staticDrop(full) {
  const [viscosity, field] = [0.005773, box(-0.5, 0.5, [40, 40], (x, y) => hypot(x, y) - 0.2)];
  const make = (options) =>
    new TwoPhaseFlow(field, {
      inside: fluid(1, viscosity),
      outside: fluid(1, viscosity),
      surfaceTension: 1,
      ...options,
    });
  const flow = make();
  const series = record(flow, 2, bubble);
  const [inner, outer] = interpolate(flow.pressure(), [0, 0, 0.45, 0.45]);
  return [
    row("Pressure jump", 5, inner - outer, within(0.15, 5)),
    row("Largest speed at any time, μu/σ", 0, viscosity * highest(series, "speed").speed, atMost(3e-5)),
    row("The same at the end", 0, viscosity * series.at(-1).speed, atMost(2e-7)),
    drift(series, atMost(2e-6)),
    ...(full ? [drift(record(make(UNKEPT), 2, bubble), atMost(0.03), "The same with no correction")] : []),
  ];
}

/** The difference between a drop's radii along the two axes, where they are about `radius`. */
const elongation = (radius, axisymmetric) => (flow) => {
  const field = flow.field();
  const [a, b] = interpolate(field, [0, radius, radius, 0]);
  return { amplitude: b - a, volume: measure(field, { axisymmetric }).volume };
};

function lamb(full) {
  const n = full ? 50 : 25;
  const field = box(
    [0, -1.5],
    [1.5, 1.5],
    [n, 2 * n],
    (r, z) => hypot(r, z) - 1 - 0.01 * ((3 * z * z) / (r * r + z * z) - 1),
  );
  const options = {
    inside: fluid(1, 0.005),
    outside: fluid(0.001225, 0.00005),
    surfaceTension: 0.5,
    axisymmetric: true,
  };
  const run = (changes) => record(new TwoPhaseFlow(field, { ...options, ...changes }), 9, elongation(1, true));
  const series = run();
  const { period, rate } = oscillation(series, "amplitude");
  return [
    row("Period", "π; Sussman et al. got 3.18", period, within(full ? 0.4 : 1.5, PI)),
    row("Its error", "0.038 for them", Math.abs(period - PI), atMost(full ? 0.012 : 0.038)),
    row("Rate of decay", 0.025, rate, within(full ? 4 : 15, 0.025)),
    topSpeed(series, 2 * 0.02 * 2),
    drift(series, atMost(full ? 0.004 : 0.02)),
    ...(full ? [drift(run(UNKEPT), atMost(0.03), "The same with no correction")] : []),
  ];
}

function inviscidDrop(full) {
  const field = box(0, 0.25, [32, 32], (x, y) => hypot(x, y) - 0.1 * (1 + 0.05 * Math.cos(2 * Math.atan2(y, x))));
  const flow = new TwoPhaseFlow(field, { inside: fluid(1, 0), outside: fluid(0.001, 0), surfaceTension: 1 });
  const series = record(flow, full ? 1 : 0.25, elongation(0.1, false));
  const { period, rate } = oscillation(series, "amplitude");
  return [
    row("Angular frequency", 77.42, (2 * PI) / period, within(1.2, 77.42)),
    row("Growth in a period, %", 0, -100 * rate * period, between(0, 1)),
    topSpeed(series, 2 * 0.005 * 77.42),
  ];
}

function standingWave(full) {
  const options = { inside: fluid(1, 1e-3), outside: fluid(0.001225, 1e-5), gravity: [0, -1] };
  const series = record(wave(full ? 100 : 64, 0.008, 0.5, options), 10, waveAmplitude);
  const { period, rate } = oscillation(series, "amplitude");
  return [
    row("Period", 2.518, period, within(0.5, 2.518)),
    row("Rate of decay", 0.072, rate, within(full ? 2.5 : 10, 0.072)),
    topSpeed(series, 2 * 0.008 * 2.5),
  ];
}

function capBubble(full) {
  const fluids = { inside: fluid(0.001225, 0.01 / 9.8), outside: fluid(1, 1 / 9.8) };
  const rows = (n, label, options, volumeBound) => {
    const field = box([0, 0], [8, 16], [8 * n, 16 * n], (r, z) => hypot(r, z - 4) - 1);
    const flow = new TwoPhaseFlow(field, {
      ...fluids,
      surfaceTension: 1 / 7.6,
      gravity: [0, -1 / 0.775],
      axisymmetric: true,
      ...options,
    });
    const series = record(flow, 7, (same) => bubble(same, true));
    const radii = contour(flow.field()).flatMap(({ points }) => [...points].filter((_, i) => i % 2 === 0));
    return [
      row(
        "Speed from time 5 to 7",
        "1.00",
        (series.at(-1).height - valueAt(series, "height", 5)) / 2,
        near(0.045, 0.975),
      ),
      row("Width", 2.7, 2 * Math.max(...radii), within(3, 2.7)),
      drift(series, atMost(volumeBound)),
      // Hill's vortex has 2.5 times its own speed on its axis, and the bubble overshoots as it starts.
      topSpeed(series, 4),
    ].map((entry) => ({ ...entry, name: `h = 1/${n}${label}: ${entry.name.toLowerCase()}` }));
  };
  const others = () => [
    ...rows(8, ", no correction", UNKEPT, 10),
    ...rows(16, ", no correction", UNKEPT, 0.8),
    ...rows(16, ", open sides", { boundaries: "open" }, 0.06),
  ];
  return [...rows(8, "", {}, 0.35), ...(full ? others() : [])];
}

function prosperetti(full) {
  const mu = 0.0182571749236;
  // The file, the frequency, the upper fluid, the forces, and for 32 and 64 cells: Gerris's error and our bound.
  const cases = [
    ["capillary", 11.1366559937, fluid(1, mu), [1, 0], [0.0077, 0.015], [0.0022, 0.003]],
    ["air_water", 15.7402, fluid(0.0012, (mu * 1.8e-5) / 1.003e-3), [1, 0], [0.019, 0.019], [0.0069, 0.0069]],
    ["gravity", 16.032448313657, fluid(0.1, mu), [0, 50], [0.011, 0.017], [0.0063, 0.003]],
  ];
  return cases.flatMap(([name, frequency, outside, [surfaceTension, gravity], ...grids]) => {
    const lines = readFileSync(join(DATA, "flow", `prosperetti_${name}.txt`), "utf8")
      .trim()
      .split("\n");
    const curve = lines.map((line) => line.trim().split(/\s+/).map(Number)).filter(([phase]) => phase <= 25);
    return grids.slice(0, full ? 2 : 1).flatMap(([gerris, bound], level) => {
      const flow = wave(32 << level, 0.01, 1, {
        inside: fluid(1, mu),
        outside,
        surfaceTension,
        gravity: [0, -gravity],
      });
      const series = record(flow, 25.01 / frequency, waveAmplitude);
      const errors = curve.map(([phase, exact]) => Math.abs(valueAt(series, "amplitude", phase / frequency)) - exact);
      const label = `${name.replace("_", " and ")}, ${32 << level} cells`;
      return [
        row(`${label}: error`, `Gerris: ${gerris}`, hypot(...errors) / Math.sqrt(errors.length) / 0.01, atMost(bound)),
        topSpeed(series, 1.2 * 0.01 * frequency, `${label}: largest speed`),
      ];
    });
  });
}

export const TWO_PHASE = {
  "Flow: Hysing's rising bubble, case 1": hysingFirst,
  "Flow: Hysing's rising bubble, case 2": hysingSecond,
  "Flow: a static drop": staticDrop,
  "Flow: Lamb's oscillating drop": lamb,
  "Flow: an inviscid planar drop": inviscidDrop,
  "Flow: a standing wave": standingWave,
  "Flow: Sussman et al., Table 3: a cap bubble": capBubble,
  "Flow: Prosperetti's waves": Object.assign(prosperetti, { needsData: true }),
};
