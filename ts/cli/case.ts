// A case for `isofront simulate`. It is data: the library checks the options of its front or its flow.
import { checkChoice, isRecord, refuse } from "../check.js";
import { checkCells } from "../flow/options.js";
import { checkAdvance, FRONT_OPTIONS } from "../front/options.js";
import { checkGrid } from "../grid/axes.js";
import { type FlowOptions, type FrontOptions, sample } from "../index.js";
import { misuse } from "./flags.js";
import { checkBox, checkKeys, checkNumber, checkPoint, fromFile, fromShapes, type Start } from "./shapes.js";

const KEYS = [
  "grid",
  "shapes",
  "solids",
  "file",
  "front",
  "flow",
  "time",
  "every",
  "formats",
  "dt",
  "cfl",
  "description",
];
const FORMATS = ["png", "npy", "nii", "nii.gz", "nrrd", "vti", "svg", "geojson", "stl", "obj", "ply", "glb"] as const;
const [DEFAULT_FRAMES, MAX_FRAMES] = [20, 9999];

export interface Case extends Start {
  front?: FrontOptions;
  flow?: FlowOptions;
  solid?: Start["field"];
  /** Whether its first axis is x, as opposed to the rows of a file. */
  isPlot: boolean;
  /** Of each frame. */
  times: number[];
  formats: (typeof FORMATS)[number][];
  stepping: { dt?: number; cfl?: number };
}

/** Turns `rotation`, about the last axis in 3D, into a velocity. */
function checkFront(given: unknown, { field }: Start): FrontOptions {
  const { rotation, ...options } = checkKeys("front", given, [...FRONT_OPTIONS, "rotation"]);
  if (rotation === undefined) return options;
  const axes = field.shape.length;
  if (axes < 2) misuse("front.rotation needs a grid of two or three axes.");
  const parts = checkKeys("front.rotation", rotation, ["center", "rate"]);
  const [x0, y0] = checkPoint("front.rotation.center", parts.center, axes);
  const rate = checkNumber("front.rotation.rate", parts.rate);
  const drift = checkPoint("With a rotation, front.velocity", options.velocity ?? field.shape.map(() => 0), axes);
  const turn = (x: number, y: number): number[] => [rate * (y0 - y), rate * (x - x0), 0];
  return { ...options, velocity: drift.map((speed, axis) => sample(field, (x, y) => speed + turn(x, y)[axis])) };
}

function checkTimes(given: Record<string, unknown>): number[] {
  const end = checkNumber("time", given.time, 0);
  const every = given.every === undefined ? end / DEFAULT_FRAMES : checkNumber("every", given.every, 0);
  const count = Math.max(1, Math.ceil(end / every - 1e-9));
  if (count > MAX_FRAMES) refuse("INVALID_OPTION", "every", `long enough for at most ${MAX_FRAMES} frames`, every);
  return [...Array.from({ length: count }, (_, frame) => Number((frame * every).toPrecision(14))), end];
}

export function checkCase(data: unknown, folder: string): Case {
  const given = checkKeys("The case", data, KEYS);
  const { grid, shapes, file, front, flow, dt, cfl, formats = ["png"] } = given;
  if ((front === undefined) === (flow === undefined)) misuse("The case must have exactly one of front and flow.");
  if (flow !== undefined && !isRecord(flow)) refuse("INVALID_OPTION", "flow", "an object", flow);
  if ((file === undefined) === ((grid ?? shapes) === undefined))
    misuse("The case must have grid and shapes, or else file.");
  if (!Array.isArray(formats)) refuse("INVALID_OPTION", "formats", 'a list, such as ["png", "vti"]', formats);
  const [times, stepping] = [checkTimes(given), checkAdvance({ dt, cfl })];

  const box = file === undefined ? checkBox(grid) : undefined;
  if (box && flow) checkCells(checkGrid("grid", box));
  if (box && flow && shapes === undefined)
    misuse('The case has no shapes. For the outside fluid alone, give "shapes": [].');
  const isEmpty = box && flow && Array.isArray(shapes) && shapes.length === 0;
  const start: Start = isEmpty
    ? { field: sample(box, () => 1) }
    : box
      ? fromShapes("shapes", shapes, box, folder, flow ? ["velocity"] : [])
      : fromFile(file, folder, flow?.axisymmetric === true);
  if (start.velocity && flow?.velocity !== undefined) misuse("Give a velocity in flow or in shapes, and not in both.");
  if (given.solids !== undefined && !flow) misuse("solids are for a flow, and the case has a front.");
  if (flow?.solid !== undefined) misuse("Give the bodies as solids, a list like shapes, and not as flow.solid.");
  const solid = given.solids === undefined ? undefined : fromShapes("solids", given.solids, start.field, folder).field;
  return {
    ...start,
    solid,
    front: flow ? undefined : checkFront(front, start),
    flow: flow && ({ velocity: start.velocity, ...flow, solid } as FlowOptions),
    isPlot: file === undefined,
    times,
    formats: formats.map((format, i) => checkChoice(`formats[${i}]`, format ?? null, FORMATS)),
    stepping,
  };
}
