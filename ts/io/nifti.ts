// Reads NIfTI-1 and NIfTI-2, in one file.
import type { Field } from "../grid/types.js";
import { damaged, startsWith, unsupported, viewOf } from "./bytes.js";
import { CODES, HEADER_SIZES, Header, UNIT_NOTE, UNITS } from "./nifti-header.js";
import { fromQuaternion } from "./quaternion.js";
import { isSampleType, type Samples } from "./samples.js";
import type { Source } from "./source.js";
import { conversion, converted, drawnInMillimetres, rescaled, unitName, warningsOf } from "./units.js";
import { Volume } from "./volume.js";
import { checkSteps, fromAffine, isClose, norm, type Placement, scale, toAffine, unitVector, XYZ } from "./world.js";

/** A quaternion in single precision can be this many voxels off at the far corner of a scan. */
const MAX_GAP = 0.25;

const OTHER_TYPES: Record<number, string | undefined> = {
  32: "complex numbers",
  128: "RGB",
  1792: "complex numbers",
  2304: "RGBA",
};

/** A header starts with its own size, in either byte order. */
export function niftiForm(start: Uint8Array): [size: number, littleEndian: boolean] | undefined {
  for (const little of start.length >= 4 ? [true, false] : []) {
    const size = viewOf(start).getInt32(0, little);
    if (HEADER_SIZES.includes(size)) return [size, little];
  }
  return undefined;
}

function scaled(samples: Samples, [slope, intercept]: number[]): Samples {
  const offset = Number.isFinite(intercept) ? intercept : 0;
  if (!Number.isFinite(slope) || slope === 0 || (slope === 1 && offset === 0)) return samples;
  const double = samples.BYTES_PER_ELEMENT > 2 && !(samples instanceof Float32Array);
  const values = double ? new Float64Array(samples.length) : new Float32Array(samples.length);
  for (let i = 0; i < values.length; i++) values[i] = Number(samples[i]) * slope + offset;
  return values;
}

/** How far apart two placements put a corner of the volume, at most, in the smallest voxel size. */
function largestGap(a: Placement, b: Placement, lengths: number[]): number {
  const gapAt = (corner: number): number => {
    const along = (i: number, axis: number): number =>
      ((corner >> axis) & 1) * (lengths[axis] - 1) * (a.steps[axis][i] - b.steps[axis][i]);
    return norm(XYZ.map((i) => lengths.reduce((sum, _, axis) => sum + along(i, axis), a.origin[i] - b.origin[i])));
  };
  return Math.max(...Array.from({ length: 8 }, (_, corner) => gapAt(corner))) / Math.min(...a.steps.map(norm));
}

/** The sform comes before the qform. Where they differ, programs disagree on which to use, so both are kept. */
function orient(header: Header, widths: number[], factor: number): [Placement, Record<string, unknown>] {
  const [[qformCode, sformCode], quaternion] = [header.get("formCodes"), header.get("quaternion")];
  const sizes = [...widths.slice(0, 2), header.get("pixdim")[0] < 0 ? -widths[2] : widths[2]];
  const steps = fromQuaternion(quaternion).map((direction, axis) => scale(direction, sizes[axis]));
  const [qform, rows] = [{ steps, origin: quaternion.slice(3) }, header.get("sform")];
  const plain = { steps: XYZ.map((axis) => scale(unitVector(axis), widths[axis])), origin: [0, 0, 0] };
  const hasQform = qformCode > 0 && quaternion.every(Number.isFinite);
  const [axes, ...lengths] = header.get("dim");
  const codes = [hasQform ? qformCode : 0, Math.max(0, sformCode)];
  const meta = { space: codes.some(Boolean) ? "RAS" : undefined, codes };
  if (sformCode <= 0) {
    const given = header.get("pixdim").slice(1, 1 + Math.min(axes, 3));
    const assumed = warningsOf(
      given.some((size, axis) => lengths[axis] > 1 && size !== widths[axis]) &&
        `the file has the voxel sizes ${given.map((size) => Number(size.toPrecision(7))).join(", ")}. ` +
          "Their signs are dropped, and one that is zero or not finite is taken as 1. Check the spacing.",
      qformCode > 0 && !hasQform && "the file's qform is not finite, so its orientation and origin are not known.",
    );
    return [hasQform ? qform : plain, { ...meta, ...assumed }];
  }
  const sform = fromAffine(XYZ.map((row) => rows.slice(4 * row, 4 * row + 4)));
  // An image of one slice may leave the step to the next at zero.
  sform.steps = sform.steps.map((step, axis) =>
    !(norm(step) > 0) && (axis >= axes || lengths[axis] === 1) ? plain.steps[axis] : step,
  );
  if (!hasQform) return [sform, meta];
  const gap = largestGap(sform, qform, lengths.slice(0, Math.min(axes, 3)));
  const warning =
    `the file's qform and sform disagree, by up to ${Number(gap.toPrecision(2))} voxels. ` +
    "The sform is used, but a viewer may use the qform.";
  return [sform, { ...meta, qform: toAffine(rescaled(qform, factor)), ...warningsOf(gap > MAX_GAP && warning) }];
}

/** The unit of the field, and what the header's lengths are multiplied by to be in it. */
function unitOf(header: Header): [Field["meta"], number] {
  const coded = UNITS[header.get("units")[0] & 7];
  const [description] = String.fromCharCode(...header.get("description")).split("\0");
  const unit = description.startsWith(UNIT_NOTE) ? unitName(description.slice(UNIT_NOTE.length)) : undefined;
  if (!conversion(unit, "mm")) return [{ unit: coded }, 1];
  return [{ unit, ...(!coded && drawnInMillimetres(unit)) }, conversion(coded, unit) ?? 1];
}

export function readNifti(source: Source, [size, littleEndian]: [number, boolean], index?: number): Field<Samples> {
  source.format = "NIfTI";
  const header = new Header(source.read(size, "header"), littleEndian);
  if (!startsWith(Uint8Array.from(header.get("magic")), "n+")) {
    throw unsupported("This is not a single-file NIfTI image. Convert a .hdr and .img pair to .nii.");
  }
  const [intent] = header.get("intent");
  if (intent >= 3000 && intent < 3100) {
    throw unsupported(
      "The file is CIFTI, whose values lie on no grid. Take a volume from it with wb_command -cifti-separate.",
    );
  }
  const [[code], [axes, ...dims]] = [header.get("datatype"), header.get("dim")];
  const type = Object.keys(CODES).find((name) => CODES[name] === code) ?? "";
  if (!isSampleType(type)) {
    const name = OTHER_TYPES[code] ?? `the type ${code}`;
    throw unsupported(`The NIfTI file holds ${name}. Save it as integers or floats of up to 64 bits.`);
  }
  if (axes < 1 || axes > 7) throw damaged("NIfTI", `it claims ${axes} axes`);
  // The file's first axis is its fastest, so it is our last. Some writers give an axis that they do not use no length.
  const lengths = dims.slice(0, axes).map((length, axis) => (axis >= 3 && length === 0 ? 1 : length));
  const kept = XYZ.slice(0, axes).reverse();
  const volume = new Volume("NIfTI", { lengths, fortran: true, kept }, index);

  const widths = header
    .get("pixdim")
    .slice(1, 4)
    .map((width) => (Number.isFinite(width) && Math.abs(width)) || 1);
  const [unit, factor] = unitOf(header);
  const [placement, orientation] = orient(header, widths, factor);
  checkSteps("NIfTI", placement, lengths.slice(0, 3));
  // Where the matrix and the voxel sizes disagree, it is the matrix that places the voxels.
  const spacing = kept.map((axis) => {
    const step = norm(placement.steps[axis]);
    return converted(isClose(step, widths[axis]) ? widths[axis] : step, factor);
  });

  // Some writers leave the offset at 0, meaning the first place it can be.
  source.skip(Math.max(Math.floor(header.get("offset")[0]) || 0, size + 4) - size, "extensions");
  return {
    data: scaled(volume.read(source, type, littleEndian), header.get("scaling")),
    shape: volume.shape,
    spacing,
    meta: { format: "nifti", affine: toAffine(rescaled(placement, factor)), ...unit, ...orientation },
  };
}
