// The parts of a figure. Points are in pixels, with the row first, as in an image.
import { contour, type Field, type Polyline } from "isofront";

export const [BLUE, PALE_BLUE, ORANGE, PALE_ORANGE, INK, GREY] = [
  "#307cc8",
  "#cfe4f6",
  "#e67e30",
  "#fce6cc",
  "#282c34",
  "#b8bcc4",
];

/** The side of a panel, the gap around it, and the height of its caption. */
export const SIDE = 240;
const [GAP, CAPTION] = [16, 30];

const short = (x: number): number => Number(x.toFixed(1));

function outline({ points, closed }: Polyline): string {
  return `M${Array.from(points, (_, i) => short(points[i ^ 1])).join(" ")}${closed ? "Z" : ""}`;
}

export function strokes(lines: Polyline[], colour: string, width = 1): string {
  return `<path d="${lines.map(outline).join("")}" fill="none" stroke="${colour}" stroke-width="${width}"/>`;
}

export const segment = (...points: number[]): Polyline => ({ points: Float64Array.from(points), closed: false });

/** The region below a level, which must not reach the edge of the grid. */
export function region(field: Field, level: number, colour: string): string {
  return `<path d="${contour(field, { level }).map(outline).join("")}" fill="${colour}" fill-rule="evenodd"/>`;
}

export function dot(y: number, x: number, colour: string, radius = 2.5): string {
  return `<circle cx="${short(x)}" cy="${short(y)}" r="${radius}" fill="${colour}"/>`;
}

export function square(y: number, x: number, side: number, colour: string): string {
  return `<rect x="${x - side / 2}" y="${y - side / 2}" width="${side}" height="${side}" fill="${colour}" stroke="${GREY}" stroke-width="0.5"/>`;
}

export function text(y: number, x: number, words: string, size = 14): string {
  return `<text x="${x}" y="${y + 0.35 * size}" font-size="${size}" text-anchor="middle" fill="${INK}">${words}</text>`;
}

/** Panels side by side, each under the key of its caption. The ground is white, so that it reads on a dark page too. */
export function figure(panels: Record<string, string[]>): string {
  const parts = Object.entries(panels).map(([caption, shapes], i) => {
    const left = GAP + i * (SIDE + GAP);
    const frame = `<rect width="${SIDE}" height="${SIDE}" fill="none" stroke="${GREY}"/>`;
    const panel = `<svg x="${left}" y="${GAP}" width="${SIDE}" height="${SIDE}">\n${shapes.join("\n")}${frame}</svg>`;
    return `${panel}\n${text(GAP + SIDE + 0.6 * CAPTION, left + SIDE / 2, caption)}`;
  });
  const size = `width="${GAP + parts.length * (SIDE + GAP)}" height="${GAP + SIDE + CAPTION + 6}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif"><rect ${size} fill="#fff"/>\n${parts.join("\n")}\n</svg>\n`;
}
