// Shows a frame.
import type { Panel } from "../messages.js";

/** The longer side of a canvas, in its own pixels. */
const SIDE = 1440;

export function showPanel(figure: HTMLElement, { image, outlines, caption }: Panel): void {
  const [canvas, text] = figure.children as unknown as [HTMLCanvasElement, HTMLElement];
  const scale = SIDE / Math.max(image.width, image.height);
  [canvas.width, canvas.height] = [image.width * scale, image.height * scale];
  const source = new OffscreenCanvas(image.width, image.height);
  source.getContext("2d")?.putImageData(image, 0, 0);
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  pen.scale(scale, scale);
  pen.drawImage(source, 0, 0);
  const pixel = canvas.width / canvas.clientWidth / scale;
  for (const { path, stroke, fill = "transparent", dashed } of outlines) {
    const lines = new Path2D(path);
    Object.assign(pen, { strokeStyle: stroke, fillStyle: fill, lineWidth: 1.8 * pixel, lineJoin: "round" });
    pen.setLineDash(dashed ? [5 * pixel, 4 * pixel] : []);
    pen.fill(lines, "evenodd");
    pen.stroke(lines);
  }
  text.textContent = caption;
}
