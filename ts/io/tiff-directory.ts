// The directories of a TIFF or BigTIFF file: one table of tags for each page.
import { decodeText } from "../text.js";
import { damaged, startsWith, viewOf } from "./bytes.js";

export const TAGS = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  description: 270,
  stripOffsets: 273,
  orientation: 274,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  xResolution: 282,
  yResolution: 283,
  planarConfiguration: 284,
  xPosition: 286,
  yPosition: 287,
  resolutionUnit: 296,
  software: 305,
  predictor: 317,
  colourMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  extraSamples: 338,
  sampleFormat: 339,
  imageDepth: 32997,
  tileDepth: 32998,
  gelScale: 33446,
  geoScale: 33550,
  metaMorphSettings: 33628,
  metaMorphPlanes: 33629,
  geoTiePoints: 33922,
  zeissSem: 34118,
  geoMatrix: 34264,
  fluoView: 34361,
  zeissLsm: 34412,
  fei: 34682,
  geoKeys: 34735,
  gdalNotes: 42112,
  noData: 42113,
  microManager: 51123,
};
export type Tag = keyof typeof TAGS;

export const FIELD_TYPES = { ascii: 2, short: 3, long: 4, rational: 5, double: 12 };
/** The bytes of a value, for the types that hold text, whole numbers, fractions or doubles. */
const WIDTHS: Record<number, number | undefined> = {
  1: 1,
  2: 1,
  3: 2,
  4: 4,
  5: 8,
  6: 1,
  7: 1,
  8: 2,
  9: 4,
  12: 8,
  16: 8,
};
/** The tags that may hold more than whole numbers. */
const REAL_TAGS = /^([xy](Resolution|Position)|geo(Scale|TiePoints|Matrix))$/;
const KNOWN_TAGS = new Set(Object.values(TAGS));

export const isTiff = (start: Uint8Array): boolean =>
  ["II*\0", "MM\0*", "II+\0", "MM\0+"].some((magic) => startsWith(start, magic));

interface Entry {
  type: number;
  count: number;
  /** Where its values are in the file. */
  at: number;
}

export class TiffFile {
  readonly littleEndian: boolean;
  private readonly view: DataView;

  constructor(readonly bytes: Uint8Array) {
    this.littleEndian = bytes[0] === 0x49;
    this.view = viewOf(bytes);
  }

  slice(at: number, length: number, what: string): Uint8Array {
    if (!(at + length <= this.bytes.length)) throw damaged("TIFF", `it ends before its ${what}`);
    return this.bytes.subarray(at, at + length);
  }

  integer(at: number, width: number): number {
    if (at + width > this.bytes.length) throw damaged("TIFF", "it ends within a directory");
    if (width === 8) return Number(this.view.getBigUint64(at, this.littleEndian));
    return width === 1 ? this.bytes[at] : this.view[width === 2 ? "getUint16" : "getUint32"](at, this.littleEndian);
  }

  double(at: number): number {
    return viewOf(this.slice(at, 8, "tags")).getFloat64(0, this.littleEndian);
  }

  fraction(at: number): number {
    return this.integer(at, 4) / this.integer(at + 4, 4);
  }

  text(at: number, length: number): string {
    const bytes = this.slice(at, length, "description");
    const text = decodeText(bytes);
    // Older programs write a micro sign in Latin-1.
    const isLatin = text.includes("\uFFFD");
    return (isLatin ? Array.from(bytes, (byte) => String.fromCharCode(byte)).join("") : text).split("\0")[0];
  }

  *pages(): Generator<Page> {
    const isBig = this.integer(2, 2) === 43;
    const [pointer, counter] = isBig ? [8, 8] : [4, 2];
    const entrySize = 4 + 2 * pointer;
    // Directories do not overlap, so together they are smaller than the file. This also ends a chain that is a circle.
    let room = this.bytes.length;
    for (let at = this.integer(pointer, pointer); at !== 0; at = this.integer(at, pointer)) {
      const [count, entries] = [this.integer(at, counter), new Map<number, Entry>()];
      room -= counter + count * entrySize + pointer;
      if (room < 0 || count === 0) throw damaged("TIFF", "its directories are empty, overlap or run in a circle");
      at += counter;
      for (let i = 0; i < count; i++, at += entrySize) {
        const [tag, type, length] = [this.integer(at, 2), this.integer(at + 2, 2), this.integer(at + 4, pointer)];
        if (!KNOWN_TAGS.has(tag) || entries.has(tag)) continue;
        const value = at + 4 + pointer;
        const isInline = length * (WIDTHS[type] ?? 0) <= pointer;
        entries.set(tag, { type, count: length, at: isInline ? value : this.integer(value, pointer) });
      }
      yield new Page(this, entries);
    }
  }
}

export class Page {
  constructor(
    readonly file: TiffFile,
    private readonly entries: Map<number, Entry>,
  ) {}

  count(tag: Tag): number {
    return this.entries.get(TAGS[tag])?.count ?? 0;
  }

  number(tag: Tag, index = 0): number | undefined {
    const entry = this.entries.get(TAGS[tag]);
    if (!entry || index >= entry.count) return undefined;
    const [isFraction, isDouble] = [entry.type === FIELD_TYPES.rational, entry.type === FIELD_TYPES.double];
    const width = WIDTHS[entry.type];
    if (!width || ((isFraction || isDouble) && !REAL_TAGS.test(tag))) {
      throw damaged("TIFF", `its tag ${TAGS[tag]} has the wrong type`);
    }
    const at = entry.at + index * width;
    return isFraction ? this.file.fraction(at) : isDouble ? this.file.double(at) : this.file.integer(at, width);
  }

  /** Up to the first 1024. */
  numbers(tag: Tag): number[] {
    return Array.from({ length: Math.min(this.count(tag), 1024) }, (_, i) => this.number(tag, i) ?? 0);
  }

  /** Where the values are, for a tag that has a layout of its own. */
  start(tag: Tag): number {
    return this.entries.get(TAGS[tag])?.at ?? 0;
  }

  text(tag: Tag): string {
    const entry = this.entries.get(TAGS[tag]);
    return entry ? this.file.text(entry.at, entry.count) : "";
  }
}
