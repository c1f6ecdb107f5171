// The field with which a case starts: from shapes on a grid, or from a file.
import { resolve } from "node:path";
import { checkChoice, checkOptions, isFiniteNumber, isRecord, refuse } from "../check.js";
import { cellRange, checkGrid } from "../grid/axes.js";
import {
  type CellGridOptions,
  cellGrid,
  type Field,
  type Grid,
  imageDistance,
  maskDistance,
  meshDistance,
  sample,
  signedDistance,
} from "../index.js";
import { type FileFlags, type InterfaceFlags, misuse } from "./flags.js";
import { openFile } from "./input.js";
import { findInterface } from "./interface.js";
import { openMesh } from "./meshes.js";

interface Shape {
  distance(point: number[]): number;
  subtract: boolean;
  velocity?: number[];
}

export interface Start {
  field: Field<Float64Array>;
  /** For each axis, if a shape has one. */
  velocity?: Field<Float64Array>[];
}

/** An object that must be there, with only these keys. */
export function checkKeys(name: string, value: unknown, keys: string[]): Record<string, unknown> {
  if (!isRecord(value)) {
    refuse("INVALID_OPTION", name, `an object with some of the keys ${keys.join(", ")}`, value);
  }
  return checkOptions(name, value, keys);
}

export function checkNumber(name: string, value: unknown, above = -Infinity): number {
  if (isFiniteNumber(value) && value > above) return value;
  return refuse("INVALID_OPTION", name, above === 0 ? "a positive number" : "a number", value);
}

export function checkPoint(name: string, value: unknown, axes: number): number[] {
  if (Array.isArray(value) && value.length === axes && value.every(isFiniteNumber)) return value;
  return refuse("INVALID_OPTION", name, `a list of ${axes} numbers, one for each axis`, value);
}

/** Zero for an axis that is not periodic. */
export function periodsOf(grid: Grid): number[] {
  return checkGrid("grid", grid).map(({ periodic, length, spacing }) => (periodic ? length * spacing : 0));
}

/** The offset from a centre to the nearest image of a point. */
export function offsetFrom(centre: number[], point: number[], periods: number[]): number[] {
  return centre.map((x, i) => point[i] - x - (periods[i] && periods[i] * Math.round((point[i] - x) / periods[i])));
}

const fromFolder = (folder: string, path: string): string => resolve(folder, path.replaceAll("\\", "/"));

/** The distance at the nodes. The mesh is scaled about its own origin, and then moved. */
function meshShape(name: string, given: unknown, grid: Grid, folder: string): Shape["distance"] {
  const axes = checkGrid("grid", grid);
  if (axes.length !== 3) misuse(`${name} needs a grid of three axes.`);
  const parts = checkKeys(name, typeof given === "string" ? { path: given } : given, ["path", "scale", "translate"]);
  if (typeof parts.path !== "string") refuse("INVALID_OPTION", `${name}.path`, "the path of a file", parts.path);
  const [scale, shift] = [
    checkNumber(`${name}.scale`, parts.scale ?? 1, 0),
    checkPoint(`${name}.translate`, parts.translate ?? [0, 0, 0], 3),
  ];
  const { positions, indices } = openMesh(fromFolder(folder, parts.path));
  const mesh = { positions: Float64Array.from(positions, (x, i) => scale * x + shift[i % 3]), indices };
  const { data } = meshDistance(mesh, { ...grid, periodic: false });
  return (point) =>
    data[
      axes.reduce((at, { length, origin, spacing }, i) => at * length + Math.round((point[i] - origin) / spacing), 0)
    ];
}

function checkShape(name: string, given: unknown, grid: Grid, folder: string, keys: string[]): Shape {
  const [periods, axes] = [periodsOf(grid), grid.shape.length];
  const { subtract, velocity, ...kinds } = checkKeys(name, given, [
    "ball",
    "box",
    "plane",
    "mesh",
    "subtract",
    ...keys,
  ]);
  const [kind, ...more] = Object.keys(kinds);
  if (!kind || more.length > 0) misuse(`${name} must have exactly one of the keys ball, box, plane and mesh.`);
  const shape = {
    subtract: checkChoice(`${name}.subtract`, subtract, [false, true]),
    velocity: velocity === undefined ? undefined : checkPoint(`${name}.velocity`, velocity, axes),
  };
  if (kind === "mesh") return { ...shape, distance: meshShape(`${name}.mesh`, kinds.mesh, grid, folder) };
  const names = kind === "ball" ? ["center", "radius"] : kind === "box" ? ["min", "max"] : ["point", "normal"];
  const parts = checkKeys(`${name}.${kind}`, kinds[kind], names);
  const [first, second] = names.map((key) => `${name}.${kind}.${key}`);
  const from = checkPoint(first, parts[names[0]], axes);
  if (kind === "ball") {
    const radius = checkNumber(second, parts.radius, 0);
    return { ...shape, distance: (point) => Math.hypot(...offsetFrom(from, point, periods)) - radius };
  }
  const to = checkPoint(second, parts[names[1]], axes);
  if (kind === "plane") {
    const size = Math.hypot(...to) || refuse("INVALID_OPTION", second, "a direction", to);
    return { ...shape, distance: (point) => from.reduce((sum, x, i) => sum + (point[i] - x) * to[i], 0) / size };
  }
  if (to.some((x, i) => x <= from[i])) refuse("INVALID_OPTION", second, "above min along each axis", to);
  const centre = from.map((x, i) => (x + to[i]) / 2);
  const distance = (point: number[]): number => {
    const past = offsetFrom(centre, point, periods).map((x, i) => Math.abs(x) - (to[i] - from[i]) / 2);
    return Math.hypot(...past.map((x) => Math.max(x, 0))) + Math.min(0, Math.max(...past));
  };
  return { ...shape, distance };
}

export function checkBox(box: unknown): Grid {
  return cellGrid(checkKeys("grid", box, ["min", "max", "shape", "periodic"]) as unknown as CellGridOptions);
}

/** `keys` are those that a shape may have besides its own. */
export function fromShapes(name: string, list: unknown, grid: Grid, folder: string, keys: string[] = []): Start {
  if (!Array.isArray(list) || list.length === 0) refuse("INVALID_OPTION", name, "a list of one or more", list);
  const shapes = list.map((shape, i) => checkShape(`${name}[${i}]`, shape, grid, folder, keys));
  const field = sample(grid, (...point) =>
    shapes.reduce(
      (before, { distance, subtract }) =>
        subtract ? Math.max(before, -distance(point)) : Math.min(before, distance(point)),
      Infinity,
    ),
  );
  // A drop's mass reaches a cell past its surface.
  const reach = cellRange(checkGrid("grid", grid))[1];
  const component = (axis: number): Field<Float64Array> =>
    sample(grid, (...point) => {
      const distances = shapes.map((shape) => shape.distance(point));
      const least = distances.reduce((a, b) => Math.min(a, b));
      return least < reach ? (shapes[distances.indexOf(least)].velocity?.[axis] ?? 0) : 0;
    });
  return {
    field,
    velocity: shapes.some((shape) => shape.velocity) ? grid.shape.map((_, axis) => component(axis)) : undefined,
  };
}

/** The path is from the case's own folder. */
export function fromFile(given: unknown, folder: string, axisymmetric: boolean): Start {
  const keys = ["path", "mask", "label", "level", "inside", "volume", "channel", "spacing"];
  const { path, ...flags } = checkKeys("file", given, keys);
  if (typeof path !== "string") refuse("INVALID_OPTION", "file.path", "the path of a file", path);
  const isMask = checkChoice("file.mask", flags.mask, [false, true]) || flags.label !== undefined;
  checkChoice("file.inside", flags.inside, ["below", "above"]);
  if (isMask && (flags.level ?? flags.inside) !== undefined)
    misuse("file takes mask or label, or else level and inside.");
  const label = flags.label === undefined ? undefined : [flags.label].flat();
  const choices = { ...flags, label } as FileFlags & InterfaceFlags;
  const [stored, found] = findInterface(openFile(fromFolder(folder, path), choices), choices);
  const out = new Float64Array(stored.data.length);
  const field =
    found.kind === "mask"
      ? maskDistance(stored, { label: found.label, out })
      : found.kind === "coverage"
        ? imageDistance(stored, { out })
        : signedDistance(stored, { level: found.level, inside: found.inside, out });
  if (axisymmetric) field.origin = field.shape.map((_, axis) => (axis === 0 ? [field.spacing ?? 1].flat()[0] / 2 : 0));
  return { field };
}
