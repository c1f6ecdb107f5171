// The bricks of the solid in which a formula, or a dense field, is negative.
import type { Scope } from "../../core/sparse/exports.js";
import { show } from "../check.js";
import { monitor } from "../core/transfer.js";
import { signedDistance } from "../distance/signed.js";
import { IsofrontError } from "../error.js";
import { interpolate } from "../geometry/interpolate.js";
import { type Axis, nodeCount, positionsOf } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { boxOfNodes, build, checkReach, combine, EMPTY, reachOf, stored, summarise } from "./calls.js";
import { storeOfBox } from "./from-mesh.js";
import type { BrickStore } from "./store.js";
import type { Box, Formula, LevelSetFromFieldOptions } from "./types.js";

/** Fills in a value for each point, which is in cells. */
type Evaluate = (points: Float64Array, into: Float64Array) => void;
type Progress = ((fraction: number) => void) | undefined;

/** Without a slope, a formula is called at each node. Many more than this would take hours. */
const MAX_SCANNED_NODES = 2 ** 37;

/** A field's distance is found this many of the new cells out, so that blocks can be skipped. */
const FIELD_BAND = 24;

/** A point beyond the box takes the value at the nearest point of it. */
function evaluating(formula: Formula, { min, max }: Box, spacing: number): Evaluate {
  const [[x0, y0, z0], [x1, y1, z1]] = [min, max];
  // Dividing puts a node at just 3 where 30 times 0.1 would not.
  const perUnit = 1 / spacing;
  const clamp = (x: number, low: number, high: number): number => Math.min(Math.max(x, low), high);
  return (points, into) => {
    for (let i = 0; i < into.length; i++) {
      const x = clamp(points[3 * i] / perUnit, x0, x1);
      const y = clamp(points[3 * i + 1] / perUnit, y0, y1);
      const z = clamp(points[3 * i + 2] / perUnit, z0, z1);
      const value: unknown = formula(x, y, z);
      if (typeof value !== "number" || Number.isNaN(value)) {
        const message = `The formula must return a number, but at ${show([x, y, z])} it gave ${show(value)}.`;
        throw new IsofrontError("INVALID_DATA", message);
      }
      into[i] = value;
    }
  };
}

export const scaled = ({ min, max }: Box, factor: number): Box => ({
  min: min.map((x) => x * factor),
  max: max.map((x) => x * factor),
});

const nodesIn = ({ min, max }: Box): number => nodeCount(min.map((low, axis) => max[axis] - low + 1));

function sampled(evaluate: Evaluate, scope: Scope & Box, onProgress?: Progress): BrickStore {
  const watcher = monitor("formula", [], onProgress);
  return build([], (core, result) => core.sparseFromFormula({ evaluate }, scope, result, watcher), nodesIn(scope));
}

/** Returns the solid within a box of cells, and whether its values are true distances. */
function closedAt(
  box: Box,
  evaluate: Evaluate,
  slope: number | undefined,
  onProgress: Progress,
): [BrickStore, boolean] {
  checkReach(reachOf(box));
  if (slope === undefined && nodesIn(box) > MAX_SCANNED_NODES) {
    const fix = "Give a slope, so that empty space can be skipped, or a larger spacing";
    throw new IsofrontError("TOO_LARGE", `The formula would be called ${nodesIn(box).toPrecision(2)} times. ${fix}.`);
  }
  const store = sampled(evaluate, { ...box, slope }, onProgress);
  const fits = ({ min, max }: Box): boolean =>
    min.every((low, a) => low > box.min[a] - 0.01 && max[a] < box.max[a] + 0.01);
  if (fits(boxOfNodes(store)) || fits(summarise(store))) return [store, true];
  return [combine(store, storeOfBox(box), "intersection"), false];
}

export function storeOfFormula(
  formula: Formula,
  box: Box,
  spacing: number,
  slope: number | undefined,
  onProgress: Progress,
): [BrickStore, boolean] {
  return closedAt(scaled(box, 1 / spacing), evaluating(formula, box, spacing), slope && slope * spacing, onProgress);
}

/** A store that is the formula's solid wherever that is in or near another. */
export function storeNear(solid: BrickStore, formula: Formula, spacing: number): BrickStore {
  if (solid.keys.length === 0) return EMPTY;
  const { min, max } = summarise(solid);
  const evaluate = evaluating(formula, scaled({ min, max }, spacing), spacing);
  return sampled(evaluate, { min, max, solid: stored(solid) });
}

/** The box around the cells of a grid, each of which has a node at its centre. */
function boxOfCells(axes: Axis[]): Box {
  const all = axes.map(positionsOf);
  const beyond = (end: number, next: number): number => 1.5 * end - 0.5 * next;
  return { min: all.map((x) => beyond(x[0], x[1])), max: all.map((x) => beyond(x[x.length - 1], x[x.length - 2])) };
}

export function storeOfField(
  field: Field,
  axes: Axis[],
  spacing: number,
  { level, inside, onProgress }: LevelSetFromFieldOptions,
): [BrickStore, boolean] {
  const band = FIELD_BAND * spacing + 2 * Math.max(...axes.map((axis) => axis.spacing));
  const distance = signedDistance(
    { ...field, periodic: undefined },
    { level, inside, band, onProgress: (done) => onProgress?.(done / 4) },
  );
  const evaluate: Evaluate = (points, into) =>
    into.set(
      interpolate(
        distance,
        points.map((x) => x * spacing),
      ),
    );
  // Between the nodes, a distance can be up to √3 times as steep as it is at them.
  return closedAt(scaled(boxOfCells(axes), 1 / spacing), evaluate, 2 * spacing, (done) =>
    onProgress?.((1 + 3 * done) / 4),
  );
}
