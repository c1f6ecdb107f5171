// Where a field's grid lies in the world of its file.
import { isFiniteNumber, isList, refuse } from "../check.js";
import type { Axis } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { damaged, unsupported } from "./bytes.js";

export type Vector = number[];

export interface Placement {
  /** The step from a node to the next along the fastest axis, the next fastest, and the slowest. There are always three. */
  steps: Vector[];
  /** The first node. */
  origin: Vector;
}

/** The anatomical spaces, by the way that x, y and z point, with the signs that turn each into RAS. */
export const TO_RAS: Record<string, Vector | undefined> = { RAS: [1, 1, 1], LAS: [-1, 1, 1], LPS: [-1, -1, 1] };

export const XYZ = [0, 1, 2];
export const unitVector = (axis: number): Vector => XYZ.map((i) => Number(i === axis));
export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Vector): number => Math.hypot(...a);
/** Adding zero turns -0 into 0. */
export const scale = (a: Vector, by: number): Vector => a.map((x) => x * by + 0);
export const cross = (a: Vector, b: Vector): Vector =>
  XYZ.map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
export const isMirrored = ([a, b, c]: Vector[]): boolean => dot(cross(a, b), c) < 0;

/** Adds unit steps at right angles to one or two. */
export function completed(steps: Vector[]): Vector[] {
  if (steps.length === 3) return steps;
  const [first] = steps;
  const other = steps[1] ?? unitVector(Math.abs(first[2]) < 0.9 * norm(first) ? 2 : 0);
  const next = steps[1] ? cross(first, other) : cross(other, first);
  return completed([...steps, scale(next, 1 / norm(next))]);
}

export function toAffine({ steps, origin }: Placement): number[][] {
  return [...XYZ.map((i) => [...steps.map((step) => step[i]), origin[i]]), [0, 0, 0, 1]];
}

/** That of a picture: x is the column and y the row. */
export const pixelAffine = (): number[][] => toAffine({ steps: XYZ.map(unitVector), origin: [0, 0, 0] });

export function fromAffine(affine: number[][]): Placement {
  const column = (j: number): Vector => XYZ.map((i) => affine[i][j]);
  return { steps: XYZ.map(column), origin: column(3) };
}

/** Refuses steps that no grid of ours has. `lengths` are the nodes along each. */
export function checkSteps(format: string, { steps, origin }: Placement, lengths: number[]): void {
  const long = steps.filter((_, axis) => lengths[axis] > 1);
  const isSound = (step: Vector): boolean =>
    norm(step) >= 1e-30 && norm(step) <= 1e30 && steps.every((other) => norm(other) < 1e11 * norm(step));
  if (![...steps.flat(), ...origin].every(isFiniteNumber) || !steps.every(isSound)) {
    throw damaged(format, "an axis has no direction or no usable spacing, or the origin is not finite");
  }
  const cosine = Math.max(
    0,
    ...long.flatMap((a, i) => long.slice(0, i).map((b) => Math.abs(dot(a, b)) / norm(a) / norm(b))),
  );
  if (cosine > 0.01) {
    const degrees = ((Math.asin(Math.min(1, cosine)) * 180) / Math.PI).toFixed(1);
    throw unsupported(
      `The ${format} file's axes are sheared by ${degrees}°, so distances on its grid would be wrong. Resample it first.`,
    );
  }
}

/** In another anatomical space. */
export function turned({ steps, origin }: Placement, from: string, to: string): Placement {
  const turn = (vector: Vector): Vector =>
    vector.map((x, i) => x * (TO_RAS[from]?.[i] ?? 1) * (TO_RAS[to]?.[i] ?? 1) + 0);
  return { steps: steps.map(turn), origin: turn(origin) };
}

export function checkAffine(name: string, affine: unknown): Placement {
  const isRow = (row: unknown): boolean => isList(row) && row.length === 4 && Array.from(row).every(isFiniteNumber);
  if (!Array.isArray(affine) || affine.length < 3 || !affine.every(isRow)) {
    refuse("INVALID_DATA", name, "a matrix of 4 × 4 finite numbers", affine);
  }
  return fromAffine(affine);
}

/** Takes positions on a grid to the world. */
export class World {
  /** What a unit of length along each of the field's axes is in the world. */
  readonly directions: Vector[];
  private readonly stored?: Placement;

  /** With no `meta.affine`, x is along the first axis. With one, the grid's own spacing and origin still count. */
  constructor(
    { meta }: Pick<Field, "meta">,
    private readonly axes: readonly Axis[],
  ) {
    this.stored = meta?.affine === undefined ? undefined : checkAffine("meta.affine", meta.affine);
    this.directions = axes.map(({ spacing }, axis) => {
      const step = this.stored?.steps[axes.length - 1 - axis];
      if (!step) return unitVector(axis);
      if (norm(step) === 0)
        refuse("INVALID_DATA", "meta.affine", "a matrix with a direction for each axis", meta?.affine);
      return scale(step, 1 / (isClose(norm(step), spacing) ? spacing : norm(step)));
    });
  }

  /** Of the point that starts at the index `at` of interleaved ones. */
  locate(points: ArrayLike<number>, at = 0): Vector {
    const point = [...(this.stored?.origin ?? [0, 0, 0])];
    for (let axis = 0; axis < this.axes.length; axis++)
      for (let i = 0; i < 3; i++) point[i] += this.directions[axis][i] * points[at + axis];
    return point;
  }

  /** For a format that holds only even grids. */
  placement(format: string): Placement {
    if (this.axes.some((axis) => axis.coordinates)) {
      throw unsupported(`A ${format} file cannot hold a stretched grid. Resample the field, or write it as "npy".`);
    }
    const own = this.directions.map((direction, axis) => scale(direction, this.axes[axis].spacing)).reverse();
    const kept = [...own, ...(this.stored?.steps.slice(own.length) ?? [])];
    const isSolid = kept.length === 3 && dot(cross(kept[0], kept[1]), kept[2]) !== 0;
    return { steps: isSolid ? kept : completed(own), origin: this.locate(this.axes.map((axis) => axis.origin)) };
  }
}

/** Whether two spacings differ only by the rounding of a header. */
export function isClose(a: number, b: number): boolean {
  return Math.abs(a - b) <= 1e-4 * b;
}
