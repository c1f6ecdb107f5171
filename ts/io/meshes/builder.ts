// Collects the vertices and the polygons of a file, and checks them.
import earcut from "earcut";
import type { IndexedMesh } from "../../geometry/mesh.js";
import type { FloatArray } from "../../grid/types.js";
import { damaged } from "../bytes.js";
import { cross, XYZ } from "../world.js";

export type StoredMesh = IndexedMesh<FloatArray>;

/** A typed array that grows. */
export class List<T extends Float64Array | Uint32Array> {
  length = 0;
  private items: T;

  constructor(private readonly Type: new (length: number) => T) {
    this.items = new Type(1024);
  }

  push(value: number): void {
    if (this.length === this.items.length) {
      const longer = new this.Type(2 * this.length);
      longer.set(this.items);
      this.items = longer;
    }
    this.items[this.length++] = value;
  }

  get all(): T {
    return this.items.subarray(0, this.length) as T;
  }
}

/**
 * Adds fans until the rim of the triangles is that of the polygon. Earcut leaves out a corner that it sees in line with
 * its neighbours, which would open the mesh there.
 */
function completed(polygon: number[], triangles: number[]): number[] {
  const gaps = new Map(polygon.map((vertex): [number, number[]] => [vertex, []]));
  const add = (from: number, to: number): void => {
    const back = gaps.get(to)?.indexOf(from) ?? -1;
    if (back >= 0) gaps.get(to)?.splice(back, 1);
    else if (from !== to) gaps.get(from)?.push(to);
  };
  for (const [i, vertex] of polygon.entries()) add(vertex, polygon[(i + 1) % polygon.length]);
  for (const [i, vertex] of triangles.entries()) add(triangles[i % 3 === 2 ? i - 2 : i + 1], vertex);
  for (const [start, ends] of gaps) {
    for (let from = ends.pop(); from !== undefined; ) {
      const to = gaps.get(from)?.pop();
      if (to !== undefined && from !== start && to !== start) triangles.push(start, from, to);
      from = to;
    }
  }
  return triangles;
}

/** A convex polygon is a fan. Any other is cut up as it looks along its normal, so that no triangle sticks out of it. */
function triangulate(positions: FloatArray, polygon: number[]): number[] {
  const points = polygon.map((vertex) => XYZ.map((i) => positions[3 * vertex + i] - positions[3 * polygon[0] + i]));
  const fan = points.slice(2).map((point, i) => cross(points[i + 1], point));
  const normal = fan.reduce((sum, own) => sum.map((x, i) => x + own[i]));
  const facing = (own: number[]): number => own[0] * normal[0] + own[1] * normal[1] + own[2] * normal[2];
  if (fan.every((own) => facing(own) >= 0)) return fan.flatMap((_, i) => [polygon[0], polygon[i + 1], polygon[i + 2]]);
  const axis = XYZ.reduce((best, i) => (Math.abs(normal[i]) > Math.abs(normal[best]) ? i : best));
  const corners = earcut(points.flatMap((point) => [point[(axis + 1) % 3], point[(axis + 2) % 3]]));
  // They all run anticlockwise in that view.
  return completed(
    polygon,
    (normal[axis] > 0 ? corners : corners.reverse()).map((corner) => polygon[corner]),
  );
}

export class MeshBuilder {
  readonly positions = new List(Float64Array);
  private readonly corners = new List(Uint32Array);
  private readonly sizes = new List(Uint32Array);

  constructor(private readonly format: string) {}

  get vertices(): number {
    return this.positions.length / 3;
  }

  addFace(vertices: readonly number[]): void {
    const bad = vertices.find((vertex) => vertex >>> 0 !== vertex);
    if (bad !== undefined) throw damaged(this.format, `face ${this.sizes.length + 1} has the vertex ${bad}`);
    if (vertices.length < 3) return;
    for (const vertex of vertices) this.corners.push(vertex);
    this.sizes.push(vertices.length);
  }

  finish(isSingle: boolean): StoredMesh {
    const [positions, corners] = [new (isSingle ? Float32Array : Float64Array)(this.positions.all), this.corners.all];
    const fault = positions.findIndex((x) => !Number.isFinite(x));
    if (fault >= 0)
      throw damaged(this.format, `vertex ${Math.floor(fault / 3) + 1} has the coordinate ${positions[fault]}`);
    const beyond = corners.find((vertex) => vertex >= this.vertices);
    if (beyond !== undefined)
      throw damaged(this.format, `a face uses vertex ${beyond + 1}, and there are ${this.vertices}`);
    if (corners.length === 3 * this.sizes.length) return { positions, indices: corners.slice() };
    let [indices, at] = [new List(Uint32Array), 0];
    for (const size of this.sizes.all) {
      const polygon = Array.from(corners.subarray(at, at + size));
      for (const vertex of size > 3 ? triangulate(positions, polygon) : polygon) indices.push(vertex);
      at += size;
    }
    return { positions, indices: indices.all.slice() };
  }
}
