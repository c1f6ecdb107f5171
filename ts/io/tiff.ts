// Reads a TIFF picture or stack.
import { refuse } from "../check.js";
import { checkShape, nodeCount } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { damaged, unsupported } from "./bytes.js";
import { type Channel, channelOf, interleaved, isTransposed, upright } from "./picture.js";
import { gather, type Samples } from "./samples.js";
import { type Page, TiffFile } from "./tiff-directory.js";
import { allocateSamples, checkPixels, type PixelFormat, pixelFormat, readPixels } from "./tiff-pixels.js";
import { describeStack } from "./tiff-stack.js";
import { warningsOf } from "./units.js";
import { chooseVolume } from "./volume.js";
import { checkSteps, scale, toAffine, unitVector, XYZ } from "./world.js";

const [RGB, PALETTE] = [2, 3];
/** The bits of a page's type that mark a smaller copy of another page, or its transparency. */
const AUXILIARY = 0b101;

/** A colour map has all the reds, then the greens and the blues, in 16 bits. */
function paletteOf(page: Page): Uint8Array {
  const colours = Math.min(256, Math.floor(page.count("colourMap") / 3));
  return new Uint8Array(3 * colours).map(
    (_, i) => (page.number("colourMap", (i % 3) * colours + Math.floor(i / 3)) ?? 0) >> 8,
  );
}

/** One value for each pixel. Grey values and the indices of a palette are as stored, since they are often labels. */
function valuesOf(page: Page, format: PixelFormat, samples: Samples, shape: number[], channel?: Channel): Samples {
  const { photometric, bits, type } = format;
  const isStored = photometric === PALETTE ? (channel ?? "index") === "index" : (channel ?? "luma") === "luma";
  if (photometric !== RGB && isStored) return samples;
  if (!/^u[12]$/.test(type) || format.samples > 4 || (photometric === PALETTE && bits > 8)) {
    if (photometric !== RGB) refuse("INVALID_OPTION", "channel", "left out for this TIFF file", channel);
    throw unsupported("The TIFF file has colours that are not of 8 or 16 bits. Save it as grey values.");
  }
  const picture = interleaved(samples as Uint8Array, shape, bits);
  const palette = photometric === PALETTE ? paletteOf(page) : undefined;
  return channelOf("TIFF", { ...picture, palette }, channel ?? "luma");
}

export function readTiff(bytes: Uint8Array, volume?: number, channel?: Channel): Field<Samples> {
  const all = [...new TiffFile(bytes).pages()];
  const pages = all.filter((page) => !((page.number("subfileType") ?? 0) & AUXILIARY));
  if (pages.length === 0) throw damaged("TIFF", "it has no picture");
  const [first, format] = [pages[0], pixelFormat(pages[0])];
  checkPixels(first, format, 1);
  if (format.photometric > PALETTE) throw unsupported("The TIFF file's colours are not RGB. Save it as RGB or grey.");
  const stack = describeStack(first, format.samples, pages.length);
  const [times, channels, slices] = stack.counts;
  if (!stack.counts.every((count) => Number.isInteger(count) && count > 0)) {
    throw damaged("TIFF", "its description has a wrong number of times, channels or slices");
  }
  // Several samples that are not colours count as channels, unless the second of two is alpha.
  const hasAlpha = format.samples === 2 && (first.number("extraSamples") ?? 0) > 0 && /^u[12]$/.test(format.type);
  const bands = format.photometric === RGB || hasAlpha ? 1 : format.samples;
  const [time, layer] = chooseVolume(
    "The TIFF file",
    [
      ["time", times],
      ["channel", channels * bands],
    ],
    volume,
  );
  const stored = checkShape([...(slices > 1 ? [slices] : []), format.height, format.width]);
  checkPixels(first, format, slices);

  const perPage = format.height * format.width * format.samples;
  let samples = allocateSamples(format, slices * perPage);
  for (let slice = 0; slice < slices; slice++) {
    const index = stack.pageAt([time, Math.floor(layer / bands), slice]);
    // ImageJ may describe only the first page, and store the others right after it.
    const follows = pages.length === 1 && index > 0 && (first.number("compression") ?? 1) === 1;
    const page = follows ? first : pages[index];
    if (!page) throw damaged("TIFF", `it has no page for slice ${slice}`);
    if (JSON.stringify(pixelFormat(page)) !== JSON.stringify(format)) {
      throw unsupported(
        "The TIFF file's pages differ in size or type, so they do not make a stack. Save the one you need.",
      );
    }
    const shift = follows ? (index * perPage * format.bits) / 8 : 0;
    readPixels(page, format, samples.subarray(slice * perPage, (slice + 1) * perPage), shift);
  }
  if (bands > 1) samples = gather(samples, layer % bands, [nodeCount(stored)], [bands]);
  const values = hasAlpha
    ? channelOf("TIFF", interleaved(samples as Uint8Array, stored, format.bits), channel ?? "luma")
    : valuesOf(first, format, samples, stored, channel);

  const orientation = first.number("orientation") ?? 1;
  const sizes = (isTransposed(orientation) ? [1, 0, 2] : XYZ).map((i) => stack.spacing[i] ?? 1);
  const placement = { steps: XYZ.map((i) => scale(unitVector(i), sizes[i])), origin: stack.origin ?? [0, 0, 0] };
  // The step to a slice that is not there must not count against the others.
  if (slices === 1 && !stack.spacing[2]) placement.steps[2] = scale(unitVector(2), sizes[0]);
  checkSteps("TIFF", placement, [...stored].reverse());
  const lacksDepth = slices > 1 && !stack.spacing[2] && (sizes[0] !== 1 || stack.unit !== undefined);
  const warnings = warningsOf(
    stack.warning,
    lacksDepth && `the file does not say how far apart its slices are, so that is taken as 1 ${stack.unit ?? "unit"}.`,
    format.photometric === RGB &&
      first.number("planarConfiguration") === 2 &&
      `the file calls its ${format.samples} planes colours, so they are not read as slices.`,
  );
  return {
    ...upright(values, stored, orientation),
    spacing: sizes.slice(0, stored.length).reverse(),
    meta: { format: "tiff", affine: toAffine(placement), unit: stack.unit, ...warnings },
  };
}
