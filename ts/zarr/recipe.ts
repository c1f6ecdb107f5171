// What a target is to hold. It is stored in the target's attributes, and every version of it must stay readable.
import { checkChoice, checkOptions, isFiniteNumber, isList, isRecord, refuse, show } from "../check.js";
import { checkLabels } from "../distance/labels.js";
import { IsofrontError } from "../error.js";
import { nodeCount, perAxis } from "../grid/axes.js";
import type { Field, FloatArray } from "../grid/types.js";
import { maskDistance, signedDistance } from "../index.js";
import { allocateSamples, type Selection, type Source } from "./source.js";
import type { ZarrRunOptions } from "./types.js";

/** The cells past the band that the default method reads. */
const STENCIL = 10;
/** A site this many of the largest cells past the band can still reach into it with its disc. */
const DISC_CELLS = 4;
/** The most nodes in a chunk, and in one with its halo. */
const [MAX_CHUNK, MAX_BLOCK] = [2 ** 26, 2 ** 29];

/** The options with their defaults, as JSON can hold them. */
export interface Recipe extends Selection {
  band: number;
  spacing: number[];
  chunks: number[];
  mask: boolean;
  /** In decimal, since it may be a 64-bit integer. Several have commas between them. */
  label?: string;
  to?: "faces" | "centers";
  level?: number;
  inside?: "below" | "above";
  order?: 2 | 4;
}

/** How many nodes past a chunk can matter to it, along each axis. */
export function haloOf({ band, spacing, mask }: Recipe, shape: number[]): number[] {
  const largest = Math.max(0, ...spacing.filter((_, axis) => shape[axis] > 1));
  return spacing.map((width) =>
    mask ? Math.ceil(band / width) + 1 : Math.ceil((band + DISC_CELLS * largest) / width) + STENCIL,
  );
}

/** The shape of the largest chunk with its halo. */
export function blockOf(recipe: Recipe, shape: number[]): number[] {
  return haloOf(recipe, shape).map((halo, axis) => Math.min(shape[axis], recipe.chunks[axis] + 2 * halo));
}

/** The distance in a block of the source, whose axes of one node are left out. */
export async function compute(
  recipe: Recipe,
  data: Field["data"],
  shape: number[],
  { pool, signal }: ZarrRunOptions,
): Promise<FloatArray> {
  const { band, label, to, level, inside, order } = recipe;
  const long = shape.flatMap((length, axis) => (length > 1 || (axis === 0 && data.length === 1) ? [axis] : []));
  const field = { data, shape: long.map((axis) => shape[axis]), spacing: long.map((axis) => recipe.spacing[axis]) };
  if (recipe.mask) {
    const options = {
      band,
      to,
      label: label?.split(",").map((text) => (/^-?\d+$/.test(text) ? BigInt(text) : Number(text))),
    };
    return (await (pool ? pool.maskDistance(field, { ...options, signal }) : maskDistance(field, options))).data;
  }
  const options = { band, level, inside, order };
  return (await (pool ? pool.signedDistance(field, { ...options, signal }) : signedDistance(field, options))).data;
}

/** A list may leave out the axes before those of space, if they have one node. */
function withLeadingAxes(given: unknown, shape: number[]): unknown {
  const leading = isList(given) && given.length > 0 ? shape.slice(0, Math.max(0, shape.length - given.length)) : [];
  return leading.length > 0 && nodeCount(leading) === 1 ? [...leading, ...Array.from(given as unknown[])] : given;
}

function checkChunks(given: unknown, shape: number[]): number[] {
  const side = Math.round((2 ** 24) ** (1 / Math.max(1, shape.filter((length) => length > 1).length)));
  const chunks = given === undefined ? shape.map(() => side) : isList(given) ? Array.from(given) : [];
  if (
    chunks.length !== shape.length ||
    !chunks.every((length): length is number => Number.isInteger(length) && Number(length) > 0)
  ) {
    refuse("INVALID_OPTION", "chunks", `a list of ${shape.length} positive integers, one for each axis`, given);
  }
  return chunks.map((length, axis) => Math.min(length, shape[axis]));
}

function checkSize(recipe: Recipe, shape: number[]): void {
  const block = blockOf(recipe, shape);
  if (nodeCount(recipe.chunks) > MAX_CHUNK || nodeCount(block) > MAX_BLOCK) {
    const message =
      `A chunk of ${show(recipe.chunks)} is ${show(block)} with the halo for its band, and the limits are ` +
      `${MAX_CHUNK} and ${MAX_BLOCK} nodes. Give a narrower band, or smaller chunks.`;
    throw new IsofrontError("TOO_LARGE", message);
  }
}

/** `more` names the caller's own options. */
export async function checkRecipe(caller: string, given: unknown, source: Source, more: string[]): Promise<Recipe> {
  const [{ shape, selection, image }, { dtype }] = [source, source.array];
  const mask = checkChoice("mask", isRecord(given) ? given.mask : undefined, [false, true]);
  const names = [
    "band",
    "spacing",
    "chunks",
    "mask",
    "resolution",
    "volume",
    ...(mask ? ["label", "to"] : ["level", "inside", "order"]),
    ...more,
  ];
  const { band, label, level, ...options } = checkOptions(
    `${caller} ${mask ? "with" : "without"} mask: true`,
    given,
    names,
  );
  if (!isFiniteNumber(band) || band <= 0)
    refuse("INVALID_OPTION", "band", "a positive length, which chunked work needs", band);
  const labels = checkLabels(label)?.map(String);
  if (level !== undefined && !isFiniteNumber(level)) refuse("INVALID_OPTION", "level", "a finite number", level);
  if (!mask && level === undefined && /bool|uint/.test(dtype)) {
    const message = `The source holds ${dtype}, which is never below the default level of 0. Say that it is a mask, or give a level.`;
    throw new IsofrontError("INVALID_DATA", message);
  }
  const spacing = perAxis(
    "spacing",
    withLeadingAxes(options.spacing ?? image?.spacing ?? 1, shape),
    shape.length,
    "a positive number",
    (width): width is number => isFiniteNumber(width) && width > 0,
  );
  const common = {
    band,
    spacing,
    chunks: checkChunks(withLeadingAxes(options.chunks, shape), shape),
    mask,
    ...selection,
  };
  const recipe: Recipe = mask
    ? {
        ...common,
        label: labels && [...new Set(labels)].sort().join(),
        to: checkChoice("to", options.to, ["faces", "centers"]),
      }
    : {
        ...common,
        level: level ?? 0,
        inside: checkChoice("inside", options.inside, ["below", "above"]),
        order: checkChoice("order", options.order, [2, 4]),
      };
  checkSize(recipe, shape);
  // Whatever else the distance functions refuse is refused before a target is made.
  const small = shape.map((length) => Math.min(length, 2));
  await compute(recipe, allocateSamples(source, nodeCount(small)), small, {});
  return recipe;
}
