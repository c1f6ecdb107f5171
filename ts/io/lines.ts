// The contours of a 2D field, as SVG or GeoJSON.
import type { Axis } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { contour } from "../index.js";
import { join } from "./bytes.js";
import { outline, positions } from "./outline.js";
import type { Samples } from "./samples.js";
import { cross, norm, type Vector, World } from "./world.js";

/** A slice that covers less than this share of its area when it is seen along z counts as upright. */
const MIN_FLATNESS = 0.1;

/** Rounds to a ten-thousandth of the smallest cell. */
export function rounder(axes: Axis[]): (x: number) => number {
  const digits = 4 - Math.floor(Math.log10(Math.min(...axes.map((axis) => axis.spacing))));
  return (x) => Number(x.toFixed(Math.max(0, digits))) + 0;
}

/** A closed line ends at its first point. */
function trace(levelSet: Field, place: (first: number, second: number) => Vector): Vector[][] {
  return contour(levelSet).map(({ points, closed }) =>
    Array.from({ length: points.length / 2 + Number(closed) }, (_, i) =>
      place(points[(2 * i) % points.length], points[(2 * i + 1) % points.length]),
    ),
  );
}

/** A drawing of the whole grid, with paths that are filled unless they have a `stroke`. */
export function svgDocument({ meta }: Pick<Field, "meta">, axes: Axis[], paths: string[], stroke?: string): Uint8Array {
  const long = axes.filter((axis) => axis.length > 1);
  const [[top, height], [left, width]] = long.map((axis) => {
    const at = positions(axis, 1);
    const [low, high] = [(at[0] + at[1]) / 2, (at[axis.length] + at[axis.length + 1]) / 2];
    return [low, high - low].map(rounder(long));
  });
  const pixel = Math.min(...long.map((axis) => axis.spacing));
  const size = (length: number): string => (meta?.unit === "mm" ? `${length}mm` : `${Math.round(length / pixel)}`);
  return join([
    `<svg xmlns="http://www.w3.org/2000/svg" width="${size(width)}" height="${size(height)}" `,
    `viewBox="${left} ${top} ${width} ${height}">\n`,
    `<path ${stroke ? `fill="none" stroke="${stroke}" stroke-width="${pixel}"` : 'fill-rule="evenodd"'} d="`,
    ...paths.map((path) => `${path}\n`),
    '"/>\n</svg>\n',
  ]);
}

/** As an image is drawn: the first axis runs down, and a node is the centre of its pixel. */
export function writeSvg(field: Field<Samples>, axes: Axis[], options: Record<string, unknown>): Uint8Array {
  const [[levelSet, open], round] = [outline(field, axes, options), rounder(axes.filter((axis) => axis.length > 1))];
  const lines = trace(levelSet, (y, x) => [round(x), round(y)]);
  const paths = lines.map((line) => `M${line.join(" ")}${String(line[0]) === String(line.at(-1)) ? "Z" : ""}`);
  return svgDocument(field, axes, paths, open ? "black" : undefined);
}

interface Ring {
  points: Vector[];
  /** Positive around the inside, and negative around a hole. */
  area: number;
  /** The least and the greatest of each coordinate. */
  box: number[];
  holes: Ring[];
}

function toRing(points: Vector[]): Ring {
  const [[x0, y0], box] = [points[0], [Infinity, -Infinity, Infinity, -Infinity]];
  let area = 0;
  for (let i = 1; i < points.length; i++) {
    const [[x1, y1], [x, y]] = [points[i - 1], points[i]];
    area += ((x1 - x0) * (y - y0) - (x - x0) * (y1 - y0)) / 2;
    box.splice(0, 4, Math.min(box[0], x), Math.max(box[1], x), Math.min(box[2], y), Math.max(box[3], y));
  }
  return { points, area, box, holes: [] };
}

function surrounds({ points, box }: Ring, [x, y]: Vector): boolean {
  if (x < box[0] || x > box[1] || y < box[2] || y > box[3]) return false;
  let inside = false;
  for (let i = 1; i < points.length; i++) {
    const [a, b] = [points[i - 1], points[i]];
    if (a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1])) inside = !inside;
  }
  return inside;
}

/** Each outer ring, followed by its holes. */
function polygons(lines: Vector[][]): Vector[][][] {
  const rings = lines.map(toRing).sort((a, b) => a.area - b.area);
  const outer = rings.filter((ring) => ring.area > 0);
  for (const hole of rings.filter((ring) => ring.area < 0)) {
    // Rings can touch at a node, but not within a segment.
    const at = hole.points.findIndex((point) => String(point) !== String(hole.points[0]));
    const middle = [0, 1].map((i) => (hole.points[0][i] + hole.points[at][i]) / 2);
    outer.find((ring) => ring.area >= -hole.area && surrounds(ring, middle))?.holes.push(hole);
  }
  return outer.map((ring) => [ring, ...ring.holes].map(({ points }) => points));
}

/**
 * The world's axes in the order in which they are written. Readers judge a shape by its first two coordinates, in which
 * an upright slice has no area. So the two axes that such a slice lies along come first.
 */
function axisOrder(normal: Vector): number[] {
  if (Math.abs(normal[2]) >= MIN_FLATNESS * norm(normal)) return [0, 1, 2];
  return Math.abs(normal[0]) > Math.abs(normal[1]) ? [1, 2, 0] : [0, 2, 1];
}

/** In the world, with a third coordinate if the field does not lie at z = 0. */
export function writeGeoJson(field: Field<Samples>, axes: Axis[], options: Record<string, unknown>): Uint8Array {
  const [[levelSet, open], world] = [outline(field, axes, options), new World(field, axes)];
  const [first, second] = [...axes.keys()].filter((axis) => axes[axis].length > 1);
  const [round, origin] = [rounder([axes[first], axes[second]]), axes.map((axis) => axis.origin)];
  const normal = cross(world.directions[first], world.directions[second]);
  const coordinates = norm(normal.slice(0, 2)) === 0 && world.locate(origin)[2] === 0 ? 2 : 3;
  const order = axisOrder(normal);
  const reordered = (vector: Vector): Vector => order.map((i) => vector[i]);
  const isClockwise = cross(reordered(world.directions[first]), reordered(world.directions[second]))[2] < 0;
  const place = (line: Vector[]): Vector[] =>
    // An outer ring runs anticlockwise.
    (isClockwise ? line.reverse() : line).map(([a, b]) =>
      reordered(world.locate(origin.map((x, axis) => (axis === first ? a : axis === second ? b : x))))
        .slice(0, coordinates)
        .map(round),
    );
  const lines = trace(levelSet, (a, b) => [a, b]);
  const geometries = open
    ? lines.map((line) => ({ type: "LineString", coordinates: place(line) }))
    : polygons(lines).map((rings) => ({ type: "Polygon", coordinates: rings.map(place) }));
  const features = geometries.map(
    (geometry, i) => `${i > 0 ? "," : ""}\n${JSON.stringify({ type: "Feature", properties: {}, geometry })}`,
  );
  const names = order[2] === 2 ? "" : `"axes":${JSON.stringify(order.map((i) => "xyz"[i]))},`;
  return join([`{"type":"FeatureCollection",${names}"features":[`, ...features, "\n]}\n"]);
}
