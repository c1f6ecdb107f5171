// Writes a TIFF stack the way that ImageJ does: uncompressed, with its spacing and unit in the description.
import { IsofrontError } from "../error.js";
import type { Axis } from "../grid/axes.js";
import type { Field } from "../grid/types.js";
import { encodeText } from "../text.js";
import { bytesOf, join, MAX_BYTES, unsupported, viewOf } from "./bytes.js";
import { finiteRange, type Samples, typeOf } from "./samples.js";
import { FIELD_TYPES, TAGS, type Tag } from "./tiff-directory.js";
import { asciiUnit } from "./units.js";
import { World } from "./world.js";

/** A list of two numbers is a fraction. */
type Tags = Partial<Record<Tag, number[] | string>>;

const LONG_TAGS: Tag[] = ["width", "height", "rowsPerStrip", "stripOffsets", "stripByteCounts"];
const [HEADER_SIZE, ENTRY_SIZE] = [8, 12];

function encodeValue(tag: Tag, value: number[] | string): [type: number, count: number, bytes: Uint8Array] {
  if (typeof value === "string") {
    const bytes = encodeText(`${value}\0`);
    return [FIELD_TYPES.ascii, bytes.length, bytes];
  }
  if (value.length === 2) return [FIELD_TYPES.rational, 1, bytesOf(Uint32Array.from(value))];
  if (LONG_TAGS.includes(tag)) return [FIELD_TYPES.long, 1, bytesOf(Uint32Array.from(value))];
  return [FIELD_TYPES.short, 1, bytesOf(Uint16Array.from(value))];
}

/** A directory that starts at `start`, followed by the values that do not fit in it. */
function directory(tags: Tags, start: number, isLast: boolean): Uint8Array {
  const entries = (Object.entries(tags) as [Tag, number[] | string][]).sort(([a], [b]) => TAGS[a] - TAGS[b]);
  const table = new Uint8Array(2 + entries.length * ENTRY_SIZE + 4);
  const [view, parts] = [viewOf(table), [table] as Uint8Array[]];
  let end = start + table.length;
  view.setUint16(0, entries.length, true);
  for (const [i, [tag, value]] of entries.entries()) {
    const [[type, count, bytes], at] = [encodeValue(tag, value), 2 + i * ENTRY_SIZE];
    view.setUint16(at, TAGS[tag], true);
    view.setUint16(at + 2, type, true);
    view.setUint32(at + 4, count, true);
    if (bytes.length <= 4) table.set(bytes, at + 8);
    else {
      view.setUint32(at + 8, end, true);
      parts.push(bytes, new Uint8Array(bytes.length % 2));
      end += bytes.length + (bytes.length % 2);
    }
  }
  view.setUint32(table.length - 4, isLast ? 0 : end, true);
  if (end >= MAX_BYTES) throw new IsofrontError("TOO_LARGE", "A TIFF file is limited to 4 GiB. Write NRRD or NIfTI.");
  return join(parts);
}

/** A grey page for each strip. The strips come first, with no gap between them, as ImageJ expects. */
function encodeTiff(strips: Uint8Array[], { description, ...tags }: Tags): Uint8Array {
  const pixelsEnd = strips.reduce((sum, strip) => sum + strip.length, HEADER_SIZE);
  const first = pixelsEnd + (pixelsEnd % 2);
  let [offset, start] = [HEADER_SIZE, first];
  const directories = strips.map((strip, i) => {
    const own = {
      stripOffsets: [offset],
      stripByteCounts: [strip.length],
      ...(i === 0 && description && { description }),
    };
    const common = { photometric: [1], samplesPerPixel: [1], rowsPerStrip: tags.height };
    const bytes = directory({ ...common, ...tags, ...own }, start, i === strips.length - 1);
    [offset, start] = [offset + strip.length, start + bytes.length];
    return bytes;
  });
  return join(["II*\0", Uint32Array.of(first), ...strips, new Uint8Array(pixelsEnd % 2), ...directories]);
}

/** The number of pixels in a unit, as the last convergent of its continued fraction whose parts have 32 bits. */
function resolution(spacing: number): number[] {
  let [before, best] = [
    [0, 1],
    [1, 0],
  ];
  for (let rest = 1 / spacing; best[1] / best[0] !== spacing; rest = 1 / (rest % 1)) {
    const next = best.map((part, i) => Math.floor(rest) * part + before[i]);
    if (!(Math.max(...next) < 2 ** 32)) break;
    [before, best] = [best, next];
  }
  if (Math.abs(best[1] / best[0] / spacing - 1) < 1e-6) return best;
  throw unsupported(`A TIFF file cannot hold the spacing ${spacing}. Give it in another unit, or write NRRD.`);
}

/**
 * Neither ImageJ nor ITK opens a stack of 64 bits, and ImageJ takes all bytes for unsigned. Integers that need 64 bits
 * keep them, since they are labels that must stay apart.
 */
function inUsualType(data: Samples): Samples {
  const type = typeOf(data);
  if (type === "i1") return new Int16Array(data as Int8Array);
  if (data.BYTES_PER_ELEMENT < 8) return data;
  const [min, max] = finiteRange(data);
  if (type !== "f8") {
    if (min >= -(2 ** 31) && max < 2 ** 31) return Int32Array.from(data as BigInt64Array, Number);
    return min >= 0 && max < 2 ** 32 ? Uint32Array.from(data as BigInt64Array, Number) : data;
  }
  const largest = Math.max(-min, max);
  if (largest > 0 && [0, Infinity].includes(Math.fround(largest))) {
    throw unsupported(`A TIFF stack has single precision, which cannot hold ${largest}. Write NRRD, NIfTI or .npy.`);
  }
  return new Float32Array(data as Float64Array);
}

export function writeTiff(field: Field<Samples>, axes: Axis[]): Uint8Array {
  const [{ shape, meta }, data] = [field, inUsualType(field.data)];
  const { origin } = new World(field, axes).placement("TIFF");
  const [slices, height, width] = [1, 1, ...shape].slice(-3);
  const sizes = [...axes.map((axis) => axis.spacing).reverse(), 1, 1];
  // With no matrix, the world's x is along the first axis and not the last.
  const corner = meta?.affine === undefined ? axes.map((axis) => axis.origin).reverse() : origin;
  const lines = [
    "ImageJ=1.11a",
    `images=${slices}`,
    `slices=${slices}`,
    `unit=${asciiUnit(meta?.unit) || "pixel"}`,
    ...(shape.length === 3 ? [`spacing=${sizes[2]}`] : []),
    ...corner.slice(0, shape.length).flatMap((x, i) => (x ? `${"xyz"[i]}origin=${-x / sizes[i]}` : [])),
  ];
  const perSlice = height * width;
  const strips = Array.from({ length: slices }, (_, i) => bytesOf(data.subarray(i * perSlice, (i + 1) * perSlice)));
  return encodeTiff(strips, {
    width: [width],
    height: [height],
    bitsPerSample: [8 * data.BYTES_PER_ELEMENT],
    sampleFormat: [1 + "uif".indexOf(typeOf(data)[0])],
    compression: [1],
    description: `${lines.join("\n")}\n`,
    xResolution: resolution(sizes[0]),
    yResolution: resolution(sizes[1]),
    resolutionUnit: [1],
  });
}
