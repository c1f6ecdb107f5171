// Finds the chunks and shards that are damaged or cut short, where zarrita would decode them without a word.
import { registry } from "zarrita";
import { checksum } from "../checksum.js";

const CASTAGNOLI = 0x82f63b78;
/** The length of Blosc's header, whose last four bytes give that of the whole chunk. */
const BLOSC_HEADER = 16;
/** The offset and length of a chunk that a shard does not hold. */
const ABSENT = 2n ** 64n - 1n;

interface Decoder {
  decode(bytes: Uint8Array): Uint8Array | Promise<Uint8Array>;
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

// zarrita's own codec drops the sum unchecked.
const crc32c = {
  kind: "bytes_to_bytes",
  computeEncodedSize: (size: number): number => size + 4,
  decode(bytes: Uint8Array): Uint8Array {
    const body = bytes.subarray(0, -4);
    if (bytes.length < 4 || checksum(body, 0, CASTAGNOLI) !== viewOf(bytes).getUint32(body.length, true))
      throw new Error("a checksum is wrong");
    return body;
  },
};

/** Blosc trusts its header, and reads past the end of what it is given. */
function checkedBlosc(blosc: Decoder): Decoder & { kind: string } {
  return {
    kind: "bytes_to_bytes",
    decode(bytes) {
      if (bytes.length < BLOSC_HEADER) throw new Error("its header is not whole");
      const length = viewOf(bytes).getUint32(BLOSC_HEADER - 4, true);
      if (bytes.length < length) throw new Error(`it has ${bytes.length} of its ${length} bytes`);
      return blosc.decode(bytes);
    },
  };
}

let isGuarded = false;

/** The registry is this bundle's own. */
export function guardCodecs(): void {
  if (isGuarded) return;
  isGuarded = true;
  registry.set("crc32c", () => ({ fromConfig: () => crc32c }) as never);
  const load = registry.get("blosc") as unknown as () => Promise<{ fromConfig(configuration: unknown): Decoder }>;
  for (const name of ["blosc", "numcodecs.blosc"]) {
    registry.set(name, async () => {
      const Blosc = await load();
      return { fromConfig: (configuration: unknown) => checkedBlosc(Blosc.fromConfig(configuration)) } as never;
    });
  }
}

/**
 * Checks an index that ends a shard and has no checksum. In a shard that is cut short, other bytes are in its place, and
 * the chunks that they list do not end where the index starts.
 */
export function checkIndex(index: Uint8Array, start: number, isLittleEndian: boolean): void {
  let [view, end] = [viewOf(index), 0];
  for (let at = 0; at < index.length; at += 16) {
    const [offset, length] = [at, at + 8].map((place) => view.getBigUint64(place, isLittleEndian));
    if (offset !== ABSENT || length !== ABSENT) end = Math.max(end, Number(offset + length));
  }
  if (end !== start) throw new Error("the index of its shard does not match the shard's length");
}
