// NRRD, the format of 3D Slicer and Teem: what its axes are, and where they lie.
import { gzipSync } from "fflate";
import type { Field } from "../grid/types.js";
import { bytesOf, join } from "./bytes.js";
import { readData } from "./nrrd-data.js";
import { Header, SPACES, TYPES } from "./nrrd-header.js";
import { type Samples, typeOf } from "./samples.js";
import { Volume } from "./volume.js";
import {
  checkSteps,
  completed,
  norm,
  type Placement,
  scale,
  toAffine,
  turned,
  unitVector,
  type Vector,
  XYZ,
} from "./world.js";

export const NRRD_MAGIC = "NRRD";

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

export function readNrrd(file: Uint8Array, index?: number): Field<Samples> {
  const header = new Header(file);
  const lengths = header.numbers("sizes") ?? header.missing("sizes");
  const directions = header.vectors("space directions", header.dimension);
  const axes = spatialAxes(header, lengths, directions);
  const volume = new Volume("NRRD", { lengths, fortran: true, kept: [...axes].reverse() }, index);

  const plain = alongAxes(header, lengths, axes);
  const steps = axes.map((axis, i) => inSpace(directions?.[axis] ?? plain.steps[i]));
  const origin = inSpace(header.vectors("space origin", 1)?.[0] ?? plain.origin);
  checkSteps(
    "NRRD",
    { steps, origin },
    axes.map((axis) => lengths[axis]),
  );

  const name = header.word("space")?.replace(/-time$|(?<=^...)t$/, "");
  const space = Object.keys(SPACES).find((short) => name === short.toLowerCase() || name === SPACES[short]);
  const written = header.strings("space units")?.[0] || header.strings("units")?.[axes[0]];
  // Programs that use an anatomical space measure it in millimetres.
  const unit = written?.replace(/^(um|microns?|μm)$/, "µm") || (space && "mm");
  const [affine, keys] = [toAffine({ steps: completed(steps), origin }), Object.fromEntries(header.keys)];
  return {
    data: readData(file, header, volume),
    shape: volume.shape,
    spacing: steps.map(norm).reverse(),
    meta: { format: "nrrd", affine, space, unit, keys },
  };
}

export function writeNrrd({ data, shape: own, meta }: Field<Samples>, given: Placement): Uint8Array {
  // ITK wants as many coordinates as axes. So a slice in space becomes a volume, and one at z = 0 a plane of ITK's LPS.
  const isFlat =
    own.length < 3 &&
    [...given.steps.slice(0, own.length), given.origin].every((vector) => norm(vector.slice(own.length)) === 0);
  const placement = isFlat && meta?.space ? turned(given, String(meta.space), "LPS") : given;
  const [shape, space] = isFlat ? [own] : [[1, 1, ...own].slice(-3), SPACES[String(meta?.space)]];
  const [steps, coordinates] = [placement.steps.slice(0, shape.length), shape.length];
  const text = (vector: Vector): string => `(${vector.slice(0, coordinates).join(",")})`;
  const unit = typeof meta?.unit === "string" && meta.unit.replace("µ", "u").replace(/[^\w ]/g, "");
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
  ];
  return join([`${lines.join("\n")}\n\n`, compress(bytesOf(data))]);
}

/** Distances hardly gain from more effort. With no time in it, the same field gives the same file. */
export function compress(bytes: Uint8Array): Uint8Array {
  return gzipSync(bytes, { level: 1, mtime: 0 });
}
