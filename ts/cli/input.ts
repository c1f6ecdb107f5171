// A command's input: its field, and where the interface is in that.
import { checkField } from "../grid/field.js";
import type { Field } from "../index.js";
import { readField } from "../io/index.js";
import { finiteRange, type Samples } from "../io/samples.js";
import { readInput } from "./files.js";
import type { FileFlags, InterfaceFlags } from "./flags.js";
import { inferContents } from "./infer.js";
import { say, short } from "./terminal.js";

export type InterfaceChoice =
  { kind: "mask"; label?: number | bigint } | { kind: "levels"; level: number; inside?: "below" | "above" };

export function openField(path: string, { volume, spacing }: FileFlags): Field<Samples> {
  const field = readField(readInput(path), { volume });
  if (spacing !== undefined) field.spacing = spacing;
  checkField("field", field);
  return field;
}

/** What the flags say. If they are silent, it says what it infers. */
export function findInterface(field: Field, { mask, label, level, inside }: InterfaceFlags): InterfaceChoice {
  if (mask || label !== undefined) return { kind: "mask", label };
  if (level !== undefined) {
    if (level === finiteRange(field.data)[inside === "above" ? 0 : 1]) {
      say(`warning: no value is past ${level}, so all that is not inside is on the interface. Did you mean --mask?`);
    }
    return { kind: "levels", level, inside };
  }
  const contents = inferContents(field, inside);
  say(`Reading it as ${contents.explanation}.`);
  return contents;
}

export function describeShape({ shape, meta }: Field): string {
  const isReversed = shape.length > 1 && (meta?.format === "nifti" || meta?.format === "nrrd");
  return `${shape.join("×")}${isReversed ? " (the input's axes, last first)" : ""}`;
}

export function describeSpacing({ spacing, meta }: Field): string {
  return `${[spacing ?? 1].flat().map(short).join(", ")}${meta?.unit ? ` ${meta.unit}` : ""}`;
}
