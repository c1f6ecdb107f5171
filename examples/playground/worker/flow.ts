import { cellGrid, type Field, interpolate, sample, TwoPhaseFlow } from "isofront";
import type { Frame, Request, Settings } from "../messages.js";
import { INK, paint, palette, pathOf } from "./paint.js";

const LIQUID = palette([165, 210, 245], [48, 124, 200], [12, 48, 120]);
const GAS = palette([255, 252, 246], [250, 205, 150], [232, 128, 52]);
/** Pixels along a cell, and the milliseconds of work for a frame. */
const [ZOOM, BUDGET] = [3, 25];

/** In SI units, with the liquid inside. The box is given in radii. */
const SCENES = {
  splash: {
    radius: 0.00175,
    width: 8,
    heights: [-7, 5],
    end: 0.06,
    speed: 1.2,
    liquid: (ball: number, z: number) => Math.min(ball, z),
  },
  bubble: { radius: 0.005, width: 4, heights: [-1, 9], end: 0.22, speed: 0.5, liquid: (ball: number) => -ball },
};

function begin(settings: Settings, { radius, width, heights, liquid }: (typeof SCENES)["splash"]): TwoPhaseFlow {
  const cells = Number(settings.cells);
  const grid = cellGrid({
    min: [0, heights[0] * radius],
    max: [width * radius, heights[1] * radius],
    shape: [width * cells, (heights[1] - heights[0]) * cells],
  });
  const ball = (r: number, z: number): number => Math.hypot(r, z - 1.4 * radius) - radius;
  const falling = sample(grid, (r, z) => (ball(r, z) < Math.min(z, radius / cells) ? -Number(settings.speed ?? 0) : 0));
  return new TwoPhaseFlow(
    sample(grid, (r, z) => liquid(ball(r, z), z)),
    {
      inside: { density: 1000, viscosity: Number(settings.viscosity) / 1000 },
      outside: { density: 1, viscosity: 1.8e-5 },
      surfaceTension: Number(settings.tension) / 1000,
      gravity: [0, -9.81],
      axisymmetric: true,
      velocity: [0, falling],
    },
  );
}

export function* flow({ settings }: Request): Generator<Frame> {
  const scene = SCENES[settings.scene as keyof typeof SCENES];
  const fluids = begin(settings, scene);
  // The picture has both halves.
  const [radii, levels] = fluids.field().shape;
  const [shape, pixel] = [[ZOOM * levels, 2 * ZOOM * radii], scene.radius / Number(settings.cells) / ZOOM];
  const points = new Float64Array(2 * shape[0] * shape[1]).map((_, i) => {
    const [row, column] = [Math.floor((i >> 1) / shape[1]), (i >> 1) % shape[1]];
    return i % 2
      ? scene.heights[1] * scene.radius - (row + 0.5) * pixel
      : Math.abs(column + 0.5 - shape[1] / 2) * pixel;
  });

  for (;;) {
    const [u, v] = fluids.velocity();
    const speed: Field = { ...u, data: u.data.map((across, i) => Math.sqrt(across ** 2 + v.data[i] ** 2)) };
    const [distances, speeds] = [interpolate(fluids.field(), points), interpolate(speed, points)];
    const image = paint(
      shape,
      (i) => (distances[i] < 0 ? LIQUID : GAS)[(255 * Math.min(1, speeds[i] / scene.speed)) | 0],
    );
    const outlines = [{ path: pathOf({ data: distances, shape }), stroke: INK }];
    const caption = `${(1000 * fluids.time).toFixed(1)} ms, on ${radii} × ${levels} cells`;
    yield { panels: [{ image, outlines, caption }], isLast: fluids.time >= scene.end };

    const [deadline, goal] = [performance.now() + BUDGET, fluids.time + scene.end / 300];
    do fluids.step();
    while (performance.now() < deadline && fluids.time < goal);
  }
}
