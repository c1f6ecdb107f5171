// `isofront simulate`
import { basename, dirname, extname, relative } from "node:path";
import { Command } from "commander";
import { type Case, checkCase } from "./case.js";
import { withFingerprints } from "./files.js";
import { examples } from "./flags.js";
import { frameFiles } from "./frames.js";
import { readJson } from "./json.js";
import { type Origin, RunFolder } from "./run-folder.js";
import { simulationOf } from "./simulation.js";
import { count, say, short, showProgress } from "./terminal.js";

const CASE = `
A case is JSON. This one is a rising bubble:
  {
    "grid": { "min": [0, 0], "max": [1, 2], "shape": [64, 128] },
    "shapes": [{ "ball": { "center": [0.5, 0.5], "radius": 0.25 } }],
    "flow": {
      "inside": { "density": 100, "viscosity": 1 },
      "outside": { "density": 1000, "viscosity": 10 },
      "surfaceTension": 24.5,
      "gravity": [0, -0.98]
    },
    "time": 3,
    "every": 0.25,
    "formats": ["png", "vti"]
  }
A flow can have three axes, and "solids", a list like "shapes".
For a front, replace "flow" with, say, "front": { "normalSpeed": 0.1, "curvature": 0.01 }.`;

/** Writes the frames that the folder lacks, and says how far it is. */
async function advance(scene: Case, origin: Origin, folder: RunFolder, resume: boolean): Promise<string> {
  const resumed = folder.open(origin, resume);
  const [simulation, end] = [simulationOf(scene, resumed), scene.times[scene.times.length - 1]];
  if (resumed) say(`Going on from frame ${resumed.frame}, at time ${short(resumed.time)}.`);

  let { frame, time: now } = resumed ?? { frame: -1, time: 0 };
  const times = scene.times.filter((time) => !resumed || time > resumed.time * (1 + 1e-12));
  for (const time of times) {
    simulation.advanceTo(time, {
      ...scene.stepping,
      onProgress: (part) => showProgress((now + part * (time - now)) / end),
    });
    const field = simulation.field();
    const files = frameFiles(scene, simulation, field, time);
    const measures = simulation.measures(field, time);
    // By now the case has passed every check.
    if (time === times[0]) await folder.begin(origin);
    await folder.add(++frame, measures, files, simulation.save(field));
    now = time;
  }
  return `${count(frame + 1, "frame")}, up to time ${short(now)}`;
}

async function run(path: string, flags: { output?: string; resume?: true }): Promise<void> {
  const { output = `${basename(path, extname(path))}-run`, resume = false } = flags;
  const [data, folder] = [readJson(path), new RunFolder(output)];
  const [scene, files] = withFingerprints(() => checkCase(data, dirname(path)));
  const inputs = files.map((file) => ({ ...file, path: relative(dirname(path), file.path) }));
  await folder.hold(async () => say(`${output} has ${await advance(scene, { case: data, inputs }, folder, resume)}.`));
}

export function simulateCommand(): Command {
  return new Command("simulate")
    .description(
      "Run a moving front or a flow of two fluids, and write its frames, a table of measures and checkpoints.",
    )
    .argument("<case>", "a JSON file")
    .option("-o, --output <folder>", "where to write (default: the case's name, and -run)")
    .option("--resume", "go on from the last checkpoint in that folder")
    .addHelpText("after", `${CASE}\n${examples("simulate bubble.json", "simulate bubble.json -o rise --resume")}`)
    .action(run);
}
