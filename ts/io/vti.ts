// VTK's XML image data, for ParaView.
import { stridesOf } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { join } from "./bytes.js";
import { gather, type Samples, typeOf } from "./samples.js";
import { completed, norm, type Placement, XYZ } from "./world.js";

const KINDS: Record<string, string> = { i: "Int", u: "UInt", f: "Float" };

export function writeVti({ data, shape, meta }: Field<Samples>, placement: Placement): Uint8Array {
  // VTK's fastest axis is x. Ours is turned to that if it can be, since not every filter heeds a matrix of directions.
  const isTurned = meta?.affine === undefined;
  const values = isTurned ? gather(data, 0, [...shape].reverse(), stridesOf(shape).reverse()) : data;
  const lengths = isTurned ? shape : [...shape].reverse();
  const steps = isTurned ? completed(placement.steps.slice(0, shape.length).reverse()) : placement.steps;

  const extent = XYZ.map((axis) => `0 ${(lengths[axis] ?? 1) - 1}`).join(" ");
  const direction = XYZ.flatMap((i) => steps.map((step) => step[i] / norm(step))).join(" ");
  const type = `${KINDS[typeOf(data)[0]]}${8 * data.BYTES_PER_ELEMENT}`;
  const header = `<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="${extent}" Origin="${placement.origin.join(" ")}" Spacing="${steps.map(norm).join(" ")}" Direction="${direction}">
    <Piece Extent="${extent}">
      <PointData Scalars="values">
        <DataArray type="${type}" Name="values" format="appended" offset="0"/>
      </PointData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _`;
  return join([header, BigUint64Array.of(BigInt(values.byteLength)), values, "\n  </AppendedData>\n</VTKFile>\n"]);
}
