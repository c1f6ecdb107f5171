import { checkChoice, refuse, typeName } from "../check.js";
import { IsofrontError } from "../error.js";
import { checkField } from "../grid/field.js";
import type { Field } from "../grid/types.js";
import { GZIP_MAGIC, gunzip } from "./gzip.js";
import { niftiHeaderSize, readNifti } from "./nifti.js";
import { NPY_MAGIC, readNpy, writeNpy } from "./npy.js";
import { PNG_MAGIC, readPng } from "./png.js";
import type { Samples } from "./samples.js";

function startsWith(bytes: Uint8Array, magic: number[]): boolean {
  return magic.every((byte, index) => bytes[index] === byte);
}

function asBytes(file: unknown): Uint8Array {
  if (ArrayBuffer.isView(file)) return new Uint8Array(file.buffer, file.byteOffset, file.byteLength);
  if (typeName(file).endsWith("ArrayBuffer")) return new Uint8Array(file as ArrayBuffer);
  return refuse("INVALID_FILE", "bytes", "the contents of a file, as a Uint8Array or an ArrayBuffer", file);
}

/** Reads a .npy, PNG or NIfTI file, gzipped or not. The format is known by the content. */
export function readField(bytes: Uint8Array | ArrayBuffer): Field<Samples> {
  const stored = asBytes(bytes);
  const file = startsWith(stored, GZIP_MAGIC) ? gunzip(stored) : stored;
  if (startsWith(file, NPY_MAGIC)) return readNpy(file);
  if (startsWith(file, PNG_MAGIC)) return readPng(file);
  const headerSize = niftiHeaderSize(file);
  if (headerSize) return readNifti(file, headerSize);
  const what = file.length === 0 ? "is empty" : "is in no format that isofront reads";
  throw new IsofrontError("UNSUPPORTED", `The file ${what}. Give it a .npy, PNG or NIfTI file.`);
}

/** The bytes of a file that holds a field. A .npy file keeps the values and the shape, but not the spacing. */
export function writeField(field: Field, format: "npy"): Uint8Array {
  const axes = checkField("field", field);
  checkChoice("format", format ?? null, ["npy"]);
  return writeNpy(field.data, axes);
}
