// The picture at the top of the README: a mesh offset, a glyph, a segmentation and a splash, side by side.
import { decode, encode } from "fast-png";
import {
  type Field,
  gridAround,
  interpolate,
  isosurface,
  maskDistance,
  meshDistance,
  offsetMesh,
  TwoPhaseFlow,
} from "isofront";
import { machinedPart } from "../../bench/shapes.js";
import { SCENES } from "../../examples/flows/scenes.js";
import { kidney } from "./samples.js";

type Colour = number[];
/** The colour at a point of a panel, whose sides are at −1 and 1. The first coordinate points down. */
type Panel = (down: number, across: number) => Colour;

const SIDE = 300;
const [WHITE, BLUE, ORANGE] = [
  [255, 255, 255],
  [80, 150, 220],
  [245, 160, 80],
];

const mix = (a: Colour, b: Colour, share: number): Colour =>
  a.map((x, i) => x + (b[i] - x) * Math.max(0, Math.min(1, share)));

interface Camera {
  centre: number[];
  radius: number;
  /** The directions down, across and away from the eye. */
  frame: number[][];
}

/** A shape in blue, inside a larger one in orange of which the near right quarter is cut away. Rays step by the distances. */
function cutaway(inner: Field, outer: Field, { centre, radius, frame }: Camera): Panel {
  const at = (place: number[]): number[] =>
    centre.map((x, i) => x + radius * place.reduce((sum, t, j) => sum + t * frame[j][i], 0));
  const distances = (place: number[]): number[] => [
    interpolate(inner, at(place))[0] / radius,
    Math.max(interpolate(outer, at(place))[0] / radius, 0.94 * place[1] - 0.34 * place[2]),
  ];
  const nearest = (place: number[]): number => Math.min(...distances(place));
  return (down, across) => {
    for (let depth = -1.2; depth < 1.2; ) {
      const place = [down, across, depth];
      const [first, second] = distances(place);
      depth += Math.min(first, second, 0.3);
      if (Math.min(first, second) > 0.001) continue;
      const slope = place.map((x, i) => nearest(place.with(i, x + 0.012)) - nearest(place.with(i, x - 0.012)));
      const light = -(0.55 * slope[0] + 0.3 * slope[1] + 0.78 * slope[2]) / Math.hypot(...slope);
      return (first < second ? BLUE : ORANGE).map((full) => full * (0.45 + 0.58 * Math.max(0, light)));
    }
    return WHITE;
  };
}

function offset(): Panel {
  const gear = isosurface({ data: machinedPart(128).exact, shape: [128, 128, 128] });
  const grid = gridAround(gear, { spacing: 0.7, margin: 14 });
  const frame = [
    [0, 0.8, -0.6],
    [1, 0, 0],
    [0, 0.6, 0.8],
  ];
  return cutaway(meshDistance(gear, grid), meshDistance(offsetMesh(gear, 4), grid), {
    centre: [63, 63, 63],
    radius: 68,
    frame,
  });
}

function segmentation(): Panel {
  const distance = maskDistance(kidney(true), { to: "smooth" });
  const margin = { ...distance, data: distance.data.map((value) => value - 6) };
  return cutaway(distance, margin, {
    centre: [70, 36, 52],
    radius: 66,
    frame: [
      [-1, 0, 0],
      [0, 0, -1],
      [0, 1, 0],
    ],
  });
}

/** The first letter of the shaded atlas. */
function glyph(png: Uint8Array): Panel {
  const { data, width, height, channels } = decode(png);
  const pixel = (x: number, middle: number): number => Math.floor(height * (middle + 0.4 * x));
  return (down, across) => [0, 1, 2].map((i) => data[channels * (pixel(down, 0.45) * width + pixel(across, 0.4)) + i]);
}

function splash(): Panel {
  const { field, options } = SCENES.splash(160);
  const flow = new TwoPhaseFlow(field, options);
  flow.advanceTo(0.004);
  const [distance, [u, v]] = [flow.field(), flow.velocity()];
  const speed = { ...u, data: u.data.map((x, i) => Math.hypot(x, v.data[i])) };
  return (down, across) => {
    const point = [0.0075 * Math.abs(across), -0.001 - 0.0075 * down];
    const [away, pace] = [interpolate(distance, point)[0], interpolate(speed, point)[0]];
    const fluid = away < 0 ? mix([170, 210, 245], [10, 70, 170], pace / 0.9) : mix(WHITE, ORANGE, pace / 3 - 0.1);
    return Math.abs(away) < 4e-5 ? [16, 50, 110] : fluid;
  };
}

export function banner(shadedAtlas: Uint8Array): Uint8Array {
  const panels = [offset(), glyph(shadedAtlas), segmentation(), splash()];
  const width = SIDE * panels.length;
  const data = new Uint8ClampedArray(3 * width * SIDE);
  const place = (pixel: number, part: number): number => (2 * (pixel + 0.25 + 0.5 * part)) / SIDE - 1;
  for (let i = 0; i < width * SIDE; i++) {
    const [row, column, panel] = [Math.floor(i / width), i % SIDE, panels[Math.floor((i % width) / SIDE)]];
    const colours = [0, 1, 2, 3].map((corner) => panel(place(row, corner >> 1), place(column, corner & 1)));
    data.set(
      [0, 1, 2].map((channel) => colours.reduce((sum, colour) => sum + colour[channel] / 4, 0)),
      3 * i,
    );
  }
  return encode({ width, height: SIDE, channels: 3, data }, { zlib: { level: 9 } });
}
