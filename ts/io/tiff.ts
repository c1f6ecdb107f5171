// Reads a TIFF picture or stack.
import { refuse } from "../check.js";
import { IsofrontError } from "../error.js";
import { checkShape, nodeCount } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { damaged, unsupported } from "./bytes.js";
import { type Channel, channelOf, interleaved, isTransposed, upright } from "./picture.js";
import { gather, type Samples } from "./samples.js";
import { type Page, TiffFile } from "./tiff-directory.js";
import { ignoredTags } from "./tiff-ignored.js";
import { allocateSamples, checkPixels, pixelFormat, readPixels } from "./tiff-pixels.js";
import { describeStacks, type Stack } from "./tiff-stack.js";
import { warningsOf } from "./units.js";
import { chooseVolume } from "./volume.js";
import { checkSteps, scale, toAffine, unitVector, XYZ } from "./world.js";

const [RGB, PALETTE] = [2, 3];
const ASSOCIATED_ALPHA = 1;
/** The bits of a page's type that mark a smaller copy of another page, or its transparency. */
const AUXILIARY = 0b101;

/** A colour map has all the reds, then the greens and the blues, in 16 bits. */
function paletteOf(page: Page): Uint8Array {
  const colours = Math.min(256, Math.floor(page.count("colourMap") / 3));
  const entries = Array.from(
    { length: 3 * colours },
    (_, i) => page.number("colourMap", (i % 3) * colours + Math.floor(i / 3)) ?? 0,
  );
  // Some programs write only 8 bits.
  const shift = entries.some((entry) => entry > 255) ? 8 : 0;
  return Uint8Array.from(entries, (entry) => entry >> shift);
}

/** How the samples of a pixel are read. */
interface Bands {
  /** Those of one colour, or 0 if each sample is a value of its own. */
  colours: number;
  /** Which of the samples after them is alpha, or -1. */
  alpha: number;
  /** What they count otherwise. */
  channels: number;
  slices: number;
}

function bandsOf({ pages: [page], format, slices }: Stack): Bands {
  const { photometric, samples, type, depth } = format;
  const extras = page.numbers("extraSamples");
  // A fourth sample is alpha unless the file says otherwise.
  const alpha = photometric === RGB && samples === 4 && extras.length === 0 ? 0 : extras.findIndex(Boolean);
  const colours = photometric === RGB ? 3 : 1;
  if (/^u[12]$/.test(type) && (photometric === RGB ? samples >= 3 : samples === 2 && alpha === 0)) {
    return { colours, alpha: colours + alpha < samples ? alpha : -1, channels: 1, slices: 1 };
  }
  // tifffile takes an array of three or four slices for the planes of a colour picture, whatever its type.
  const areSlices = photometric === RGB && page.number("planarConfiguration") === 2 && slices * depth === 1;
  return { colours: 0, alpha: -1, channels: areSlices ? 1 : samples, slices: areSlices ? samples : 1 };
}

/** One value for each pixel. Grey values and the indices of a palette are as stored, since they are often labels. */
function valuesOf(stack: Stack, samples: Samples, shape: number[], channel?: Channel): Samples {
  const [[page], { photometric, bits, type }, { colours, alpha }] = [stack.pages, stack.format, bandsOf(stack)];
  const usual = photometric === PALETTE ? "index" : "luma";
  if (colours === 0 && (channel ?? usual) === usual) {
    return stack.isShifted ? new Int16Array(samples.buffer).map((value) => value ^ 0x8000) : samples;
  }
  if (!/^u[12]$/.test(type) || (photometric === PALETTE && bits > 8)) {
    refuse("INVALID_OPTION", "channel", "left out for this TIFF file", channel);
  }
  const picture = {
    ...interleaved(samples as Uint8Array, shape, bits),
    channels: (colours || 1) + Number(alpha >= 0),
    alphaAt: colours + alpha,
    premultiplied: alpha >= 0 && page.number("extraSamples", alpha) === ASSOCIATED_ALPHA,
    palette: photometric === PALETTE ? paletteOf(page) : undefined,
  };
  return channelOf("TIFF", picture, channel ?? usual);
}

/** The axes that count a stack's volumes. The last is along the samples of a pixel. */
function volumeAxes(stack: Stack): Stack["axes"] {
  if (![stack.slices, ...stack.axes.map(([, length]) => length)].every((n) => Number.isInteger(n) && n > 0)) {
    throw damaged("TIFF", "its description has a wrong number of times, channels or slices");
  }
  const hasChannels = stack.axes.some(([name, length]) => name === "channel" && length > 1);
  return [...stack.axes, [hasChannels ? "sample" : "channel", bandsOf(stack).channels]];
}

/** The volumes of a file are counted through its images, one after another. */
function chooseStack(stacks: Stack[], volume?: number): [Stack, number | undefined] {
  if (stacks.length === 1) return [stacks[0], volume];
  const choices: string[] = [];
  let total = 0;
  for (const stack of stacks) {
    const count = nodeCount(volumeAxes(stack).map(([, length]) => length));
    if (volume !== undefined && volume < total + count) return [stack, volume - total];
    const numbers = count > 1 ? `${total} to ${total + count - 1} are` : `${total} is`;
    choices.push(`${numbers} ${shapeOf(stack).join(" × ")}`);
    total += count;
  }
  if (volume !== undefined) {
    throw new IsofrontError(
      "INVALID_OPTION",
      `volume must be below ${total}, the number of volumes, but it is ${volume}.`,
    );
  }
  throw unsupported(
    `The TIFF file holds ${total} volumes, in separate images. Choose one with --volume N or the option volume: ` +
      `${choices.slice(0, 8).join(", ")}${choices.length > 8 ? ", and so on" : ""}.`,
  );
}

function shapeOf(stack: Stack): number[] {
  const slices = stack.slices * stack.format.depth * bandsOf(stack).slices;
  return [...(slices > 1 ? [slices] : []), stack.format.height, stack.format.width];
}

/** All the samples of the slices at a position along the stack's other axes. */
function readSlices({ pages, format, slices, pageAt }: Stack, position: number[]): Samples {
  const [first] = pages;
  checkPixels(first, format, slices);
  const perPage = format.depth * format.height * format.width * format.samples;
  const samples = allocateSamples(format, slices * perPage);
  for (let slice = 0; slice < slices; slice++) {
    const index = pageAt([...position, slice]);
    const follows = pages.length === 1 && index > 0;
    if (follows && ((first.number("compression") ?? 1) !== 1 || first.count("tileWidth") > 0 || format.bits < 8)) {
      throw unsupported("The TIFF file has one directory for several planes that are packed. Save it uncompressed.");
    }
    const page = follows ? first : pages[index];
    if (!page) throw damaged("TIFF", `it has no page for slice ${slice}`);
    if (JSON.stringify(pixelFormat(page)) !== JSON.stringify(format)) {
      throw unsupported(
        "The TIFF file's pages differ in size, type or orientation, so they do not make a stack. Save the one you need.",
      );
    }
    const shift = follows ? (index * perPage * format.bits) / 8 : 0;
    readPixels(page, format, samples.subarray(slice * perPage, (slice + 1) * perPage), shift);
  }
  return samples;
}

export function readTiff(bytes: Uint8Array, volume?: number, channel?: Channel): Field<Samples> {
  const pages = [...new TiffFile(bytes).pages()].filter((page) => !((page.number("subfileType") ?? 0) & AUXILIARY));
  if (pages.length === 0) throw damaged("TIFF", "it has no picture");
  checkPixels(pages[0], pixelFormat(pages[0]), 1);
  const [stack, index] = chooseStack(describeStacks(pages), volume);
  const [[first], { format }, bands] = [stack.pages, stack, bandsOf(stack)];
  if (format.photometric > PALETTE) throw unsupported("The TIFF file's colours are not RGB. Save it as RGB or grey.");
  const position = chooseVolume("The TIFF file", volumeAxes(stack), index);
  const stored = checkShape(shapeOf(stack));
  let samples = readSlices(stack, position.slice(0, -1));
  if (bands.channels > 1) samples = gather(samples, position[stack.axes.length], [nodeCount(stored)], [bands.channels]);
  if (bands.slices > 1) samples = gather(samples, 0, [bands.slices, format.height * format.width], [1, bands.slices]);

  // A map is placed by its rows and columns as they are stored.
  const [orientation, isFlat] = [stack.steps ? 1 : format.orientation, stored.length === 2];
  const sizes = (isTransposed(orientation) ? [1, 0, 2] : XYZ).map((i) => stack.spacing[i] ?? 1);
  const steps = XYZ.map((i) => stack.steps?.[i] ?? scale(unitVector(i), sizes[i]));
  // The step to a slice that is not there must not count against the others.
  if (isFlat && !stack.spacing[2]) steps[2] = scale(unitVector(2), sizes[0]);
  const placement = { steps, origin: stack.origin ?? [0, 0, 0] };
  checkSteps("TIFF", placement, [...stored].reverse());
  const lacksDepth = !isFlat && !stack.spacing[2] && (sizes[0] !== 1 || stack.unit !== undefined);
  const warnings = warningsOf(
    ...(stack.warnings ?? []),
    lacksDepth && `the file does not say how far apart its slices are, so that is taken as 1 ${stack.unit ?? "unit"}.`,
    bands.colours === 3 &&
      first.number("planarConfiguration") === 2 &&
      `the file calls its ${format.samples} planes colours, so they are not read as slices.`,
    bands.slices > 1 &&
      `the file calls its ${format.samples} planes colours, but they are not of a picture's type, so they are read as slices.`,
    ...ignoredTags(first, stack.steps !== undefined),
  );
  return {
    ...upright(valuesOf(stack, samples, stored, channel), stored, orientation),
    spacing: sizes.slice(0, stored.length).reverse(),
    meta: { format: "tiff", affine: toAffine(placement), unit: stack.unit, ...warnings },
  };
}
