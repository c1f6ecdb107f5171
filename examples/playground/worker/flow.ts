import { cellGrid, type Field, interpolate, polylineDistance, sample, TwoPhaseFlow } from "isofront";
import type { Frame, Outline, Request, Settings } from "../messages.js";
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
  dam: {
    radius: 0.02,
    width: 12,
    heights: [0, 7],
    end: 1.2,
    speed: 2,
    liquid: (_: number, z: number, x: number) => Math.max(x - 0.06, z - 0.1),
  },
};
type Scene = (typeof SCENES)["dam"];

const STONE = palette([120, 126, 134], [120, 126, 134]);
/** The radius of the pen, in cells. */
const PEN = 2.5;

/** The place in the flow of a point of the picture. That of a scene with an axis has both halves. */
function locate(scene: Scene, across: number, down: number): number[] {
  const { radius, width, heights } = scene;
  return [
    (scene === SCENES.dam ? across : Math.abs(2 * across - 1)) * width * radius,
    (heights[1] - down * (heights[1] - heights[0])) * radius,
  ];
}

function begin(settings: Settings, scene: Scene, obstacles: number[][]): [TwoPhaseFlow, Field | undefined] {
  const { radius, width, heights, liquid } = scene;
  const cells = Number(settings.cells);
  const grid = cellGrid({
    min: [0, heights[0] * radius],
    max: [width * radius, heights[1] * radius],
    shape: [width * cells, (heights[1] - heights[0]) * cells],
  });
  const ball = (r: number, z: number): number => Math.hypot(r, z - 1.4 * radius) - radius;
  const falling = sample(grid, (r, z) => (ball(r, z) < Math.min(z, radius / cells) ? -Number(settings.speed ?? 0) : 0));
  const dots = obstacles.map(([across, down]) => ({ points: locate(scene, across, down), closed: false }));
  const { data } = polylineDistance(dots, grid, { signed: false });
  const solid =
    dots.length > 0 ? { ...grid, data: data.map((distance) => distance - (PEN * radius) / cells) } : undefined;
  const fluids = new TwoPhaseFlow(
    sample(grid, (r, z) => liquid(ball(r, z), z, r)),
    {
      inside: { density: 1000, viscosity: Number(settings.viscosity) / 1000 },
      outside: { density: 1, viscosity: 1.8e-5 },
      surfaceTension: Number(settings.tension) / 1000,
      gravity: [0, -9.81],
      axisymmetric: scene !== SCENES.dam,
      velocity: [0, falling],
      solid,
    },
  );
  return [fluids, solid];
}

export function* flow({ settings, obstacles }: Request): Generator<Frame> {
  const scene = SCENES[settings.scene as keyof typeof SCENES];
  const [fluids, solid] = begin(settings, scene, obstacles);
  const [radii, levels] = fluids.field().shape;
  const shape = [ZOOM * levels, (scene === SCENES.dam ? 1 : 2) * ZOOM * radii];
  const points = new Float64Array(2 * shape[0] * shape[1]).map(
    (_, i) =>
      locate(scene, (((i >> 1) % shape[1]) + 0.5) / shape[1], (Math.floor((i >> 1) / shape[1]) + 0.5) / shape[0])[
        i % 2
      ],
  );
  const stone = solid && interpolate(solid, points);

  for (;;) {
    const [u, v] = fluids.velocity();
    const speed: Field = { ...u, data: u.data.map((across, i) => Math.sqrt(across ** 2 + v.data[i] ** 2)) };
    const [distances, speeds] = [interpolate(fluids.field(), points), interpolate(speed, points)];
    const image = paint(
      shape,
      (i) =>
        (stone && stone[i] < 0 ? STONE : distances[i] < 0 ? LIQUID : GAS)[
          (255 * Math.min(1, speeds[i] / scene.speed)) | 0
        ],
    );
    const outlines: Outline[] = [
      {
        path: pathOf({ data: distances.map((own, i) => Math.max(own, -(stone?.[i] ?? Infinity))), shape }),
        stroke: INK,
      },
    ];
    const caption = `${(1000 * fluids.time).toFixed(1)} ms, on ${radii} × ${levels} cells`;
    yield { panels: [{ image, outlines, caption }], isLast: fluids.time >= scene.end };

    const [deadline, goal] = [performance.now() + BUDGET, fluids.time + scene.end / 300];
    do fluids.step();
    while (performance.now() < deadline && fluids.time < goal);
  }
}
