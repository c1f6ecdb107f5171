// `npm start`: restores the distance to a page of text from a distorted level set, and draws both.
import { mkdirSync, writeFileSync } from "node:fs";
import { encode } from "fast-png";
import { type Field, interpolate, signedDistance } from "isofront";
import { page } from "../bench/shapes.js";

const SIZE = 1024;
/** The picture shows the top left corner of this many nodes a side, with `ZOOM` pixels to a cell. */
const [SHOWN, ZOOM] = [240, 3];
const { field, exact } = page(SIZE);

function timed(): [Field<Float64Array>, string] {
  const start = performance.now();
  return [signedDistance(field), (performance.now() - start).toFixed(0)];
}
const [[distance, first], [, second]] = [timed(), timed()];
const errors = exact.map((value, i) => Math.abs(distance.data[i] - value));
const [largest, sum] = [errors.reduce((a, b) => Math.max(a, b)), errors.reduce((a, b) => a + b)];

/** Blue inside and orange outside, with a contour at every third cell and a dark one on the interface. */
function colour(value: number, changePerPixel: number): number[] {
  const ink = (offset: number, width: number): number =>
    Math.min(1, Math.max(0, width - Math.abs(offset) / changePerPixel));
  const dark = Math.max(0.85 * ink(value, 1.5), 0.3 * ink(value - 3 * Math.round(value / 3), 1.1));
  const depth = 0.25 + 0.75 * Math.tanh(Math.abs(value) / (value < 0 ? 2 : 15));
  return (value < 0 ? [20, 100, 200] : [235, 130, 40]).map((full) => (255 + (full - 255) * depth) * (1 - dark));
}

const side = SHOWN * ZOOM;
const points = new Float64Array(2 * (side + 1) ** 2).map((_, i) =>
  i % 2 === 0 ? Math.floor(i / 2 / (side + 1)) / ZOOM : (((i - 1) / 2) % (side + 1)) / ZOOM,
);
const pixels = new Uint8Array(2 * side * side * 3);
for (const [panel, values] of [field, distance].map((each) => interpolate(each, points)).entries()) {
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column++) {
      const at = row * (side + 1) + column;
      const change = Math.hypot(values[at + 1] - values[at], values[at + side + 1] - values[at]);
      pixels.set(colour(values[at], change), 3 * ((2 * row + panel) * side + column));
    }
  }
}
mkdirSync("out", { recursive: true });
writeFileSync("out/distance.png", encode({ width: 2 * side, height: side, channels: 3, data: pixels }));

console.log(`Signed distance on ${SIZE}×${SIZE} nodes: ${first} ms for the first call, ${second} ms for the next.`);
console.log(
  `Error against the exact distance, in cells: mean ${(sum / errors.length).toFixed(3)}, largest ${largest.toFixed(2)}.`,
);
console.log("A corner of the level set and of its distance is drawn in out/distance.png.");
