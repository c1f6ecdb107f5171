// The formats that are written, by the ending of their files.
import type { Axis } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { writeGeoJson, writeSvg } from "./lines.js";
import { writeNifti } from "./nifti-write.js";
import { writeNpy } from "./npy.js";
import { compress, writeNrrd } from "./nrrd.js";
import { OUTLINE_OPTIONS } from "./outline.js";
import { writePng } from "./png.js";
import type { Samples } from "./samples.js";
import { objSurface, stlSurface, surfaceAs } from "./surfaces.js";
import { writeTiff } from "./tiff-write.js";
import { writeVti } from "./vti.js";
import { World } from "./world.js";

export interface Writer {
  write(field: Field<Samples>, axes: Axis[], options: Record<string, unknown>): Uint8Array;
  options?: string[];
  /** How many axes it needs, not counting those of one node. */
  axes?: 2 | 3;
}

const nifti: Writer = { write: (field, axes) => writeNifti(field, new World(field, axes).placement("NIfTI")) };

export const WRITERS = {
  npy: { write: writeNpy },
  nii: nifti,
  /** As in `meta.format`. */
  nifti,
  "nii.gz": { write: (field, axes) => compress(nifti.write(field, axes, {})) },
  nrrd: { write: (field, axes) => writeNrrd(field, new World(field, axes).placement("NRRD")) },
  vti: { write: (field, axes) => writeVti(field, new World(field, axes).placement(".vti")) },
  tif: { write: writeTiff },
  tiff: { write: writeTiff },
  png: { write: (field, _, { range }) => writePng(field, range), options: ["range"] },
  svg: { write: writeSvg, options: OUTLINE_OPTIONS, axes: 2 },
  geojson: { write: writeGeoJson, options: OUTLINE_OPTIONS, axes: 2 },
  stl: { write: stlSurface, options: OUTLINE_OPTIONS, axes: 3 },
  obj: { write: objSurface, options: OUTLINE_OPTIONS, axes: 3 },
  ply: { write: surfaceAs("ply"), options: OUTLINE_OPTIONS, axes: 3 },
  glb: { write: surfaceAs("glb"), options: OUTLINE_OPTIONS, axes: 3 },
} satisfies Record<string, Writer>;
