// An RGB picture, with just enough lettering for a scale.
import { encodePng } from "../io/png-encode.js";

export type Colour = readonly number[];

const INK = [40, 44, 52];
/** The size of a unit of the letters, and the width of each, in pixels. */
const [UNIT, ADVANCE] = [1.5, 9.5];

/** Strokes through points "xy" of a box 4 wide, whose top is at 0 and whose baseline is at 8. */
const LETTERS: Record<string, string | undefined> = {
  0: "103042463818060210",
  1: "022028 0848",
  2: "0110304143070848",
  3: "01103041433414 344547381807",
  4: "38300646",
  5: "400004334447381807",
  6: "30100207183847443304",
  7: "004018",
  8: "14030110304143341405071838474534",
  9: "18384641301001041545",
  ".": "2728",
  "-": "1444",
  "+": "0444 2226",
  "=": "0343 0646",
  e: "05454433130407183847",
  m: "0803 04132428 24334448",
  t: "11172838 0333",
  µ: "0309 07183847 4348",
};

export class Canvas {
  private readonly pixels: Uint8Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.pixels = new Uint8Array(3 * width * height).fill(255);
  }

  paint(x: number, y: number, colour: Colour = INK, cover = 1): void {
    if (x < 0 || x >= this.width || y < 0 || y >= this.height || !(cover > 0)) return;
    for (let channel = 0, at = 3 * (y * this.width + x); channel < 3; channel++, at++)
      this.pixels[at] = Math.round(this.pixels[at] + (colour[channel] - this.pixels[at]) * Math.min(1, cover));
  }

  line(x0: number, y0: number, x1: number, y1: number): void {
    const [dx, dy] = [x1 - x0, y1 - y0];
    for (let y = Math.floor(Math.min(y0, y1) - 1); y <= Math.max(y0, y1) + 1; y++) {
      for (let x = Math.floor(Math.min(x0, x1) - 1); x <= Math.max(x0, x1) + 1; x++) {
        const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)));
        this.paint(x, y, INK, 1.1 - Math.hypot(x - x0 - along * dx, y - y0 - along * dy));
      }
    }
  }

  /** `y` is the middle of the line. Characters that it lacks are left blank. */
  text(x: number, y: number, text: string): void {
    for (const [place, character] of [...text].entries()) {
      for (const stroke of LETTERS[character]?.split(" ") ?? []) {
        const at = [...stroke].map(
          (digit, i) => UNIT * Number(digit) + (i % 2 ? y - 4 * UNIT : Math.round(x + place * ADVANCE)),
        );
        for (let i = 2; i < at.length; i += 2) this.line(at[i - 2], at[i - 1], at[i], at[i + 1]);
      }
    }
  }

  png(): Uint8Array {
    return encodePng(this.pixels, [this.height, this.width]);
  }
}
