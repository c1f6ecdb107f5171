// MRC and CCP4 maps, the format of electron microscopy. Its lengths are in ångströms.
import type { Field } from "../grid/types.js";
import { damaged, startsWith, unsupported, viewOf } from "./bytes.js";
import type { Samples, SampleType } from "./samples.js";
import type { Source } from "./source.js";
import { drawnInMillimetres, warningsOf } from "./units.js";
import { Volume } from "./volume.js";
import { checkSteps, norm, scale, toAffine, type Vector, XYZ } from "./world.js";

const HEADER_SIZE = 1024;
/** Where each field of the header starts. */
const AT = {
  lengths: 0,
  mode: 12,
  starts: 16,
  intervals: 28,
  cell: 40,
  angles: 52,
  axisOrder: 64,
  range: 76,
  spaceGroup: 88,
  extension: 92,
  skew: 96,
  imod: 152,
  origin: 196,
  magic: 208,
};
const MODES: Record<number, SampleType | undefined> = { 0: "i1", 1: "i2", 2: "f4", 6: "u2", 12: "f2" };
const IMOD_STAMP = 1146047817;
/** These space groups mark a stack of volumes. Higher ones are crystals in other settings. */
const isStack = (spaceGroup: number): boolean => spaceGroup >= 401 && spaceGroup <= 630;

export const isMrc = (start: Uint8Array): boolean => startsWith(start.subarray(AT.magic), "MAP");

/** The directions of a cell's edges, from the angles between them in degrees. Zero stands for a right angle. */
function edges(angles: number[]): Vector[] {
  const [alpha, beta, gamma] = angles.map((angle) => (angle % 90 === 0 ? 0 : Math.cos((angle * Math.PI) / 180)));
  const sine = Math.sqrt(1 - gamma ** 2);
  const y = (alpha - beta * gamma) / sine;
  return [
    [1, 0, 0],
    [gamma, sine, 0],
    [beta, y, Math.sqrt(1 - beta ** 2 - y ** 2)],
  ];
}

export function readMrc(source: Source, index?: number): Field<Samples> {
  source.format = "MRC";
  const view = viewOf(source.read(HEADER_SIZE, "header"));
  // Not every writer stamps its byte order, but the first axis is always 1, 2 or 3.
  const littleEndian = view.getUint16(AT.axisOrder + 2) === 0;
  const integers = (at: number): number[] => XYZ.map((i) => view.getInt32(at + 4 * i, littleEndian));
  const floats = (at: number): number[] => XYZ.map((i) => view.getFloat32(at + 4 * i, littleEndian));
  const [[mode], [spaceGroup, extension], [stamp, imodFlags]] = [AT.mode, AT.spaceGroup, AT.imod].map(integers);
  // Bytes are signed by the standard. IMOD has a flag for it, and others show unsigned bytes by their largest value.
  const isUnsigned = stamp === IMOD_STAMP ? (imodFlags & 1) === 0 : floats(AT.range)[1] > 127;
  const type = mode === 0 && isUnsigned ? "u1" : MODES[mode];
  if (!type) throw unsupported(`The MRC file has the mode ${mode}. Save it as real integers or floats.`);

  const [[columns, rows, sections], intervals] = [integers(AT.lengths), integers(AT.intervals)];
  const depth = isStack(spaceGroup) ? intervals[2] : sections;
  const lengths = [columns, rows, depth, sections / depth];
  const volume = new Volume("MRC", { lengths, fortran: true, kept: depth === 1 ? [1, 0] : [2, 1, 0] }, index);

  const order = integers(AT.axisOrder).map((axis) => axis - 1);
  if (!XYZ.every((axis) => order.includes(axis))) throw damaged("MRC", "its axes are not x, y and z");
  const sizes = floats(AT.cell).map((length, i) => Number((length / intervals[i]).toPrecision(7)));
  const isSized = (size: number): boolean => size > 0 && size < Infinity;
  const [unit, widths] = [
    isSized(sizes[0]) ? "Å" : undefined,
    sizes.map((size) => [size, sizes[0]].find(isSized) ?? 1),
  ];
  const directions = edges(floats(AT.angles));
  const steps = order.map((axis) => scale(directions[axis], widths[axis]));
  // Microscopists give an origin, and crystallographers the index of the first voxel.
  const [given, starts] = [floats(AT.origin), integers(AT.starts)];
  const byIndex = XYZ.map((i) => steps.reduce((sum, step, axis) => sum + step[i] * starts[axis], 0));
  const origin = given.some(Boolean) ? given : byIndex;
  checkSteps("MRC", { steps, origin }, lengths.slice(0, 3));

  const unsized = order.filter((axis, i) => lengths[i] > 1 && !isSized(sizes[axis])).map((axis) => "xyz"[axis]);
  const warnings = warningsOf(
    sizes.some(isSized) &&
      unsized.length > 0 &&
      `the file gives no voxel size along ${unsized.join(" and ")}, so it is taken as ${widths[sizes.findIndex((size) => !isSized(size))]}. Check the spacing.`,
    starts.some(Boolean) &&
      norm(origin.map((x, i) => x - byIndex[i])) > Math.min(...widths) / 4 &&
      "the file's origin and its starting indices disagree. The origin is used, but a viewer may use the indices.",
    integers(AT.skew)[0] === 1 &&
      floats(AT.skew + 4).some(Boolean) &&
      "the file has a skew transformation, which is not applied. The map keeps the place that it has in its cell.",
  );

  if (extension < 0) throw damaged("MRC", `it claims an extended header of ${extension} bytes`);
  source.skip(extension, "extended header");
  return {
    data: volume.read(source, type, littleEndian),
    shape: volume.shape,
    spacing: order
      .slice(0, volume.shape.length)
      .map((axis) => widths[axis])
      .reverse(),
    meta: { format: "mrc", affine: toAffine({ steps, origin }), unit, ...drawnInMillimetres(unit), ...warnings },
  };
}
