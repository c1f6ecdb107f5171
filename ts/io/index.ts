// `isofront/io`: bytes in, bytes out.
import { checkChoice, checkOptions, refuse, show, typeName } from "../check.js";
import { IsofrontError } from "../error.js";
import { checkField } from "../grid/field.js";
import type { Field } from "../grid/types.js";
import { bytesOf, startsWith, unsupported } from "./bytes.js";
import { WRITERS, type Writer } from "./formats.js";
import { niftiForm, readNifti } from "./nifti.js";
import { NPY_MAGIC, readNpy } from "./npy.js";
import { NRRD_MAGIC, readNrrd } from "./nrrd.js";
import { readPng } from "./png.js";
import { PNG_MAGIC } from "./png-decode.js";
import { checkSamples, type Samples } from "./samples.js";
import { GZIP_MAGIC, Source } from "./source.js";

/** A PNG or NRRD file within a gzip file is inflated before its header is read, up to this size. */
const MAX_WRAPPED = 2 ** 28;

/** What people may bring, with where its magic is. */
const OTHER_FORMATS = [
  ["a JPEG picture", 0, "\xff\xd8\xff"],
  ["a TIFF picture", 0, "II*\0"],
  ["a TIFF picture", 0, "MM\0*"],
  ["a zip archive, such as .npz", 0, "PK\x03\x04"],
  ["DICOM", 128, "DICM"],
] as const;

/**
 * The options of `readField`.
 *
 * @example
 * const options: ReadFieldOptions = { volume: 2 };
 */
export interface ReadFieldOptions {
  /** Picks one of the times, layers or channels of a file that has several, counting from 0. */
  volume?: number;
}

function asBytes(file: unknown): Uint8Array {
  if (ArrayBuffer.isView(file)) return bytesOf(file);
  if (typeName(file).endsWith("ArrayBuffer")) return new Uint8Array(file as ArrayBuffer);
  return refuse("INVALID_FILE", "bytes", "the contents of a file, as a Uint8Array or an ArrayBuffer", file);
}

function unwrap(source: Source): Uint8Array {
  const file = source.peek(MAX_WRAPPED);
  if (file.length < MAX_WRAPPED) return file;
  throw new IsofrontError("TOO_LARGE", "A PNG or NRRD file within a gzip file is limited to 256 MiB. Unzip it first.");
}

/**
 * Reads a .npy, NIfTI, NRRD or PNG file, gzipped or not. The format is known by the content.
 *
 * @example
 * const bytes = writeField({ data: [1, 2, 3, 4], shape: [2, 2] }, "npy");
 * console.log(readField(bytes).data.join(" ")); // 1 2 3 4
 *
 * @throws {IsofrontError} `INVALID_FILE` for a damaged file, `UNSUPPORTED` for another format or a feature that it
 * lacks, `TOO_LARGE` past 4 GiB, and `INVALID_OPTION` for a volume that is not there.
 */
export function readField(bytes: Uint8Array | ArrayBuffer, options?: ReadFieldOptions): Field<Samples> {
  const stored = asBytes(bytes);
  const { volume } = checkOptions("readField", options, ["volume"]) as ReadFieldOptions;
  if (volume !== undefined && !(Number.isInteger(volume) && volume >= 0)) {
    refuse("INVALID_OPTION", "volume", "a whole number, 0 or more", volume);
  }
  const isWrapped = startsWith(stored, GZIP_MAGIC);
  const source = isWrapped ? Source.gzip(stored) : Source.stored(stored);
  const [start, whole] = [source.peek(8), (): Uint8Array => (isWrapped ? unwrap(source) : stored)];
  const nifti = niftiForm(start);
  if (nifti) return readNifti(source, nifti, volume);
  if (startsWith(start, NPY_MAGIC)) return readNpy(source, volume);
  // A header can be written by hand, in an editor that adds a byte-order mark.
  if (startsWith(start, NRRD_MAGIC) || startsWith(start, `\xef\xbb\xbf${NRRD_MAGIC}`)) return readNrrd(whole(), volume);
  if (startsWith(start, PNG_MAGIC)) {
    return volume ? refuse("INVALID_OPTION", "volume", "0 for a PNG file", volume) : readPng(whole());
  }
  const [other] = OTHER_FORMATS.find(([, at, magic]) => startsWith(stored.subarray(at), magic)) ?? [];
  const what = start.length === 0 ? "empty" : (other ?? "in no format that isofront reads");
  throw unsupported(`The file is ${what}. Give a .npy, NIfTI, NRRD or PNG file.`);
}

/**
 * The options of `writeField` for a picture.
 *
 * @example
 * const options: PngOptions = { range: [-8, 8] };
 */
export interface PngOptions {
  /** The values of black and white. Without it, 8- and 16-bit unsigned values are kept. */
  range?: [number, number];
}

/**
 * The options of `writeField` for contours and surfaces.
 *
 * @example
 * const options: OutlineOptions = { level: 127.5, inside: "above" };
 */
export interface OutlineOptions {
  /** The value at the interface. Default 0. */
  level?: number;
  /** The side of the level that is inside. Default "below". */
  inside?: "below" | "above";
  /** Leaves a shape open where it meets the edge of the grid. Default false. */
  open?: boolean;
}

/**
 * The bytes of a file that holds a field. All but .npy keep its spacing, origin and orientation.
 *
 * @example
 * const bytes = writeField({ data: [1, 2], shape: [2], spacing: 3 }, "nrrd");
 * console.log(readField(bytes).spacing?.toString()); // 3
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as a format that
 * does not suit the number of axes.
 */
export function writeField(field: Field, format: "npy" | "nii" | "nii.gz" | "nifti" | "nrrd" | "vti"): Uint8Array;
/**
 * The bytes of a grey picture.
 *
 * @example
 * const bytes = writeField({ data: [-1, 1], shape: [1, 2] }, "png", { range: [-1, 1] });
 * console.log(readField(bytes).data.join(" ")); // 0 255
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as a format that
 * does not suit the number of axes.
 */
export function writeField(field: Field, format: "png", options?: PngOptions): Uint8Array;
/**
 * The contours of a 2D field, or the surface of a 3D one.
 *
 * @example
 * const bytes = writeField(sample({ shape: [9, 9] }, (x, y) => Math.hypot(x - 4, y - 4) - 3), "geojson");
 * console.log(JSON.parse(new TextDecoder().decode(bytes)).type); // FeatureCollection
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as a format that
 * does not suit the number of axes.
 */
export function writeField(
  field: Field,
  format: "svg" | "geojson" | "stl" | "obj",
  options?: OutlineOptions,
): Uint8Array;
export function writeField(field: Field, format: unknown, options?: unknown): Uint8Array {
  const axes = checkField("field", field);
  const name = checkChoice("format", format ?? null, Object.keys(WRITERS) as (keyof typeof WRITERS)[]);
  const writer: Writer = WRITERS[name];
  const given = checkOptions(`writeField with the format ${show(name)}`, options, writer.options ?? []);
  const shape = axes.map((axis) => axis.length);
  if (writer.axes && shape.filter((length) => length > 1).length !== writer.axes) {
    const fix = "Lines in 2D are svg or geojson, and surfaces in 3D are stl or obj.";
    const message = `The format ${name} needs ${writer.axes} axes, but the shape is ${show(shape)}. ${fix}`;
    throw new IsofrontError("INVALID_GRID", message);
  }
  return writer.write({ data: checkSamples(field.data, axes), shape, meta: field.meta }, axes, given);
}
