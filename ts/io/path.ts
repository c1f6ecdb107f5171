// A path on a grid, as SVG, GeoJSON or CSV.
import { checkField } from "../grid/field.js";
import type { Field } from "../grid/types.js";
import { join } from "./bytes.js";
import { rounder, svgDocument } from "./lines.js";
import { World } from "./world.js";

/** SVG lies over the field as an image is drawn, GeoJSON is in the field's world, and CSV is along the field's axes. */
export function writePath(points: Float64Array, field: Field, format: "svg" | "geojson" | "csv"): Uint8Array {
  const axes = checkField("field", field);
  const round = rounder(axes);
  const path = Array.from({ length: points.length / axes.length }, (_, i) =>
    Array.from(points.subarray(i * axes.length, (i + 1) * axes.length)),
  );
  if (format === "csv")
    return join([axes.map((_, i) => `axis${i}`), ...path.map((point) => point.map(round))].map((row) => `${row}\n`));
  if (format === "svg") {
    const inPlane = path.map((point) =>
      point
        .filter((_, i) => axes[i].length > 1)
        .map(round)
        .reverse(),
    );
    return svgDocument(field, axes, [`M${inPlane.join(" ")}`], "red");
  }
  const world = new World(field, axes);
  const located = path.map((point) => world.locate(point).map(round));
  const isFlat = axes.length < 3 && located.every((point) => point[2] === 0);
  // A line needs two positions, even if it has no length.
  const coordinates = (located.length > 1 ? located : [located[0], located[0]]).map((point) =>
    point.slice(0, isFlat ? 2 : 3),
  );
  const feature = { type: "Feature", properties: {}, geometry: { type: "LineString", coordinates } };
  return join([`${JSON.stringify({ type: "FeatureCollection", features: [feature] })}\n`]);
}
