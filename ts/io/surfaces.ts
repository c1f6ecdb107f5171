// The surface of a 3D field, as STL or OBJ: in the world, and facing outward.
import { type Axis, cellRange } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { isosurface } from "../index.js";
import { allocateBytes, join, unsupported, viewOf } from "./bytes.js";
import { CLEARANCE, positions as nodePositions, outline } from "./outline.js";
import type { Samples } from "./samples.js";
import { cross, isMirrored, norm, scale, TO_RAS, World, XYZ } from "./world.js";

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

export function writeStl(field: Field<Samples>, axes: Axis[], options: Record<string, unknown>): Uint8Array {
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
  const { positions, indices, title } = extract(field, axes, options, clearance);
  const bytes = allocateBytes(84 + (50 * indices.length) / 3);
  const view = viewOf(bytes);
  bytes.set(join([title]));
  for (let first = 0; first < indices.length; first += 3) {
    const corners = XYZ.map((corner) => XYZ.map((i) => Math.fround(positions[3 * indices[first + corner] + i])));
    const sides = [1, 2].map((corner) => XYZ.map((i) => corners[corner][i] - corners[0][i]));
    const normal = cross(sides[0], sides[1]);
    if (4 * step > clearance && norm(normal) === 0) throw tooFar();
    const vectors = [scale(normal, 1 / (norm(normal) || 1)), ...corners];
    for (let i = 0; i < 12; i++)
      view.setFloat32(84 + (50 * first) / 3 + 4 * i, vectors[Math.floor(i / 3)][i % 3], true);
  }
  view.setUint32(80, indices.length / 3, true);
  return bytes;
}

/** A line for each three items, many lines at a time. */
function* lines(start: string, items: ArrayLike<number>, text: (item: number) => number): Generator<string> {
  for (let first = 0; first < items.length; first += 3000) {
    let block = "";
    for (let at = first; at < Math.min(first + 3000, items.length); at += 3)
      block += `${start} ${text(items[at])} ${text(items[at + 1])} ${text(items[at + 2])}\n`;
    yield block;
  }
}

export function writeObj(field: Field<Samples>, axes: Axis[], options: Record<string, unknown>): Uint8Array {
  const { positions, indices, title } = extract(field, axes, options);
  // A coordinate keeps a hundred-thousandth of a cell, however far it is from the origin.
  const digits = Math.max(9, Math.min(17, 6 + Math.floor(Math.log10(reach(field, axes) / cellRange(axes)[0]))));
  const vertices = lines("v", positions, (x) => Number(x.toPrecision(digits)));
  return join([`# ${title}\n`, ...vertices, ...lines("f", indices, (index) => index + 1)]);
}
