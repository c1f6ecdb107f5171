// Draws the frames of a flow side by side: the denser fluid in blue, and each fluid darker where it is faster.
import { encode } from "fast-png";
import { type Field, interpolate } from "isofront";

export interface Frame {
  field: Field<Float64Array>;
  speed: Field<Float64Array>;
}

const [COLUMNS, WIDTH, GAP] = [4, 384, 6];
/** Each fluid at rest, and at its top speed. */
const LIQUID = [
  [150, 200, 245],
  [10, 70, 170],
];
const GAS = [
  [255, 252, 245],
  [240, 150, 60],
];

/** An axisymmetric flow is drawn with its mirror image. */
export function drawSheet(frames: Frame[], mirrored: boolean, liquidInside: boolean): Uint8Array {
  const { shape, origin = [], spacing } = frames[0].field;
  const cell = Number(Array.isArray(spacing) ? spacing[0] : spacing);
  const pixel = (shape[0] * cell * (mirrored ? 2 : 1)) / WIDTH;
  const [left, top] = [mirrored ? -shape[0] * cell : origin[0] - cell / 2, origin[1] + (shape[1] - 0.5) * cell];
  const height = Math.round((shape[1] * cell) / pixel);
  const points = Float64Array.from({ length: 2 * WIDTH * height }, (_, i) => {
    const [x, y] = [left + (((i >> 1) % WIDTH) + 0.5) * pixel, top - (Math.floor((i >> 1) / WIDTH) + 0.5) * pixel];
    return i % 2 === 1 ? y : mirrored ? Math.abs(x) : x;
  });

  const [width, rows] = [COLUMNS * (WIDTH + GAP) - GAP, Math.ceil(frames.length / COLUMNS) * (height + GAP) - GAP];
  const data = new Uint8Array(3 * width * rows).fill(200);
  const fastest = frames.map(({ speed }) => speed.data.reduce((a, b) => Math.max(a, b))).sort((a, b) => a - b);
  const scale = fastest[frames.length >> 1];
  for (const [number, frame] of frames.entries()) {
    const [distances, speeds] = [interpolate(frame.field, points), interpolate(frame.speed, points)];
    const corner = Math.floor(number / COLUMNS) * (height + GAP) * width + (number % COLUMNS) * (WIDTH + GAP);
    for (const [i, distance] of distances.entries()) {
      const [slow, fast] = distance < 0 === liquidInside ? LIQUID : GAS;
      const [pace, light] = [Math.min(1, speeds[i] / scale), Math.min(1, 0.2 + Math.abs(distance) / pixel / 1.3)];
      const colour = slow.map((value, channel) => (value + (fast[channel] - value) * pace) * light);
      data.set(colour, 3 * (corner + Math.floor(i / WIDTH) * width + (i % WIDTH)));
    }
  }
  return encode({ width, height: rows, channels: 3, data });
}
