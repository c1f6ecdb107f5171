// Draws a view: blue below the level and orange above it, with iso-lines, a colour bar and a bar of length.
import { Canvas, type Colour } from "./canvas.js";
import { short } from "./terminal.js";
import type { View } from "./view.js";

export interface Style {
  /** Of the longer side of the view, in pixels. */
  size: number;
  level: number;
  /** The values at the ends of the colour bar. */
  range: number[];
  /** Between iso-lines. Infinity leaves only the level's, and without it each sample is a flat block. */
  step?: number;
  unit?: string;
  caption?: string;
  /** It is drawn in grey where this is negative. */
  solid?: View;
}

const [MARGIN, BAR, LABELS, FOOT] = [16, 18, 100, 44];
/** Evenly spaced, from the lowest value through the level to the highest. */
const COLOURS = [
  [16, 62, 130],
  [48, 124, 200],
  [146, 196, 232],
  [248, 247, 243],
  [250, 200, 140],
  [230, 126, 48],
  [150, 58, 20],
];
const MISSING = [150, 150, 150];

/** The largest of 1, 2 or 5 times a power of ten that is at most `length`. */
export function roundDown(length: number): number {
  const power = 10 ** Math.floor(Math.log10(length));
  return short(power * ([5, 2].find((factor) => factor * power <= length) ?? 1));
}

/** Each side of the level uses its whole half of the colours. */
function colourOf(value: number, { level, range: [low, high] }: Style): Colour {
  if (Number.isNaN(value)) return MISSING;
  const fraction = Math.min(1, Math.abs((value - level) / ((value < level ? low : high) - level)) || 0);
  const place = 3 + 3 * (value < level ? -fraction : fraction);
  const first = Math.min(5, Math.floor(place));
  return COLOURS[first].map((channel, i) => channel + (COLOURS[first + 1][i] - channel) * (place - first));
}

/** The value at the centre of each pixel, and of one more row and column. */
function resample(
  { data, shape: [rows, columns] }: View,
  width: number,
  height: number,
  smooth: boolean,
): Float64Array {
  const locate = (pixel: number, pixels: number, nodes: number): number[] => {
    const at = Math.max(0, Math.min(nodes - 1, ((pixel + 0.5) * nodes) / pixels - 0.5));
    return smooth ? [Math.floor(at), Math.ceil(at), at % 1] : [Math.round(at), Math.round(at), 0];
  };
  const mix = (a: number, b: number, fraction: number): number =>
    a === b || fraction === 0 ? a : a * (1 - fraction) + b * fraction;
  return new Float64Array((width + 1) * (height + 1)).map((_, i) => {
    const [top, bottom, down] = locate(Math.floor(i / (width + 1)), height, rows);
    const [left, right, across] = locate(i % (width + 1), width, columns);
    const along = (row: number): number => mix(data[row * columns + left], data[row * columns + right], across);
    return mix(along(top), along(bottom), down);
  });
}

function drawColourBar(canvas: Canvas, left: number, height: number, style: Style): void {
  const [low, high] = style.range;
  for (let y = 0; y < height; y++) {
    const colour = colourOf(high + ((low - high) * y) / (height - 1), style);
    for (let x = 0; x < BAR; x++) canvas.paint(left + x, MARGIN + y, colour);
  }
  const step = roundDown((high - low) / Math.max(2, height / 130));
  for (let i = 0, tick = Math.ceil(low / step); i < 100 && tick * step <= high + 1e-9 * step; i++, tick++) {
    const y = MARGIN + Math.round(((high - tick * step) / (high - low)) * (height - 1));
    canvas.line(left + BAR, y, left + BAR + 4, y);
    canvas.text(left + BAR + 9, y, String(short(tick * step)));
  }
}

function drawSolid(canvas: Canvas, distances: Float64Array, width: number, pixel: number): void {
  for (const [at, distance] of distances.subarray(0, -width - 1).entries()) {
    const [x, y] = [at % (width + 1), Math.floor(at / (width + 1))];
    if (x < width) canvas.paint(MARGIN + x, MARGIN + y, MISSING, Math.min(1, 0.5 - distance / pixel));
  }
}

export function drawPicture(view: View, style: Style): Uint8Array {
  const { size, level, step, unit = "", caption } = style;
  const extents = view.shape.map((length, axis) => length * view.spacing[axis]);
  const pixel = Math.max(...extents) / size;
  const [height, width] = extents.map((extent) => Math.max(1, Math.round(extent / pixel)));
  const [inner, barHeight] = [Math.max(width, 160), Math.max(height, 120)];
  // A frame of a run has a caption in place of a colour bar.
  const canvas = new Canvas(inner + 2 * MARGIN + (caption ? 0 : BAR + LABELS), MARGIN + barHeight + FOOT);

  const values = resample(view, width, height, step !== undefined);
  for (let y = 0; y < height; y++) {
    for (let x = 0, at = y * (width + 1); x < width; x++, at++) {
      const [offset, slope] = [
        values[at] - level,
        Math.hypot(values[at + 1] - values[at], values[at + width + 1] - values[at]),
      ];
      canvas.paint(MARGIN + x, MARGIN + y, colourOf(values[at], style));
      if (step === undefined || !(slope < Infinity)) continue;
      // Lines that would be closer than a few pixels are left out.
      const cover = step > 3 * slope ? 0.4 * (1 - Math.abs(offset - step * Math.round(offset / step)) / slope) : 0;
      canvas.paint(MARGIN + x, MARGIN + y, undefined, cover);
      canvas.paint(MARGIN + x, MARGIN + y, undefined, 1.3 - Math.abs(offset) / slope);
    }
  }

  if (style.solid) drawSolid(canvas, resample(style.solid, width, height, true), width, pixel);

  const [length, y] = [roundDown((inner * pixel) / 4), MARGIN + barHeight + FOOT / 2];
  const end = MARGIN + Math.round(length / pixel);
  canvas.line(MARGIN, y, end, y);
  for (const x of [MARGIN, end]) canvas.line(x, y - 4, x, y + 4);
  canvas.text(end + 8, y, `${length} ${unit}`);
  if (caption) canvas.text(Math.max(end + 100, inner - 9 * caption.length), y, caption);
  else drawColourBar(canvas, 2 * MARGIN + inner, barHeight, style);
  return canvas.png();
}
