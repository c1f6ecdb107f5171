import { cellGrid, type Field, Front, type FrontOptions, measure, sample, signedDistance } from "isofront";
import type { Frame, Request } from "../messages.js";
import { INK, paint, palette, pathOf } from "./paint.js";

const FRAMES = 240;
const GLOW = palette([250, 214, 165], [255, 252, 246]);

/** After this fraction of a turn. The first axis is y, and runs down. */
function disk(cells: number, turns: number): Field<Float64Array> {
  const [cos, sin] = [Math.cos(2 * Math.PI * turns), Math.sin(2 * Math.PI * turns)];
  return sample(cellGrid({ min: -50, max: 50, shape: [cells, cells] }), (down, right) => {
    const [x, y] = [cos * right - sin * down, -cos * down - sin * right];
    return Math.max(Math.sqrt(x * x + (y - 25) ** 2) - 15, Math.min(2.5 - Math.abs(x), 35 - y));
  });
}

export function* schemes({ settings }: Request): Generator<Frame> {
  const cells = Number(settings.cells);
  const start = signedDistance(disk(cells, 0));
  const velocity = [sample(start, (_, right) => -2 * Math.PI * right), sample(start, (down) => 2 * Math.PI * down)];
  const names = [settings.left, settings.right] as NonNullable<FrontOptions["scheme"]>[];
  const fronts = names.map((scheme) => new Front(start, { velocity, scheme }));
  const area = measure(start).volume;

  for (let frame = 0; frame <= FRAMES; frame++) {
    const exact = { path: pathOf(disk(cells, frame / FRAMES)), stroke: "#c2185b", dashed: true };
    const panels = fronts.map((front, i) => {
      front.advanceTo(frame / FRAMES);
      const field = front.field();
      const lost = 100 * (1 - measure(field).volume / area);
      return {
        image: paint(field.shape, (node) => GLOW[Math.max(0, Math.min(255, 0.4 * cells * field.data[node])) | 0]),
        outlines: [{ path: pathOf(field), stroke: INK, fill: "#4a94d8" }, exact],
        caption: `${names[i].toUpperCase()} after ${Math.round((360 * frame) / FRAMES)}°: area ${lost < 0 ? "gained" : "lost"} ${Math.abs(lost).toFixed(2)}%`,
      };
    });
    yield { panels, isLast: frame === FRAMES };
  }
}
