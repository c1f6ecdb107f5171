// Unpacks Blosc as OpenVDB uses it: blocks of LZ4, whose bytes are sorted by their place in a value.
import { unsupported } from "../bytes.js";
import { broken, Cursor } from "./cursor.js";

const [SHUFFLED, STORED, BITS_SHUFFLED, UNSPLIT] = [1, 2, 4, 16];
const CODECS = ["BloscLZ", "LZ4", "Snappy", "zlib", "Zstandard"];

/** A block has a stream for each byte of a value, if values are no wider and no fewer than this. */
const [MAX_STREAMS, MIN_VALUES] = [16, 128];

/** Whether the sequences of literals and matches fill `into` exactly. */
function unpackLz4(packed: Uint8Array, into: Uint8Array): boolean {
  let [from, to] = [0, 0];
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more && from < packed.length; more = packed[from++] === 255) length += packed[from];
    return length;
  };
  while (from < packed.length) {
    const token = packed[from++];
    const literals = lengthFrom(token >> 4);
    if (from + literals > packed.length || to + literals > into.length) return false;
    for (const end = to + literals; to < end; ) into[to++] = packed[from++];
    if (from + 2 > packed.length) break;
    const back = packed[from++] | (packed[from++] << 8);
    const end = to + 4 + lengthFrom(token & 15);
    if (back === 0 || back > to || end > into.length) return false;
    for (; to < end; to++) into[to] = into[to - back];
  }
  return from === packed.length && to === into.length;
}

function unshuffle(block: Uint8Array, width: number): void {
  const [sorted, count] = [new Uint8Array(block), Math.floor(block.length / width)];
  for (let byte = 0; byte < width; byte++) {
    for (let i = 0; i < count; i++) block[i * width + byte] = sorted[byte * count + i];
  }
}

export function unpackBlosc(packed: Uint8Array, into: Uint8Array): void {
  const header = new Cursor(packed, 2);
  const [flags, width, length, blockLength] = [header.byte(), header.byte(), header.int32(), header.int32()];
  if (header.int32() !== packed.length || length !== into.length || width === 0 || (length > 0 && blockLength <= 0)) {
    throw broken("the sizes in a Blosc header are wrong");
  }
  if (flags & STORED) {
    into.set(header.bytes(length));
    return;
  }
  const codec = flags & BITS_SHUFFLED ? "shuffled bits" : (CODECS[flags >> 5] ?? "an unknown codec");
  if (length > 0 && codec !== "LZ4") {
    throw unsupported(`The .vdb file has Blosc with ${codec}, and not with LZ4. Save it again with OpenVDB.`);
  }
  for (let start = 0; start < length; start += blockLength) {
    const [block, streams] = [into.subarray(start, start + blockLength), new Cursor(packed, header.int32() >>> 0)];
    const maySplit = !(flags & UNSPLIT) && width <= MAX_STREAMS && blockLength >= MIN_VALUES * width;
    const size = maySplit && block.length === blockLength ? Math.floor(blockLength / width) : block.length;
    for (let at = 0; at < block.length; at += size) {
      const [stream, part] = [streams.counted(), block.subarray(at, at + size)];
      if (stream.length === part.length) part.set(stream);
      else if (!unpackLz4(stream, part)) throw broken("a block of Blosc cannot be unpacked");
    }
    if (flags & SHUFFLED) unshuffle(block, width);
  }
}
