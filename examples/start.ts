// `npm start`: restores the distance to a ring with a ball in it from a distorted level set, and draws both.
import { mkdirSync, writeFileSync } from "node:fs";
import { encode } from "fast-png";
import { cellGrid, type Field, sample, signedDistance } from "isofront";

const SIZE = 1024;
const h = 10 / SIZE;
const grid = cellGrid({ min: -5, max: 5, shape: [SIZE, SIZE] });

const exactAt = (y: number, x: number): number =>
  Math.min(Math.abs(Math.hypot(x, y) - 3) - 0.6, Math.hypot(x - 0.7, y + 0.4) - 0.9);
const field = sample(grid, (y, x) => exactAt(y, x) * (1 + 0.7 * Math.sin(1.5 * x) * Math.cos(y)));

function timed(): [Field<Float64Array>, string] {
  const start = performance.now();
  return [signedDistance(field), (performance.now() - start).toFixed(0)];
}
const [[distance, first], [, second]] = [timed(), timed()];
const error = sample(grid, exactAt).data.reduce(
  (most, exact, i) => Math.max(most, Math.abs(distance.data[i] - exact)),
  0,
);

/** Blue inside and orange outside, with a contour at each quarter of a unit and a dark one on the interface. */
function colour(data: Float64Array, index: number): number[] {
  const value = data[index];
  const neighbour = (step: number): number => (data[index + step] ?? data[index - step]) - value;
  const perPixel = Math.hypot(neighbour(index % SIZE === SIZE - 1 ? -1 : 1), neighbour(SIZE));
  const ink = (offset: number, width: number): number => Math.min(1, Math.max(0, width - Math.abs(offset) / perPixel));
  const dark = Math.max(0.85 * ink(value, 3), 0.3 * ink(value - Math.round(4 * value) / 4, 1.6));
  const depth = 0.25 + 0.75 * Math.tanh(Math.abs(value) / 1.5);
  return (value < 0 ? [20, 100, 200] : [235, 130, 40]).map((full) => (255 + (full - 255) * depth) * (1 - dark));
}

const pixels = new Uint8Array(2 * SIZE * SIZE * 3);
for (const [panel, { data }] of [field, distance].entries()) {
  for (let i = 0; i < data.length; i++) pixels.set(colour(data, i), 3 * (i + (Math.floor(i / SIZE) + panel) * SIZE));
}
mkdirSync("out", { recursive: true });
writeFileSync("out/distance.png", encode({ width: 2 * SIZE, height: SIZE, channels: 3, data: pixels }));

console.log(`Signed distance on ${SIZE}×${SIZE} nodes: ${first} ms for the first call, ${second} ms for the next.`);
console.log(`Largest error against the exact distance: ${(error / h).toPrecision(2)} of a cell.`);
console.log("The level set and its distance are drawn in out/distance.png.");
