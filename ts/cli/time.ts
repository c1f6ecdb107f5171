// `isofront time`
import { Command } from "commander";
import { checkField } from "../grid/field.js";
import { type Field, shortestPath, travelTimeFrom } from "../index.js";
import { writeField } from "../io/index.js";
import { writePath } from "../io/path.js";
import { finiteRange } from "../io/samples.js";
import { checkOutput, isSameFile, writeOutput } from "./files.js";
import {
  examples,
  FIELD_FORMATS,
  type FileFlags,
  formatOf,
  INPUTS,
  misuse,
  numbers,
  positive,
  withFileFlags,
} from "./flags.js";
import { describeShape, describeSpacing, openInput } from "./input.js";
import { count, say, short, showProgress } from "./terminal.js";

interface Flags extends FileFlags {
  output: string;
  from: number[][];
  pathTo?: number[];
  path?: string;
  maxTime?: number;
}

function checkPoint(flag: string, point: number[], speed: Field): void {
  const ends = checkField("speed", speed).map(({ length, spacing }) => (length - 1) * spacing);
  if (point.length === ends.length && point.every((x, i) => x >= 0 && x <= ends[i] * (1 + 1e-6))) return;
  const range = `from ${ends.map(() => 0)} to ${ends.map(short)}`;
  misuse(`${flag} ${point} is not on the grid. Give a length along each axis, in the order that info shows: ${range}.`);
}

function lengthOf(points: Float64Array, axes: number): number {
  let length = 0;
  for (let at = axes; at < points.length; at += axes)
    length += Math.hypot(...points.subarray(at, at + axes).map((x, i) => x - points[at - axes + i]));
  return length;
}

async function run(input: string, flags: Flags): Promise<void> {
  const { output, from, pathTo, path, maxTime } = flags;
  if (!pathTo !== !path) misuse("--path-to and --path go together: where the path ends, and the file that it goes in.");
  const [format, pathFormat] = [formatOf(output, FIELD_FORMATS), path && formatOf(path, ["svg", "geojson", "csv"])];
  for (const file of path ? [output, path] : [output]) checkOutput(file, input);
  if (path && isSameFile(path, output)) misuse(`--path ${path} is the output. Choose another name.`);
  const { field: speed } = await openInput(input, flags);
  if (pathFormat === "svg" && speed.shape.filter((length) => length > 1).length !== 2) {
    misuse(`An .svg file is for 2D, and ${input} has the shape ${speed.shape.join("×")}. Write .geojson or .csv.`);
  }
  for (const point of from) checkPoint("--from", point, speed);
  if (pathTo) checkPoint("--path-to", pathTo, speed);

  const times = travelTimeFrom(from.flat(), speed, { maxTime, onProgress: showProgress });
  const latest = finiteRange(times.data)[1];
  const bytes = format === "png" ? writeField(times, format, { range: [0, latest || 1] }) : writeField(times, format);
  await writeOutput(output, bytes);
  const missed = (times.data as Float64Array).reduce((sum: number, time: number) => sum + Number(time === Infinity), 0);
  const rest = missed > 0 ? `, and ${count(missed, "node")} not reached` : "";
  say(
    `Wrote ${output}: shape ${describeShape(times)}, spacing ${describeSpacing(times)}, times up to ${short(Math.max(0, latest))}${rest}.`,
  );
  if (!pathTo || !path || !pathFormat) return;
  const { points } = shortestPath(times, pathTo);
  await writeOutput(path, writePath(points, times, pathFormat));
  say(`Wrote ${path}: a path of length ${short(lengthOf(points, pathTo.length))}, from ${pathTo} back to its source.`);
}

export function timeCommand(): Command {
  const command = new Command("time")
    .description("Write the travel time from points through a map of speeds, and the quickest path. Speed 0 is a wall.")
    .argument("<speed>", `a ${INPUTS}`)
    .requiredOption("-o, --output <file>", `a file that ends in .${FIELD_FORMATS.join(", .")}`)
    .requiredOption(
      "--from <a,b,c>",
      "a source, as lengths from the first node in the order that info shows; may be repeated",
      (text: string, before: number[][] = []) => [...before, numbers(text)],
    )
    .option("--path-to <a,b,c>", "the point to which to find the quickest path", numbers)
    .option("--path <file>", "the .svg, .geojson or .csv file for that path")
    .option("--max-time <t>", "stop at this time, which is faster", positive);
  return withFileFlags(command)
    .addHelpText(
      "after",
      examples(
        "time maze.png -o time.npy --from 5,5 --path-to 395,395 --path way.svg",
        "time speed.nrrd -o time.nrrd --from 40,12.5,30",
      ),
    )
    .action(run);
}
