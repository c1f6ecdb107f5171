// The samples of a PNG file: its chunks, filters and interlacing.
import { show } from "../check.js";
import { checksum } from "../checksum.js";
import { checkShape } from "../grid/axes.js";
import { damaged, join, unsupported, viewOf } from "./bytes.js";
import type { Picture } from "./picture.js";
import { Source } from "./source.js";

export const PNG_MAGIC = "\x89PNG\r\n\x1a\n";

/** For each colour type: its channels, and then the bit depths that it can have. */
const COLOUR_TYPES: Record<number, number[] | undefined> = {
  0: [1, 1, 2, 4, 8, 16],
  2: [3, 8, 16],
  3: [1, 1, 2, 4, 8],
  4: [2, 8, 16],
  6: [4, 8, 16],
};
/** For each pass of Adam7: its first column and row, and its steps between them. */
const PASSES = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

export type Chunks = Map<string, Uint8Array[] | undefined>;

export function readChunks(file: Uint8Array): Chunks {
  const [view, chunks] = [viewOf(file), new Map<string, Uint8Array[]>()];
  for (let at = PNG_MAGIC.length; ; ) {
    const name = String.fromCharCode(...file.subarray(at + 4, at + 8));
    if (name === "IEND") return chunks;
    const end = at + 8 + (name.length === 4 ? view.getUint32(at) : 0);
    if (end + 4 > file.length) throw damaged("PNG", "it ends before its last chunk");
    if (checksum(file.subarray(at + 4, end)) !== view.getUint32(end)) throw damaged("PNG", "a checksum is wrong");
    // A chunk whose name starts with a capital changes how the pixels are read.
    if (/^[A-Z]/.test(name) && !["IHDR", "PLTE", "IDAT"].includes(name)) {
      throw unsupported(`The PNG file needs its chunk ${show(name)}, which is not standard. Save it as a usual PNG.`);
    }
    if (!chunks.has(name)) chunks.set(name, []);
    chunks.get(name)?.push(file.subarray(at + 8, end));
    at = end + 4;
  }
}

function paeth(left: number, above: number, corner: number): number {
  const [a, b, c] = [Math.abs(above - corner), Math.abs(left - corner), Math.abs(left + above - 2 * corner)];
  return a <= b && a <= c ? left : b <= c ? above : corner;
}

/** A row starts with its filter, which predicts each byte from those of the pixels before and above. */
function unfilter(row: Uint8Array, above: Uint8Array, pixel: number): void {
  const filter = row[0];
  if (filter > 4) throw damaged("PNG", `a row has the filter ${filter}`);
  for (let i = 1; filter > 0 && i < row.length; i++) {
    const left = i > pixel ? row[i - pixel] : 0;
    if (filter === 4) row[i] += paeth(left, above[i], i > pixel ? above[i - pixel] : 0);
    else row[i] += filter === 1 ? left : filter === 2 ? above[i] : (left + above[i]) >> 1;
  }
}

function unpack(row: Uint8Array, depth: number, samples: Uint16Array): void {
  for (let i = 0; i < samples.length; i++) {
    const at = 1 + Math.floor((i * depth) / 8);
    samples[i] =
      depth === 16 ? 256 * row[at] + row[at + 1] : (row[at] >> (8 - depth - ((i * depth) % 8))) & ((1 << depth) - 1);
  }
}

export function decodePng(chunks: Chunks): Picture {
  const [header, palette, transparency] = ["IHDR", "PLTE", "tRNS"].map((name) => chunks.get(name)?.[0]);
  if (header?.length !== 13) throw damaged("PNG", "it has no header");
  const [width, height] = [0, 4].map((at) => viewOf(header).getUint32(at));
  const [depth, colourType, compression, filtering, interlacing] = header.subarray(8);
  const [channels, ...depths] = COLOUR_TYPES[colourType] ?? [];
  if (!depths.includes(depth) || compression + filtering > 0 || interlacing > 1 || width * height === 0) {
    throw damaged("PNG", "its header is not valid");
  }
  if (colourType === 3 && !palette) throw damaged("PNG", "it has no palette");
  const [shape, source] = [checkShape([height, width]), Source.zlib(join(chunks.get("IDAT") ?? []))];
  source.format = "PNG";
  source.expect(Math.floor((width * height * channels * depth) / 8), "pixels");

  const visit: Picture["visit"] = (see) => {
    for (const [left, top, across, down] of interlacing ? PASSES : [[0, 0, 1, 1]]) {
      const columns = Math.ceil((width - left) / across);
      if (columns <= 0) continue;
      const samples = new Uint16Array(columns * channels);
      let [row, above] = [0, 1].map(() => new Uint8Array(1 + Math.ceil((samples.length * depth) / 8)));
      for (let y = top; y < height; y += down, [row, above] = [above, row]) {
        source.skip(row.length, "next row", row);
        unfilter(row, above, Math.ceil((channels * depth) / 8));
        unpack(row, depth, samples);
        for (let i = 0; i < columns; i++) see(y * width + left + i * across, samples, i * channels);
      }
    }
  };
  return { shape, depth, channels, palette: colourType === 3 ? palette : undefined, transparency, visit };
}
