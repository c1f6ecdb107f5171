import { Command, InvalidArgumentError, Option } from "commander";
import { type Field, IsofrontError, maskDistance, type SignedDistanceOptions, signedDistance } from "../index.js";
import { readField, writeField } from "../io/index.js";
import type { Pool } from "../parallel/types.js";
import { checkOutput, isFolder, readInput, writeOutput } from "./files.js";
import { type Flags, saysMask, withPool } from "./flags.js";
import { inferContents } from "./infer.js";
import { runOnZarr } from "./zarr.js";

const EXAMPLES = `
Examples:
  isofront distance logo.png -o logo.npy --band 16
  isofront distance labels.nii.gz -o liver.npy --label 3
  isofront distance ct.nii -o bone.npy --level 300 --inside above
  isofront distance stack.npy -o distance.npy --mask --spacing 2,0.5,0.5 --workers 4
  isofront distance cells.zarr -o distance.zarr --mask --band 8`;

function number(text: string): number {
  if (text.trim() === "" || Number.isNaN(Number(text))) throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

function label(text: string): number | bigint {
  return /^-?\d+$/.test(text) ? BigInt(text) : number(text);
}

async function compute(field: Field, flags: Flags, pool?: Pool): Promise<Field> {
  const { label, to, level, inside, band, method, order } = flags;
  const asMask = async (): Promise<Field> =>
    pool ? pool.maskDistance(field, { label, to, band }) : maskDistance(field, { label, to, band });
  const asLevels = async (at: Pick<Flags, "level" | "inside">): Promise<Field> => {
    // The library checks the method and the order, and names the valid ones.
    const options = { level: at.level, inside: at.inside, band, method, order } as SignedDistanceOptions;
    return pool ? pool.signedDistance(field, options) : signedDistance(field, options);
  };
  if (saysMask(flags)) return asMask();
  if (level !== undefined) return asLevels({ level, inside });

  const contents = inferContents(field, inside);
  if (contents.kind === "mask" && (method ?? order) !== undefined) {
    const message = "The file holds a mask, to which --method and --order do not apply. Drop them, or give --level X.";
    throw new IsofrontError("INVALID_OPTION", message);
  }
  console.error(`Reading it as ${contents.explanation}.`);
  return contents.kind === "mask" ? asMask() : asLevels(contents);
}

function describe({ data, shape, spacing, meta }: Field, band = Infinity): string {
  let [min, max] = [Infinity, -Infinity];
  for (let i = 0; i < data.length; i++) {
    min = Math.min(min, Number(data[i]));
    max = Math.max(max, Number(data[i]));
  }
  const short = (value: number): number => Number(value.toPrecision(6));
  const order = meta?.format === "nifti" ? " (the file's axes, last first)" : "";
  const grid = `shape ${shape.join("×")}${order}, spacing ${[spacing ?? 1].flat().map(short).join(", ")}`;
  const empty = min === max && short(Math.abs(min)) === short(band) ? " There is no interface on the grid." : "";
  return `${grid}, distances from ${short(min)} to ${short(max)}.${empty}`;
}

async function run(input: string, flags: Flags): Promise<void> {
  if (isFolder(input)) return runOnZarr(input, flags);
  if (flags.chunks) throw new IsofrontError("INVALID_OPTION", `--chunks is for a Zarr folder, and ${input} is a file.`);
  if (!/\.npy$/i.test(flags.output)) {
    throw new IsofrontError(
      "UNSUPPORTED",
      `The output is written as a NumPy file, so ${flags.output} must end in .npy.`,
    );
  }
  checkOutput(flags.output, input);
  const field: Field = readField(readInput(input));
  if (flags.spacing !== undefined) field.spacing = flags.spacing;
  const distance = await withPool(flags, (pool) => compute(field, flags, pool));
  writeOutput(flags.output, writeField(distance, "npy"));
  console.error(`Wrote ${flags.output}: ${describe(distance, flags.band)}`);
}

export function distanceCommand(): Command {
  const forMasks = (option: Option): Option => option.conflicts(["level", "inside", "method", "order"]);
  return new Command("distance")
    .description("Write the signed distance to the interface in a file: negative inside.")
    .argument("<input>", "a .npy, PNG or NIfTI file, or a Zarr folder")
    .requiredOption("-o, --output <file>", "the .npy file to write, or a folder if the input is one")
    .addOption(forMasks(new Option("--mask", "the non-zero values are inside")))
    .addOption(forMasks(new Option("--label <n>", "the values equal to n are inside").argParser(label)))
    .addOption(
      forMasks(
        new Option("--to <target>", "what a mask is measured to (default: faces)").choices(["faces", "centers"]),
      ),
    )
    .option("--level <x>", "the value at the interface", number)
    .addOption(
      new Option("--inside <side>", "the side of the level that is inside (default: below)").choices([
        "below",
        "above",
      ]),
    )
    .option("--band <width>", "limit distances to this length, which is faster", number)
    .option("--method <name>", "the method for a level set (default: closest-point)")
    .option("--order <n>", "its order of accuracy", number)
    .option("--spacing <a,b,c>", "the cell size along each axis of the output, instead of the file's", (text) =>
      text.includes(",") ? text.split(",").map(number) : number(text),
    )
    .option("--workers <n>", "split the work between this many threads", number)
    .option("--chunks <a,b,c>", "the shape of the chunks of a Zarr output", (text) => text.split(",").map(number))
    .addHelpText("after", EXAMPLES)
    .action(run);
}
