// The standard problems of moving fronts.
import { cellGrid, contour, sample } from "isofront";

function toSegment(x, y, [ax, ay], [bx, by]) {
  const share = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2);
  const t = Math.min(1, Math.max(0, share));
  return Math.sqrt((x - ax - t * (bx - ax)) ** 2 + (y - ay - t * (by - ay)) ** 2);
}

const MOUTH = 75 - Math.sqrt(15 ** 2 - 2.5 ** 2);

/** The exact distance to Zalesak's disk: radius 15 at (50, 75), with a slot 5 wide from below up to y = 85. */
export function slottedDisk(x, y) {
  const [aside, radius] = [Math.abs(x - 50), Math.sqrt((x - 50) ** 2 + (y - 75) ** 2)];
  const facesMouth = y < 75 && aside * 15 < 2.5 * radius;
  const distance = Math.min(
    facesMouth ? Infinity : Math.abs(radius - 15),
    toSegment(aside, y, [2.5, MOUTH], [2.5, 85]),
    toSegment(aside, y, [0, 85], [2.5, 85]),
  );
  return radius < 15 && !(aside < 2.5 && y < 85) ? -distance : distance;
}

export const SLOTTED_PERIMETER = 30 * (Math.PI - Math.asin(2.5 / 15)) + 2 * (85 - MOUTH) + 5;

/** Zalesak's disk on a grid, and the velocity that turns it once in a time of 628. */
export const zalesak = (grid) => ({
  field: sample(grid, slottedDisk),
  velocity: [sample(grid, (_, y) => (Math.PI / 314) * (50 - y)), sample(grid, (x) => (Math.PI / 314) * (x - 50))],
});

/** A circle of radius 3 that grows eight petals by a time of 2.5, and is a circle again at 5. */
export const oscillatingCircle = (grid) => ({
  field: sample(grid, (x, y) => Math.sqrt(x * x + y * y) - 3),
  normalSpeed(points, time, out) {
    const swing = Math.sin((2 * Math.PI * time) / 5);
    for (let i = 0; i < out.length; i++) {
      const [xx, yy] = [points[2 * i] ** 2, points[2 * i + 1] ** 2];
      const twice = (xx - yy) / (xx + yy + 1e-300);
      out[i] = swing * (2 * (2 * twice * twice - 1) ** 2 - 1);
    }
  },
});

/** A steady flow, given at the nodes of a uniform grid, that slows down and reverses to undo itself by `period`. */
function reversing(grid, components, period) {
  const flow = components.map((component) => sample(grid, component).data);
  const [axes, n, h] = [grid.shape.length, grid.shape[0], grid.spacing[0]];
  return (points, time, out) => {
    const factor = Math.cos((Math.PI * time) / period);
    for (let i = 0; i < out.length; i += axes) {
      let node = 0;
      for (let axis = 0; axis < axes; axis++) node = node * n + Math.floor(points[i + axis] / h);
      for (let axis = 0; axis < axes; axis++) out[i + axis] = factor * flow[axis][node];
    }
  };
}

const squared = (x) => Math.sin(Math.PI * x) ** 2;
const doubled = (x) => Math.sin(2 * Math.PI * x);

/** A circle that is drawn out into a spiral, and is back at a time of 8. */
export function singleVortex(n) {
  const grid = cellGrid({ min: 0, max: 1, shape: [n, n] });
  return {
    field: sample(grid, (x, y) => Math.hypot(x - 0.5, y - 0.75) - 0.15),
    velocity: reversing(grid, [(x, y) => -squared(x) * doubled(y), (x, y) => doubled(x) * squared(y)], 8),
  };
}

/** Enright's sphere, which is drawn out into a thin sheet, and is back at a time of 3. */
export function enright(n) {
  const grid = cellGrid({ min: 0, max: 1, shape: [n, n, n] });
  const components = [
    (x, y, z) => 2 * squared(x) * doubled(y) * doubled(z),
    (x, y, z) => -doubled(x) * squared(y) * doubled(z),
    (x, y, z) => -doubled(x) * doubled(y) * squared(z),
  ];
  return {
    field: sample(grid, (x, y, z) => Math.hypot(x - 0.35, y - 0.35, z - 0.35) - 0.15),
    velocity: reversing(grid, components, 3),
  };
}

/** The points of a 2D field's contours. */
export const contourPoints = (field) =>
  contour(field).flatMap(({ points }) =>
    Array.from({ length: points.length / 2 }, (_, i) => [points[2 * i], points[2 * i + 1]]),
  );

/** The area within a field's closed contours, which is how the papers measure it. */
export function contourArea(field) {
  const twice = ({ points: p }) =>
    p.reduce((sum, x, i) => (i % 2 ? sum : sum + x * p[(i + 3) % p.length] - p[i + 1] * p[(i + 2) % p.length]), 0);
  return contour(field).reduce((sum, line) => sum + twice(line) / 2, 0);
}
