// Guards against what zarrita would decode to wrong values without a word.
import { registry } from "zarrita";
import { checksum } from "../checksum.js";

const CASTAGNOLI = 0x82f63b78;

interface Codec {
  name: string;
  configuration?: { codecs?: Codec[]; elementsize?: number; dtype?: string; astype?: string };
}

/** That of either version, as far as we look at it. */
export interface Metadata {
  dtype?: string;
  data_type?: string;
  fill_value?: unknown;
  codecs?: Codec[];
  filters?: ({ id: string } & Codec["configuration"])[] | null;
}

// zarrita's own codec drops the sum unchecked. The registry is this bundle's own.
const crc32c = {
  kind: "bytes_to_bytes",
  computeEncodedSize: (size: number): number => size + 4,
  decode(bytes: Uint8Array): Uint8Array {
    const [body, view] = [bytes.subarray(0, -4), new DataView(bytes.buffer, bytes.byteOffset, bytes.length)];
    if (checksum(body, 0, CASTAGNOLI) !== view.getUint32(body.length, true)) throw new Error("a checksum is wrong");
    return body;
  },
};

export function checkChecksums(): void {
  registry.set("crc32c", () => ({ fromConfig: () => crc32c }) as never);
}

function faultOf(codecs: Codec[], width: number): string | undefined {
  const names = codecs.map(({ name }) => name);
  if (names.includes("sharding_indexed")) {
    return names.length > 1 ? "a codec around its shards" : faultOf(codecs[0].configuration?.codecs ?? [], width);
  }
  if (names.indexOf("transpose") !== names.lastIndexOf("transpose")) return "two transpositions";
  for (const { name, configuration: { elementsize = 4, dtype, astype = dtype } = {} } of codecs) {
    if (name.endsWith("shuffle") && elementsize !== width) return "a shuffle that is not by whole values";
    if (name.endsWith("delta") && astype !== dtype) return "a delta filter that changes the type";
  }
  return undefined;
}

/** What the array has that cannot be read, if anything. */
export function unreadable({ dtype, data_type, codecs, filters }: Metadata): string | undefined {
  const width = dtype ? Number(/\d+/.exec(dtype)) : Number(/\d+/.exec(String(data_type)) ?? 8) / 8;
  if (width === 2 && /f/.test(String(dtype ?? data_type))) return "values in half precision";
  return faultOf(codecs ?? filters?.map(({ id, ...configuration }) => ({ name: id, configuration })) ?? [], width);
}
