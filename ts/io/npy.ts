// NumPy's .npy format.

import { show } from "../check.js";
import type { Field } from "../grid/types.js";
import { decodeText } from "../text.js";
import { damaged, join, unsupported, viewOf } from "./bytes.js";
import { isSampleType, type Samples, type SampleType, typeOf } from "./samples.js";
import type { Source } from "./source.js";
import { type Layout, Volume } from "./volume.js";

export const NPY_MAGIC = "\x93NUMPY";

const MAX_HEADER = 2 ** 16;

/** The file does not say which axes are space. Those at the ends are dropped, the shorter first, until three are left. */
function spatialAxes(lengths: number[]): number[] {
  const kept = [...lengths.keys()];
  while (kept.length > 3) {
    const sizes = kept.map((axis) => lengths[axis]);
    const shorterEnd = sizes[0] < sizes[sizes.length - 1] ? 0 : sizes.length - 1;
    kept.splice(sizes.includes(1) ? sizes.lastIndexOf(1) : shorterEnd, 1);
  }
  return kept;
}

export function readNpyHeader(source: Source): Layout & { type: SampleType; littleEndian: boolean } {
  source.format = ".npy";
  const [version] = source.read(8, "header").subarray(6);
  if (version < 1 || version > 3) throw unsupported(`The .npy file has version ${version}, and isofront reads 1 to 3.`);
  const stored = viewOf(source.read(version === 1 ? 2 : 4, "header"));
  const length = version === 1 ? stored.getUint16(0, true) : stored.getUint32(0, true);
  if (length > MAX_HEADER) throw damaged(".npy", `it claims a header of ${length} bytes`);
  const header = decodeText(source.read(length, "header"));

  const descr = /['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)/.exec(header);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header);
  const shape = /['"]shape['"]\s*:\s*\(([\d\s,L]{0,1000})\)/.exec(header);
  if (!descr || !order || !shape) throw damaged(".npy", "its header lacks descr, fortran_order or shape");
  const dtype = descr[1] ?? "a structured type";
  const type = dtype.replace(/^[<>|=]/, "");
  if (!isSampleType(type)) {
    throw unsupported(`The .npy file holds ${show(dtype)}. Save it as booleans, integers or floats of up to 64 bits.`);
  }
  const lengths = (shape[1].match(/\d+/g) ?? []).map(Number);
  return {
    lengths,
    fortran: order[1] === "True",
    kept: spatialAxes(lengths),
    type,
    littleEndian: !dtype.startsWith(">"),
  };
}

export function readNpy(source: Source, index?: number): Field<Samples> {
  const header = readNpyHeader(source);
  const volume = new Volume(".npy", header, index);
  return { data: volume.read(source, header.type, header.littleEndian), shape: volume.shape, meta: { format: "npy" } };
}

export function writeNpy({ data, shape }: Field<Samples>): Uint8Array {
  const descr = `${data.BYTES_PER_ELEMENT === 1 ? "|" : "<"}${typeOf(data)}`;
  const header = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape.join(", ")}${shape.length === 1 ? "," : ""}), }`;
  // The data start at byte 128.
  return join([Uint8Array.of(0x93), "NUMPY", Uint8Array.of(1, 0, 118, 0), `${header.padEnd(117)}\n`, data]);
}
