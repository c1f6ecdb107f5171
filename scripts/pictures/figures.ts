// The figures of the concepts and of the default method.
import {
  cellGrid,
  closestPoints,
  contour,
  type Field,
  imageDistance,
  interpolate,
  maskDistance,
  sample,
  signedDistance,
} from "isofront";
import type { Files } from "./samples.js";
import {
  BLUE,
  dot,
  figure,
  GREY,
  INK,
  ORANGE,
  PALE_BLUE,
  PALE_ORANGE,
  region,
  SIDE,
  segment,
  square,
  strokes,
  text,
} from "./svg.js";

type Values = Field<Float64Array>;

const gridOf = (cells: number): ReturnType<typeof cellGrid> => cellGrid({ min: 0, max: SIDE, shape: [cells, cells] });

/** A peanut. Its level set is about four times as steep on the right as on the left. */
function peanut(y: number, x: number): number {
  const [left, right] = [Math.hypot(y - 132, x - 88) - 44, Math.hypot(y - 104, x - 162) - 30];
  return -9 * Math.log(Math.exp(-left / 9) + Math.exp(-right / 9)) * Math.exp((x - 120) / 110);
}

const interfaceOf = (field: Field, width = 2): string => strokes(contour(field), INK, width);

/** The inside, the interface, and a line at every 12 units. */
function levels(field: Field): string[] {
  const lines = (sign: number, count: number): ReturnType<typeof contour> =>
    Array.from({ length: count }, (_, i) => contour(field, { level: sign * 12 * (i + 1) })).flat();
  return [region(field, 0, PALE_BLUE), strokes(lines(-1, 4), BLUE), strokes(lines(1, 12), ORANGE), interfaceOf(field)];
}

function eachNode(
  { data, shape }: Field<ArrayLike<number>>,
  draw: (y: number, x: number, value: number, i: number) => string,
): string[] {
  const place = (index: number): number => ((index + 0.5) * SIDE) / shape[1];
  return Array.from(data, (value, i) => draw(place(Math.floor(i / shape[1])), place(i % shape[1]), value, i));
}

const nodes = (field: Values): string[] => eachNode(field, (y, x, value) => dot(y, x, value < 0 ? BLUE : ORANGE));

function levelSet(fine: Values): string {
  const coarse = sample(gridOf(10), peanut);
  const numbers = eachNode(
    coarse,
    (y, x, value) =>
      square(y, x, SIDE / 10, value < 0 ? PALE_BLUE : PALE_ORANGE) +
      text(y, x, String(Math.round(value) || Math.sign(value)).replace("-", "−"), 10),
  );
  return figure({
    "A shape": [region(fine, 0, PALE_BLUE), interfaceOf(fine)],
    "A number at each node": numbers,
    "The line where they pass zero": [...nodes(coarse), interfaceOf(coarse)],
  });
}

function signed(distance: Values): string {
  const spots = [40, 60, 140, 84, 205, 190];
  const { points } = closestPoints(distance, { order: 4 });
  const feet = [0, 1].map((axis) => interpolate({ ...distance, data: points.filter((_, i) => i % 2 === axis) }, spots));
  const rulers = Array.from(interpolate(distance, spots), (value, i) => {
    const [y, x] = spots.slice(2 * i);
    const label = text(y + (i === 2 ? 13 : -12), x, value.toFixed(0).replace("-", "−"));
    return strokes([segment(y, x, feet[0][i], feet[1][i])], INK) + dot(y, x, value < 0 ? BLUE : ORANGE, 4) + label;
  });
  return figure({
    "The distance to the nearest point": [region(distance, 0, PALE_BLUE), interfaceOf(distance), ...rulers],
    "Lines of equal distance": levels(distance),
  });
}

function redistancing(fine: Values, distance: Values): string {
  const grown = (field: Values): string[] => [region(field, 16, PALE_ORANGE), ...levels(field)];
  return figure({ "Before: an uneven margin": grown(fine), "After: an even one": grown(distance) });
}

function band(fine: Values, distance: Values): string {
  const banded = signedDistance(fine, { band: 25 });
  const labels = [text(24, 40, "+25"), text(130, 92, "−25")];
  return figure({
    "The whole grid": levels(distance),
    "A band of 25": [region(banded, 24, PALE_ORANGE), ...levels(banded), region(banded, -24, "#fff"), ...labels],
  });
}

function inputs(): string {
  const cells = 16;
  const [field, width] = [sample(gridOf(cells), peanut), SIDE / cells];
  const mask = sample(field, (y, x) => Number(peanut(y, x) < 0));
  const shifts = Array.from({ length: 64 }, (_, i) => [i >> 3, i % 8].map((step) => ((step - 3.5) * width) / 8));
  const coverage = sample(field, (y, x) => shifts.filter(([dy, dx]) => peanut(y + dy, x + dx) < 0).length / 64);
  const pixels = (image: Values): string[] =>
    eachNode(image, (y, x, value) =>
      square(y, x, width, `rgb(${[48, 124, 200].map((full) => Math.round(255 + 0.6 * value * (full - 255)))})`),
    );
  return figure({
    "A mask: in or out": [...pixels(mask), interfaceOf(maskDistance(mask))],
    "An image: how much is in": [...pixels(coverage), interfaceOf(imageDistance(coverage))],
    "A level set: how far in": [...nodes(field), interfaceOf(signedDistance(field))],
  });
}

function axes(): string {
  const cell = (y: number, x: number, index: number): string => square(y, x, 44, PALE_BLUE) + text(y, x, String(index));
  const twelve = (draw: (first: number, second: number, index: number) => string): string[] =>
    Array.from({ length: 12 }, (_, i) => draw(i >> 2, i % 4, i));
  return figure({
    "shape: [3, 4] as an image": [
      ...twelve((row, column, i) => cell(84 + 44 * row, 76 + 44 * column, i)),
      text(42, 142, "axis 1 →"),
      text(118, 28, "axis 0"),
      text(138, 28, "↓"),
    ],
    "The same array as a plot": [
      ...twelve((x, y, i) => cell(174 - 44 * y, 96 + 44 * x, i)),
      text(216, 140, "axis 0 →"),
      text(118, 42, "axis 1"),
      text(98, 42, "↑"),
    ],
  });
}

function method(): string {
  const cells = 12;
  const field = sample(gridOf(cells), peanut);
  const { points } = closestPoints(field);
  const lines = Array.from({ length: cells }, (_, i) => ((i + 0.5) * SIDE) / cells);
  const grid = strokes(
    lines.flatMap((at) => [segment(0, at, SIDE, at), segment(at, 0, at, SIDE)]),
    GREY,
    0.5,
  );
  const sites = contour(field).flatMap((line) =>
    Array.from(line.points).flatMap((y, i) => (i % 2 ? [] : [[y, line.points[i + 1]]])),
  );
  const discs = sites.map(([y, x]) => {
    const [dy, dx] = [peanut(y + 0.1, x) - peanut(y - 0.1, x), peanut(y, x + 0.1) - peanut(y, x - 0.1)];
    const half = 8 / Math.hypot(dy, dx);
    return segment(y - half * dx, x + half * dy, y + half * dx, x - half * dy);
  });
  const rays = eachNode(field, (y, x, value, i) =>
    strokes([segment(y, x, points[2 * i], points[2 * i + 1])], value < 0 ? BLUE : ORANGE, 0.7),
  );
  return figure({
    "Sites, where the sign changes": [grid, ...nodes(field), ...sites.map(([y, x]) => dot(y, x, INK, 3))],
    "A piece of surface at each": [grid, ...nodes(field), strokes(discs, INK, 2)],
    "Each node measures to the nearest": [...rays, ...nodes(field), strokes(discs, INK, 2)],
  });
}

export function figures(): Files {
  const fine = sample(gridOf(60), peanut);
  const distance = signedDistance(fine);
  return {
    "level-set.svg": levelSet(fine),
    "signed-distance.svg": signed(distance),
    "redistancing.svg": redistancing(fine, distance),
    "band.svg": band(fine, distance),
    "inputs.svg": inputs(),
    "axes.svg": axes(),
    "method.svg": method(),
  };
}
