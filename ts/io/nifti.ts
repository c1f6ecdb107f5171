// NIfTI-1 and NIfTI-2, in one file. nifti-reader-js parses the header; it leaves byte order and scaling to us.
import { NIFTI1, type NIFTI2, readHeader } from "nifti-reader-js";
import { IsofrontError } from "../error.js";
import type { Field } from "../grid/types.js";
import { damaged, readSamples, type Samples, type SampleType, spatialShape } from "./samples.js";

type Header = NIFTI1 | NIFTI2;

const TYPES: Record<number, SampleType | undefined> = {
  2: "u1",
  4: "i2",
  8: "i4",
  16: "f4",
  64: "f8",
  256: "i1",
  512: "u2",
  768: "u4",
  1024: "i8",
  1280: "u8",
};
const UNITS: (string | undefined)[] = [undefined, "m", "mm", "µm"];
const HEADER_SIZES = [348, 540];

/** A header starts with its own size, in either byte order. */
export function niftiHeaderSize(bytes: Uint8Array): number | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return HEADER_SIZES.find(
    (size) => bytes.length >= 4 && [true, false].some((little) => view.getInt32(0, little) === size),
  );
}

/** From the file's voxel indices, fastest first, to its world coordinates. The sform comes before the qform. */
function affine(header: Header, stored: DataView, spacing: number[]): number[][] {
  if (header.sform_code <= 0 && header.qform_code > 0) return header.getQformMat();
  const entry = (index: number): number =>
    stored.byteLength === HEADER_SIZES[0]
      ? stored.getFloat32(280 + 4 * index, header.littleEndian)
      : stored.getFloat64(400 + 8 * index, header.littleEndian);
  const row = (i: number): number[] =>
    [0, 1, 2, 3].map((j) => (header.sform_code > 0 ? entry(4 * i + j) : i === j ? (spacing[i] ?? 1) : 0));
  return [row(0), row(1), row(2), [0, 0, 0, 1]];
}

function checkRightAngles(matrix: number[][], axes: number): void {
  const dot = (a: number, b: number): number => [0, 1, 2].reduce((sum, i) => sum + matrix[i][a] * matrix[i][b], 0);
  for (let b = 1; b < axes; b++) {
    for (let a = 0; a < b; a++) {
      if (Math.abs(dot(a, b)) > 0.01 * Math.sqrt(dot(a, a) * dot(b, b))) {
        const message =
          "The NIfTI file's axes are sheared, so distances on its grid would be wrong. Resample it first.";
        throw new IsofrontError("UNSUPPORTED", message);
      }
    }
  }
}

function scaled(samples: Samples, { scl_slope: slope, scl_inter: intercept }: Header): Samples {
  const offset = Number.isFinite(intercept) ? intercept : 0;
  if (!Number.isFinite(slope) || slope === 0 || (slope === 1 && offset === 0)) return samples;
  const double = samples.BYTES_PER_ELEMENT > 2 && !(samples instanceof Float32Array);
  const values = double ? new Float64Array(samples.length) : new Float32Array(samples.length);
  for (let i = 0; i < values.length; i++) values[i] = Number(samples[i]) * slope + offset;
  return values;
}

export function readNifti(bytes: Uint8Array, headerSize: number): Field<Samples> {
  if (bytes.length < headerSize) throw damaged("NIfTI", "it ends within its header");
  // Without what follows the header, the library does not look for extensions.
  const { buffer } = new Uint8Array(bytes.subarray(0, headerSize));
  let header: Header;
  try {
    header = readHeader(buffer);
  } catch (cause) {
    const message = "This is not a single-file NIfTI image. Convert a .hdr and .img pair to .nii.";
    throw new IsofrontError("UNSUPPORTED", message, { cause });
  }
  const type = TYPES[header.datatypeCode];
  if (!type) {
    const name = new NIFTI1().getDatatypeCodeString(header.datatypeCode);
    throw new IsofrontError("UNSUPPORTED", `The NIfTI file holds "${name}". Save it as integers or floats.`);
  }
  if (header.dims[0] < 1 || header.dims[0] > 7) throw damaged("NIfTI", `it claims ${header.dims[0]} axes`);
  const lengths = spatialShape("NIfTI", header.dims.slice(1, header.dims[0] + 1));
  const spacing = lengths.map((_, axis) => Math.abs(header.pixDims[axis + 1]) || 1);
  const matrix = affine(header, new DataView(buffer), spacing);
  checkRightAngles(matrix, lengths.length);

  // Some writers leave the offset at 0, meaning the first place it can be.
  const offset = Math.max(header.vox_offset || 0, headerSize + 4);
  const samples = readSamples("NIfTI", bytes.subarray(offset), lengths, type, header.littleEndian);
  // The file's first axis is its fastest, so it is our last.
  return {
    data: scaled(samples, header),
    shape: lengths.reverse(),
    spacing: spacing.reverse(),
    meta: { format: "nifti", affine: matrix, unit: UNITS[header.xyzt_units & 7] },
  };
}
