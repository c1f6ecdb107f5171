// Writes NIfTI-1, or NIfTI-2 if an axis is too long for that.
import { isList } from "../check.js";
import type { Field } from "../grid/types.js";
import { join } from "./bytes.js";
import { CODES, HEADER_SIZES, Header, UNIT_NOTE, UNITS } from "./nifti-header.js";
import { toQuaternion } from "./quaternion.js";
import { type Samples, typeOf } from "./samples.js";
import { asciiUnit, conversion, rescaled, unitName } from "./units.js";
import { checkAffine, isMirrored, norm, type Placement, scale, toAffine, turned } from "./world.js";

/** The scanner's coordinates, for the qform and the sform. */
const DEFAULT_CODES = [1, 1];

/** The formats that ITK, and so 3D Slicer, takes as LPS if they name no space. */
const LPS_FORMATS: unknown[] = ["png", "jpeg", "tiff", "nrrd", "mrc"];

/** The unit that the header's code names. NIfTI has three, and a source whose unit ITK ignores gets none. */
function headerUnit(meta: Field["meta"]): string | undefined {
  const millimetres = conversion(meta?.unit, "mm");
  if (!millimetres || meta?.drawnAs) return undefined;
  return UNITS.find((unit) => unit === unitName(String(meta?.unit))) ?? (millimetres < 1 ? "µm" : "mm");
}

export function writeNifti({ data, shape, meta }: Field<Samples>, placement: Placement): Uint8Array {
  const space = meta?.space ?? (LPS_FORMATS.includes(meta?.format) ? "LPS" : "RAS");
  const unit = headerUnit(meta);
  const factor = conversion(meta?.unit, unit) ?? 1;
  const inOwnUnit = turned(placement, String(space), "RAS");
  const sform = rescaled(inOwnUnit, factor);
  // The source's own qform holds for as long as its sform does.
  const stored = meta?.qform === undefined ? undefined : checkAffine("meta.qform", meta.qform);
  const single = (affine: unknown): string => String(Float32Array.from((affine as number[][]).flat()));
  const qform = stored && single(meta?.affine ?? []) === single(toAffine(inOwnUnit)) ? rescaled(stored, factor) : sform;
  const [widths, handedness] = [qform.steps.map(norm), isMirrored(qform.steps) ? -1 : 1];
  const rotation = qform.steps.map((step, axis) => scale(step, (axis === 2 ? handedness : 1) / widths[axis]));

  const version = shape.every((length) => length < 2 ** 15) ? 1 : 2;
  const header = new Header(new Uint8Array(HEADER_SIZES[version - 1]));
  header.set("size", [header.bytes.length]);
  header.set("magic", [...join([`n+${version}\0`, version === 2 ? "\r\n\x1a\n" : ""])]);
  header.set("datatype", [CODES[typeOf(data)], 8 * data.BYTES_PER_ELEMENT]);
  header.set("dim", [shape.length, ...[...shape].reverse(), 1, 1, 1, 1, 1, 1].slice(0, 8));
  header.set("pixdim", [handedness, ...widths, 1, 1, 1, 1]);
  header.set("offset", [header.bytes.length + 4]);
  header.set("scaling", [1, 0]);
  header.set("units", [UNITS.indexOf(unit)]);
  if (conversion(meta?.unit, "mm") && (!unit || factor !== 1)) {
    header.set("description", [...join([UNIT_NOTE, asciiUnit(meta?.unit)])]);
  }
  header.set("formCodes", isList(meta?.codes) ? [meta.codes[0], meta.codes[1]].map(Number) : DEFAULT_CODES);
  header.set("quaternion", [...toQuaternion(rotation), ...qform.origin]);
  header.set("sform", toAffine(sform).flat().slice(0, 12));
  return join([header.bytes, new Uint8Array(4), data]);
}
