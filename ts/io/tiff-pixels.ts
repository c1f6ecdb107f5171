// The samples of one page of a TIFF file, from its strips or tiles.
import { IsofrontError } from "../error.js";
import { indexAt, nodeCount } from "../grid/axes.js";
import { allocateBytes, bytesOf, damaged, MAX_BYTES, unsupported } from "./bytes.js";
import { expandLzw } from "./lzw.js";
import { ARRAYS, decodeSamples, isSampleType, type Samples, type SampleType } from "./samples.js";
import { Source } from "./source.js";
import type { Page } from "./tiff-directory.js";

const [NONE, LZW, DEFLATE, OLD_DEFLATE, PACKBITS] = [1, 5, 8, 32946, 32773];
/** For each compression that is read, the most bytes that one stored byte can give. */
const BEST_RATIOS: Record<number, number | undefined> = {
  [NONE]: 1,
  [LZW]: 2731,
  [DEFLATE]: 1032,
  [OLD_DEFLATE]: 1032,
  [PACKBITS]: 64,
};
const OTHER_COMPRESSIONS: Record<number, string | undefined> = {
  2: "CCITT",
  3: "CCITT",
  4: "CCITT",
  6: "JPEG",
  7: "JPEG",
  34712: "JPEG 2000",
  34925: "LZMA",
  50000: "Zstandard",
};
const [NO_PREDICTOR, DIFFERENCES, FLOAT_DIFFERENCES] = [1, 2, 3];

/** What all pages of a stack have in common. */
export interface PixelFormat {
  width: number;
  height: number;
  /** The slices in one page. */
  depth: number;
  /** How many each pixel has. */
  samples: number;
  bits: number;
  type: SampleType;
  photometric: number;
  orientation: number;
}

export function pixelFormat(page: Page): PixelFormat {
  const [width, height] = [page.number("width") ?? 0, page.number("height") ?? 0];
  const [samples, bits] = [page.number("samplesPerPixel") ?? 1, page.number("bitsPerSample") ?? 1];
  const depth = page.number("imageDepth") ?? 1;
  if (width * height * depth * samples === 0) throw damaged("TIFF", "a page has no pixels");
  const kind = { 1: "u", 2: "i", 3: "f", 4: "u" }[page.number("sampleFormat") ?? 1];
  const type = `${kind}${kind === "u" && [1, 2, 4].includes(bits) ? 1 : bits / 8}`;
  const isMixed = (["bitsPerSample", "sampleFormat"] as const).some((tag) => new Set(page.numbers(tag)).size > 1);
  if (!isSampleType(type) || isMixed) {
    throw unsupported(
      `The TIFF file's samples of ${bits} bits are of a kind that isofront does not read. ` +
        "Save it as pages of integers or floats of 8, 16, 32 or 64 bits.",
    );
  }
  const [photometric, orientation] = [page.number("photometric") ?? 1, page.number("orientation") ?? 1];
  return { width, height, depth, samples, bits, type, photometric, orientation };
}

/** Refuses, before there is an array for them, more pixels than the limit or than the file can hold. */
export function checkPixels(
  page: Page,
  { width, height, depth, samples, bits, type }: PixelFormat,
  pages: number,
): void {
  const count = pages * depth * width * height * samples;
  if (count * Math.max(ARRAYS[type].BYTES_PER_ELEMENT, type === "f2" ? 4 : 1) > MAX_BYTES) {
    throw new IsofrontError("TOO_LARGE", `The TIFF file claims ${count} samples, and the limit is 4 GiB of them.`);
  }
  if ((count * bits) / 8 > bestRatio(page) * page.file.bytes.length) {
    throw damaged("TIFF", `it is too short for its ${count} samples`);
  }
}

function bestRatio(page: Page): number {
  const compression = page.number("compression") ?? NONE;
  const ratio = BEST_RATIOS[compression];
  if (ratio) return ratio;
  const name = OTHER_COMPRESSIONS[compression] ?? `the method ${compression}`;
  throw unsupported(`The TIFF file is compressed by ${name}. Save it with LZW, deflate, PackBits or no compression.`);
}

/** A count below 128 is followed by that many bytes and one more, and one above by a byte to repeat. */
function unpackBits(stored: Uint8Array, size: number): Uint8Array<ArrayBuffer> {
  const bytes = allocateBytes(size);
  for (let at = 0, done = 0; done < size; ) {
    const count = stored[at++];
    if (count === 128) continue;
    const [length, taken] = count < 128 ? [count + 1, count + 1] : [257 - count, 1];
    if (!(at + taken <= stored.length)) throw damaged("TIFF", "a strip or tile ends early");
    if (count < 128) bytes.set(stored.subarray(at, at + Math.min(length, size - done)), done);
    else bytes.fill(stored[at], done, done + length);
    [at, done] = [at + taken, done + length];
  }
  return bytes;
}

function expand(compression: number, stored: Uint8Array, size: number): Uint8Array<ArrayBuffer> {
  if (compression === LZW) return expandLzw(stored, size);
  if (compression === PACKBITS) return unpackBits(stored, size);
  const source = compression === NONE ? Source.stored(stored) : Source.zlib(stored);
  source.format = "TIFF";
  const bytes = source.read(size, "strip or tile");
  source.finish();
  return bytes;
}

/** Each value of a row is stored less the one `step` before it. */
function accumulate(values: Samples, rowLength: number, step: number): void {
  const sums = values as Int32Array;
  for (let row = 0; row < sums.length; row += rowLength)
    for (let i = row + step; i < row + rowLength; i++) sums[i] += sums[i - step];
}

/** A row of floats is stored as the highest byte of each, then the next byte of each, and so on. */
function joinBytes(planes: Uint8Array, rowLength: number, width: number): Uint8Array<ArrayBuffer> {
  const bytes = allocateBytes(planes.length);
  for (let row = 0, at = 0; row < planes.length; row += rowLength * width)
    for (let i = 0; i < rowLength; i++)
      for (let byte = width - 1; byte >= 0; byte--) bytes[at++] = planes[row + byte * rowLength + i];
  return bytes;
}

/** Samples of fewer than 8 bits fill each byte from the top, and each row starts a new byte. */
function spreadBits(packed: Uint8Array, rows: number, rowLength: number, bits: number): Uint8Array {
  const [values, rowBytes] = [allocateBytes(rows * rowLength), packed.length / rows];
  for (let row = 0, at = 0; row < rows; row++)
    for (let bit = 0; bit < rowLength * bits; bit += bits)
      values[at++] = (packed[row * rowBytes + (bit >>> 3)] >> (8 - bits - (bit & 7))) & ((1 << bits) - 1);
  return values;
}

/** `step` is the number of samples that a pixel has in this block. */
function decodeBlock(page: Page, format: PixelFormat, stored: Uint8Array, [rows, columns, step]: number[]): Samples {
  const [{ bits, type }, rowLength] = [format, columns * step];
  const [size, predictor] = [rows * Math.ceil((rowLength * bits) / 8), page.number("predictor") ?? NO_PREDICTOR];
  if (size > bestRatio(page) * stored.length) throw damaged("TIFF", "a strip or tile ends early");
  const bytes = expand(page.number("compression") ?? NONE, stored, size);
  if (predictor === NO_PREDICTOR) {
    return bits < 8 ? spreadBits(bytes, rows, rowLength, bits) : decodeSamples(bytes, type, page.file.littleEndian);
  }
  if (predictor === DIFFERENCES && bits >= 8) {
    // The differences are those of the bits, also for floats.
    accumulate(decodeSamples(bytes, `u${bits / 8}` as SampleType, page.file.littleEndian), rowLength, step);
    return decodeSamples(bytes, type, true);
  }
  if (predictor !== FLOAT_DIFFERENCES || !type.startsWith("f")) {
    throw unsupported(`The TIFF file has the predictor ${predictor} for samples of ${bits} bits. Save it without one.`);
  }
  accumulate(bytes, (rowLength * bits) / 8, step);
  return decodeSamples(joinBytes(bytes, rowLength, bits / 8), type, true);
}

export function allocateSamples({ type }: PixelFormat, count: number): Samples {
  const held = ARRAYS[type === "f2" ? "f4" : type];
  return new held(allocateBytes(count * held.BYTES_PER_ELEMENT).buffer);
}

/** Fills `into` pixel after pixel. `shift` is added to the offsets of the page's strips. */
export function readPixels(page: Page, format: PixelFormat, into: Samples, shift = 0): void {
  const { width, height, depth, samples } = format;
  if ((page.number("fillOrder") ?? 1) !== 1)
    throw unsupported(
      "The TIFF file stores the bits of each byte in reverse order. Save it again from an image editor.",
    );
  const isTiled = page.count("tileWidth") > 0;
  const [offsets, lengths] = isTiled
    ? (["tileOffsets", "tileByteCounts"] as const)
    : (["stripOffsets", "stripByteCounts"] as const);
  const across = isTiled ? (page.number("tileWidth") ?? 0) : width;
  const down = isTiled ? (page.number("tileHeight") ?? 0) : Math.min(page.number("rowsPerStrip") || height, height);
  const [planes, step] = page.number("planarConfiguration") === 2 ? [samples, 1] : [1, samples];
  const deep = (isTiled && page.number("tileDepth")) || 1;
  const counts = [planes, Math.ceil(depth / deep), Math.ceil(height / down), Math.ceil(width / across)];
  const blocks = nodeCount(counts);
  if (!(page.count(offsets) >= blocks)) throw damaged("TIFF", "a page lacks some of its strips or tiles");
  const [pixels, size] = [bytesOf(into), into.BYTES_PER_ELEMENT];
  for (let index = 0; index < blocks; index++) {
    const offset = (page.number(offsets, index) ?? 0) + shift;
    const length = page.number(lengths, index) ?? page.file.bytes.length - offset;
    // A sparse file leaves out the tiles that are all zero.
    if (offset === 0 && length === 0) continue;
    const [plane, front, top, left] = indexAt(counts, index).map((i, axis) => i * [1, deep, down, across][axis]);
    const [layers, rows] = [Math.min(deep, depth - front), Math.min(down, height - top)];
    const columns = Math.min(across, width - left);
    const stored = page.file.slice(offset, length, "pixels");
    const block = decodeBlock(page, format, stored, [(layers - 1) * down + rows, across, step]);
    for (let layer = 0; layer < layers; layer++) {
      for (let row = 0; row < rows; row++) {
        const from = (layer * down + row) * across * step;
        const to = (((front + layer) * height + top + row) * width + left) * samples + plane;
        if (planes === 1) pixels.set(bytesOf(block.subarray(from, from + columns * step)), to * size);
        else for (let i = 0; i < columns; i++) (into as Float64Array)[to + i * samples] = block[from + i] as number;
      }
    }
  }
}
