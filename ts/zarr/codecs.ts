// Guards against what zarrita would decode to wrong values without a word.
import { registry } from "zarrita";
import { checksum } from "../checksum.js";

const CASTAGNOLI = 0x82f63b78;

interface Codec {
  name: string;
  configuration?: { codecs?: Codec[]; elementsize?: number; dtype?: string; astype?: string; endian?: string };
}

/** A codec of version 2. */
type Filter = { id: string } & Codec["configuration"];

/** That of either version, as far as we look at it. */
export interface Metadata {
  dtype?: string;
  data_type?: string;
  fill_value?: unknown;
  codecs?: Codec[];
  filters?: Filter[] | null;
  compressor?: Filter | null;
  storage_transformers?: unknown[];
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

const FILTERS = ["bitround", "delta", "fixedscaleoffset"];
const COMPRESSORS = ["blosc", "gzip", "lz4", "zlib", "zstd"];

/** The width and kind of a NumPy type without its byte order, which for one byte has no meaning. */
const plain = (dtype: string): string => dtype.replace(/^[<|=]|^>(?=.1$)/, "");

/** NumPy's name for a type of version 3. */
function numpyType(name: string): string {
  return name === "bool" ? "b1" : `${name[0]}${Number(/\d+/.exec(name)) / 8}`;
}

/** zarrita casts scaled values to the array's type before it unscales them, so that type must hold them all. */
function holdsAll(type: string, stored: string): boolean {
  if (stored === type) return /^>?([iu][124]|f[48])$/.test(type);
  return /^[iu][12]$/.test(stored) ? /^(f[48]|i4)$/.test(type) : /^[iuf]4$/.test(stored) && type === "f8";
}

/**
 * Whether a chain is of the kind that the tests prove against zarr-python. Filters of values come first, each for the
 * type that it is given. Then come compressors, checksums and shuffles by whole values. `type` is that of the array, and
 * starts with ">" if version 2 stores it big-endian.
 */
function isProved(codecs: Codec[], type: string, version: 2 | 3): boolean {
  if (codecs[0]?.name === "sharding_indexed") {
    const inner = codecs[0].configuration?.codecs ?? [];
    return codecs.length === 1 && inner[0]?.name !== "sharding_indexed" && isProved(inner, type, version);
  }
  const rest = codecs.map(({ name, configuration }) => ({ ...configuration, name: name.replace(/^numcodecs\./, "") }));
  // A shuffle of single bytes changes nothing.
  if (rest[0]?.name === "shuffle" && rest[0].elementsize === 1 && type.endsWith("1")) rest.shift();
  if (rest[0]?.name === "transpose") rest.shift();
  let [stored, hasDelta] = [type, false];
  for (; FILTERS.includes(rest[0]?.name); rest.shift()) {
    const [{ name, dtype = "", astype = dtype }] = rest;
    const [from, to] = name === "bitround" ? [stored, stored] : [plain(dtype), plain(astype)];
    const isSound = { bitround: stored.startsWith("f"), delta: to === from && to !== "b1" }[name];
    if (from !== stored || !(isSound ?? (version === 2 && holdsAll(from, to)))) return false;
    [stored, hasDelta] = [to, hasDelta || name === "delta"];
  }
  // The two libraries disagree on the byte order of deltas in version 3.
  if (rest[0]?.name === "bytes" && rest.shift()?.endian === "big" && hasDelta) return false;
  return rest.every(({ name, elementsize = 4 }) =>
    name === "shuffle"
      ? elementsize === Number(stored.at(-1))
      : COMPRESSORS.includes(name) || (version === 3 && name === "crc32c"),
  );
}

function namesOf(codecs: Codec[]): string {
  const inner = ({ configuration }: Codec): string =>
    configuration?.codecs ? ` (${namesOf(configuration.codecs)})` : "";
  return codecs.map((codec) => `${codec.name}${inner(codec)}`).join(", ");
}

/** What the array has that cannot be read, if anything. */
export function unreadable({
  dtype,
  data_type,
  codecs,
  filters,
  compressor,
  storage_transformers,
}: Metadata): string | undefined {
  const type = dtype === undefined ? numpyType(String(data_type)) : plain(String(dtype));
  if (/^>?f2$/.test(type)) return "values in half precision";
  if (storage_transformers?.length) return "a storage transformer";
  const older = [...(filters ?? []), ...(compressor ? [compressor] : [])];
  const chain = codecs ?? older.map(({ id, ...configuration }) => ({ name: id, configuration }));
  if (isProved(chain, type, codecs ? 3 : 2)) return undefined;
  return `the codecs ${namesOf(chain)}, in an order or with settings that isofront cannot be sure to read`;
}
