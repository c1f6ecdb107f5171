// NumPy's .npz: a zip archive of .npy files. Only the array that is asked for is inflated, after its header is checked.
import { show } from "../check.js";
import { IsofrontError } from "../error.js";
import type { Field } from "../grid/types.js";
import { decodeText } from "../text.js";
import { damaged, startsWith, unsupported, viewOf } from "./bytes.js";
import { NPY_MAGIC, readNpy, readNpyHeader } from "./npy.js";
import type { Samples } from "./samples.js";
import { Source } from "./source.js";

export const ZIP_MAGIC = "PK\x03\x04";

const [END_RECORD, DIRECTORY_ENTRY] = [0x06054b50, 0x02014b50];
const [STORED, DEFLATED] = [0, 8];
/** A size or an offset with this value is given in 64 bits, in an extra field of the id 1. */
const IN_EXTRA_FIELD = 0xffffffff;
/** The record that ends an archive has 22 bytes, and a comment of up to 65535. */
const [END_SIZE, MAX_COMMENT] = [22, 65535];
/** The most arrays that a message lists. */
const MAX_NAMES = 12;

interface Member {
  name: string;
  isReadable: boolean;
  isDeflated: boolean;
  crc: number;
  stored: Uint8Array;
}

/** The offsets within each record are those of PKWARE's specification. */
function* members(file: Uint8Array): Generator<Member> {
  const view = viewOf(file);
  const integer = (at: number, width: 2 | 4 | 8): number => {
    if (!(at >= 0 && at + width <= file.length)) throw damaged(".npz", "its list of files is cut short");
    return Number(view[width === 2 ? "getUint16" : width === 4 ? "getUint32" : "getBigUint64"](at, true));
  };
  let end = file.length - END_SIZE;
  while (integer(end, 4) !== END_RECORD) {
    if (--end < file.length - END_SIZE - MAX_COMMENT) throw damaged(".npz", "it has no list of files");
  }
  let at = integer(end + 16, 4);
  for (let left = integer(end + 10, 2); left > 0; left--) {
    if (integer(at, 4) !== DIRECTORY_ENTRY) throw damaged(".npz", "its list of files is broken");
    const extras = at + 46 + integer(at + 28, 2);
    let wide = extras;
    const extrasEnd = extras + integer(at + 30, 2);
    while (wide < extrasEnd && integer(wide, 2) !== 1) wide += 4 + integer(wide + 2, 2);
    let taken = 0;
    const [, size, header] = [24, 20, 42].map((offset) =>
      integer(at + offset, 4) === IN_EXTRA_FIELD ? integer(wide + 4 + 8 * taken++, 8) : integer(at + offset, 4),
    );
    const start = header + 30 + integer(header + 26, 2) + integer(header + 28, 2);
    const [isEncrypted, method] = [integer(at + 8, 2) & 1, integer(at + 10, 2)];
    yield {
      name: decodeText(file.subarray(at + 46, extras)),
      isReadable: !isEncrypted && (method === STORED || method === DEFLATED),
      isDeflated: method === DEFLATED,
      crc: integer(at + 16, 4),
      stored: file.subarray(start, start + size),
    };
    at = extrasEnd + integer(at + 32, 2);
  }
}

function open({ name, isReadable, isDeflated, crc, stored }: Member): Source {
  if (!isReadable) throw unsupported("The .npz file is encrypted, or not compressed by deflate. Unzip it first.");
  const source = Source.zipped(stored, isDeflated, crc);
  source.format = ".npz";
  if (!startsWith(source.peek(NPY_MAGIC.length), NPY_MAGIC)) throw damaged(".npz", `${show(name)} is no array`);
  return source;
}

/** An array that cannot be read counts as one volume, and says why only if it is chosen. */
function volumesIn(member: Member): number {
  try {
    const { lengths, kept } = readNpyHeader(open(member));
    return lengths.reduce((count, length, axis) => (kept.includes(axis) ? count : count * length), 1) || 1;
  } catch (error) {
    if (error instanceof IsofrontError) return 1;
    throw error;
  }
}

/** Each array has the number of its place. The volumes of those that have several get the numbers after the last. */
function choose(arrays: Member[], index?: number): [Member, number?] {
  if (arrays.length === 1) return [arrays[0], index];
  if (index !== undefined && index < arrays.length && volumesIn(arrays[index]) === 1) return [arrays[index]];
  let [first, choices]: [number, string[]] = [arrays.length, []];
  for (const [i, member] of arrays.entries()) {
    const [count, name] = [volumesIn(member), show(member.name.slice(0, -4))];
    if (i < MAX_NAMES || i === index)
      choices.push(count > 1 ? `${first} to ${first + count - 1} are the volumes of ${name}` : `${i} is ${name}`);
    if (count === 1) continue;
    if (index !== undefined && index >= first && index < first + count) return [member, index - first];
    first += count;
  }
  throw new IsofrontError(
    (index ?? 0) < arrays.length ? "UNSUPPORTED" : "INVALID_OPTION",
    `The .npz file holds ${arrays.length} arrays: ${choices.join(", ")}. ` +
      "Choose one of those numbers with --volume N or the option volume.",
  );
}

export function readNpz(file: Uint8Array, index?: number): Field<Samples> {
  const arrays = [...members(file)].filter(({ name }) => name.endsWith(".npy"));
  if (arrays.length === 0) throw unsupported("The file is a zip archive with no .npy file in it. Unzip it first.");
  const [member, volume] = choose(arrays, index);
  return { ...readNpy(open(member), volume), meta: { format: "npz" } };
}
