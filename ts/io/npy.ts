// NumPy's .npy format. npyjs writes it; it cannot read big-endian files, so the short header is parsed here.
import { dump } from "npyjs";
import { show, typeName } from "../check.js";
import { IsofrontError } from "../error.js";
import type { Axis } from "../grid/axes.js";
import { describeNode } from "../grid/field.js";
import type { Field } from "../grid/types.js";
import { damaged, isSampleType, readSamples, type Samples, spatialShape } from "./samples.js";

export const NPY_MAGIC = [0x93, ...new TextEncoder().encode("NUMPY")];

/** The same array with its last axis fastest, from one with its first axis fastest. */
function toCOrder(fortran: Samples, [slices, rows = 1, columns = 1]: number[]): Samples {
  const ordered = fortran.slice();
  let index = 0;
  for (let i = 0; i < slices; i++) {
    for (let j = 0; j < rows; j++) {
      for (let k = 0; k < columns; k++) ordered[index++] = fortran[(k * rows + j) * slices + i];
    }
  }
  return ordered;
}

export function readNpy(bytes: Uint8Array): Field<Samples> {
  if (bytes.length < 12) throw damaged(".npy", "it ends within its header");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [start, length] = bytes[6] === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  if (start + length > bytes.length) throw damaged(".npy", "it ends within its header");
  const header = new TextDecoder().decode(bytes.subarray(start, start + length));

  const descr = /['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)/.exec(header);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header);
  const lengths = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header);
  if (!descr || !order || !lengths) throw damaged(".npy", "its header lacks descr, fortran_order or shape");
  const dtype = descr[1] ?? "a structured type";
  const type = dtype.replace(/^[<>|=]/, "");
  if (!isSampleType(type)) {
    throw new IsofrontError(
      "UNSUPPORTED",
      `The .npy file holds ${show(dtype)}. Save it as booleans, integers or floats.`,
    );
  }
  const shape = spatialShape(".npy", (lengths[1].match(/\d+/g) ?? []).map(Number));
  const samples = readSamples(".npy", bytes.subarray(start + length), shape, type, !dtype.startsWith(">"));
  return { data: order[1] === "True" ? toCOrder(samples, shape) : samples, shape, meta: { format: "npy" } };
}

export function writeNpy(data: ArrayLike<unknown>, axes: Axis[]): Uint8Array {
  const stray = Array.isArray(data) ? data.findIndex((value) => typeof value !== "number") : -1;
  if (stray >= 0) {
    const found = `${describeNode(axes, stray)} is ${show(data[stray])}`;
    throw new IsofrontError("INVALID_DATA", `field.data must hold numbers, but ${found}.`);
  }
  // npyjs knows a typed array only by this realm's constructors.
  const array = ArrayBuffer.isView(data)
    ? (data as ArrayLike<unknown> as Float64Array)
    : Float64Array.from(data, Number);
  const [, kind, bits] = /^(?:Big)?([IUF])\D+(\d+)/.exec(typeName(array)) ?? [];
  const dtype = `${kind.toLowerCase()}${Number(bits) / 8}` as "f8";
  return new Uint8Array(
    dump(
      array,
      axes.map((axis) => axis.length),
      { dtype },
    ),
  );
}
