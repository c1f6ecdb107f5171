// A file that is read from its start, stored or compressed. It inflates only what is asked for, so that a header is
// checked before its data cost anything.
import { Gunzip, Inflate, Unzlib } from "fflate";
import { adler32, checksum } from "../checksum.js";
import { IsofrontError } from "../error.js";
import { allocateBytes, damaged, join, MAX_BYTES, viewOf } from "./bytes.js";

export const GZIP_MAGIC = "\x1f\x8b";

/** A byte of deflate gives at most this many. */
const BEST_RATIO = 1032;
/** The compressed bytes that are inflated at a time. */
const STEP = 2 ** 13;
/** How much a compressed stream may hold past the data that its header describes. */
const MAX_SURPLUS = 2 ** 24;

export class Source {
  /** For messages. */
  format = "gzip";
  private held: Uint8Array = new Uint8Array();
  private place = 0;

  /** `most` is at least the size of all the pieces. */
  private constructor(
    private readonly pieces: Iterator<Uint8Array>,
    private readonly most: number,
    private readonly isCompressed: boolean,
  ) {}

  static stored(bytes: Uint8Array): Source {
    return new Source([bytes].values(), bytes.length, false);
  }

  static gzip(bytes: Uint8Array): Source {
    return new Source(gunzip(bytes), BEST_RATIO * bytes.length, true);
  }

  static zlib(bytes: Uint8Array): Source {
    return new Source(unzlib(bytes), BEST_RATIO * bytes.length, true);
  }

  /** A member of a zip archive, with the checksum that the archive lists for it. */
  static zipped(bytes: Uint8Array, isDeflated: boolean, crc: number): Source {
    return new Source(unzip(bytes, isDeflated, crc), (isDeflated ? BEST_RATIO : 1) * bytes.length, true);
  }

  /** The next bytes, or as many as are left. */
  peek(count: number): Uint8Array {
    const pieces = [this.held];
    for (let length = this.held.length, next: Uint8Array | undefined; length < count; length += next.length) {
      next = this.next();
      if (!next) break;
      pieces.push(next);
    }
    const full = pieces.filter((piece) => piece.length > 0);
    this.held = full.length === 1 ? full[0] : join(full);
    return this.held.subarray(0, count);
  }

  /** Refuses at once a size that the file cannot have. */
  expect(count: number, what: string): void {
    if (count > MAX_BYTES) {
      const message = `The ${this.format} file claims ${count} bytes of ${what}, and the limit is 4 GiB.`;
      throw new IsofrontError("TOO_LARGE", message);
    }
    if (count > this.most - this.place) throw this.short(count, what);
  }

  /** A copy of the next bytes. */
  read(count: number, what: string): Uint8Array<ArrayBuffer> {
    this.expect(count, what);
    const bytes = allocateBytes(count);
    this.skip(count, what, bytes);
    return bytes;
  }

  skip(count: number, what: string, into?: Uint8Array): void {
    this.expect(count, what);
    for (let done = 0; done < count; ) {
      const piece = this.held.length > 0 ? this.held : this.next();
      if (!piece) throw this.short(count, what);
      const taken = Math.min(piece.length, count - done);
      into?.set(piece.subarray(0, taken), done);
      this.held = piece.subarray(taken);
      done += taken;
    }
    this.place += count;
  }

  /** Goes on to the end of a compressed stream, where its checksum is. */
  finish(): void {
    if (this.isCompressed && this.peek(MAX_SURPLUS).length === MAX_SURPLUS) {
      throw damaged(this.format, "it inflates to far more than its header describes");
    }
  }

  private short(count: number, what: string): IsofrontError {
    return damaged(this.format, `it ends within its ${what}, which should have ${count} bytes`);
  }

  private next(): Uint8Array | undefined {
    try {
      return this.pieces.next().value;
    } catch (cause) {
      throw damaged(this.format, "it cannot be inflated", cause);
    }
  }
}

function* inflate(
  stream: Gunzip | Inflate | Unzlib,
  bytes: Uint8Array,
  see?: (piece: Uint8Array) => void,
): Generator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  stream.ondata = (piece) => {
    see?.(piece);
    pieces.push(piece);
  };
  for (let start = 0; start < bytes.length; start += STEP) {
    try {
      stream.push(bytes.subarray(start, start + STEP), start + STEP >= bytes.length);
    } finally {
      // What came before a fault may be all that is wanted.
      yield* pieces.splice(0);
    }
  }
}

/** fflate does not check the sum and the size that end each member. */
function* gunzip(bytes: Uint8Array): Generator<Uint8Array> {
  const [stream, view] = [new Gunzip(), viewOf(bytes)];
  let [sum, size, start] = [0, 0, 0];
  const endsAt = (end: number): boolean =>
    view.getUint32(end - 8, true) === sum && view.getUint32(end - 4, true) === size % 2 ** 32;
  stream.onmember = (offset) => {
    if (!endsAt(offset)) throw new Error("its checksum is wrong");
    [sum, size, start] = [0, 0, offset];
  };
  let fault: unknown;
  try {
    yield* inflate(stream, bytes, (piece) => {
      [sum, size] = [checksum(piece, sum), size + piece.length];
    });
  } catch (error) {
    fault = error;
  }
  // Some writers leave padding, or a line end, after the last member.
  for (let end = bytes.length; end >= start + 20; end--) if ((size > 0 || !fault) && endsAt(end)) return;
  throw fault ?? new Error("its checksum is wrong");
}

/** fflate does not check the sum that ends a zlib stream either. */
function* unzlib(bytes: Uint8Array): Generator<Uint8Array> {
  let sum = 1;
  yield* inflate(new Unzlib(), bytes, (piece) => {
    sum = adler32(piece, sum);
  });
  const view = viewOf(bytes);
  for (let at = bytes.length - 4; at >= 2; at--) if (view.getUint32(at) === sum) return;
  throw new Error("its checksum is wrong");
}

function* unzip(bytes: Uint8Array, isDeflated: boolean, crc: number): Generator<Uint8Array> {
  let sum = 0;
  for (const piece of isDeflated ? inflate(new Inflate(), bytes) : [bytes]) {
    sum = checksum(piece, sum);
    yield piece;
  }
  if (sum !== crc) throw new Error("its checksum is wrong");
}
