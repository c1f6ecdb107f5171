// The encodings of a NRRD file's values.
import { show } from "../check.js";
import { damaged, unsupported, viewOf } from "./bytes.js";
import { type Header, parseNumber, TYPES } from "./nrrd-header.js";
import { ARRAYS, isSampleType, type Samples, type SampleType, surplusWarning } from "./samples.js";
import { Source } from "./source.js";
import type { Volume } from "./volume.js";

type Data = [values: Samples, warning?: string];

function fromText(bytes: Uint8Array, type: SampleType, count: number): Data {
  const short = (): Error => damaged("NRRD", `it ends before the last of its ${count} values`);
  if (2 * count - 1 > bytes.length) throw short();
  const samples = new ARRAYS[type](count) as { [index: number]: number | bigint };
  const [isBig, isFloat] = [/[iu]8/.test(type), type.startsWith("f")];
  const isGap = (byte: number): boolean => byte <= 32 || byte === 44;
  let at = 0;
  for (let index = 0; index < count; index++) {
    while (isGap(bytes[at])) at++;
    let word = "";
    while (at < bytes.length && !isGap(bytes[at]) && word.length < 400) word += String.fromCharCode(bytes[at++]);
    if (word === "") throw short();
    const value = isBig ? (/^[+-]?\d+$/.test(word) ? BigInt(word) : undefined) : parseNumber(word);
    if (value !== undefined) samples[index] = value;
    if (value === undefined || (!isFloat && samples[index] !== value)) {
      throw damaged("NRRD", `its value ${index} is ${show(word)}, which is no ${TYPES[type]?.[0]}`);
    }
  }
  // The format lets anything follow the values. But a comma parts them, so decimal commas show only in their number.
  const hasMore = /^[\s,]*[+-]?\.?\d/.test(String.fromCharCode(...bytes.subarray(at, at + 64)));
  if (hasMore && bytes.subarray(0, at + 1).includes(44)) {
    throw damaged("NRRD", `it has more than its ${count} values. If it has decimal commas, write points instead`);
  }
  return [
    samples as Samples,
    hasMore ? `the file has more than its ${count} values. The first are read. Check its sizes.` : undefined,
  ];
}

function fromHex(text: Uint8Array): Uint8Array {
  const digits = text
    .filter((byte) => byte > 32)
    .map((byte) => "0123456789abcdef".indexOf(String.fromCharCode(byte | 32)));
  if (digits.includes(255)) throw damaged("NRRD", "its data are not hexadecimal");
  return new Uint8Array(digits.length >>> 1).map((_, i) => 16 * digits[2 * i] + digits[2 * i + 1]);
}

export function readData(stored: Uint8Array, header: Header, volume: Volume): Data {
  const [name, encoding] = ["type", "encoding"].map((field) => header.word(field) ?? header.missing(field));
  const type = Object.entries(TYPES).find(([, names]) => names.includes(name))?.[0] ?? "";
  if (!isSampleType(type)) throw unsupported(`The NRRD file holds ${show(name)}. Save it as integers or floats.`);

  let bytes = stored;
  for (let lines = header.integer("line skip", 0) ?? 0; lines > 0; lines--) {
    if (!bytes.includes(10)) throw damaged("NRRD", "it ends within the lines that it skips");
    bytes = bytes.subarray(bytes.indexOf(10) + 1);
  }
  const skip = header.integer("byte skip", -1) ?? 0;
  const isGzip = encoding === "gzip" || encoding === "gz";
  if (skip < 0 && !isGzip && encoding !== "raw") throw header.bad("byte skip");
  if (["ascii", "text", "txt"].includes(encoding)) {
    const [values, warning] = fromText(bytes.subarray(skip), type, volume.total);
    return [volume.take(values), warning];
  }
  if (!isGzip && encoding !== "raw" && encoding !== "hex") {
    throw unsupported(`The NRRD file has the encoding ${show(encoding)}. Save it as raw, gzip or text.`);
  }

  const [width, endian] = [ARRAYS[type].BYTES_PER_ELEMENT, header.word("endian")];
  if (width > 1 && endian !== "little" && endian !== "big")
    throw endian ? header.bad("endian") : header.missing("endian");
  const source = isGzip
    ? Source.gzip(bytes)
    : Source.stored(encoding === "hex" ? fromHex(bytes.subarray(skip)) : bytes);
  source.format = "NRRD";
  // A skip of -1 means that the values end the file. A gzip stream ends with its size.
  const size = isGzip && bytes.length >= 4 ? viewOf(bytes).getUint32(bytes.length - 4, true) : bytes.length;
  if (encoding !== "hex") source.skip(skip < 0 ? Math.max(0, size - width * volume.total) : skip, "preamble");
  const warning = encoding === "raw" && skip >= 0 ? surplusWarning(size - skip, volume.total, type) : undefined;
  return [volume.read(source, type, endian !== "big"), warning];
}
