// NRRD, the format of 3D Slicer and Teem: what its axes are, and where they lie.
import { gzipSync } from "fflate";
import { show } from "../check.js";
import type { Field } from "../grid/types.js";
import { bytesOf, detachedData, join } from "./bytes.js";
import { readData } from "./nrrd-data.js";
import { Header, SPACES, TYPES } from "./nrrd-header.js";
import { type Samples, typeOf } from "./samples.js";
import {
  asciiUnit,
  type CommonUnit,
  commonUnit,
  conversion,
  converted,
  drawnInMillimetres,
  rescaled,
  unitName,
  warningsOf,
} from "./units.js";
import { Volume } from "./volume.js";
import {
  checkSteps,
  completed,
  isClose,
  norm,
  type Placement,
  scale,
  toAffine,
  turned,
  unitVector,
  type Vector,
  XYZ,
} from "./world.js";

/** The key that holds the unit of a field whose geometry was written in millimetres. */
const UNIT_KEY = "isofront_unit";

/** Other kinds, such as a list of layers or the channels of a colour, are not space. */
const DOMAINS = ["domain", "space", "time", "???", "none"];

/** Drops time, and gives a vector in the plane a third component. */
const inSpace = (vector: Vector): Vector => XYZ.map((i) => vector[i] ?? 0);

function spatialAxes(header: Header, lengths: number[], directions?: (Vector | undefined)[]): number[] {
  const kinds = header.words("kinds") ?? lengths.map(() => "none");
  const movesInSpace = (direction?: Vector): boolean =>
    !!direction && (direction.length < 4 || norm(inSpace(direction)) > 0);
  const axes = [...lengths.keys()].filter((axis) =>
    directions?.some(Boolean) ? movesInSpace(directions[axis]) : DOMAINS.includes(kinds[axis]),
  );
  const timeless = axes.filter((axis) => kinds[axis] !== "time");
  const long = axes.filter((axis) => lengths[axis] > 1);
  return ([axes, timeless, long].find((some) => some.length > 0 && some.length <= 3) ?? axes).slice(0, 3);
}

/** Without directions, each axis may have a spacing, or the positions of its ends. */
function alongAxes(header: Header, lengths: number[], axes: number[]): Placement {
  const [spacings, mins, maxes] = ["spacings", "axis mins", "axis maxs"].map((name) => header.numbers(name) ?? []);
  const centers = header.words("centers") ?? header.words("centerings");
  const origin = [0, 0, 0];
  const steps = axes.map((axis, i) => {
    const onNodes = centers?.[axis] === "node";
    const between = (maxes[axis] - mins[axis]) / Math.max(1, lengths[axis] - Number(onNodes));
    const spacing = spacings[axis] || between || 1;
    origin[i] = mins[axis] + (onNodes ? 0 : spacing / 2) || 0;
    return scale(unitVector(i), spacing);
  });
  return { steps, origin };
}

/** Space units belong to the coordinates of the world, and units to the axes of the array. */
function inOneUnit(header: Header, axes: number[], { steps, origin }: Placement): [Placement, CommonUnit] {
  const [ofWorld, ofAxes] = [header.strings("space units")?.slice(0, 3), header.strings("units")];
  const common = commonUnit(ofWorld?.some(Boolean) ? ofWorld : axes.map((axis) => ofAxes?.[axis]));
  const convert = (vector: Vector): Vector => vector.map((x, i) => converted(x, common.factors[i] ?? 1));
  const byAxis = (step: Vector, axis: number): Vector => step.map((x) => converted(x, common.factors[axis]));
  return [{ steps: steps.map(ofWorld?.some(Boolean) ? convert : byAxis), origin: convert(origin) }, common];
}

/** Warnings of the fields that would change the values or their spacing, and are not applied. */
function unheeded(header: Header, axes: number[], directions?: (Vector | undefined)[]): (string | false)[] {
  const [min, max] = ["old min", "old max"].map((name) => Number(header.word(name)));
  const spacings = header.numbers("spacings") ?? [];
  const disagrees = (axis: number): boolean => {
    const [direction, spacing] = [directions?.[axis], Math.abs(spacings[axis])];
    return !!direction && spacing > 0 && !isClose(norm(direction), spacing);
  };
  return [
    min < max && `the values were quantised from the range ${min} to ${max}. They are read as they are stored.`,
    axes.some(disagrees) && "the file's spacings and space directions disagree. The directions are used.",
  ];
}

export function readNrrd(file: Uint8Array, index?: number, data?: Uint8Array): Field<Samples> {
  const header = new Header(file);
  const lengths = header.numbers("sizes") ?? header.missing("sizes");
  const directions = header.vectors("space directions", header.dimension);
  const axes = spatialAxes(header, lengths, directions);
  const volume = new Volume("NRRD", { lengths, fortran: true, kept: [...axes].reverse() }, index);

  const plain = alongAxes(header, lengths, axes);
  const [stored, written] = inOneUnit(header, axes, {
    steps: axes.map((axis, i) => inSpace(directions?.[axis] ?? plain.steps[i])),
    origin: inSpace(header.vectors("space origin", 1)?.[0] ?? plain.origin),
  });
  const original = unitName(header.keys.get(UNIT_KEY));
  const factor = conversion(written.unit, original);
  const { steps, origin } = rescaled(stored, factor ?? 1);
  checkSteps(
    "NRRD",
    { steps, origin },
    axes.map((axis) => lengths[axis]),
  );

  const name = header.word("space")?.replace(/-time$|(?<=^...)t$/, "");
  const space = Object.keys(SPACES).find((short) => name === short.toLowerCase() || name === SPACES[short]);
  // Programs that use an anatomical space measure it in millimetres.
  const unit = factor ? original : written.unit || (space && "mm");
  const [affine, keys] = [toAffine({ steps: completed(steps), origin }), Object.fromEntries(header.keys)];
  const [values, surplus] = readData(
    detachedData("NRRD", header.dataFile, data) ?? file.subarray(header.end),
    header,
    volume,
  );
  const isUnknown = name !== undefined && !space && !/^(scanner-xyz|3d-(right|left)-handed)$/.test(name);
  return {
    data: values,
    shape: volume.shape,
    spacing: steps.map(norm).reverse(),
    meta: {
      format: "nrrd",
      affine,
      space,
      unit,
      keys,
      ...(!factor && drawnInMillimetres(unit)),
      ...warningsOf(
        written.warning,
        surplus,
        isUnknown && `the space ${show(name)} is not one of NRRD's, so it is ignored.`,
        ...unheeded(header, axes, directions),
      ),
    },
  };
}

export function writeNrrd({ data, shape: own, meta }: Field<Samples>, inOwnUnit: Placement): Uint8Array {
  // ITK takes a NRRD's numbers for millimetres, so a source that it draws at its true size is written in those.
  const isTrueToSize = (meta?.format === "nifti" || meta?.format === "nrrd") && !meta.drawnAs;
  const factor = (isTrueToSize && conversion(meta.unit, "mm")) || 1;
  const given = rescaled(inOwnUnit, factor);
  // ITK wants as many coordinates as axes. So a slice in space becomes a volume, and one at z = 0 a plane of ITK's LPS.
  const isFlat =
    own.length < 3 &&
    [...given.steps.slice(0, own.length), given.origin].every((vector) => norm(vector.slice(own.length)) === 0);
  const placement = isFlat && meta?.space ? turned(given, String(meta.space), "LPS") : given;
  const [shape, space] = isFlat ? [own] : [[1, 1, ...own].slice(-3), SPACES[String(meta?.space)]];
  const [steps, coordinates] = [placement.steps.slice(0, shape.length), shape.length];
  const text = (vector: Vector): string => `(${vector.slice(0, coordinates).join(",")})`;
  const unit = factor === 1 ? asciiUnit(meta?.unit) : "mm";
  const lines = [
    "NRRD0004",
    `type: ${TYPES[typeOf(data)]?.[0]}`,
    `dimension: ${shape.length}`,
    typeof space === "string" ? `space: ${space}` : `space dimension: ${coordinates}`,
    `sizes: ${[...shape].reverse().join(" ")}`,
    `space directions: ${steps.map(text).join(" ")}`,
    `kinds:${" domain".repeat(shape.length)}`,
    "endian: little",
    "encoding: gzip",
    ...(unit ? [`space units:${` "${unit}"`.repeat(coordinates)}`] : []),
    `space origin: ${text(placement.origin)}`,
    ...(factor === 1 ? [] : [`${UNIT_KEY}:=${asciiUnit(meta?.unit)}`]),
  ];
  return join([`${lines.join("\n")}\n\n`, compress(bytesOf(data))]);
}

/** Distances hardly gain from more effort. With no time in it, the same field gives the same file. */
export function compress(bytes: Uint8Array): Uint8Array {
  return gzipSync(bytes, { level: 1, mtime: 0 });
}
