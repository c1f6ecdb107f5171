// Flows with a known answer, and what is measured on them.
import { cellGrid, interpolate, measure, sample, TwoPhaseFlow } from "isofront";

export const fluid = (density, viscosity) => ({ density, viscosity });

export const [WATER, AIR] = [fluid(1000, 1e-3), fluid(1.2, 1.8e-5)];

/** The options for a flow of one fluid. */
export const alone = (viscosity, density = 1) => ({
  inside: fluid(density, viscosity),
  outside: fluid(density, viscosity),
});

export const box = (min, max, shape, at, periodic = false) => sample(cellGrid({ min, max, shape, periodic }), at);

export function largestSpeed(flow) {
  const components = flow.velocity().map(({ data }) => data);
  let most = 0;
  for (let i = 0; i < components[0].length; i++) {
    let square = 0;
    for (const data of components) square += data[i] * data[i];
    most = Math.max(most, square);
  }
  return Math.sqrt(most);
}

/** The mean of some values over the inside, with each cell's share taken from its distance. */
export function meanInside({ data, shape, spacing }, values, axisymmetric = false) {
  let [sum, total] = [0, 0];
  for (let i = 0; i < data.length; i++) {
    const share = Math.min(1, Math.max(0, 0.5 - data[i] / spacing[0]));
    const weight = axisymmetric ? share * (Math.floor(i / shape[1]) + 0.5) : share;
    [sum, total] = [sum + weight * values.data[i], total + weight];
  }
  return sum / total;
}

/** Runs a flow, and lists the time, the largest speed and whatever `observe` returns, at the start and after each step. */
export function record(flow, end, observe, options = {}) {
  const series = [];
  const onStep = () => series.push({ time: flow.time, speed: largestSpeed(flow), ...observe(flow) });
  onStep();
  flow.advanceTo(end, { ...options, onStep });
  return series;
}

export const highest = (series, name) => series.reduce((best, entry) => (entry[name] > best[name] ? entry : best));
export const lowest = (series, name) => series.reduce((best, entry) => (entry[name] < best[name] ? entry : best));

/** A quantity of a series at any time within it. */
export function valueAt(series, name, time) {
  const after = Math.max(
    1,
    series.findIndex((entry) => entry.time >= time),
  );
  const [a, b] = [series[after - 1], series[after]];
  return a[name] + ((b[name] - a[name]) * (time - a.time)) / (b.time - a.time);
}

/** The largest change of volume in a series, in percent. */
export const volumeDrift = (series) =>
  100 * Math.max(...series.map(({ volume }) => Math.abs(volume / series[0].volume - 1)));

/** The period and the rate of decay of an oscillation about zero, from its crossings and the areas between them. */
export function oscillation(series, name) {
  const [times, areas] = [[], []];
  for (let i = 1, area = 0; i < series.length; i++) {
    const [[s, a], [t, b]] = [series[i - 1], series[i]].map((entry) => [entry.time, entry[name]]);
    if (a < 0 === b < 0) area += ((t - s) * Math.abs(a + b)) / 2;
    else {
      const crossing = s + ((t - s) * a) / (a - b);
      times.push(crossing);
      areas.push(area + ((crossing - s) * Math.abs(a)) / 2);
      area = ((t - crossing) * Math.abs(b)) / 2;
    }
  }
  // An even number of half periods cancels an offset.
  const halves = 2 * Math.floor((times.length - 1) / 2);
  const period = (2 * (times[halves] - times[0])) / halves;
  const last = times.length - 1;
  return {
    period,
    rate: Math.log((areas[1] + areas[2]) / (areas[last - 1] + areas[last])) / (((last - 2) * period) / 2),
  };
}

/** The height of the first crossing in each column along the last axis. */
export function heights({ data, shape, spacing, origin }) {
  return Array.from({ length: shape[0] }, (_, row) => {
    const line = data.subarray(row * shape[1], (row + 1) * shape[1]);
    const j = line.findIndex((value) => value < 0 !== line[0] < 0);
    return origin[1] + spacing[1] * (j - line[j] / (line[j] - line[j - 1]));
  });
}

/** A wave `amplitude · cos(2πx)` of the inner fluid, `depth` deep, with `n` cells in its wavelength. */
export function wave(n, amplitude, depth, options) {
  const field = box([0, -depth], [1, depth], [n, 2 * depth * n], (x, y) => y - amplitude * Math.cos(2 * Math.PI * x), [
    true,
    false,
  ]);
  return new TwoPhaseFlow(field, options);
}

export function waveAmplitude(flow) {
  const tops = heights(flow.field());
  return {
    amplitude:
      tops.reduce((sum, y, i) => sum + 2 * y * Math.cos((2 * Math.PI * (i + 0.5)) / tops.length), 0) / tops.length,
  };
}

/** Case 1 or 2 of Hysing et al. (2009), with `n` cells across. */
export function hysing(number, n, options = {}) {
  const field = box([0, 0], [1, 2], [n, 2 * n], (x, y) => Math.hypot(x - 0.5, y - 0.5) - 0.25);
  return new TwoPhaseFlow(field, {
    inside: number === 1 ? fluid(100, 1) : fluid(1, 0.1),
    outside: fluid(1000, 10),
    surfaceTension: number === 1 ? 24.5 : 1.96,
    gravity: [0, -0.98],
    boundaries: ["slip", "no-slip"],
    ...options,
  });
}

export function bubble(flow, axisymmetric = false) {
  const field = flow.field();
  const { volume, surface, centroid } = measure(field, { axisymmetric });
  const rise = meanInside(field, flow.velocity()[1], axisymmetric);
  return { volume, height: centroid[1], rise, circularity: (2 * Math.sqrt(Math.PI * volume)) / surface };
}

/** The flow at a time. */
export function run(field, options, time, advance) {
  const flow = new TwoPhaseFlow(field, options);
  flow.advanceTo(time, advance);
  return flow;
}

/** Where the field crosses zero between two points, as the distance from the first. */
export function crossing(field, from, to) {
  let [low, high] = [0, 1];
  const isInside = (share) =>
    interpolate(
      field,
      from.map((x, i) => x + share * (to[i] - x)),
    )[0] < 0;
  for (let step = 0; step < 40; step++)
    [low, high] = isInside((low + high) / 2) === isInside(0) ? [(low + high) / 2, high] : [low, (low + high) / 2];
  return low * Math.hypot(...from.map((x, i) => to[i] - x));
}

/**
 * The speed of a creeping drop over Δρ g R² / μ, in the middle of a spherical container (Haberman and Sayre, 1958). It takes the
 * drop's viscosity over that around it, and its radius over the container's.
 */
export function creepingSpeed(ratio, share) {
  const s = 1 / ratio;
  const slowing =
    (1 + ((1 - s) / (1 + (2 * s) / 3)) * -(share ** 5)) /
    (1 -
      (9 / 4) * ((1 + (2 * s) / 3) / (1 + s)) * share +
      (2.5 * share ** 3) / (1 + s) -
      (9 / 4) * ((1 - (2 * s) / 3) / (1 + s)) * share ** 5 +
      ((1 - s) / (1 + s)) * share ** 6);
  return ((2 / 9) * (1 + s)) / (1 + (2 * s) / 3) / slowing;
}
