// Grows or shrinks a mesh, and slices its distance.
import { gridAround, isosurface, meshDistance, offsetMesh, sample } from "isofront";
import { readMesh, writeMesh } from "isofront/io";
import { type Frame, messageOf, type Request, type Settings, type Solids, type Triangles } from "../messages.js";
import { distancePanel } from "./distance.js";

const SLICE_PIXELS = 480;
const NOTHING_LEFT = "Nothing is left of the part at this offset. Raise the offset, or use more cells.";

/** Two linked rings, to start with. */
function rings(): Triangles {
  const ring = (a: number, b: number, c: number): number => Math.hypot(Math.hypot(a, b) - 20, c) - 4;
  const grid = { shape: [74, 54, 54], origin: [-36.5, -26.5, -26.5] };
  return isosurface(sample(grid, (x, y, z) => Math.min(ring(x - 10, y, z), ring(x + 10, z, y))));
}

function frameOf(mesh: Triangles, settings: Settings): Frame & { solids: Solids } {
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
  const warning = result.indices.length === 0 ? NOTHING_LEFT : undefined;
  return { panels: [panel], solids: { given: mesh, result, isGrown: distance > 0, caption }, isLast: true, warning };
}

/** The last mesh that could be shown. */
let kept: Triangles | undefined;

function open({ name, bytes }: NonNullable<Request["file"]>, settings: Settings): Frame {
  try {
    const mesh = readMesh(bytes);
    if (mesh.indices.length === 0) throw new Error("It has no faces. Give a surface, and not only points or lines.");
    const frame = frameOf(mesh, settings);
    kept = mesh;
    return frame;
  } catch (error) {
    return { ...frameOf(kept ?? rings(), settings), warning: `${name} was not opened. ${messageOf(error)}` };
  }
}

export function* offset({ file, download, settings }: Request): Generator<Frame> {
  if (file) return yield open(file, settings);
  kept ??= rings();
  const frame = frameOf(kept, settings);
  if (!download) yield frame;
  else if (frame.warning) yield { ...frame, warning: `There is no file to download. ${frame.warning}` };
  else yield { ...frame, download: writeMesh(frame.solids.result, "stl") };
}
