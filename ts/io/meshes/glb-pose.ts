// The pose of a GLB mesh before any animation: its morph targets at their default weights, and its skin on its joints.
import { isFiniteNumber } from "../../check.js";
import { damaged } from "../bytes.js";
import { type Glb, type Json, listOf } from "./glb-data.js";
import { composed, fromMatrix, IDENTITY, type Placement } from "./glb-nodes.js";

/** The positions of a primitive, each moved by its targets. */
export function morphed(file: Glb, { attributes, targets }: Json, weights: unknown[]): Float64Array {
  const points = file.read(Object(attributes).POSITION, "VEC3");
  for (const [i, target] of listOf(targets).entries()) {
    const [weight, accessor] = [weights[i] ?? 0, Object(target).POSITION];
    if (!isFiniteNumber(weight)) throw damaged("GLB", "the weight of a morph target is no number");
    if (weight === 0 || accessor === undefined) continue;
    const moves = file.read(accessor, "VEC3", points.length / 3);
    for (let at = 0; at < points.length; at++) points[at] += weight * moves[at];
  }
  return points;
}

/** Where each joint of a skin puts the vertices that follow it alone. */
export function jointsOf(file: Glb, skin: unknown, places: Map<unknown, Placement>): Placement[] {
  const { joints, inverseBindMatrices } = file.item("skins", skin);
  const nodes = listOf(joints);
  const matrices = inverseBindMatrices === undefined ? undefined : file.read(inverseBindMatrices, "MAT4", nodes.length);
  return nodes.map((node, i) => {
    const place = places.get(node);
    if (!place) throw damaged("GLB", `skin ${skin} has a joint that is no node`);
    return composed(place, matrices ? fromMatrix(matrices, 16 * i) : IDENTITY);
  });
}

/** The placement of each vertex: the weighted mean of its joints. The attributes give them in sets of four. */
export function skinned(
  file: Glb,
  attributes: Json,
  joints: Placement[],
  count: number,
): (vertex: number) => Placement {
  const sets: Float64Array[][] = [];
  for (let set = 0; attributes[`JOINTS_${set}`] !== undefined; set++)
    sets.push(["JOINTS", "WEIGHTS"].map((name) => file.read(attributes[`${name}_${set}`], "VEC4", count)));
  return (vertex) => {
    let [sum, total] = [IDENTITY.map(() => [0, 0, 0]), 0];
    for (const [indices, weights] of sets) {
      for (let at = 4 * vertex; at < 4 * vertex + 4; at++) {
        if (weights[at] === 0) continue;
        const joint = joints[indices[at]];
        if (!joint) throw damaged("GLB", `a vertex follows joint ${indices[at]}, and its skin has ${joints.length}`);
        sum = sum.map((column, j) => column.map((x, i) => x + weights[at] * joint[j][i]));
        total += weights[at];
      }
    }
    // Rounded weights do not add up to 1. A vertex that has none follows the first joint that it names.
    if (total === 0) return joints[sets[0][0][4 * vertex]] ?? IDENTITY;
    return sum.map((column) => column.map((x) => x / total));
  };
}
