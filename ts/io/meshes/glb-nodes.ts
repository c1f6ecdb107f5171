// The nodes of a GLB file: which of them its scene shows, and where each is.
import { isFiniteNumber } from "../../check.js";
import { damaged } from "../bytes.js";
import { cross, unitVector, XYZ } from "../world.js";
import { type Glb, type Json, listOf } from "./glb-data.js";

/** The images of the three axes, and of the origin. */
export type Placement = number[][];

export const IDENTITY: Placement = [...XYZ.map(unitVector), [0, 0, 0]];

/** glTF lists a matrix by its columns. */
export const fromMatrix = (matrix: ArrayLike<number>, start = 0): Placement =>
  [0, 4, 8, 12].map((column) => XYZ.map((i) => matrix[start + column + i]));

export const composed = (outer: Placement, inner: Placement): Placement =>
  inner.map((column, j) =>
    XYZ.map((i) => column.reduce((sum, x, k) => sum + x * outer[k][i], j === 3 ? outer[3][i] : 0)),
  );

function numbers(node: Json, name: string, otherwise: number[]): number[] {
  const given = node[name] ?? otherwise;
  if (Array.isArray(given) && given.length === otherwise.length && given.every(isFiniteNumber)) return given;
  throw damaged("GLB", `a node's ${name} is not ${otherwise.length} numbers`);
}

function placementOf(node: Json): Placement {
  if (node.matrix) return fromMatrix(numbers(node, "matrix", Array(16)));
  const [[x, y, z, w], scale] = [numbers(node, "rotation", [0, 0, 0, 1]), numbers(node, "scale", [1, 1, 1])];
  const turned = (axis: number): number[] => {
    const once = cross([x, y, z], IDENTITY[axis]);
    return cross([x, y, z], once).map((twice, i) => scale[axis] * (IDENTITY[axis][i] + 2 * (w * once[i] + twice)));
  };
  return [...XYZ.map(turned), numbers(node, "translation", [0, 0, 0])];
}

/** By their indices, the places of `roots` and of all nodes below them, but for those below a node that is not `isKept`. */
function descend(file: Glb, roots: unknown[], isKept: (node: Json) => boolean): Map<unknown, Placement> {
  const [places, waiting] = [
    new Map<unknown, Placement>(),
    roots.map((root): [unknown, Placement] => [root, IDENTITY]),
  ];
  for (const [index, parent] of waiting) {
    const node = file.item("nodes", index);
    if (places.has(index)) throw damaged("GLB", `node ${index} has two parents`);
    if (!isKept(node)) continue;
    const place = composed(parent, placementOf(node));
    places.set(index, place);
    for (const child of listOf(node.children)) waiting.push([child, place]);
  }
  return places;
}

function orphans(file: Glb): number[] {
  const nodes = listOf(file.json.nodes);
  const children = new Set(nodes.flatMap((node) => listOf(Object(node).children)));
  return [...nodes.keys()].filter((i) => !children.has(i));
}

/** A joint counts even if it is hidden, or in no scene. */
export const allNodes = (file: Glb): Map<unknown, Placement> => descend(file, orphans(file), () => true);

export function shownNodes(file: Glb): Map<unknown, Placement> {
  const hasScene = listOf(file.json.scenes).length > 0;
  const roots = hasScene ? listOf(file.item("scenes", file.json.scene ?? 0).nodes) : orphans(file);
  return descend(file, roots, (node) => Object(node.extensions).KHR_node_visibility?.visible !== false);
}
