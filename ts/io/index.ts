// `isofront/io`: bytes in, bytes out.
import { checkChoice, checkOptions, refuse, show, typeName } from "../check.js";
import { IsofrontError } from "../error.js";
import type { IndexedMesh, Mesh } from "../geometry/mesh.js";
import { checkField } from "../grid/field.js";
import type { Field } from "../grid/types.js";
import { SparseLevelSet } from "../index.js";
import { checkMesh } from "../meshes/shapes.js";
import { fromStore, storeOf } from "../sparse/sharing.js";
import { bytesOf } from "./bytes.js";
import { readAnyFormat, unzipped } from "./detect.js";
import { WRITERS, type Writer } from "./formats.js";
import { MESH_FORMATS, readAnyMesh, writeAnyMesh } from "./meshes/formats.js";
import { CHANNELS } from "./picture.js";
import { checkSamples, type Samples } from "./samples.js";
import { readVdb } from "./vdb/read.js";
import { writeVdb } from "./vdb/write.js";

/**
 * The options of `readField`.
 *
 * @example
 * const options: ReadFieldOptions = { volume: 2 };
 */
export interface ReadFieldOptions {
  /** Picks one of the times, layers or channels of a file that has several, counting from 0. */
  volume?: number;
  /** What is read of a picture. `"index"` is that of a palette. Default `"luma"`, but `"index"` for a palette TIFF. */
  channel?: "luma" | "alpha" | "index" | "red" | "green" | "blue";
  /** The bytes of the data file, if `bytes` is a detached header: .nhdr or .mhd. */
  data?: Uint8Array | ArrayBuffer;
}

function asBytes(name: string, file: unknown): Uint8Array {
  if (ArrayBuffer.isView(file)) return bytesOf(file);
  if (typeName(file).endsWith("ArrayBuffer")) return new Uint8Array(file as ArrayBuffer);
  return refuse("INVALID_FILE", name, "the contents of a file, as a Uint8Array or an ArrayBuffer", file);
}

/**
 * Reads a .npy, .npz, NIfTI, NRRD, MetaImage, MRC, MGH, TIFF, PNG or JPEG file, gzipped or not. The format is known by
 * the content. What had to be assumed is listed in `meta.warnings`.
 *
 * @example
 * const bytes = writeField({ data: [1, 2, 3, 4], shape: [2, 2] }, "npy");
 * console.log(readField(bytes).data.join(" ")); // 1 2 3 4
 *
 * @throws {IsofrontError} `INVALID_FILE` for a damaged file, `UNSUPPORTED` for another format or a feature that it
 * lacks, `TOO_LARGE` past 4 GiB, and `INVALID_OPTION` for a volume or channel that is not there.
 */
export function readField(bytes: Uint8Array | ArrayBuffer, options?: ReadFieldOptions): Field<Samples> {
  const stored = asBytes("bytes", bytes);
  const { volume, channel, data } = checkOptions("readField", options, [
    "volume",
    "channel",
    "data",
  ]) as ReadFieldOptions;
  if (volume !== undefined && !(Number.isInteger(volume) && volume >= 0)) {
    refuse("INVALID_OPTION", "volume", "a whole number, 0 or more", volume);
  }
  checkChoice("channel", channel, CHANNELS);
  return readAnyFormat(stored, { volume, channel, data: data === undefined ? undefined : asBytes("data", data) });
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
 * The bytes of a file that holds a field. All but .npy keep its spacing and origin, and all but .npy and TIFF its
 * orientation. TIFF holds floats in single precision.
 *
 * @example
 * const bytes = writeField({ data: [1, 2], shape: [2], spacing: 3 }, "nrrd");
 * console.log(readField(bytes).spacing?.toString()); // 3
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as a format that
 * does not suit the number of axes.
 */
export function writeField(
  field: Field,
  format: "npy" | "nii" | "nii.gz" | "nifti" | "nrrd" | "vti" | "tif" | "tiff",
): Uint8Array;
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
  format: "svg" | "geojson" | "stl" | "obj" | "ply" | "glb",
  options?: OutlineOptions,
): Uint8Array;
export function writeField(field: Field, format: unknown, options?: unknown): Uint8Array {
  const axes = checkField("field", field);
  const name = checkChoice("format", format ?? null, Object.keys(WRITERS) as (keyof typeof WRITERS)[]);
  const writer: Writer = WRITERS[name];
  const given = checkOptions(`writeField with the format ${show(name)}`, options, writer.options ?? []);
  const shape = axes.map((axis) => axis.length);
  if (writer.axes && shape.filter((length) => length > 1).length !== writer.axes) {
    const fix = "Lines in 2D are svg or geojson, and surfaces in 3D are stl, obj, ply or glb.";
    const message = `The format ${name} needs ${writer.axes} axes, but the shape is ${show(shape)}. ${fix}`;
    throw new IsofrontError("INVALID_GRID", message);
  }
  return writer.write({ data: checkSamples(field.data, axes), shape, meta: field.meta }, axes, given);
}

/**
 * Reads the triangles of an STL, OBJ, PLY or GLB file, gzipped or not. The format is known by the content. Polygons are cut
 * into triangles, and all the parts of a file make one mesh.
 *
 * @example
 * const square = new TextEncoder().encode("v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n");
 * console.log(readMesh(square).indices.join(" ")); // 0 1 2 0 2 3
 *
 * @throws {IsofrontError} `INVALID_FILE` for a damaged file, and `UNSUPPORTED` for another format or compressed geometry.
 */
export function readMesh(bytes: Uint8Array | ArrayBuffer): IndexedMesh<Float32Array | Float64Array> {
  return readAnyMesh(unzipped(asBytes("bytes", bytes)));
}

/**
 * The bytes of a file that holds a mesh. OBJ and PLY keep its precision, and STL and GLB have single precision.
 *
 * @example
 * console.log(writeMesh({ positions: [0, 0, 0, 1, 0, 0, 0, 1, 0] }, "stl").length); // 134
 *
 * @throws {IsofrontError} `INVALID_DATA` or `INVALID_OPTION` for a bad argument, and `UNSUPPORTED` if single precision
 * would distort the mesh.
 */
export function writeMesh(mesh: Mesh, format: "stl" | "obj" | "ply" | "glb"): Uint8Array {
  return writeAnyMesh(checkMesh(mesh), checkChoice("format", format ?? null, MESH_FORMATS));
}

/**
 * The options of `readLevelSet`.
 *
 * @example
 * const options: ReadLevelSetOptions = { name: "surface" };
 */
export interface ReadLevelSetOptions {
  /** Picks a grid of a file that has several level sets. */
  name?: string;
}

/**
 * Reads a level set of floats from OpenVDB's .vdb, gzipped or not. A grid whose voxels are not cubes on the axes, with one
 * at the origin, is resampled to such cubes.
 *
 * @example
 * const box = { min: [-6, -6, -6], max: [6, 6, 6], spacing: 0.5 };
 * const ball = SparseLevelSet.fromFunction((x, y, z) => Math.hypot(x, y, z) - 5, box);
 * console.log(readLevelSet(writeLevelSet(ball, "vdb")).spacing); // 0.5
 *
 * @throws {IsofrontError} `INVALID_FILE` for a damaged file, `INVALID_OPTION` for a name that is not there, and
 * `UNSUPPORTED` for another kind of grid, a level set that is not closed, or several with no `name`.
 */
export function readLevelSet(bytes: Uint8Array | ArrayBuffer, options?: ReadLevelSetOptions): SparseLevelSet {
  const stored = asBytes("bytes", bytes);
  const { name } = checkOptions("readLevelSet", options, ["name"]);
  if (name !== undefined && typeof name !== "string") refuse("INVALID_OPTION", "name", "the name of a grid", name);
  const { store, spacing, matrix } = readVdb(unzipped(stored), name);
  const levelSet = fromStore(SparseLevelSet, store, spacing);
  return matrix ? levelSet.transform(matrix) : levelSet;
}

/**
 * The bytes of a .vdb file, for OpenVDB, Blender or Houdini. It has one grid of floats, which is named "surface".
 *
 * @example
 * const box = { min: [-6, -6, -6], max: [6, 6, 6], spacing: 0.5 };
 * const ball = SparseLevelSet.fromFunction((x, y, z) => Math.hypot(x, y, z) - 5, box);
 * console.log(writeLevelSet(ball, "vdb") instanceof Uint8Array); // true
 *
 * @throws {IsofrontError} `INVALID_DATA` or `INVALID_OPTION` for a bad argument, and `UNSUPPORTED` for a spacing that is
 * beyond single precision.
 */
export function writeLevelSet(levelSet: SparseLevelSet, format: "vdb"): Uint8Array {
  checkChoice("format", format ?? null, ["vdb"]);
  const expected = "a SparseLevelSet, such as SparseLevelSet.fromField or fromMesh makes";
  return writeVdb(storeOf(levelSet) ?? refuse("INVALID_DATA", "levelSet", expected, levelSet), levelSet.spacing);
}
