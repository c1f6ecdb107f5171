// Glyphs of a real font with their exact distances, and tiny-sdf's transform of the same pixels.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import TinySDF from "@mapbox/tiny-sdf";
import { sample } from "isofront";
import opentype from "opentype.js";

/** With a padding of 3 on each side, a texture has 48 × 48 pixels. */
const [SIDE, PADDING, SAMPLES, PIECES] = [42, 3, 16, 12];

export interface Rgba {
  data: Uint8ClampedArray;
  width: number;
  height: number;
}

export interface Glyph {
  name: string;
  image: Rgba;
  /** At the pixels of the padded image. */
  exact: Float64Array;
}

/** The coverage of the shape with this signed distance, from many samples in each pixel on its edge. */
export function rasterise(
  shape: number[],
  distance: (y: number, x: number) => number,
): { data: Uint8Array; shape: number[] } {
  const shift = (i: number): number => (i + 0.5) / SAMPLES - 0.5;
  const { data } = sample({ shape }, (y, x) => {
    if (Math.abs(distance(y, x)) > 0.71) return distance(y, x) < 0 ? 255 : 0;
    // Each sample covers its own small square as far as the edge lets it.
    const share = (i: number): number =>
      0.5 - SAMPLES * distance(y + shift(Math.floor(i / SAMPLES)), x + shift(i % SAMPLES));
    const shares = Array.from({ length: SAMPLES ** 2 }, (_, i) => Math.max(0, Math.min(1, share(i))));
    return Math.round((255 * shares.reduce((sum, some) => sum + some)) / shares.length);
  });
  return { data: Uint8Array.from(data), shape };
}

/** The outline as short segments: x and y of the start, then of the end. */
function segmentsOf({ commands }: opentype.Path): number[][] {
  const segments: number[][] = [];
  let [start, last] = [
    [0, 0],
    [0, 0],
  ];
  for (const command of commands) {
    const end = command.type === "Z" ? start : [command.x, command.y];
    const [from, control] = [last, command.type === "Q" ? [command.x1, command.y1] : undefined];
    const at = (t: number): number[] =>
      end.map((x, i) => (1 - t) ** 2 * from[i] + 2 * t * (1 - t) * (control?.[i] ?? 0) + t * t * x);
    if (command.type === "M") start = end;
    else if (control) for (let i = 0; i < PIECES; i++) segments.push([...at(i / PIECES), ...at((i + 1) / PIECES)]);
    else segments.push([...from, ...end]);
    last = end;
  }
  return segments;
}

function distanceTo(segments: number[][], y: number, x: number): number {
  let [least, winding] = [Infinity, 0];
  for (const segment of segments) {
    const [u, v, dx, dy] = [x - segment[0], y - segment[1], segment[2] - segment[0], segment[3] - segment[1]];
    const t = Math.max(0, Math.min(1, (u * dx + v * dy) / (dx * dx + dy * dy) || 0));
    least = Math.min(least, (u - t * dx) ** 2 + (v - t * dy) ** 2);
    if (segment[1] > y !== segment[3] > y && u < (v * dx) / dy) winding += Math.sign(dy);
  }
  return Math.sqrt(least) * (winding ? -1 : 1);
}

/** Letters with serifs and thin strokes, by default a few. */
export function glyphs(letters = "Ag&k"): Glyph[] {
  const file = readFileSync(
    createRequire(import.meta.url).resolve("@fontsource/tinos/files/tinos-latin-400-normal.woff"),
  );
  const font = opentype.parse(Uint8Array.from(file).buffer);
  return [...letters].map((name) => {
    const segments = segmentsOf(font.charToGlyph(name).getPath(1.3, 31.2, 42));
    const distance = (y: number, x: number): number => distanceTo(segments, y, x);
    const alpha = rasterise([SIDE, SIDE], distance).data;
    const data = new Uint8ClampedArray(4 * alpha.length).map((_, i) => (i % 4 === 3 ? alpha[i >> 2] : 0));
    const padded = { shape: [SIDE + 2 * PADDING, SIDE + 2 * PADDING], origin: [-PADDING, -PADDING] };
    return { name, image: { data, width: SIDE, height: SIDE }, exact: sample(padded, distance).data };
  });
}

/** Gives tiny-sdf the pixels in place of a canvas, so that only its transform is timed. */
export function tinySdf(image: Rgba): { draw(): Uint8ClampedArray; distances(): Float64Array } {
  const box = {
    actualBoundingBoxAscent: SIDE,
    actualBoundingBoxDescent: 0,
    actualBoundingBoxLeft: 0,
    actualBoundingBoxRight: SIDE,
  };
  const context = { measureText: () => box, clearRect(): void {}, fillText(): void {}, getImageData: () => image };
  class Fed extends TinySDF {
    declare gridOuter: Float64Array;
    declare gridInner: Float64Array;
    _createCanvas(): unknown {
      return { getContext: () => context };
    }
  }
  const sdf = new Fed({ fontSize: SIDE, buffer: PADDING });
  const draw = (): Uint8ClampedArray => sdf.draw("x").data;
  // Before they are rounded to bytes and clamped.
  return {
    draw,
    distances: () => Float64Array.from(draw(), (_, i) => Math.sqrt(sdf.gridOuter[i]) - Math.sqrt(sdf.gridInner[i])),
  };
}
