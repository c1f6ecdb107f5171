// MGH, FreeSurfer's format. An .mgz file is the same within gzip.
import type { Field } from "../grid/types.js";
import { startsWith, unsupported, viewOf } from "./bytes.js";
import type { Samples, SampleType } from "./samples.js";
import type { Source } from "./source.js";
import { warningsOf } from "./units.js";
import { Volume } from "./volume.js";
import { checkSteps, norm, scale, toAffine, XYZ } from "./world.js";

const HEADER_SIZE = 284;
/** Where each field of the header starts. */
const AT = { lengths: 4, type: 20, hasGeometry: 28, widths: 30, directions: 42, centre: 78 };
const TYPES: Record<number, SampleType | undefined> = { 0: "u1", 1: "i4", 3: "f4", 4: "i2", 10: "u2" };
/** A file without geometry has coronal slices: its axes run to the left, down and forward. */
const CORONAL = [
  [-1, 0, 0],
  [0, 0, -1],
  [0, 1, 0],
];
const NO_GEOMETRY = "the file marks its geometry as not valid, so it is taken as coronal slices with voxels of 1 mm.";

/** The header starts with the version, which is 1, and is big-endian. */
export const isMgh = (start: Uint8Array): boolean => startsWith(start, "\0\0\0\x01\0");

export function readMgh(source: Source, index?: number): Field<Samples> {
  source.format = "MGH";
  const view = viewOf(source.read(HEADER_SIZE, "header"));
  const type = TYPES[view.getInt32(AT.type)];
  if (!type) throw unsupported(`The MGH file has the type ${view.getInt32(AT.type)}. Save it as integers or floats.`);
  const lengths = [0, 1, 2, 3].map((axis) => view.getInt32(AT.lengths + 4 * axis));
  const volume = new Volume("MGH", { lengths, fortran: true, kept: [2, 1, 0] }, index);

  const floats = (at: number): number[] => XYZ.map((i) => view.getFloat32(at + 4 * i));
  const hasGeometry = view.getInt16(AT.hasGeometry) > 0;
  const [widths, centre] = hasGeometry
    ? [floats(AT.widths), floats(AT.centre)]
    : [
        [1, 1, 1],
        [0, 0, 0],
      ];
  const steps = XYZ.map((axis) => scale(hasGeometry ? floats(AT.directions + 12 * axis) : CORONAL[axis], widths[axis]));
  // The header gives the position of the voxel whose indices are half the lengths.
  const origin = XYZ.map((i) => steps.reduce((sum, step, axis) => sum - (step[i] * lengths[axis]) / 2, centre[i]));
  checkSteps("MGH", { steps, origin }, lengths.slice(0, 3));
  return {
    data: volume.read(source, type, false),
    shape: volume.shape,
    spacing: steps.map((step) => Number(norm(step).toPrecision(7))).reverse(),
    meta: {
      format: "mgh",
      affine: toAffine({ steps, origin }),
      space: "RAS",
      unit: "mm",
      ...warningsOf(!hasGeometry && NO_GEOMETRY),
    },
  };
}
