import { type Field, signedDistance } from "isofront";
import type { Frame, Panel, Request } from "../messages.js";
import { INK, paint, palette, pathOf } from "./paint.js";
import { texture } from "./texture.js";

const INSIDE = palette([150, 200, 240], [48, 124, 200], [16, 52, 120]);
const OUTSIDE = palette([255, 250, 240], [251, 205, 145], [236, 138, 62], [186, 76, 40]);

/** Distances in pixels, with a line at each `step`, and the outline at `offset`. */
export function distancePanel(
  field: Field<Float32Array | Float64Array>,
  step: number,
  offset: number,
  caption: string,
): Panel {
  const image = paint(field.shape, (i) => {
    const value = field.data[i];
    return value < 0 ? INSIDE[Math.min(255, -5 * value) | 0] : OUTSIDE[Math.min(255, 1.3 * value) | 0];
  });
  // The slope is 1, so the value itself says how near a pixel is to a line.
  for (const [i, value] of field.data.entries()) {
    const cover = 1 - Math.abs(value - step * Math.round(value / step));
    if (cover > 0) image.data[4 * i + 3] = 255 - 110 * cover;
  }
  const outlines = [
    { path: pathOf(field), stroke: INK },
    { path: pathOf(field, offset), stroke: "#c2185b" },
  ];
  return { image, outlines, caption };
}

export function* distance({ drawing = new ImageData(1, 1), settings }: Request): Generator<Frame> {
  if (settings.show === "texture") return yield texture(drawing, settings);
  const shape = [drawing.height, drawing.width];
  const data = new Uint8Array(shape[0] * shape[1]).map((_, i) => drawing.data[4 * i]);
  const start = performance.now();
  const field = signedDistance({ data, shape }, { level: 127.5, inside: settings.invert ? "above" : "below" });
  const milliseconds = performance.now() - start;

  const caption = `Signed distance of ${drawing.width} × ${drawing.height} pixels in ${milliseconds.toFixed(0)} ms`;
  yield { panels: [distancePanel(field, Number(settings.step), Number(settings.offset), caption)], isLast: true };
}
