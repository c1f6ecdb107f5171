// What `--label` means in a file: values, the indices of a palette, or the names of segments.
import { show } from "../check.js";
import { asStored, checkLabels, type Label } from "../distance/labels.js";
import type { Field } from "../index.js";
import type { Samples } from "../io/samples.js";
import { misuse, parseLabel } from "./flags.js";
import type { Input } from "./input.js";
import { segmentsOf } from "./segments.js";
import { say } from "./terminal.js";

/** How many of the values that exist a message lists. */
export const MAX_LISTED = 40;

/** Some labels of one volume or channel. */
interface Choice {
  field: Field<Samples>;
  labels: Label[];
}

/** The labels that no voxel has. The search ends when all are found. */
function missingFrom({ field: { data }, labels }: Choice): Label[] {
  const stored = asStored(labels, data);
  return labels.filter((_, i) => !(data as Float64Array).includes(stored[i] as number));
}

function valuesIn({ data }: Field<Samples>): Label[] {
  const found = new Set<Label>();
  for (let i = 0; i < data.length && found.size <= MAX_LISTED; i++) if (data[i] !== data[i - 1]) found.add(data[i]);
  return [...found];
}

/** `found` has more than `MAX_LISTED` values if there are too many to list. */
export function reportMissing(missing: Label[], found: Label[], noun: string): void {
  const listed = found.slice(0, MAX_LISTED).sort((a, b) => (a < b ? -1 : 1));
  const rest = found.length > MAX_LISTED ? ", and more" : "";
  say(
    `warning: no ${noun} has the label ${missing.join(" or ")}. The labels that exist are ${listed.join(", ")}${rest}.`,
  );
}

/** Each name is looked up whole, since it may have a comma in it, and then as a list. */
function fromNames({ field, read }: Input, given: (Label | string)[], volume?: number): Choice[] {
  const segments = segmentsOf(field).filter(({ layer }) => layer === (volume ?? layer));
  const named = (text: string): typeof segments => {
    const exact = segments.filter(({ name }) => name === text);
    return exact.length > 0 ? exact : segments.filter(({ name }) => name.toLowerCase() === text.trim().toLowerCase());
  };
  const parts = given.flatMap((item): (Label | string)[] =>
    typeof item !== "string" || named(item).length > 0
      ? [item]
      : item.split(",").map((text) => parseLabel(text) ?? text),
  );
  const chosen = parts.flatMap((part): { layer: number; label: Label }[] => {
    if (typeof part !== "string") {
      if (segments.some(({ layer }) => layer !== (volume ?? 0)))
        misuse(`Say which layer has the label ${part}, with --volume N.`);
      return [{ layer: volume ?? 0, label: part }];
    }
    if (named(part).length > 0) return named(part);
    const names = segments.map(({ name }) => show(name)).join(", ");
    return misuse(`--label must be a number${names && ` or one of the segments ${names}`}, but it is ${show(part)}.`);
  });
  return [...new Set(chosen.map(({ layer }) => layer))].map((layer) => ({
    field: layer === (volume ?? 0) || !read ? field : read({ volume: layer }),
    labels: chosen.filter((some) => some.layer === layer).map(({ label }) => label),
  }));
}

/** A label is an index. Where no pixel has that index but some have that luma, it is the luma. */
function fromPalette(lumas: Field<Samples>, indices: Field<Samples>, labels: Label[]): Choice[] {
  const noLuma = missingFrom({ field: lumas, labels });
  const asLuma = missingFrom({ field: indices, labels }).filter((label) => !noLuma.includes(label));
  for (const label of asLuma)
    say(`No pixel has the palette index ${label}, so --label ${label} is taken as a brightness.`);
  return [
    { field: indices, labels: labels.filter((label) => !asLuma.includes(label)) },
    { field: lumas, labels: asLuma },
  ].filter((choice) => choice.labels.length > 0);
}

function union(choices: Choice[]): Choice {
  const inside = new Uint8Array(choices[0].field.data.length);
  for (const { field, labels } of choices) {
    const wanted = new Set(asStored(labels, field.data));
    for (let i = 0; i < inside.length; i++) if (wanted.has(field.data[i])) inside[i] = 1;
  }
  return { field: { ...choices[0].field, data: inside }, labels: [1] };
}

/** The indices of a palette picture, unless the user has chosen a channel. */
export function paletteIndices({ field: { meta }, read }: Input): Field<Samples> | undefined {
  return meta?.palette && !meta.channel ? read?.({ channel: "index" }) : undefined;
}

export function chooseLabels(input: Input, given: (Label | string)[], volume?: number): Choice {
  const hasNames = given.some((label) => typeof label === "string");
  const [labels, indices] = hasNames ? [[]] : [checkLabels(given) ?? [], paletteIndices(input)];
  const choices = hasNames
    ? fromNames(input, given, volume)
    : indices
      ? fromPalette(input.field, indices, labels)
      : [{ field: input.field, labels }];
  for (const choice of choices) {
    const missing = missingFrom(choice);
    if (missing.length > 0)
      reportMissing(missing, valuesIn(choice.field), choice.field.shape.length > 2 ? "voxel" : "pixel");
  }
  return choices.length === 1 ? choices[0] : union(choices);
}
