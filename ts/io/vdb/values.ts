// Reads the values of one node of a .vdb tree.
import { bytesOf } from "../bytes.js";
import { fromHalf } from "../samples.js";
import { Source } from "../source.js";
import { unpackBlosc } from "./blosc.js";
import { broken, type Cursor } from "./cursor.js";
import { ACTIVE_ONLY, BLOSC, ZIP } from "./tree.js";

/** How a grid stores its values. */
export interface Encoding {
  compression: number;
  isHalf: boolean;
}

/** The byte before a node's values says what the inactive ones are. With these, a mask picks one of two for each. */
const WITH_MASK = [3, 4, 5];
/** With these, the first of the two is given. It is otherwise the background for 0, and minus that for the others. */
const WITH_FIRST = [2, 4, 5];
/** With the one, the second is given, and is not the background. With the other, all values are listed. */
const [WITH_SECOND, ALL_LISTED] = [5, 6];

export const isOn = (mask: Uint8Array, bit: number): boolean => ((mask[bit >> 3] >> (bit & 7)) & 1) === 1;

export function countOn(mask: Uint8Array): number {
  let count = 0;
  for (let i = 0; i < mask.length; i++) for (let rest = mask[i]; rest > 0; rest &= rest - 1) count++;
  return count;
}

function unzip(packed: Uint8Array, into: Uint8Array): void {
  const source = Source.zlib(packed);
  source.format = ".vdb";
  source.skip(into.length, "values", into);
  if (source.peek(1).length > 0) throw broken("a node has too many values");
}

function unpack(cursor: Cursor, compression: number, into: Uint8Array): void {
  // A length that is not positive is that of bytes which were not worth packing.
  const length = compression & (ZIP | BLOSC) ? cursor.int64() : -into.length;
  if (length > 0) (compression & BLOSC ? unpackBlosc : unzip)(cursor.bytes(length), into);
  else if (-length === into.length) into.set(cursor.bytes(into.length));
  else throw broken("a node has the wrong number of values");
}

export class ValueReader {
  private readonly floats = new Float32Array(32 ** 3);
  private readonly halves = new Uint16Array(32 ** 3);

  constructor(
    private readonly cursor: Cursor,
    private readonly encoding: Encoding,
    private readonly background: number,
  ) {}

  /** A value for each bit of the node's mask. They last until the next call. */
  read(active: Uint8Array): Float32Array {
    const { cursor, background, floats } = this;
    const [kind, size] = [cursor.byte(), 8 * active.length];
    if (kind > ALL_LISTED) throw broken("a node's values are stored in no known way");
    const first = WITH_FIRST.includes(kind) ? cursor.float() : kind === 0 ? background : -background;
    const second = kind === WITH_SECOND ? cursor.float() : background;
    const picks = WITH_MASK.includes(kind) ? cursor.bytes(active.length) : undefined;
    let listed = this.encoding.compression & ACTIVE_ONLY && kind !== ALL_LISTED ? countOn(active) : size;
    this.readList(listed);
    for (let i = size - 1; i >= listed; i--) {
      floats[i] = isOn(active, i) ? floats[--listed] : picks && isOn(picks, i) ? second : first;
    }
    for (let i = 0; i < size; i++) if (Number.isNaN(floats[i])) throw broken("it has a value that is NaN");
    return floats.subarray(0, size);
  }

  private readList(count: number): void {
    const { compression, isHalf } = this.encoding;
    // An empty list of halves has not even a length.
    if (isHalf && count === 0) return;
    unpack(this.cursor, compression, bytesOf((isHalf ? this.halves : this.floats).subarray(0, count)));
    for (let i = 0; isHalf && i < count; i++) this.floats[i] = fromHalf(this.halves[i]);
  }
}
