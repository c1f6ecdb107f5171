// The files of one frame of a run.
import { checkField } from "../grid/field.js";
import { difference, type Field } from "../index.js";
import { writeField } from "../io/index.js";
import { finiteRange, type Samples } from "../io/samples.js";
import { writeVti } from "../io/vti.js";
import { World, XYZ } from "../io/world.js";
import type { Case } from "./case.js";
import { drawPicture } from "./picture.js";
import type { Simulation } from "./simulation.js";
import { short } from "./terminal.js";
import { mirrored, type View, viewOf } from "./view.js";

type Values = Field<Float64Array>;

/** In 3D it is the middle slice. That of a flow stands upright if gravity is along the last axis. */
function drawFrame(field: Values, time: number, { isPlot, flow, solid }: Case): Uint8Array {
  const axis = !isPlot ? 0 : flow?.gravity?.[2] ? 1 : 2;
  const seen = (any: Values): View => {
    const view = viewOf(any, { axis, slice: Math.floor(any.shape[axis] / 2), xy: isPlot || flow?.axisymmetric });
    return flow?.axisymmetric ? mirrored(view) : view;
  };
  // The field is flat beyond its band, where the colours are to be light.
  const [min, max] = finiteRange(field.data);
  const reach = Math.max(-min, max, Number.MIN_VALUE);
  const style = {
    size: 640,
    level: 0,
    range: [-1.6 * reach, 5 * reach],
    step: Infinity,
    caption: `t = ${short(time)}`,
  };
  return drawPicture(seen(field), { ...style, solid: solid && seen(solid) });
}

/** The velocity is turned into the world of the file, as the grid is. */
function forParaView(field: Values, { solid }: Case, simulation: Simulation): Uint8Array {
  const [world, velocity, more] = [
    new World(field, checkField("field", field)),
    simulation.velocity?.(),
    {} as Record<string, Samples[]>,
  ];
  const along = (x: number, parts: Samples[]): Samples =>
    field.data.map((_, i) => parts.reduce((sum, part, axis) => sum + Number(part[i]) * world.directions[axis][x], 0));
  if (velocity) more.velocity = XYZ.map((x) => along(x, velocity));
  if (solid) more.solid = [solid.data];
  return writeVti(field, world.placement(".vti"), more);
}

/** The ending of each file, and its bytes. Outlines and meshes are those of the inside fluid, up to the solids. */
export function frameFiles(scene: Case, simulation: Simulation, field: Values, time: number): [string, Uint8Array][] {
  return scene.formats.map((format) => {
    if (format === "png") return [format, drawFrame(field, time, scene)];
    if (format === "vti") return [format, forParaView(field, scene, simulation)];
    const isOutline = !/^n/.test(format);
    return [format, writeField(isOutline && scene.solid ? difference(field, scene.solid) : field, format as "npy")];
  });
}
