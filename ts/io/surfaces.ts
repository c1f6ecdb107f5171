// The surface of a 3D field, as a mesh: in the world, and facing outward.
import { type Axis, cellRange } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { isosurface } from "../index.js";
import { checkMesh } from "../meshes/shapes.js";
import { unsupported } from "./bytes.js";
import { writeAnyMesh } from "./meshes/formats.js";
import { writeObj } from "./meshes/obj.js";
import { writeStl } from "./meshes/stl.js";
import { CLEARANCE, positions as nodePositions, outline } from "./outline.js";
import type { Samples } from "./samples.js";
import { isMirrored, TO_RAS, World } from "./world.js";

interface Surface extends ReturnType<typeof isosurface> {
  /** 3D Slicer finds the space in this. */
  title: string;
}

/** The most that a surface is moved, in cells, to keep its vertices apart in single precision. */
const MAX_CLEARANCE = 0.05;
/** A surface whose coordinates can only change by more than this share of a cell has lost its shape. */
const COARSEST_STEP = 0.25;

/** The largest coordinate that a vertex can have. */
function reach(field: Field<Samples>, axes: Axis[]): number {
  const [world, ends] = [new World(field, axes), axes.map((axis) => nodePositions(axis, 1))];
  const corners = Array.from({ length: 8 }, (_, corner) => ends.map((at, i) => at[(corner >> i) & 1 && at.length - 1]));
  return Math.max(...corners.flatMap((corner) => world.locate(corner).map(Math.abs)));
}

function extract(field: Field<Samples>, axes: Axis[], options: Record<string, unknown>, clearance?: number): Surface {
  const [[levelSet], world] = [outline(field, axes, options, clearance), new World(field, axes)];
  const { positions, indices } = isosurface(levelSet);
  for (let at = 0; at < positions.length; at += 3) positions.set(world.locate(positions, at), at);
  if (isMirrored(world.directions)) indices.reverse();
  const space = String(field.meta?.space);
  return { positions, indices, title: `isofront${Object.hasOwn(TO_RAS, space) ? ` SPACE=${space}` : ""}` };
}

export function stlSurface(field: Field<Samples>, axes: Axis[], options: Record<string, unknown>): Uint8Array {
  // The step between numbers in single precision at the far end of the grid, in cells.
  const farthest = reach(field, axes);
  const step = 2 ** (Math.floor(Math.log2(farthest)) - 23) / cellRange(axes)[0];
  const tooFar = (): Error =>
    unsupported(
      `STL holds single precision, which cannot keep the vertices of this surface apart at ${Number(farthest.toPrecision(3))} ` +
        "from the origin. Write OBJ, which keeps them, or move the origin of the field.",
    );
  if (step > COARSEST_STEP) throw tooFar();
  const clearance = Math.max(CLEARANCE, Math.min(4 * step, MAX_CLEARANCE));
  const surface = extract(field, axes, options, clearance);
  return writeStl(surface, surface.title, () => {
    if (4 * step > clearance) throw tooFar();
  });
}

export function objSurface(field: Field<Samples>, axes: Axis[], options: Record<string, unknown>): Uint8Array {
  const surface = extract(field, axes, options);
  // A coordinate keeps a hundred-thousandth of a cell, however far it is from the origin.
  const digits = Math.max(9, Math.min(17, 6 + Math.floor(Math.log10(reach(field, axes) / cellRange(axes)[0]))));
  return writeObj(surface, surface.title, digits);
}

export function surfaceAs(format: "ply" | "glb"): typeof objSurface {
  return (field, axes, options) => {
    const surface = extract(field, axes, options);
    return writeAnyMesh(checkMesh(surface), format, surface.title);
  };
}
