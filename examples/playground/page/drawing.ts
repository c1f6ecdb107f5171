// The black-and-white picture whose distance is shown.
import { inkOf } from "./ink.js";
import type { Point } from "./strokes.js";

const [WIDTH, HEIGHT] = [960, 600];

export class Drawing {
  private readonly pen = new OffscreenCanvas(WIDTH, HEIGHT).getContext("2d", {
    willReadFrequently: true,
  }) as OffscreenCanvasRenderingContext2D;

  constructor() {
    const { pen } = this;
    this.clear();
    Object.assign(pen, { fillStyle: "black", font: "bold 190px system-ui, sans-serif", textAlign: "center" });
    pen.fillText("isofront", WIDTH / 2, 300, 800);
    const wave = (x: number): number[] => [x, 440 + 38 * Math.sin(x / 42)];
    for (let x = 130; x < 620; x += 3) this.stroke(wave(x), wave(x + 3), 14 + (x - 130) / 12, "black");
    this.stroke([770, 440], [770, 440.1], 130, "black");
    this.stroke([790, 425], [790, 425.1], 50, "white");
  }

  pixels(): ImageData {
    return this.pen.getImageData(0, 0, WIDTH, HEIGHT);
  }

  clear(): void {
    this.pen.fillStyle = "white";
    this.pen.fillRect(0, 0, WIDTH, HEIGHT);
  }

  /** Replaces the picture with a line of text, as large as fits. */
  write(text: string): void {
    const { pen } = this;
    this.clear();
    const font = (size: number): string => `bold ${size}px Georgia, serif`;
    pen.font = font(100);
    const size = Math.min(0.7 * HEIGHT, (85 * WIDTH) / pen.measureText(text).width);
    Object.assign(pen, { fillStyle: "black", font: font(size) });
    pen.fillText(text, WIDTH / 2, HEIGHT / 2 + 0.3 * size);
  }

  /** Adds a piece of a user's stroke. It is made a little longer, so that a dot shows. */
  paint(from: Point, to: Point, lineWidth: number, colour: string): void {
    this.stroke([from[0] * WIDTH + 0.1, from[1] * HEIGHT], [to[0] * WIDTH, to[1] * HEIGHT], lineWidth, colour);
  }

  private stroke([x0, y0]: number[], [x1, y1]: number[], lineWidth: number, strokeStyle: string): void {
    Object.assign(this.pen, { lineWidth, strokeStyle, lineCap: "round" });
    this.pen.stroke(new Path2D(`M${x0} ${y0}L${x1} ${y1}`));
  }

  /** Fits the ink of an image in. If the image is blank, the picture is kept and the result is false. */
  place(image: HTMLImageElement): boolean {
    const scale = 0.85 * Math.min(WIDTH / image.width, HEIGHT / image.height);
    const [width, height] = [image.width, image.height].map((side) => Math.max(1, Math.round(scale * side)));
    const sheet = new OffscreenCanvas(width, height).getContext("2d") as OffscreenCanvasRenderingContext2D;
    sheet.drawImage(image, 0, 0, width, height);
    const ink = inkOf(sheet.getImageData(0, 0, width, height));
    if (!ink) return false;
    this.clear();
    this.pen.putImageData(ink, (WIDTH - width) >> 1, (HEIGHT - height) >> 1);
    return true;
  }
}
