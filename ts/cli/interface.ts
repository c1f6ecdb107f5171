// Where the interface is in a command's input.
import type { Label } from "../distance/labels.js";
import type { Field } from "../index.js";
import { finiteRange, type Samples } from "../io/samples.js";
import { cutOut } from "./coverage.js";
import type { FileFlags, InterfaceFlags } from "./flags.js";
import { CUT_OUT, inferContents } from "./infer.js";
import type { Input } from "./input.js";
import { chooseLabels, paletteIndices } from "./labels.js";
import { advise, say } from "./terminal.js";

export type InterfaceChoice =
  | { kind: "mask"; label?: Label | Label[] }
  | { kind: "levels"; level: number; inside?: "below" | "above" }
  | { kind: "coverage" };

/** A mask of a palette picture is taken from its luma, in which a black object vanishes into a black background. */
function warnOfLostLabels(input: Input): void {
  const [indices, black] = [paletteIndices(input)?.data, new Set<Label>()];
  for (let i = 0; indices && i < indices.length; i++) if (input.field.data[i] === 0) black.add(indices[i]);
  if (black.size < 2) return;
  say(`warning: the palette indices ${[...black].join(", ")} are all black. To tell them apart, give --channel index.`);
}

/** The field that holds the interface, and where it is, as the flags say. If they are silent, it says what it infers. */
export function findInterface(input: Input, flags: FileFlags & InterfaceFlags): [Field<Samples>, InterfaceChoice] {
  const [{ field }, { mask, label, level, inside }] = [input, flags];
  if (label !== undefined) {
    const chosen = chooseLabels(input, label, flags.volume);
    return [chosen.field, { kind: "mask", label: chosen.labels }];
  }
  if (level !== undefined) {
    if (level === finiteRange(field.data)[inside === "above" ? 0 : 1]) {
      say(`warning: no value is past ${level}, so all that is not inside is on the interface. Did you mean --mask?`);
    }
    if (!inside)
      advise(`The values below ${level} are inside. For those above, as bone is in a CT, add --inside above.`);
    return [field, { kind: "levels", level, inside }];
  }
  // `--inside` speaks of tones, and `--mask` of the values as they are read.
  const alpha = mask || inside ? undefined : cutOut(input);
  if (alpha) {
    say(`Reading it as ${CUT_OUT}.`);
    return [alpha, { kind: "coverage" }];
  }
  warnOfLostLabels(input);
  if (mask) return [field, { kind: "mask" }];
  const contents = inferContents(field, inside);
  say(`Reading it as ${contents.explanation}.`);
  return [field, contents];
}
