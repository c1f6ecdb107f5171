// The flags that several commands share.
import { type Command, InvalidArgumentError, Option } from "commander";
import { IsofrontError } from "../index.js";

/** How to read a file. */
export interface FileFlags {
  volume?: number;
  /** One number serves all axes. */
  spacing?: number | number[];
}

/** Where the interface is in it. */
export interface InterfaceFlags {
  mask?: true;
  label?: number | bigint;
  level?: number;
  inside?: "below" | "above";
}

export function misuse(message: string): never {
  throw new IsofrontError("INVALID_OPTION", message);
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

export function withFileFlags(command: Command): Command {
  return command
    .option("--volume <n>", "which time, layer or channel of the file to read, from 0", index)
    .option("--spacing <a,b,c>", "the cell size along each axis, in the order that info shows", (text) =>
      text.includes(",") ? numbers(text) : number(text),
    );
}

export function forMasks(option: Option): Option {
  return option.conflicts(["level", "inside", "method", "order"]);
}

export function withInterfaceFlags(command: Command): Command {
  const label = (text: string): number | bigint => (/^-?\d+$/.test(text) ? BigInt(text) : number(text));
  const side = new Option("--inside <side>", "the side of the level that is inside (default: below)");
  return command
    .addOption(forMasks(new Option("--mask", "the non-zero values are inside")))
    .addOption(forMasks(new Option("--label <n>", "the values equal to n are inside").argParser(label)))
    .option("--level <x>", "the value at the interface", number)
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
