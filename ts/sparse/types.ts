/**
 * A solid as a function of a point. It is negative inside, and need not be a distance.
 *
 * @example
 * const ball: Formula = (x, y, z) => x * x + y * y + z * z - 1;
 */
export type Formula = (x: number, y: number, z: number) => number;

export interface Box {
  min: number[];
  max: number[];
}

export interface ProgressOptions {
  /** Called with the fraction done, rising to 1. An exception from it ends the call. */
  onProgress?: (fraction: number) => void;
}

export interface LevelSetFromMeshOptions extends ProgressOptions {
  /** The width of a cell. */
  spacing: number;
}

export interface LevelSetFromFieldOptions extends ProgressOptions {
  /** The width of a cell. Default: the field's smallest. */
  spacing?: number;
  /** The field's value at the surface. Default 0. */
  level?: number;
  /** The side of the level that is inside. Default `"below"`. */
  inside?: "below" | "above";
}

export interface LevelSetFromFunctionOptions extends LevelSetFromMeshOptions {
  /** The low corner of the box at which the solid is cut off: one number for all axes, or one for each. */
  min: number | number[];
  /** Its high corner. */
  max: number | number[];
  /** A bound on the length of the formula's gradient, such as 1 for a distance. It lets empty space be skipped. */
  slope?: number;
}

export interface BlendOptions {
  /** The radius of a fillet where the two surfaces meet. Default 0. */
  blend?: number;
}
