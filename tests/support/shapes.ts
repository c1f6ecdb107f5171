// Shapes with a known distance. Each is { level, exact }, two functions of position.
import { cellGrid, sample } from "isofront";

const length = (x, y, z) => Math.sqrt(x * x + y * y + z * z);

/** The circle or sphere of radius 3, distorted as in the papers. */
export function ball(axes) {
  const exact = (x, y, z) => length(x, y, z) - 3;
  const factor = (x, y, z) => 0.1 + (x - 3) ** 2 + (y - 3) ** 2 + (axes === 3 ? (z - 3) ** 2 : 0);
  return { exact, level: (x, y, z) => exact(x, y, z) * factor(x, y, z) };
}

/** The signed distance to an ellipse, by bisection on the Lagrange multiplier of its closest point. */
export function ellipseDistance(x, y, a, b) {
  const excess = (t) => ((a * x) / (t + a * a)) ** 2 + ((b * y) / (t + b * b)) ** 2 - 1;
  let [low, high] = [-b * b, 100];
  for (let i = 0; i < 70; i++) {
    const middle = (low + high) / 2;
    if (excess(middle) > 0) low = middle;
    else high = middle;
  }
  return high * Math.hypot(x / (high + a * a), y / (high + b * b));
}

/** A tilted ellipse off the centre, as a level set that no cubic reproduces. Its medial axis is at least 4/3 from it. */
export function ellipse() {
  const local = (x, y) => [0.8 * (x - 0.31) + 0.6 * (y + 0.17), 0.8 * (y + 0.17) - 0.6 * (x - 0.31)];
  return {
    level: (x, y) => (([u, v]) => Math.hypot(u / 3, v / 2) - 1)(local(x, y)),
    exact: (x, y) => ellipseDistance(...local(x, y), 3, 2),
  };
}

/** A tilted torus off the centre, as a quartic. `fromAxis` is the distance from its axis of symmetry. */
export function torus() {
  const [major, minor] = [2.6, 1.2];
  const local = (x, y, z) => {
    const height = 0.36 * (x - 0.2) + 0.48 * (y + 0.1) + 0.8 * (z - 0.13);
    return [Math.sqrt(Math.max(0, length(x - 0.2, y + 0.1, z - 0.13) ** 2 - height * height)), height];
  };
  return {
    level: (...p) => (([r, z]) => (r * r + z * z + major ** 2 - minor ** 2) ** 2 - 4 * (major * r) ** 2)(local(...p)),
    exact: (...p) => (([r, z]) => length(r - major, z, 0) - minor)(local(...p)),
    fromAxis: (...p) => local(...p)[0],
  };
}

export const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** Random orthonormal directions. */
export function rotation(next, axes) {
  const rows = [];
  while (rows.length < axes) {
    const start = Array.from({ length: axes }, () => next() - 0.5);
    const row = rows.reduce((rest, other) => rest.map((value, i) => value - dot(rest, other) * other[i]), start);
    rows.push(row.map((value) => value / Math.hypot(...row)));
  }
  return rows;
}

/** The component along a direction of the offset from a centre. Both have two axes or three. */
function componentAlong([a, b, c = 0], [x0, y0, z0 = 0]) {
  const offset = a * x0 + b * y0 + c * z0;
  return (x, y, z = 0) => a * x + b * y + c * z - offset;
}

/** A box as a maximum of planes. */
export function box(directions, centre, halves) {
  const [first, second, third = () => -Infinity] = directions.map((direction, k) => {
    const along = componentAlong(direction, centre);
    return (x, y, z) => Math.abs(along(x, y, z)) - halves[k];
  });
  return {
    level: (x, y, z) => Math.max(first(x, y, z), second(x, y, z), third(x, y, z)),
    exact: (x, y, z) => {
      const a = first(x, y, z);
      const b = second(x, y, z);
      const c = third(x, y, z);
      return length(Math.max(a, 0), Math.max(b, 0), Math.max(c, 0)) + Math.min(0, Math.max(a, b, c));
    },
  };
}

/** Two overlapping discs or balls, `offset` to either side of `centre`, as the minimum of their distances. */
export function twoBalls(direction, centre, offset, radius) {
  const [rim, component, [x0, y0, z0 = 0]] = [
    Math.sqrt(radius ** 2 - offset ** 2),
    componentAlong(direction, centre),
    centre,
  ];
  const distance =
    (isExact) =>
    (x, y, z = 0) => {
      const along = Math.abs(component(x, y, z));
      const aside = Math.sqrt(Math.max(0, (x - x0) ** 2 + (y - y0) ** 2 + (z - z0) ** 2 - along ** 2));
      const nearestIsRim = isExact && aside * offset < rim * (offset - along);
      return nearestIsRim ? -length(along, rim - aside, 0) : length(along - offset, aside, 0) - radius;
    };
  return { level: distance(false), exact: distance(true) };
}

export const cube = (shape) => cellGrid({ min: -5, max: 5, shape });

export const square = (n, axes) => cube(Array(axes).fill(n));

/** A box of `n` cells a side, sampled at their centres or at their corners. */
export const centres = (n, min, max, axes = 2) => cellGrid({ min, max, shape: Array(axes).fill(n) });
export const nodes = (n, min, max, axes = 2) => ({
  shape: Array(axes).fill(n + 1),
  spacing: (max - min) / n,
  origin: Array(axes).fill(min),
});

/** The level set and the exact distance of a shape on a grid. */
export const onGrid = (grid, { level, exact }) => ({ field: sample(grid, level), exact: sample(grid, exact).data });
