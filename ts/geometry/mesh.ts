import { checkChoice, checkOptions, show } from "../check.js";
import { geometryFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { fitsSingles, monitor, reader } from "../core/transfer.js";
import { checkLevel } from "../distance/level.js";
import { IsofrontError } from "../error.js";
import { checkField } from "../grid/field.js";
import type { Field } from "../grid/types.js";

/**
 * The options of `contour`.
 *
 * @example
 * const options: ContourOptions = { level: 127.5 };
 */
export interface ContourOptions {
  /** The field's value at the interface. Default 0. */
  level?: number;
  /** Leaves out the cells that touch a NaN, which is otherwise an error. */
  skipNaN?: boolean;
}

/**
 * The options of `isosurface`.
 *
 * @example
 * const options: IsosurfaceOptions = { level: 300 };
 */
export interface IsosurfaceOptions extends ContourOptions {}

/**
 * A surface of triangles, such as `isosurface` returns.
 *
 * @example
 * const triangle: Mesh = { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0], indices: [0, 1, 2] };
 */
export interface Mesh {
  /** The vertices, interleaved: `[x0, y0, z0, x1, …]`. */
  positions: ArrayLike<number>;
  /** Three vertices for each triangle, anticlockwise as seen from outside. Without it, each three in turn make one. */
  indices?: ArrayLike<number>;
}

/**
 * A line through points in 2D, such as `contour` returns.
 *
 * @example
 * const square: Polyline = { points: [0, 0, 1, 0, 1, 1, 0, 1], closed: true };
 */
export interface Polyline {
  /** Interleaved. A closed line does not repeat its first point. */
  points: ArrayLike<number>;
  /** Whether the last point joins the first. A contour that ends at the edge of the grid or at a periodic seam is open. */
  closed: boolean;
}

export interface IndexedMesh<Positions = Float64Array> extends Mesh {
  positions: Positions & ArrayLike<number>;
  indices: Uint32Array;
}

interface Contour extends Polyline {
  points: Float64Array;
}

/** In 2D the indices are, for each line, the end of its coordinates, plus 1 if it is closed. */
function extract(caller: string, dimensions: number, field: Field, options: unknown): IndexedMesh {
  const axes = checkField("field", field);
  const given = checkOptions(caller, options, ["level", "skipNaN"]);
  const level = { level: checkLevel(given.level, field.data), singles: fitsSingles(field.data) };
  const skipNaN = checkChoice("skipNaN", given.skipNaN, [false, true]);
  if (axes.length !== dimensions) {
    const other = axes.length === 1 ? "" : ` Use ${dimensions === 2 ? "isosurface" : "contour"}.`;
    const message = `${caller} needs a field of ${dimensions} axes, but its shape is ${show(field.shape)}.${other}`;
    throw new IsofrontError("INVALID_GRID", message);
  }
  let positions = new Float64Array();
  if (axes.some((axis) => axis.length === 1)) return { positions, indices: new Uint32Array() };
  const keep = {
    write(_: number, values: ArrayLike<number>): void {
      positions = new Float64Array(values);
    },
  };
  const indices = withCore(
    geometryFamily,
    (core) => core.mesh(axes, reader("field.data", field.data, axes), level, skipNaN, keep, monitor("field", axes)),
    field.data.length,
  );
  return { positions, indices };
}

/**
 * The surface where a 3D field equals `level`: a mesh that faces outward, shares its vertices and has no cracks.
 *
 * @example
 * const { positions, indices } = isosurface(sample({ shape: [2, 2, 2] }, (x) => x - 0.5));
 * console.log(positions.length / 3, indices.length / 3); // 4 2
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as a field that
 * does not have three axes.
 */
export function isosurface(field: Field, options?: IsosurfaceOptions): IndexedMesh {
  return extract("isosurface", 3, field, options);
}

/**
 * The lines where a 2D field equals `level`. Each has the inside on its left, with the first axis as x.
 *
 * @example
 * const [line] = contour(sample({ shape: [2, 2] }, (x) => x - 0.5));
 * console.log(line.points.join(" "), line.closed); // 0.5 0 0.5 1 false
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as a field that
 * does not have two axes.
 */
export function contour(field: Field, options?: ContourOptions): Contour[] {
  const { positions, indices } = extract("contour", 2, field, options);
  return Array.from(indices, (end, line) => ({
    points: positions.slice(line > 0 ? indices[line - 1] & ~1 : 0, end & ~1),
    closed: end % 2 === 1,
  }));
}
