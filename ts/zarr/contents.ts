// Looks into a source for the command line: its grid, its values as a field, and which labels it has.
import { asStored, type Label } from "../distance/labels.js";
import { checkShape } from "../grid/axes.js";
import type { Field, Grid } from "../grid/types.js";
import { warningsOf } from "../io/units.js";
import { scale, toAffine, unitVector, XYZ } from "../io/world.js";
import { assumptionsOf } from "./assumptions.js";
import { everyIndex } from "./boxes.js";
import { attempt } from "./run.js";
import { allocateSamples, openSource, readBox, type Samples, type Selection, type Source } from "./source.js";

export interface ZarrContents {
  grid: Grid & Pick<Field, "meta">;
  /** An empty array of the values' type. */
  type: Samples;
  /** The whole grid, or one slice across an axis of it. */
  read(cut?: { axis: number; slice: number }): Promise<Field<Samples>>;
  /** The values that it has, up to `limit` of them. The search ends once it has met all that are wanted. */
  findLabels(wanted: Label[], limit: number): Promise<{ missing: Label[]; found: Label[] }>;
}

/** The axes of the array that become those of the field: its axes of space, or all but those of one node. */
function fieldAxes({ shape, image }: Source): number[] {
  const axes = [...shape.keys()].filter((axis) => image?.isSpace[axis] ?? true);
  while (axes.length > 3)
    axes.splice(
      axes.findIndex((axis) => shape[axis] === 1),
      1,
    );
  return axes;
}

/** The field's axes in the order x, y, z, if they have such names. */
function namedOrder({ names }: Source, axes: number[]): number[] | undefined {
  const letters = axes.map((axis) => String(names?.[axis]).toLowerCase());
  const order = [..."xyz"].map((letter) => letters.indexOf(letter)).filter((axis) => axis >= 0);
  return order.length === axes.length ? order : undefined;
}

/** `order` lists the axes that run along x, y and z. */
function affineOf(order: number[], spacing: number[], origin: number[]): number[][] {
  const step = (axis: number): number[] => scale(unitVector(order.indexOf(axis)), spacing[axis]);
  return toAffine({
    steps: XYZ.map((i) => (i < order.length ? step(order.length - 1 - i) : scale(unitVector(i), spacing[0]))),
    origin: XYZ.map((i) => origin[order[i]] ?? 0),
  });
}

async function gridOf(source: Source, axes: number[], hasSpacing: boolean): Promise<ZarrContents["grid"]> {
  const [{ image }, shape] = [source, axes.map((axis) => source.shape[axis])];
  const [order, warnings] = [namedOrder(source, axes), warningsOf(...(await assumptionsOf(source, hasSpacing)))];
  const [spacing, origin] = [
    axes.map((axis) => image?.spacing[axis] ?? 1),
    axes.map((axis) => image?.origin[axis] ?? 0),
  ];
  if (!image)
    return { shape, meta: { format: "zarr", ...(order && { affine: affineOf(order, spacing, origin) }), ...warnings } };
  const affine = affineOf(order ?? [...axes.keys()].reverse(), spacing, origin);
  const resolutions = image.multiscale.datasets.length;
  return { shape, spacing, meta: { format: "ome-zarr", affine, unit: image.unit, resolutions, ...warnings } };
}

async function findLabels(source: Source, labels: Label[], limit: number): ReturnType<ZarrContents["findLabels"]> {
  const [{ shape, array }, stored] = [source, asStored(labels, allocateSamples(source, 0))];
  const [wanted, found] = [new Set(stored), new Set<Label>()];
  for (const position of everyIndex(shape.map((length, axis) => Math.ceil(length / array.chunks[axis])))) {
    const start = position.map((index, axis) => index * array.chunks[axis]);
    const values = await readBox(source, {
      start,
      shape: start.map((first, axis) => Math.min(array.chunks[axis], shape[axis] - first)),
    });
    for (let i = 0; i < values.length; i++) {
      if (i > 0 && values[i] === values[i - 1]) continue;
      wanted.delete(values[i]);
      if (found.size < limit) found.add(values[i]);
    }
    if (wanted.size === 0) break;
  }
  return { missing: labels.filter((_, i) => wanted.has(stored[i])), found: [...found] };
}

export async function openContents(path: string, choices: Selection & { spacing?: unknown }): Promise<ZarrContents> {
  const source = await attempt("read", path, () => openSource(path, choices));
  const axes = fieldAxes(source);
  const grid = await gridOf(source, axes, choices.spacing !== undefined);
  const read: ZarrContents["read"] = async (cut) => {
    const isCut = (axis: number): boolean => cut !== undefined && axis === axes[cut.axis];
    const box = {
      start: source.shape.map((_, axis) => (isCut(axis) ? (cut?.slice ?? 0) : 0)),
      shape: source.shape.map((length, axis) => (isCut(axis) ? 1 : length)),
    };
    const shape = checkShape(axes.map((axis) => box.shape[axis]));
    return { ...grid, shape, data: await attempt("read", path, () => readBox(source, box)) };
  };
  return {
    grid,
    type: allocateSamples(source, 0),
    read,
    findLabels: (wanted, limit) => attempt("read", path, () => findLabels(source, wanted, limit)),
  };
}
