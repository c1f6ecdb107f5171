// The segments that 3D Slicer lists in the header of a .seg.nrrd file.
import type { Field } from "../index.js";

export interface Segment {
  name: string;
  /** Segments that overlap are in different layers, each of which is a volume of the file. */
  layer: number;
  label: number;
}

/** Older files have no layers and labels in their keys: each segment is a layer of its own, with the label 1. */
export function segmentsOf({ meta }: Field): Segment[] {
  const keys = Object(meta?.keys) as Record<string, string | undefined>;
  return Object.entries(keys).flatMap(([key, name = ""]) => {
    const [, segment, index] = /^(Segment(\d+))_Name$/.exec(key) ?? [];
    const [layer, label] = [keys[`${segment}_Layer`] ?? index, keys[`${segment}_LabelValue`] ?? 1].map(Number);
    return segment ? [{ name, layer, label }] : [];
  });
}
