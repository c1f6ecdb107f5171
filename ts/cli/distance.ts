// `isofront distance`
import { Command, Option } from "commander";
import { type Field, maskDistance, type SignedDistanceOptions, signedDistance } from "../index.js";
import { writeField } from "../io/index.js";
import { usualRange } from "../io/png.js";
import { finiteRange } from "../io/samples.js";
import type { Pool } from "../parallel/types.js";
import { runOnZarr } from "./distance-zarr.js";
import { checkOutput, isFolder, writeOutput } from "./files.js";
import {
  examples,
  type DistanceFlags as Flags,
  forMasks,
  formatOf,
  INPUTS,
  misuse,
  number,
  numbers,
  withFileFlags,
  withInterfaceFlags,
} from "./flags.js";
import { describeShape, describeSpacing, type Input, openFile } from "./input.js";
import { findInterface } from "./interface.js";
import { say, short, showProgress } from "./terminal.js";

const FORMATS = ["npy", "nii", "nii.gz", "nrrd", "vti", "tif", "tiff", "png"] as const;

async function compute(input: Input, flags: Flags, pool?: Pool): Promise<Field> {
  const { to, band, method, order } = flags;
  const [field, found] = findInterface(input, flags);
  if (found.kind === "mask") {
    if ((method ?? order) !== undefined) {
      misuse("The file holds a mask, to which --method and --order do not apply. Drop them, or give --level X.");
    }
    const options = { label: found.label, to, band, onProgress: showProgress };
    return pool ? pool.maskDistance(field, options) : maskDistance(field, options);
  }
  // The library checks the method and the order, and names the valid ones.
  const { level, inside } = found;
  const options = { level, inside, band, method, order, onProgress: showProgress } as SignedDistanceOptions;
  return pool ? pool.signedDistance(field, options) : signedDistance(field, options);
}

async function runOnFile(input: string, flags: Flags, pool?: Pool): Promise<void> {
  const { output, band, chunks, queue } = flags;
  if (chunks || queue) misuse(`--${chunks ? "chunks" : "queue"} is for a Zarr folder, and ${input} is a file.`);
  const format = formatOf(output, FORMATS);
  checkOutput(output, input);
  const distance = await compute(openFile(input, flags), flags, pool);
  let tones = "";
  if (format === "png") {
    const range: [number, number] = band === undefined ? usualRange(distance.data) : [-band, band];
    await writeOutput(output, writeField(distance, format, { range }));
    tones = ` Black is ${short(range[0])}, and white is ${short(range[1])}.`;
  } else await writeOutput(output, writeField(distance, format));

  const [min, max] = finiteRange(distance.data).map(short);
  const isEmpty = min > max || (min === max && Math.abs(min) === short(band ?? Infinity));
  const values = isEmpty ? "but there is no interface on the grid" : `distances from ${min} to ${max}`;
  say(`Wrote ${output}: shape ${describeShape(distance)}, spacing ${describeSpacing(distance)}, ${values}.${tones}`);
}

async function run(input: string, given: Flags): Promise<void> {
  const flags: Flags = given.to || given.label !== undefined ? { ...given, mask: true } : given;
  const { workers, output } = flags;
  if (isFolder(input) && FORMATS.some((format) => output.endsWith(`.${format}`))) {
    misuse(`The distance of a Zarr array is another, so ${output} must be a folder, such as distance.zarr.`);
  }
  const pool = workers === undefined ? undefined : (await import("../parallel/node.js")).createPool({ workers });
  try {
    await (isFolder(input) ? runOnZarr : runOnFile)(input, flags, pool);
  } finally {
    await pool?.close();
  }
}

export function distanceCommand(): Command {
  const command = new Command("distance")
    .description("Write the signed distance to the interface in a file: negative inside.")
    .argument("<input>", `a ${INPUTS}`)
    .requiredOption("-o, --output <file>", `a file that ends in .${FORMATS.join(", .")}; for Zarr, a folder`);
  const target = new Option("--to <target>", "what a mask is measured to (default: faces)");
  return withFileFlags(withInterfaceFlags(command))
    .addOption(forMasks(target.choices(["faces", "centers"])))
    .option("--band <width>", "limit distances to this length, which is faster", number)
    .option("--method <name>", "the method for a level set (default: closest-point)")
    .option("--order <n>", "its order of accuracy", number)
    .option("--workers <n>", "split the work between this many threads", number)
    .option("--chunks <a,b,c>", "the shape of the chunks of a Zarr output", numbers)
    .addOption(
      new Option("--queue <url>", "hand a Zarr array's chunks to workers, through this Redis").conflicts("workers"),
    )
    .addHelpText(
      "after",
      examples(
        "distance logo.png -o logo.npy --band 16",
        "distance labels.seg.nrrd -o liver.nrrd --label 3",
        "distance ct.nii.gz -o bone.nii.gz --level 300 --inside above",
        "distance stack.npy -o distance.vti --mask --spacing 2,0.5,0.5 --workers 4",
        "distance cells.zarr -o distance.zarr --mask --band 8",
        "distance cells.zarr -o distance.zarr --mask --band 8 --queue redis://HOST",
      ),
    )
    .action(run);
}
