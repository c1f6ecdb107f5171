// Picks the slice of a volume that shows its object.
import { nodeCount, stridesOf } from "../grid/axes.js";
import type { Field } from "../index.js";
import type { ZarrContents } from "../zarr/contents.js";
import type { Input } from "./input.js";

/** A Zarr array with more voxels than this is not read whole for the sake of one slice. */
const MAX_VOXELS = 2 ** 27;

/** The slice with most of the object, and of several the nearest to the middle. */
function fullestSlice({ data, shape }: Field, axis: number, level: number): number {
  const [stride, length] = [stridesOf(shape)[axis], shape[axis]];
  const [below, above] = [new Float64Array(length), new Float64Array(length)];
  for (let start = 0, slice = 0; start < data.length; start += stride, slice = (slice + 1) % length) {
    for (let i = start; i < start + stride; i++) {
      if (data[i] < level) below[slice]++;
      else if (data[i] > level) above[slice]++;
    }
  }
  // A distance has its object below the level, and labels or a scan have theirs above. Either way it is the rarer side.
  const [lower, higher] = [below, above].map((counts) => counts.reduce((sum, some) => sum + some));
  const counts = lower > 0 && (lower <= higher || higher === 0) ? below : above;
  const [most, middle] = [counts.reduce((a, b) => Math.max(a, b)), Math.floor(length / 2)];
  const fullest = [...counts.keys()].filter((slice) => counts[slice] === most);
  return fullest.reduce((best, slice) => (Math.abs(slice - middle) < Math.abs(best - middle) ? slice : best));
}

export async function chooseSlice(opened: Input | ZarrContents, axis: number, level: number): Promise<number> {
  const { shape } = "grid" in opened ? opened.grid : opened.field;
  if (shape.length < 3 || ("grid" in opened && nodeCount(shape) > MAX_VOXELS)) return Math.floor(shape[axis] / 2);
  return fullestSlice("grid" in opened ? await opened.read() : opened.field, axis, level);
}
