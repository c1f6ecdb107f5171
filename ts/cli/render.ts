// `isofront render`
import { Command } from "commander";
import type { Field } from "../index.js";
import { finiteRange, type Samples, typeOf } from "../io/samples.js";
import { checkOutput, isFolder, writeOutput } from "./files.js";
import {
  examples,
  type FileFlags,
  formatOf,
  INPUTS,
  index,
  LEVEL_SETS,
  misuse,
  nameOption,
  number,
  positive,
  withFileFlags,
} from "./flags.js";
import { openFile, openZarr } from "./input.js";
import { isLevelSetFile, refuseName, Slices } from "./level-sets.js";
import { drawPicture, roundDown } from "./picture.js";
import { chooseSlice } from "./slice.js";
import { say, short } from "./terminal.js";
import { viewOf } from "./view.js";

const [SMALLEST, LARGEST] = [64, 8192];

interface Flags extends FileFlags {
  output: string;
  axis?: number;
  slice?: number;
  xy?: true;
  level?: number;
  range?: number;
  step?: number;
  size: number;
}

interface Volume {
  shape: readonly number[];
  fullest(axis: number, level: number): number | Promise<number>;
  /** A field that has a slice, and its index there. Of a Zarr array or a level set, only that slice is made. */
  cut(axis: number, slice: number): Promise<[Field<Samples>, number]>;
}

async function openVolume(path: string, flags: Flags): Promise<Volume> {
  refuseName(path, flags);
  if (isLevelSetFile(path)) {
    const slices = new Slices(path, flags);
    return {
      shape: slices.shape,
      fullest: (axis) => slices.fullest(axis),
      cut: async (axis, slice) => [slices.read(axis, slice), 0],
    };
  }
  const opened = isFolder(path) ? await openZarr(path, flags) : openFile(path, flags);
  const { shape } = "grid" in opened ? opened.grid : opened.field;
  return {
    shape,
    fullest: (axis, level) => chooseSlice(opened, axis, level),
    cut: async (axis, slice) =>
      "grid" in opened
        ? [await opened.read(shape.length === 3 ? { axis, slice } : undefined), 0]
        : [opened.field, slice],
  };
}

async function run(input: string, flags: Flags): Promise<void> {
  const { output, xy, size, level = 0 } = flags;
  formatOf(output, ["png"]);
  if (size < SMALLEST || size > LARGEST) misuse(`--size must be from ${SMALLEST} to ${LARGEST}, but it is ${size}.`);
  checkOutput(output, input);
  const { shape, fullest, cut } = await openVolume(input, flags);
  if (shape.length < 3 && (flags.axis ?? flags.slice) !== undefined) misuse("--axis and --slice are for a 3D field.");
  const axis = flags.axis ?? Math.max(0, shape.indexOf(1));
  if (axis > 2) misuse(`--axis must be 0, 1 or 2, but it is ${axis}.`);
  const slice = flags.slice ?? (await fullest(axis, level));
  if (slice >= shape[axis]) misuse(`--slice must be below ${shape[axis]} along axis ${axis}, but it is ${slice}.`);

  const [field, at] = await cut(axis, slice);
  const [view, { meta }] = [viewOf(field, { axis, slice: at, xy }), field];
  const [min, max] = flags.range ? [level - flags.range, level + flags.range] : finiteRange(view.data);
  const [low, high] = [Math.min(min, level), Math.max(max, level)];
  const range = low < high ? [low, high] : [level - 1, level + 1];
  // Whole numbers are likely to be labels, between which there is nothing to interpolate.
  const isSmooth = typeOf(field.data).startsWith("f");
  const usual = isSmooth ? roundDown((range[1] - range[0]) / 12) : flags.level === undefined ? undefined : Infinity;
  const step = flags.step ?? usual;
  await writeOutput(output, drawPicture(view, { size, level, range, step, unit: meta?.unit as string | undefined }));
  const parts = [
    shape.length === 3 && `slice ${slice} of ${shape[axis]} along axis ${axis}`,
    `colours from ${short(range[0])} to ${short(range[1])}`,
    Number.isFinite(step) && `a line every ${step}`,
  ];
  say(`Wrote ${output}: ${parts.filter(Boolean).join(", ")}.`);
}

export function renderCommand(): Command {
  const command = new Command("render")
    .description("Draw a field, or a slice of it: blue below the level, and orange above.")
    .argument("<input>", `a ${INPUTS}; or ${LEVEL_SETS}`)
    .requiredOption("-o, --output <file>", "the .png file to write")
    .option("--axis <n>", "the axis across which to slice, in the order that info shows (default: 0)", index)
    .option("--slice <n>", "the index of the slice (default: the one with most of the object)", index)
    .option("--xy", "draw the first axis to the right and the second up, as in a plot")
    .option("--level <x>", "the value that is white (default: 0)", number)
    .option("--range <r>", "how far from the level the colours end (default: at the extremes)", positive)
    .option("--step <s>", "the difference between iso-lines", positive)
    .option("--size <pixels>", "the length of the longer side", index, 800);
  return withFileFlags(command)
    .addOption(nameOption())
    .addHelpText(
      "after",
      examples("render logo.npy -o logo-distance.png", "render liver.nrrd -o side.png --axis 2 --slice 40 --range 30"),
    )
    .action(run);
}
