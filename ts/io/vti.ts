// VTK's XML image data, for ParaView.
import { stridesOf } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { join } from "./bytes.js";
import { gather, type Samples, typeOf } from "./samples.js";
import { completed, norm, type Placement, XYZ } from "./world.js";

const KINDS: Record<string, string> = { i: "Int", u: "UInt", f: "Float" };

function interleaved(parts: Samples[]): Float32Array {
  return new Float32Array(parts.length * parts[0].length).map((_, i) =>
    Number(parts[i % parts.length][Math.floor(i / parts.length)]),
  );
}

/** `more` are further arrays on the same grid, each with one component or three. */
export function writeVti(
  { data, shape, meta }: Field<Samples>,
  placement: Placement,
  more: Record<string, Samples[]> = {},
): Uint8Array {
  // VTK's fastest axis is x. Ours is turned to that if it can be, since not every filter heeds a matrix of directions.
  const isTurned = meta?.affine === undefined;
  const turned = (own: Samples): Samples =>
    isTurned ? gather(own, 0, [...shape].reverse(), stridesOf(shape).reverse()) : own;
  const lengths = isTurned ? shape : [...shape].reverse();
  const steps = isTurned ? completed(placement.steps.slice(0, shape.length).reverse()) : placement.steps;

  const extent = XYZ.map((axis) => `0 ${(lengths[axis] ?? 1) - 1}`).join(" ");
  const direction = XYZ.flatMap((i) => steps.map((step) => step[i] / norm(step))).join(" ");
  let offset = 0;
  const arrays = Object.entries({ values: [data], ...more }).map(([name, parts]): [string, Samples] => {
    const values = parts.length > 1 ? interleaved(parts.map(turned)) : turned(parts[0]);
    const type = `${KINDS[typeOf(values)[0]]}${8 * values.BYTES_PER_ELEMENT}`;
    const count = parts.length > 1 ? ` NumberOfComponents="${parts.length}"` : "";
    const tag = `<DataArray type="${type}" Name="${name}"${count} format="appended" offset="${offset}"/>`;
    offset += 8 + values.byteLength;
    return [tag, values];
  });
  const header = `<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="${extent}" Origin="${placement.origin.join(" ")}" Spacing="${steps.map(norm).join(" ")}" Direction="${direction}">
    <Piece Extent="${extent}">
      <PointData Scalars="values"${"velocity" in more ? ' Vectors="velocity"' : ""}>
        ${arrays.map(([tag]) => tag).join("\n        ")}
      </PointData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _`;
  const blocks = arrays.flatMap(([, values]) => [BigUint64Array.of(BigInt(values.byteLength)), values]);
  return join([header, ...blocks, "\n  </AppendedData>\n</VTKFile>\n"]);
}

/** The list with which ParaView plays some files in turn. Their names must need no escaping. */
export function writePvd(frames: { time: number; file: string }[]): string {
  const lines = frames.map(({ time, file }) => `    <DataSet timestep="${time}" file="${file}"/>\n`);
  return `<?xml version="1.0"?>\n<VTKFile type="Collection" version="1.0">\n  <Collection>\n${lines.join("")}  </Collection>\n</VTKFile>\n`;
}
