// The black-and-white picture whose distance is shown.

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

  /** The place of a pointer on a canvas that shows the drawing. */
  locate({ offsetX, offsetY }: PointerEvent, { clientWidth, clientHeight }: HTMLElement): number[] {
    return [(offsetX * WIDTH) / clientWidth, (offsetY * HEIGHT) / clientHeight];
  }

  stroke([x0, y0]: number[], [x1, y1]: number[], lineWidth: number, strokeStyle: string): void {
    Object.assign(this.pen, { lineWidth, strokeStyle, lineCap: "round" });
    this.pen.stroke(new Path2D(`M${x0} ${y0}L${x1} ${y1}`));
  }

  /** Fits an image in. One with transparency around its content is the shape of its alpha, and any other of its dark part. */
  async load(file: File): Promise<void> {
    const [image, { pen }] = [new Image(), this];
    image.src = URL.createObjectURL(file);
    await image.decode().finally(() => URL.revokeObjectURL(image.src));
    const scale = 0.85 * Math.min(WIDTH / image.width, HEIGHT / image.height);
    const [width, height] = [scale * image.width, scale * image.height];
    pen.clearRect(0, 0, WIDTH, HEIGHT);
    pen.drawImage(image, (WIDTH - width) / 2, (HEIGHT - height) / 2, width, height);
    const pixels = this.pixels();
    const { data } = pixels;
    const darkness = (at: number): number =>
      1 - (0.2126 * data[at] + 0.7152 * data[at + 1] + 0.0722 * data[at + 2]) / 255;
    const [left, top] = [Math.ceil((WIDTH - width) / 2), Math.ceil((HEIGHT - height) / 2)];
    const corners = [left, WIDTH - 1 - left].flatMap((x) => [top, HEIGHT - 1 - top].map((y) => y * WIDTH + x));
    const showsDark = corners.every((pixel) => data[4 * pixel + 3] > 127);
    for (let at = 0; at < data.length; at += 4) {
      data.fill(255 - data[at + 3] * (showsDark ? darkness(at) : 1), at, at + 3);
      data[at + 3] = 255;
    }
    pen.putImageData(pixels, 0, 0);
  }
}
