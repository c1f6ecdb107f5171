import type * as triangles from "../../core/triangles/exports.js";
import type { Monitor, TriangleOptions, Writer } from "../../core/whole/exports.js";
import { checkChoice, checkOptions, show } from "../check.js";
import { trianglesFamily } from "../core/families.js";
import { withCore } from "../core/instance.js";
import { monitor, reader, writer } from "../core/transfer.js";
import { COMMON_OPTIONS, type CommonOptions, checkJob, type Job } from "../distance/job.js";
import { IsofrontError } from "../error.js";
import type { Mesh, Polyline } from "../geometry/mesh.js";
import { type Axis, cellRange, checkGrid, nodeCount } from "../grid/axes.js";
import { fieldLike, isDoublePrecision } from "../grid/field.js";
import type { Field, FloatArray, Grid, ResultData } from "../grid/types.js";
import { checkMesh, checkPolylines, describeBox, type Shape } from "./shapes.js";

/**
 * The options of `meshDistance`.
 *
 * @example
 * const options: MeshDistanceOptions = { band: 2, signed: false };
 */
export interface MeshDistanceOptions<Out = FloatArray> extends CommonOptions<Out> {
  /** If false, no distance is negative, and the work of finding the inside is saved. Default true. */
  signed?: boolean;
}

/**
 * The options of `polylineDistance`.
 *
 * @example
 * const options: PolylineDistanceOptions = { fill: "evenodd" };
 */
export interface PolylineDistanceOptions<Out = FloatArray> extends Omit<MeshDistanceOptions<Out>, "onProgress"> {
  /** Which points are inside, as in SVG. Default `"nonzero"`. */
  fill?: "nonzero" | "evenodd";
}

/** @internal All that a worker needs. */
export interface MeshTask extends TriangleOptions {
  kind: "mesh";
  axes: Axis[];
  shape: Shape;
}

/** Double precision places a vertex to a thousandth of a cell up to this many cells from the grid. */
const MAX_CELLS = 1e12;

function checkCall(
  caller: string,
  shape: Shape,
  isDouble: boolean,
  grid: Grid,
  given: Record<string, unknown>,
): [MeshTask, Job] {
  const axes = checkGrid("grid", grid);
  if (axes.length !== shape.min.length) {
    const message = `${caller} needs a grid of ${shape.min.length} axes, but its shape is ${show(grid.shape)}.`;
    throw new IsofrontError("INVALID_GRID", `${message} gridAround makes one.`);
  }
  if (axes.some((axis) => axis.periodic)) {
    throw new IsofrontError("UNSUPPORTED", `${caller} does not wrap around. Give it a grid that is not periodic.`);
  }
  const reach = MAX_CELLS * (axes.some(({ length }) => length > 1) ? cellRange(axes)[0] : axes[0].spacing);
  if (axes.some(({ origin }, axis) => shape.min[axis] < origin - reach || shape.max[axis] > origin + reach)) {
    const message = `The shape reaches ${describeBox(shape)}, which is over 1e12 cells from the grid. Use one unit for both.`;
    throw new IsofrontError("INVALID_DATA", message);
  }
  const signed = checkChoice("signed", given.signed, [true, false]);
  const evenOdd = checkChoice("fill", given.fill, ["nonzero", "evenodd"]) === "evenodd";
  const job = checkJob(
    isDouble ? new Float64Array() : new Float32Array(),
    given,
    nodeCount(axes.map((axis) => axis.length)),
  );
  return [{ kind: "mesh", axes, shape, signed, evenOdd, band: job.band, singlePrecision: job.singlePrecision }, job];
}

/** @internal */
export function checkMeshCall(
  mesh: Mesh,
  grid: Grid,
  options: unknown,
  more: string[] = [],
): [MeshTask, Job, Record<string, unknown>] {
  const shape = checkMesh(mesh);
  const given = checkOptions("meshDistance", options, ["signed", ...COMMON_OPTIONS, ...more]);
  return [...checkCall("meshDistance", shape, isDoublePrecision(mesh.positions), grid, given), given];
}

/** @internal The core has read the whole shape before it writes. */
export function measureTriangles(
  core: Pick<typeof triangles, "triangleDistance">,
  task: MeshTask,
  sink: Writer,
  watcher: Monitor,
): void {
  const { axes, shape } = task;
  core.triangleDistance(axes, reader("positions", shape.positions, axes), shape, task, sink, watcher);
}

function run(grid: Grid, task: MeshTask, { out, onProgress }: Job): Field<FloatArray> {
  withCore(
    trianglesFamily,
    (core) => measureTriangles(core, task, writer(out), monitor("mesh", task.axes, onProgress)),
    out.length,
  );
  onProgress?.(1);
  return fieldLike(grid, out);
}

/**
 * The exact distance from each node of a grid to the nearest triangle, negative inside. The winding number decides what is
 * inside, so the mesh may have holes, overlap itself or be inside out.
 *
 * @example
 * const tetrahedron = { positions: [0, 0, 0, 9, 0, 0, 0, 9, 0, 0, 0, 9], indices: [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3] };
 * console.log(meshDistance(tetrahedron, { shape: [2, 1, 1], spacing: 3, origin: [-2, 2, 2] }).data.map(Math.round).join(" ")); // 2 -1
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as NaN or an index
 * that is out of range, and `UNSUPPORTED` for a periodic grid.
 */
export function meshDistance<T extends ArrayLike<number>, Out extends FloatArray | undefined = undefined>(
  mesh: Mesh & { positions: T },
  grid: Grid,
  options?: MeshDistanceOptions<Out>,
): Field<ResultData<T, Out>> {
  const [task, job] = checkMeshCall(mesh, grid, options);
  return run(grid, task, job) as Field<ResultData<T, Out>>;
}

/**
 * The exact distance from each node of a 2D grid to the nearest of some lines, negative inside them. A line that is open
 * is filled as if its ends were joined.
 *
 * @example
 * const square = { points: [0, 0, 4, 0, 4, 4, 0, 4], closed: true };
 * console.log(polylineDistance([square], { shape: [3, 1], spacing: 2, origin: [-1, 2] }).data.join(" ")); // 1 -1 -1
 *
 * @throws {IsofrontError} `INVALID_GRID`, `INVALID_DATA` or `INVALID_OPTION` for a bad argument, such as NaN, and
 * `UNSUPPORTED` for a periodic grid.
 */
export function polylineDistance<T extends ArrayLike<number>, Out extends FloatArray | undefined = undefined>(
  polylines: readonly (Polyline & { points: T })[],
  grid: Grid,
  options?: PolylineDistanceOptions<Out>,
): Field<ResultData<T, Out>> {
  const shape = checkPolylines(polylines);
  const given = checkOptions("polylineDistance", options, ["signed", "fill", "band", "out"]);
  const isDouble = polylines.length === 0 || polylines.some(({ points }) => isDoublePrecision(points));
  return run(grid, ...checkCall("polylineDistance", shape, isDouble, grid, given)) as Field<ResultData<T, Out>>;
}
