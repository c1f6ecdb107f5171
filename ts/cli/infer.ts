// Decides what a file holds when no flag says.
import { type Field, IsofrontError } from "../index.js";
import { borderShare } from "./ink.js";

export const CUT_OUT = "the shape of its alpha, since it is clear around its content (--channel luma reads its tones)";

export type Contents =
  | { kind: "mask"; explanation: string; label?: number }
  | { kind: "levels"; explanation: string; level: number; inside: "below" | "above" };

/** A tone within this fraction of the range from its middle is a midtone. The rest allows for noise in the two tones. */
const MIDTONE_SPREAD = 0.4;
/** The soft edges of a drawing cover at most this fraction of it. A photograph has far more midtones. */
const MAX_MIDTONES = 0.15;
/** Two tones that differ by less than a quarter of the 8-bit range may be labels, and not ink on paper. */
const MIN_CONTRAST = 64;

interface Summary {
  min: number;
  max: number;
  /** Whether there is a value besides those two. */
  between: boolean;
}

function summarise({ data }: Field): Summary {
  let [min, max, between] = [Infinity, -Infinity, false];
  // NaN fails every comparison here, and is reported by the distance functions.
  for (let i = 0; i < data.length; i++) {
    const value = Number(data[i]);
    if (value < min) min = value;
    if (value > max) max = value;
  }
  for (let i = 0; i < data.length && !between; i++) between = data[i] > min && data[i] < max;
  return { min, max, between };
}

/** Whether a picture is a shape on a plain background, with at most its soft edge between the two tones. */
function isSilhouette({ data }: Field, { min, max }: Summary): boolean {
  const [middle, range] = [(min + max) / 2, max - min];
  let soft = 0;
  for (let i = 0; i < data.length; i++) soft += Number(Math.abs(Number(data[i]) - middle) < MIDTONE_SPREAD * range);
  return range >= MIN_CONTRAST && soft <= MAX_MIDTONES * data.length;
}

export function inferContents(field: Field, inside?: "below" | "above"): Contents {
  const summary = summarise(field);
  const { min, max, between } = summary;
  const isPicture = field.meta?.channel !== "index" && ["png", "jpeg"].includes(String(field.meta?.format));
  const isFloat = field.data instanceof Float32Array || field.data instanceof Float64Array;

  if (!between && (min === 0 || max === 0 || min === max) && inside === undefined) {
    if (isPicture && min < max && borderShare(field, (value) => value > 0) === 1) {
      return { kind: "mask", label: 0, explanation: "a mask, with the black part inside (--label 0)" };
    }
    return { kind: "mask", explanation: "a mask, with the non-zero values inside (--label 0 swaps the sides)" };
  }
  if (min < 0 && max > 0 && (isFloat || !between)) {
    const explanation = `a level set, with the values ${inside ?? "below"} 0 inside`;
    return { kind: "levels", explanation, level: 0, inside: inside ?? "below" };
  }
  if (isPicture && isSilhouette(field, summary)) {
    const level = (min + max) / 2;
    const side = inside ?? (borderShare(field, (value) => value > level) > 0.5 ? "below" : "above");
    const tone = side === "below" ? "dark" : "light";
    const explanation = `a grey image, with the ${tone} part inside (--level ${level} --inside ${side})`;
    return { kind: "levels", explanation, level, inside: side };
  }
  throw new IsofrontError(
    "INVALID_OPTION",
    `The values run from ${min} to ${max}, which does not say where the interface is. ` +
      "Give --level X for the value at the interface, --mask for all non-zero values, or --label N for one.",
  );
}
