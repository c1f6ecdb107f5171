// Fields as images and paths. The first axis runs down.
import { contour, type Field } from "isofront";

export const INK = "#16263a";

/** 256 colours through these, as the words of an image's pixels. */
export function palette(...stops: number[][]): Uint32Array {
  const bytes = new Uint8ClampedArray(1024).map((_, i) => {
    const place = ((i >> 2) / 256) * (stops.length - 1);
    const [from, to] = [0, 1].map((next) => stops[Math.floor(place) + next][i % 4] ?? 255);
    return from + (to - from) * (place % 1);
  });
  return new Uint32Array(bytes.buffer);
}

export function paint([height, width]: number[], colour: (index: number) => number): ImageData {
  const pixels = new Uint32Array(width * height);
  for (let i = 0; i < pixels.length; i++) pixels[i] = colour(i);
  return new ImageData(new Uint8ClampedArray(pixels.buffer), width, height);
}

export function pathOf({ data, shape }: Field, level = 0): string {
  const lines = contour({ data, shape, origin: [0.5, 0.5] }, { level }).map(({ points, closed }) => {
    const pairs = Array.from(points, (_, i) => points[i ^ 1].toFixed(2));
    return `M${pairs.join(" ")}${closed ? "Z" : ""}`;
  });
  return lines.join("");
}
