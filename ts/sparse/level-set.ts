import { checkCallback, checkOptions, isFiniteNumber, refuse, show } from "../check.js";
import { monitor, writer } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import type { Measures } from "../geometry/measure.js";
import type { IndexedMesh, Mesh } from "../geometry/mesh.js";
import { type Axis, checkGrid, MAX_LENGTH, MIN_LENGTH, nodeCount, perAxis, positionsOf } from "../grid/axes.js";
import { allocate, checkField, fieldLike } from "../grid/field.js";
import type { Field, FloatArray, Grid } from "../grid/types.js";
import { joinPieces } from "../meshes/pieces.js";
import { checkMesh, checkPoints } from "../meshes/shapes.js";
import { boxOfNodes, combine, distancesAt, offset, reachOf, stored, summarise, withStores } from "./calls.js";
import { scaled, storeNear, storeOfField, storeOfFormula } from "./from-formula.js";
import { storeOfMesh } from "./from-mesh.js";
import { blended, type Operation, smoothed } from "./rounding.js";
import { type BrickStore, bytesOf } from "./store.js";
import { checkMatrix, scaling, transformed } from "./transform.js";
import type {
  BlendOptions,
  Box,
  Formula,
  LevelSetFromFieldOptions,
  LevelSetFromFunctionOptions,
  LevelSetFromMeshOptions,
  ProgressOptions,
} from "./types.js";

/** Single precision keeps the vertices of a mesh apart up to this many cells from the origin. */
const SINGLE_REACH = 2 ** 14;

function checkSpacing(spacing: unknown): number {
  if (isFiniteNumber(spacing) && spacing >= MIN_LENGTH && spacing <= MAX_LENGTH) return spacing;
  return refuse("INVALID_OPTION", "spacing", `a length from ${MIN_LENGTH} to ${MAX_LENGTH}`, spacing);
}

function checkThreeAxes(name: string, axes: Axis[], shortest: number): Axis[] {
  const shape = axes.map((axis) => axis.length);
  if (shape.length === 3 && Math.min(...shape) >= shortest) return axes;
  return refuse("INVALID_GRID", `${name}.shape`, `three lengths of ${shortest} or more`, shape);
}

/** Checks the options, runs the work, and reports its end. */
function watched<T>(
  owner: string,
  options: unknown,
  names: string[],
  work: (given: Record<string, unknown>, onProgress: ProgressOptions["onProgress"]) => T,
): T {
  const given = checkOptions(owner, options, [...names, "onProgress"]);
  const onProgress = checkCallback<ProgressOptions["onProgress"]>("onProgress", given.onProgress);
  const result = work(given, onProgress);
  onProgress?.(1);
  return result;
}

/**
 * A closed solid in 3D, which is kept only within three cells of its surface. So its time and memory follow its area, and it has no
 * edge of a grid. It never changes: each operation returns a new one.
 *
 * @example
 * const ball = SparseLevelSet.fromFunction((x, y, z) => Math.hypot(x, y, z) - 10, { min: -11, max: 11, spacing: 0.25 });
 * const bowl = ball.shell(1).intersection((x, y, z) => z);
 * console.log(bowl.bounds()?.min[2].toFixed(1), bowl.distanceAt([0, 0, -9.5])[0].toFixed(1)); // -10.0 -0.5
 *
 * @throws {IsofrontError} `INVALID_DATA`, `INVALID_GRID` or `INVALID_OPTION` for a bad argument, `TOO_LARGE` for a result that
 * would not fit, and `INVALID_STATE` after `dispose`.
 */
export class SparseLevelSet {
  readonly #spacing: number;
  #store?: BrickStore;
  /** The same solid with true distances. It is made when a call first needs it. */
  #exact?: BrickStore;

  private constructor(spacing: number, store: BrickStore, isExact: boolean) {
    if (!store?.keys) {
      throw new IsofrontError("INVALID_OPTION", "Make a SparseLevelSet with fromMesh, fromField or fromFunction.");
    }
    [this.#spacing, this.#store, this.#exact] = [spacing, store, isExact ? store : undefined];
  }

  /** The solid that a mesh bounds. Overlapping parts count as their union, and holes are closed. */
  static fromMesh(mesh: Mesh, options: LevelSetFromMeshOptions): SparseLevelSet {
    return watched("fromMesh", options, ["spacing"], (given, onProgress) => {
      const [shape, spacing] = [checkMesh(mesh), checkSpacing(given.spacing)];
      return new SparseLevelSet(spacing, ...storeOfMesh(shape, spacing, onProgress));
    });
  }

  /** The inside of a 3D field, which is closed half a cell beyond its outermost nodes. */
  static fromField(field: Field, options?: LevelSetFromFieldOptions): SparseLevelSet {
    return watched("fromField", options, ["spacing", "level", "inside"], (given) => {
      const axes = checkThreeAxes("field", checkField("field", field), 2);
      const spacing = checkSpacing(given.spacing ?? Math.min(...axes.map((axis) => axis.spacing)));
      return new SparseLevelSet(spacing, ...storeOfField(field, axes, spacing, given));
    });
  }

  /** The part of a box in which a formula is negative. */
  static fromFunction(formula: Formula, options: LevelSetFromFunctionOptions): SparseLevelSet {
    if (typeof formula !== "function") refuse("INVALID_OPTION", "formula", "a function of x, y and z", formula);
    return watched("fromFunction", options, ["min", "max", "spacing", "slope"], (given, onProgress) => {
      const [min, max] = ["min", "max"].map((name) => perAxis(name, given[name], 3, "a finite number", isFiniteNumber));
      if (max.some((end, axis) => end <= min[axis])) refuse("INVALID_GRID", "max", `above min, ${show(min)}`, max);
      const [spacing, { slope }] = [checkSpacing(given.spacing), given];
      if (slope !== undefined && !(isFiniteNumber(slope) && slope > 0)) {
        refuse("INVALID_OPTION", "slope", "a positive number", slope);
      }
      return new SparseLevelSet(spacing, ...storeOfFormula(formula, { min, max }, spacing, slope, onProgress));
    });
  }

  /** The width of a cell. */
  get spacing(): number {
    return this.#spacing;
  }

  /** The memory that it holds. */
  get byteLength(): number {
    return [...new Set([this.#store, this.#exact])].reduce((sum, store) => sum + (store ? bytesOf(store) : 0), 0);
  }

  /** Inside where either is. `other` may have any spacing, and the result has this one's. */
  union(other: SparseLevelSet, options?: BlendOptions): SparseLevelSet {
    return this.#combine("union", other, options);
  }

  /** Inside where both are. A formula is called only within the bounds of this solid. */
  intersection(other: SparseLevelSet | Formula, options?: BlendOptions): SparseLevelSet {
    return this.#combine("intersection", other, options);
  }

  /** Inside where this is and `other` is not. */
  difference(other: SparseLevelSet | Formula, options?: BlendOptions): SparseLevelSet {
    return this.#combine("difference", other, options);
  }

  /** Grows the solid, or shrinks it by a negative distance. */
  offset(distance: number): SparseLevelSet {
    if (!isFiniteNumber(distance)) refuse("INVALID_OPTION", "distance", "a finite length", distance);
    return distance === 0 ? this.#same() : this.#with(offset(this.#bricks, distance / this.#spacing));
  }

  /** Keeps a wall of this thickness inside the surface. Thinner parts stay solid. */
  shell(thickness: number): SparseLevelSet {
    if (!(isFiniteNumber(thickness) && thickness >= this.#spacing)) {
      refuse(
        "INVALID_OPTION",
        "thickness",
        `at least the spacing, ${this.#spacing}, or the wall would have holes`,
        thickness,
      );
    }
    return this.#with(combine(this.#bricks, offset(this.#bricks, -thickness / this.#spacing), "difference"));
  }

  /** Rounds edges to this radius, fills gaps and removes parts that are less than twice as wide, and keeps the volume. */
  smooth(radius: number): SparseLevelSet {
    const cells = this.#cells("radius", radius);
    return cells === 0 ? this.#same() : this.#with(smoothed(this.#bricks, cells));
  }

  /** Moves, turns, mirrors or scales the solid. The matrix has 16 numbers, by columns, as three.js has them. */
  transform(matrix: ArrayLike<number>): SparseLevelSet {
    const map = checkMatrix(matrix, this.#spacing);
    return this.#with(transformed(this.#bricks, map), this.#exact === this.#store);
  }

  /** The box around the solid, or null if it is empty. */
  bounds(): Box | null {
    const summary = summarise(this.#bricks);
    return summary.surface > 0 ? scaled(summary, this.#spacing) : null;
  }

  /** The volume, area and centroid. */
  measure(): Measures {
    const [{ volume, surface, moments }, cell] = [summarise(this.#bricks), this.#spacing];
    const centroid = volume > 0 ? moments.map((moment) => (cell * moment) / volume) : null;
    return { volume: volume * cell ** 3, surface: surface * cell ** 2, centroid };
  }

  /** The signed distance at interleaved points. Beyond three cells from the surface it is that much, with the right sign. */
  distanceAt(points: ArrayLike<number>): Float64Array {
    const cells = new Float64Array(checkPoints("points", points, 3)).map((x) => x / this.#spacing);
    return distancesAt(this.#distances, cells).map((distance) => distance * this.#spacing);
  }

  /** The same on a grid. The default one has the solid's own nodes, and holds its whole band. */
  toField(grid?: Grid): Field<Float32Array> {
    const [store, spacing] = [this.#distances, this.#spacing];
    const { min, max } = store.keys.length > 0 ? boxOfNodes(store) : { min: [0, 0, 0], max: [1, 1, 1] };
    const own = grid ?? {
      shape: min.map((low, a) => max[a] - low + 1),
      spacing,
      origin: min.map((low) => low * spacing),
    };
    const axes = checkThreeAxes("grid", checkGrid("grid", own), 1);
    const onNode = (x: number): number => (Math.abs(x - Math.round(x)) < 1e-6 ? Math.round(x) : x);
    const [xs, ys, zs] = axes.map((axis) => positionsOf(axis).map((x) => onNode(x / spacing)));
    const data = allocate(false, nodeCount(axes.map((axis) => axis.length))) as Float32Array;
    withStores([], (core) => core.sparseOnGrid(stored(store), xs, ys, zs, spacing, writer(data)), data.length);
    return fieldLike(own, data);
  }

  /** A watertight mesh that faces outward. Its positions are in single precision, unless it lies too far from the origin for that. */
  toMesh(options?: ProgressOptions): IndexedMesh<FloatArray> {
    return watched("toMesh", options, [], (_, onProgress) => {
      const [store, spacing, watcher] = [this.#bricks, this.#spacing, monitor("levelSet", [], onProgress)];
      return joinPieces(reachOf(boxOfNodes(store)) > SINGLE_REACH, spacing, (pieces) =>
        withStores([store], (core) => core.sparseMesh(stored(store), spacing, pieces, watcher)),
      );
    });
  }

  /** Lets go of the memory, even if something still refers to this object. It cannot be used after that. */
  dispose(): void {
    [this.#store, this.#exact] = [undefined, undefined];
  }

  /** This and the next are for `isofront/io`. */
  protected static fromStore(store: BrickStore, spacing: number): SparseLevelSet {
    return new SparseLevelSet(spacing, store, false);
  }

  protected exactStore(): BrickStore {
    return this.#distances;
  }

  get #bricks(): BrickStore {
    if (!this.#store) throw new IsofrontError("INVALID_STATE", "This level set has been disposed of.");
    return this.#store;
  }

  get #distances(): BrickStore {
    this.#exact ??= offset(this.#bricks, 0);
    return this.#exact;
  }

  #with(store: BrickStore, isExact = false): SparseLevelSet {
    return new SparseLevelSet(this.#spacing, store, isExact);
  }

  #same(): SparseLevelSet {
    return this.#with(this.#bricks, this.#exact === this.#store);
  }

  #cells(name: string, length: unknown): number {
    if (!(isFiniteNumber(length) && length >= 0)) refuse("INVALID_OPTION", name, "a length of 0 or more", length);
    return length / this.#spacing;
  }

  #combine(operation: Operation, other: unknown, options: unknown): SparseLevelSet {
    if (options instanceof SparseLevelSet) {
      throw new IsofrontError("INVALID_OPTION", `${operation} takes one other solid. For more, call it again.`);
    }
    const { blend = 0 } = checkOptions(operation, options, ["blend"]);
    const [own, cells] = [this.#bricks, this.#cells("blend", blend)];
    return this.#with(blended(own, this.#operand(operation, other), operation, cells));
  }

  /** The other solid, in this one's cells. */
  #operand(operation: Operation, other: unknown): BrickStore {
    if (typeof other === "function" && operation === "union") {
      const message =
        "A formula has no bounds, so a union cannot take it. Give it a box with SparseLevelSet.fromFunction.";
      throw new IsofrontError("INVALID_OPTION", message);
    }
    if (typeof other === "function") return storeNear(this.#bricks, other as Formula, this.#spacing);
    if (typeof other !== "object" || other === null || !(#store in other)) {
      const formula = operation === "union" ? "" : " or a function of x, y and z";
      return refuse("INVALID_OPTION", "other", `a SparseLevelSet${formula}`, other);
    }
    const ratio = other.#spacing / this.#spacing;
    return ratio === 1 ? other.#bricks : transformed(other.#bricks, scaling([ratio, ratio, ratio]));
  }
}
