// Refuses the layouts and codecs that zarrita would decode to wrong values without a word.
import { show } from "../check.js";

interface Codec {
  name: string;
  configuration?: {
    codecs?: Codec[];
    elementsize?: number;
    dtype?: string;
    astype?: string;
    endian?: string;
    chunk_shape?: number[];
    index_codecs?: Codec[];
    index_location?: string;
  };
}

/** A codec of version 2. */
type Filter = { id: string } & Codec["configuration"];

/** That of either version, as far as we look at it. */
export interface Metadata {
  zarr_format?: unknown;
  order?: unknown;
  chunk_grid?: Codec;
  chunk_key_encoding?: { name: string; configuration?: { separator?: string } };
  dimension_separator?: string;
  dtype?: string;
  data_type?: string;
  fill_value?: unknown;
  codecs?: Codec[];
  filters?: Filter[] | null;
  compressor?: Filter | null;
  storage_transformers?: unknown[];
}

/** Those of an array in version 3. Any other must be understood, unless it says that it need not be. */
const FIELDS = [
  "zarr_format",
  "node_type",
  "shape",
  "data_type",
  "chunk_grid",
  "chunk_key_encoding",
  "fill_value",
  "codecs",
  "attributes",
  "storage_transformers",
  "dimension_names",
];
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
  if (!codecs.every(({ configuration }) => /^(little|big)$/.test(configuration?.endian ?? "little"))) return false;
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

function unreadableShards({ codecs, chunk_grid }: Metadata): string | undefined {
  if (codecs?.[0]?.name !== "sharding_indexed") return undefined;
  const { chunk_shape = [], index_codecs = [], index_location = "end" } = codecs[0].configuration ?? {};
  if (!/^bytes(, crc32c)?$/.test(namesOf(index_codecs)))
    return `shards whose index has the codecs ${namesOf(index_codecs)}`;
  if (!/^(start|end)$/.test(index_location)) return `shards whose index is at ${show(index_location)}`;
  const isWhole = chunk_grid?.configuration?.chunk_shape?.every((length, axis) => length % chunk_shape[axis] === 0);
  return isWhole ? undefined : "shards that do not hold a whole number of chunks";
}

function unreadableLayout(metadata: Metadata, version: 2 | 3): string | undefined {
  const { zarr_format = version, order = "C", chunk_grid } = metadata;
  if (zarr_format !== version) return `the zarr_format ${show(zarr_format)} in a file of version ${version}`;
  if (version === 2) return order === "C" || order === "F" ? undefined : `the order ${show(order)}`;
  const extension = Object.entries(metadata).find(
    ([name, value]) => !FIELDS.includes(name) && value?.must_understand !== false,
  );
  if (extension) return `the extension ${show(extension[0])}`;
  return chunk_grid?.name === "regular" ? unreadableShards(metadata) : `the chunk grid ${show(chunk_grid?.name)}`;
}

/** What the array has that cannot be read, if anything. */
export function unreadable(metadata: Metadata, version: 2 | 3): string | undefined {
  const { dtype, data_type, codecs, filters, compressor, storage_transformers } = metadata;
  // A group has no type.
  const layout = (dtype ?? data_type) && unreadableLayout(metadata, version);
  if (layout) return layout;
  const type = dtype === undefined ? numpyType(String(data_type)) : plain(String(dtype));
  if (/^>?f2$/.test(type)) return "values in half precision";
  if (storage_transformers?.length) return "a storage transformer";
  const older = [...(filters ?? []), ...(compressor ? [compressor] : [])];
  const chain = codecs ?? older.map(({ id, ...configuration }) => ({ name: id, configuration }));
  if (isProved(chain, type, codecs ? 3 : 2)) return undefined;
  return `the codecs ${namesOf(chain)}, in an order or with settings that isofront cannot be sure to read`;
}
