// Turns the many ways to write a grid into one checked form.
import { isFiniteNumber, isList, isRecord, refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";

export interface Axis {
  length: number;
  periodic: boolean;
  origin: number;
  /** The mean spacing, if the axis is stretched. */
  spacing: number;
  /** Only where they are unevenly spaced. */
  coordinates?: Float64Array;
}

const MAX_NODES = 2 ** 30;
/** Lengths stay well inside what a Float32Array result can hold. */
export const MIN_LENGTH = 1e-30;
export const MAX_LENGTH = 1e30;
const MAX_ASPECT = 1e12;

export function nodeCount(shape: readonly number[]): number {
  return shape.reduce((count, length) => count * length, 1);
}

export function positionsOf({ length, origin, spacing, coordinates }: Axis): Float64Array {
  return coordinates ?? new Float64Array(length).map((_, i) => origin + i * spacing);
}

/** In C order. */
export function stridesOf(shape: readonly number[]): number[] {
  return shape.map((_, axis) => nodeCount(shape.slice(axis + 1)));
}

/** The index along each axis, of a flat one in C order. */
export function indexAt(shape: readonly number[], flat: number): number[] {
  return stridesOf(shape).map((stride, axis) => Math.floor(flat / stride) % shape[axis]);
}

export function checkShape(shape: unknown): number[] {
  const lengths = isList(shape) && shape.length <= 3 ? Array.from(shape) : [];
  const isLength = (length: unknown): length is number => Number.isInteger(length) && Number(length) >= 1;
  if (lengths.length === 0 || !lengths.every(isLength)) {
    refuse("INVALID_GRID", "shape", "a list of one to three positive integers", shape);
  }
  if (nodeCount(lengths) > MAX_NODES) {
    throw new IsofrontError(
      "TOO_LARGE",
      `shape ${show(lengths)} has ${nodeCount(lengths)} nodes, and the limit is ${MAX_NODES} (1024³). ` +
        "Store it as a Zarr array, and let isofront/zarr compute it in chunks.",
    );
  }
  return lengths;
}

/** One value for each axis, from either a list or a single value for all. */
export function perAxis<T>(
  name: string,
  value: unknown,
  axes: number,
  kind: string,
  isValid: (item: unknown) => item is T,
): T[] {
  const items = isList(value) && value.length === axes ? Array.from(value) : Array<unknown>(axes).fill(value);
  if (!items.every(isValid)) refuse("INVALID_GRID", name, `${kind}, or a list of ${axes}, one for each axis`, value);
  return items;
}

function isSpacing(value: unknown): value is number {
  return isFiniteNumber(value) && value >= MIN_LENGTH && value <= MAX_LENGTH;
}

function isBoolean(value: unknown): value is boolean {
  return typeof value === "boolean";
}

function axisThrough(positions: unknown, name: string, length: number, periodic: boolean): Axis {
  if (!isList(positions) || positions.length !== length) {
    refuse("INVALID_GRID", name, `a list of ${length} positions, to match the shape`, positions);
  }
  const coordinates = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    const position = positions[i];
    if (!isFiniteNumber(position) || (i > 0 && !isSpacing(position - coordinates[i - 1]))) {
      const expected = i > 0 ? `above the position before it (${coordinates[i - 1]}), by 1e-30 to 1e30` : "finite";
      refuse("INVALID_GRID", `${name}[${i}]`, expected, position);
    }
    coordinates[i] = position;
  }
  const origin = coordinates[0];
  const spacing = length > 1 ? (coordinates[length - 1] - origin) / (length - 1) : 1;
  // A periodic axis can only be meant as even, so there single-precision positions pass too.
  const tolerance = spacing * (periodic ? 1e-3 : 1e-11);
  if (coordinates.every((position, i) => Math.abs(position - origin - i * spacing) <= tolerance)) {
    return { length, periodic, origin, spacing };
  }
  if (periodic) {
    throw new IsofrontError("INVALID_GRID", `${name} is unevenly spaced, so that axis cannot be periodic.`);
  }
  return { length, periodic, origin, spacing, coordinates };
}

/** The widths of the smallest and the largest cell. A single node has cells of 1. */
export function cellRange(axes: readonly Axis[]): [number, number] {
  let [smallest, largest] = [Infinity, 0];
  for (const { length, spacing, coordinates } of axes) {
    for (let i = 1; i < (coordinates ? length : Math.min(length, 2)); i++) {
      const width = coordinates ? coordinates[i] - coordinates[i - 1] : spacing;
      [smallest, largest] = [Math.min(smallest, width), Math.max(largest, width)];
    }
  }
  return largest > 0 ? [smallest, largest] : [1, 1];
}

/** Refuses a stretched grid. */
export function checkEven(caller: string, axes: readonly Axis[], fix: string): void {
  const stretched = axes.findIndex((axis) => axis.coordinates);
  if (stretched < 0) return;
  const message = `${caller} does not support stretched grids, and coordinates[${stretched}] is unevenly spaced. ${fix}`;
  throw new IsofrontError("UNSUPPORTED", message);
}

export function checkAspect(axes: Axis[]): Axis[] {
  const [smallest, largest] = cellRange(axes);
  if (largest > MAX_ASPECT * smallest) {
    throw new IsofrontError(
      "INVALID_GRID",
      `The spacing ranges from ${smallest} to ${largest}, and the limit is a ratio of 1e12. Use one unit on all axes.`,
    );
  }
  return axes;
}

/** A grid may carry other properties, but a misspelt one would silently give distances in the wrong units. */
function checkSpelling(grid: Record<string, unknown>): void {
  const stem = (name: string): string => name.toLowerCase().replace(/s$/, "");
  for (const name of ["spacing", "origin", "coordinates", "periodic"].filter((name) => !(name in grid))) {
    const misspelt = Object.keys(grid).find((key) => stem(key) === stem(name));
    if (misspelt) throw new IsofrontError("INVALID_GRID", `A grid has no ${show(misspelt)}. Use ${show(name)}.`);
  }
}

export function checkGrid(name: string, grid: unknown): Axis[] {
  if (!isRecord(grid)) refuse("INVALID_GRID", name, "an object with a shape, such as { data, shape: [64, 64] }", grid);
  checkSpelling(grid);
  const shape = checkShape(grid.shape);
  const periodic = perAxis("periodic", grid.periodic ?? false, shape.length, "true or false", isBoolean);
  const { coordinates } = grid;
  if (coordinates === undefined) {
    const spacing = perAxis("spacing", grid.spacing ?? 1, shape.length, "a number from 1e-30 to 1e30", isSpacing);
    const origin = perAxis("origin", grid.origin ?? 0, shape.length, "a finite number", isFiniteNumber);
    return checkAspect(
      shape.map((length, axis) => ({ length, periodic: periodic[axis], origin: origin[axis], spacing: spacing[axis] })),
    );
  }
  if (grid.spacing !== undefined || grid.origin !== undefined) {
    throw new IsofrontError("INVALID_GRID", "coordinates replaces spacing and origin. Give one or the other.");
  }
  if (!Array.isArray(coordinates) || coordinates.length !== shape.length) {
    refuse("INVALID_GRID", "coordinates", `a list of ${shape.length} arrays, one for each axis`, coordinates);
  }
  return checkAspect(
    shape.map((length, axis) => axisThrough(coordinates[axis], `coordinates[${axis}]`, length, periodic[axis])),
  );
}
