// `npm run flows [-- NAME [CELLS]]`: runs the scenes, and draws the frames of each in out/NAME.png.
import { mkdirSync, writeFileSync } from "node:fs";
import { TwoPhaseFlow } from "isofront";
import { SCENES } from "./scenes.js";
import { drawSheet, type Frame } from "./sheet.js";

const [wanted, cells] = process.argv.slice(2);
const scenes = Object.entries(SCENES).filter(([name]) => wanted === undefined || name === wanted);
if (scenes.length === 0) {
  console.error(`There is no scene "${wanted}". The scenes are: ${Object.keys(SCENES).join(", ")}.`);
  process.exitCode = 1;
}

for (const [name, scene] of scenes) {
  const { field, options, times } = scene(cells === undefined ? undefined : Number(cells));
  const [start, flow] = [performance.now(), new TwoPhaseFlow(field, options)];
  const frames = times.map((time): Frame => {
    flow.advanceTo(time);
    const [u, v] = flow.velocity();
    return { field: flow.field(), speed: { ...u, data: u.data.map((x, i) => Math.hypot(x, v.data[i])) } };
  });
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  mkdirSync("out", { recursive: true });
  const liquidInside = options.inside.density > options.outside.density;
  writeFileSync(`out/${name}.png`, drawSheet(frames, options.axisymmetric === true, liquidInside));
  console.log(`out/${name}.png: ${field.shape.join("×")} cells, ${seconds} s. The frames are at ${times.join(", ")}.`);
}
