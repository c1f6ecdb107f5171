import { checkOptions, show } from "../check.js";
import { withCore } from "../core/instance.js";
import { encodeGrid, monitor, reader } from "../core/transfer.js";
import { checkLevel } from "../distance/level.js";
import { IsofrontError } from "../error.js";
import { checkField } from "../grid/field.js";
import type { Field } from "../grid/types.js";

interface MeshOptions {
  /** The field's value at the interface. Default 0. */
  level?: number;
}

interface Mesh {
  /** Interleaved points. */
  positions: Float64Array;
  /** Three points for each triangle, anticlockwise as seen from outside. */
  indices: Uint32Array;
}

interface Polyline {
  /** Interleaved. A closed line does not repeat its first point. */
  points: Float64Array;
  /** False for a line that ends at the edge of the grid or at a periodic seam. */
  closed: boolean;
}

/** Segments in 2D, and triangles in 3D. */
function extract(caller: string, dimensions: number, field: Field, options: unknown): Mesh {
  const axes = checkField("field", field);
  const level = checkLevel(checkOptions(caller, options, ["level"]).level, field.data);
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
  const indices = withCore((core) =>
    core.mesh(encodeGrid(axes), reader("field.data", field.data, axes), level, keep, monitor("field", axes)),
  );
  return { positions, indices };
}

/** The surface where a 3D field equals `level`: a mesh that faces outward, shares its vertices and has no cracks. */
export function isosurface(field: Field, options?: MeshOptions): Mesh {
  return extract("isosurface", 3, field, options);
}

/** The lines where a 2D field equals `level`. Each has the inside on its left, with the first axis as x. */
export function contour(field: Field, options?: MeshOptions): Polyline[] {
  const { positions, indices } = extract("contour", 2, field, options);
  const count = positions.length / 2;
  const [next, entered] = [new Int32Array(count).fill(-1), new Uint8Array(count)];
  for (let i = 0; i < indices.length; i += 2) [next[indices[i]], entered[indices[i + 1]]] = [indices[i + 1], 1];

  const lines: Polyline[] = [];
  // Once the open lines are taken, from their starts, all that is left is loops.
  for (const closed of [false, true]) {
    for (let start = 0; start < count; start++) {
      if (next[start] < 0 || (entered[start] && !closed)) continue;
      const points: number[] = [];
      let vertex = start;
      do {
        points.push(positions[2 * vertex], positions[2 * vertex + 1]);
        const following = next[vertex];
        next[vertex] = -1;
        vertex = following;
      } while (vertex >= 0 && vertex !== start);
      lines.push({ points: Float64Array.from(points), closed });
    }
  }
  return lines;
}
