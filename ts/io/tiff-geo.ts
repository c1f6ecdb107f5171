// Where a GeoTIFF lies on its map.
import type { Page } from "./tiff-directory.js";
import type { Scale } from "./tiff-scale.js";
import { norm } from "./world.js";

const [MODEL_TYPE, RASTER_TYPE, LINEAR_UNIT] = [1024, 1025, 3076];
const [GEOGRAPHIC, PIXEL_IS_POINT] = [2, 2];
const UNITS: Record<number, string | undefined> = { 9001: "m", 9002: "ft", 9036: "km" };

/** After a heading, each key has four numbers: its name, the tag that holds it or 0, a count and its value. */
function geoKey(page: Page, key: number): number {
  const keys = page.numbers("geoKeys");
  const at = keys.findIndex((name, i) => i > 0 && i % 4 === 0 && name === key && keys[i + 1] === 0);
  return at < 0 ? 0 : keys[at + 3];
}

/** For x and for y: the change with each column, the change with each row, and the value where both are zero. */
function mapping(page: Page): number[][] | undefined {
  const matrix = page.numbers("geoMatrix");
  if (matrix.length === 16) return [0, 4].map((row) => [matrix[row], matrix[row + 1], matrix[row + 3]]);
  const [[width, height], [column, row, , x, y]] = [page.numbers("geoScale"), page.numbers("geoTiePoints")];
  if (!width || !height || y === undefined) return undefined;
  return [
    [width, 0, x - column * width],
    [0, -height, y + row * height],
  ];
}

export function geoScale(page: Page): Scale | undefined {
  const rows = mapping(page);
  if (!rows) return undefined;
  const steps = [0, 1].map((axis) => [rows[0][axis], rows[1][axis], 0]);
  // Whole columns and rows are usually the corners of pixels, and a node is at the centre of one.
  const centre = geoKey(page, RASTER_TYPE) === PIXEL_IS_POINT ? 0 : 0.5;
  return {
    steps,
    spacing: steps.map(norm),
    origin: [...rows.map(([across, down, first]) => first + centre * (across + down)), 0],
    unit: UNITS[geoKey(page, LINEAR_UNIT)],
    warnings: [
      geoKey(page, MODEL_TYPE) === GEOGRAPHIC &&
        "the file is in degrees of longitude and latitude, which differ in length. Project it for true distances.",
    ],
  };
}
