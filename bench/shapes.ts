// Shapes like those that users have, for the benchmarks, the example and the tests. Lengths are in cells.
import { type Field, sample } from "isofront";

export interface Shape {
  /** A level set that is not a distance. */
  field: Field<Float64Array>;
  /** The signed distance, or NaN where it is not known. */
  exact: Float64Array;
}

type Point = number[];

const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const plus = (a: Point, b: Point, times: number): Point => a.map((x, i) => x + times * b[i]);
const unit = (a: Point): Point => a.map((x) => x / Math.hypot(...a));

/** The minimal standard generator, in (−1, 1). */
function random(seed: number): () => number {
  let state = 123457 * seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 1073741823.5 - 1;
  };
}

/** Multiplies a distance by a factor that varies smoothly, by five times and more, across the grid. */
export function distort(distance: Field<ArrayLike<number>>): Field<Float64Array> {
  const factors = sample({ shape: distance.shape }, (i, j, k) =>
    Math.exp(0.8 * Math.sin(0.08 * i + 0.04 * j) + 0.01 * k),
  );
  return { ...factors, data: factors.data.map((factor, index) => factor * distance.data[index]) };
}

/** The distance to a closed polygon, given as `[x, y]` corners. */
function toPolygon(corners: Point[], x: number, y: number): number {
  let [nearest, inside] = [Infinity, false];
  for (let i = 0, j = corners.length - 1; i < corners.length; j = i++) {
    const [u, v] = [corners[j][0] - corners[i][0], corners[j][1] - corners[i][1]];
    const [p, q] = [x - corners[i][0], y - corners[i][1]];
    const t = Math.max(0, Math.min(1, (p * u + q * v) / (u * u + v * v)));
    nearest = Math.min(nearest, (p - t * u) ** 2 + (q - t * v) ** 2);
    if (q > 0 !== q > v && p < (q * u) / v) inside = !inside;
  }
  return inside ? -Math.sqrt(nearest) : Math.sqrt(nearest);
}

/** A tilted gear with eleven teeth, a square bore and five bolt holes. */
export function machinedPart(size: number): Shape {
  const outline = Array.from({ length: 44 }, (_, i) => {
    const [angle, radius] = [
      (2 * Math.PI * ((i >> 2) + [0, 0.18, 0.42, 0.6][i % 4])) / 11,
      [0.35, 0.44, 0.44, 0.35][i % 4],
    ];
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
  const bore = [0, 1, 2, 3].map((i) => [0.11 * Math.cos((i * Math.PI) / 2), 0.11 * Math.sin((i * Math.PI) / 2)]);
  const bolts = [0, 1, 2, 3, 4].map((i) => [0.23 * Math.cos(0.4 * Math.PI * i), 0.23 * Math.sin(0.4 * Math.PI * i)]);
  const directions = [unit([8, 1, -4]), unit([4, -4, 7]), unit([1, 8, 4])];
  const distance = sample({ shape: [size, size, size] }, (...node) => {
    const point = node.map((index) => index / size - 0.4963);
    const [x, y, z] = directions.map((direction) => dot(direction, point));
    const holes = Math.min(
      toPolygon(bore, x, y),
      ...bolts.map(([a, b]) => Math.sqrt((x - a) ** 2 + (y - b) ** 2) - 0.045),
    );
    const [flat, height] = [Math.max(toPolygon(outline, x, y), -holes), Math.abs(z) - 0.1];
    return size * (Math.min(0, Math.max(flat, height)) + Math.hypot(Math.max(flat, 0), Math.max(height, 0)));
  });
  return { field: distort(distance), exact: distance.data };
}

/** A tree of 63 round limbs, like an airway. At 128 nodes the thinnest have a radius of 1.3 cells. */
export function branches(size: number): Shape {
  const [next, limbs] = [random(3), [] as { from: Point; along: Point; length: number; radius: number }[]];
  const grow = (from: Point, along: Point, length: number, radius: number, depth: number): void => {
    limbs.push({ from, along, length, radius });
    const aside = [next(), next(), next()];
    for (const side of depth < 5 ? [-0.8, 0.8] : []) {
      const turned = unit(plus(along, unit(plus(aside, along, -dot(aside, along))), side));
      grow(plus(from, along, length), turned, 0.76 * length, 0.71 * radius, depth + 1);
    }
  };
  grow([0.503 * size, 0.11 * size, 0.498 * size], unit([0.05, 1, 0.03]), 0.21 * size, 0.056 * size, 0);
  const exact = new Float64Array(size ** 3);
  let index = 0;
  const distance = sample({ shape: [size, size, size] }, (i, j, k) => {
    let [nearest, second] = [Infinity, Infinity];
    for (const { from, along, length, radius } of limbs) {
      const [x, y, z] = [i - from[0], j - from[1], k - from[2]];
      const t = Math.max(0, Math.min(length, x * along[0] + y * along[1] + z * along[2]));
      const own = Math.sqrt((x - t * along[0]) ** 2 + (y - t * along[1]) ** 2 + (z - t * along[2]) ** 2) - radius;
      [nearest, second] = [Math.min(nearest, own), Math.min(second, Math.max(nearest, own))];
    }
    // Inside a limb, its nearest wall may be buried in another, unless all others are further off than that wall.
    exact[index++] = second >= -nearest ? nearest : Number.NaN;
    return nearest;
  });
  return { field: distort(distance), exact };
}

/** A porous medium: the sum of 24 plane waves of wavenumber 0.35. Its distance is not known. */
export function porous(size: number, axes = 3, seed = 1): Shape {
  const next = random(seed);
  const waves = Array.from({ length: 24 }, () => {
    const [z, angle] = [axes === 3 ? next() : 0, Math.PI * next()];
    const flat = Math.sqrt(1 - z * z);
    return [0.35 * flat * Math.cos(angle), 0.35 * flat * Math.sin(angle), 0.35 * z, Math.PI * next()];
  });
  const field = sample({ shape: Array(axes).fill(size) }, (x, y, z) =>
    waves.reduce((sum, wave) => sum + Math.cos(wave[0] * x + wave[1] * y + wave[2] * z + wave[3]), 0),
  );
  return { field, exact: field.data.map(() => Number.NaN) };
}

/** Capital letters, each an outline and its holes. A corner is two digits: across from 0 to 6, and up from 0 to 9. */
const LETTERS: Record<string, string> = {
  I: "10 50 51 41 48 58 59 19 18 28 21 11",
  S: "00 50 61 64 55 25 16 17 28 68 69 19 08 05 14 44 53 52 41 01",
  O: "10 50 61 68 59 19 08 01, 21 41 52 57 48 28 17 12",
  F: "00 20 24 54 55 25 28 68 69 09",
  R: "00 10 14 24 50 60 34 54 65 68 59 09, 15 45 56 57 48 18",
  N: "00 10 17 50 60 69 59 52 19 09",
  T: "20 40 48 68 69 09 08 28",
  A: "00 10 23 43 50 60 49 29, 24 44 38",
  V: "20 40 69 59 32 19 09",
  E: "00 60 61 21 24 54 55 25 28 68 69 09",
};

/** A page of slanted capitals that are 29 cells high, with strokes 3 to 6 cells wide. */
export function page(size: number): Shape {
  const [text, scale, pitch, leading] = ["ISOFRONT SAVES A FRONT ON A STAIR ", 3.21, 26.3, 44.7];
  const [columns, lines] = [Math.floor((size - 16) / pitch), Math.floor((size - 8) / leading)];
  const glyphs = Array.from({ length: lines * columns }, (_, at) => {
    const [left, foot] = [9.4 + (at % columns) * pitch, 38.6 + Math.floor(at / columns) * leading];
    const place = ([x, y]: string): Point => [
      foot - scale * Number(y) - 0.07 * Number(x),
      left + scale * (Number(x) + 0.18 * Number(y)),
    ];
    return (LETTERS[text[at % text.length]]?.split(", ") ?? []).map((outline) => outline.split(" ").map(place));
  });
  const within = (index: number, count: number): number => Math.max(0, Math.min(count - 1, Math.floor(index)));
  const distance = sample({ shape: [size, size] }, (y, x) => {
    const [line, column] = [within(y / leading, lines), within((x - 8) / pitch, columns)];
    let nearest = Infinity;
    // No two spaces are adjacent, so the nearest letter is in the next line or the second next column at most.
    for (let i = within(line - 1, lines); i <= within(line + 1, lines); i++) {
      for (let j = within(column - 2, columns); j <= within(column + 2, columns); j++) {
        const [outline, hole] = glyphs[i * columns + j];
        if (outline)
          nearest = Math.min(nearest, Math.max(toPolygon(outline, y, x), hole ? -toPolygon(hole, y, x) : -Infinity));
      }
    }
    return nearest;
  });
  return { field: distort(distance), exact: distance.data };
}
