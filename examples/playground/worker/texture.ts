// Shrinks the drawing to a distance texture, and draws that large as a shader would.
import { imageDistance, interpolate, toTexture } from "isofront";
import type { Frame, Settings } from "../messages.js";

const [RADIUS, CUTOFF] = [8, 0.25];
const [NIGHT, GLOW, OUTLINE, FILL] = [
  [34, 24, 30],
  [255, 150, 50],
  [255, 250, 240],
  [48, 124, 200],
];

/** The share of each square of `zoom` pixels that is dark, or that is light if `invert` is set. */
function coverage({ data, width, height }: ImageData, zoom: number, invert: boolean): Float32Array {
  const shares = new Float32Array((width * height) / zoom ** 2);
  for (let i = 0; i < width * height; i++) {
    const square = Math.floor(i / width / zoom) * (width / zoom) + Math.floor((i % width) / zoom);
    shares[square] += invert ? data[4 * i] : 255 - data[4 * i];
  }
  return shares.map((sum) => sum / 255 / zoom ** 2);
}

export function texture(drawing: ImageData, settings: Settings): Frame {
  const { width, height } = drawing;
  const zoom = [20, 15, 12, 10, 8, 6, 5, 4][Number(settings.detail) - 1];
  const shape = [height / zoom, width / zoom];
  const image = { data: coverage(drawing, zoom, !!settings.invert), shape };
  const data = toTexture(imageDistance(image), { radius: RADIUS, cutoff: CUTOFF });

  const points = new Float32Array(2 * width * height).map((_, i) => {
    const pixel = i % 2 ? (i >> 1) % width : Math.floor((i >> 1) / width);
    return (pixel + 0.5) / zoom - 0.5;
  });
  const [outline, glow, picture] = [Number(settings.outline), Number(settings.glow), new ImageData(width, height)];
  const ramp = (value: number): number => Math.max(0, Math.min(1, value));
  for (const [i, tone] of interpolate({ data, shape }, points).entries()) {
    const distance = RADIUS * (1 - tone / 255 - CUTOFF);
    const halo = 0.8 * ramp(1 - (distance - outline) / glow) ** 2 || 0;
    const [rim, body] = [ramp(0.5 - zoom * (distance - outline)), ramp(0.5 - zoom * distance)];
    for (let channel = 0; channel < 3; channel++) {
      let colour = NIGHT[channel] + halo * (GLOW[channel] - NIGHT[channel]);
      colour += rim * (OUTLINE[channel] - colour);
      picture.data[4 * i + channel] = colour + body * (FILL[channel] - colour);
    }
    picture.data[4 * i + 3] = 255;
  }
  const caption = `A texture of ${shape[1]} × ${shape[0]} bytes, drawn ${zoom} times as large`;
  return { panels: [{ image: picture, outlines: [], caption }], isLast: true };
}
