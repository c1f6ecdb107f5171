// The flags that several commands share.
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Label } from "../distance/labels.js";
import { IsofrontError } from "../index.js";
import { CHANNELS, type Channel } from "../io/picture.js";
import { say } from "./terminal.js";

export const INPUTS = ".npy, .npz, NIfTI, NRRD, MetaImage, MRC, MGH, TIFF, PNG or JPEG file, or a Zarr folder";

export const MESHES = "an .stl, .obj, .ply or .glb mesh";

export const LEVEL_SETS = "a .vdb level set";

export const FIELD_FORMATS = ["npy", "nii", "nii.gz", "nrrd", "vti", "tif", "tiff", "png"] as const;

/** How to read a file. */
export interface FileFlags {
  /** Of a grid in a .vdb file. */
  name?: string;
  volume?: number;
  channel?: Channel;
  resolution?: number;
  /** One number serves all axes. */
  spacing?: number | number[];
}

/** Where the interface is in it. */
export interface InterfaceFlags {
  mask?: true;
  /** A string is the name of a segment, or a list that has names in it. */
  label?: (Label | string)[];
  level?: number;
  inside?: "below" | "above";
}

/** Those of `isofront distance`. */
export interface DistanceFlags extends FileFlags, InterfaceFlags {
  output: string;
  to?: "faces" | "centers" | "smooth";
  edge?: "open" | "outside";
  texture?: true;
  padding?: number;
  size?: number;
  band?: number;
  method?: string;
  order?: number;
  workers?: number;
  chunks?: number[];
  queue?: string;
}

export function misuse(message: string): never {
  throw new IsofrontError("INVALID_OPTION", message);
}

/** Refuses every flag but the output and those that are named. */
export function allowOnly(flags: object, allowed: string[], input: string): void {
  const other = Object.keys(flags).find((name) => !["output", ...allowed].includes(name));
  if (other) misuse(`--${other} does not apply to ${input}.`);
}

export function number(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

export function positive(text: string): number {
  if (number(text) <= 0) throw new InvalidArgumentError("It must be positive.");
  return Number(text);
}

export function index(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("It must be a whole number, 0 or more.");
  return Number(text);
}

export function numbers(text: string): number[] {
  return text.split(",").map(number);
}

function channel(text: string): Channel {
  const hint = /^\d+$/.test(text) ? " For a numbered channel, give --volume N." : "";
  const found = CHANNELS.find((name) => name === text);
  if (!found) throw new InvalidArgumentError(`It must be one of ${CHANNELS.join(", ")}.${hint}`);
  return found;
}

/** A whole number may have 64 bits. */
export function parseLabel(text: string): Label | undefined {
  if (/^\s*-?\d+\s*$/.test(text)) return BigInt(text);
  return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

function moreLabels(text: string, before: (Label | string)[] = []): (Label | string)[] {
  const labels = text.split(",").map(parseLabel);
  return [...before, ...(labels.every((label) => label !== undefined) ? labels : [text])];
}

/** Of a flag that is given twice the last value counts, and that is said. Only `--label` and `--from` gather theirs. */
export function warnOfRepeats(command: Command): Command {
  const given = new Map<string, string[]>();
  for (const option of command.options.filter((some) => !["label", "from"].includes(some.name()))) {
    const name = option.name();
    command.on(`option:${name}`, (text = "") => given.set(name, [...(given.get(name) ?? []), text]));
  }
  return command.hook("preAction", () => {
    for (const [name, texts] of [...given].filter(([, some]) => some.length > 1)) {
      const outcome = texts.at(-1) ? `Only the last value counts, which is ${texts.at(-1)}.` : "Once is enough.";
      say(`warning: --${name} is given ${texts.length} times. ${outcome}`);
    }
  });
}

export function withFileFlags(command: Command): Command {
  return command
    .option("--volume <n>", "which time, layer or channel of the file to read, from 0", index)
    .option("--channel <name>", `what to read of a picture: ${CHANNELS.join(", ")}`, channel)
    .option("--resolution <n>", "which level of an OME-Zarr group to read, from 0, the finest", index)
    .option(
      "--spacing <a,b,c>",
      "the cell size along each axis, in the order that info shows; for a mesh, one number",
      (text) => (text.includes(",") ? numbers(text) : number(text)),
    );
}

export function nameOption(): Option {
  return new Option("--name <name>", "which grid of a .vdb file to read, if it has several level sets");
}

export function forMasks(option: Option): Option {
  return option.conflicts(["level", "inside", "method", "order"]);
}

export function withInterfaceFlags(command: Command): Command {
  const label = new Option("--label <n>", "the values equal to n are inside; give several as 2,3, or a segment's name");
  const side = new Option("--inside <side>", "the side of the level that is inside (default: below)");
  return command
    .addOption(forMasks(new Option("--mask", "the non-zero values are inside")))
    .addOption(forMasks(label.argParser(moreLabels)))
    .option("--level <x>", "the value at the surface of the shape, such as 300 for bone in a CT", number)
    .addOption(side.choices(["below", "above"]));
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  isofront ${line}`).join("\n")}`;
}

/** The format that a file's ending names. */
export function formatOf<const Format extends string>(path: string, formats: readonly Format[]): Format {
  const format = formats.find((ending) => path.toLowerCase().endsWith(`.${ending}`));
  return format ?? misuse(`The output ${path} must end in ${formats.map((ending) => `.${ending}`).join(" or ")}.`);
}
