// Grows or shrinks a mesh, and slices its distance.
import { gridAround, isosurface, meshDistance, offsetMesh, sample } from "isofront";
import { readMesh, writeMesh } from "isofront/io";
import type { Frame, Request, Triangles } from "../messages.js";
import { distancePanel } from "./distance.js";

const SLICE_PIXELS = 480;

/** Two linked rings, to start with. */
function rings(): Triangles {
  const ring = (a: number, b: number, c: number): number => Math.hypot(Math.hypot(a, b) - 20, c) - 4;
  const grid = { shape: [74, 54, 54], origin: [-36.5, -26.5, -26.5] };
  return isosurface(sample(grid, (x, y, z) => Math.min(ring(x - 10, y, z), ring(x + 10, z, y))));
}

let mesh: Triangles | undefined;

export function* offset({ file, settings }: Request): Generator<Frame> {
  mesh = file ? readMesh(file) : (mesh ?? rings());
  const size = gridAround(mesh, { size: 2, margin: 0 }).spacing;
  const [distance, start] = [(Number(settings.grow) * size) / 100, performance.now()];
  const result = offsetMesh(mesh, distance, { spacing: size / Number(settings.fineness) });
  const milliseconds = performance.now() - start;

  const { shape, spacing, origin } = gridAround(mesh, { size: SLICE_PIXELS, margin: 0.22 * size });
  const depth = origin[2] + 0.22 * size + (Number(settings.slice) / 100) * ((shape[2] - 1) * spacing - 0.44 * size);
  const { data } = meshDistance(mesh, {
    shape: [shape[0], shape[1], 1],
    spacing,
    origin: [origin[0], origin[1], depth],
  });
  // The picture has x to the right and y upward, and its distances are in pixels.
  const pixels = sample(
    { shape: [shape[1], shape[0]] },
    (row, column) => data[(column + 1) * shape[1] - 1 - row] / spacing,
  );
  const panel = distancePanel(pixels, 12, distance / spacing, `The distance at z = ${depth.toPrecision(3)}`);
  const caption = `Moved by ${distance.toPrecision(3)}: ${result.indices.length / 3} triangles in ${milliseconds.toFixed(0)} ms`;
  const format = settings.download as "stl" | undefined;
  yield {
    panels: [panel],
    solids: { given: mesh, result, caption, file: format && writeMesh(result, format) },
    isLast: true,
  };
}
