// The grammar of a NRRD header. Names and the words of its values are the same in any case.

import { show } from "../check.js";
import { decodeText } from "../text.js";
import { damaged, lineEndOf, unsupported } from "./bytes.js";
import type { SampleType } from "./samples.js";
import type { Vector } from "./world.js";

const MAX_HEADER = 2 ** 24;
const MAX_AXES = 16;

/** Without their spaces, which are optional. */
const NAMES = `dimension type blocksize encoding endian content min max oldmin oldmax datafile lineskip byteskip number
  sampleunits sizes spacings thicknesses axismins axismaxs centers centerings labels units kinds space spacedimension
  spaceunits spaceorigin spacedirections measurementframe`.split(/\s+/);

/** The names of each type. We write the first. */
export const TYPES: Partial<Record<SampleType, string[]>> = {
  i1: ["int8", "int8_t", "signed char"],
  u1: ["uint8", "uint8_t", "uchar", "unsigned char"],
  i2: ["int16", "int16_t", "short", "short int", "signed short", "signed short int"],
  u2: ["uint16", "uint16_t", "ushort", "unsigned short", "unsigned short int"],
  i4: ["int32", "int32_t", "int", "signed int"],
  u4: ["uint32", "uint32_t", "uint", "unsigned int"],
  i8: ["int64", "int64_t", "longlong", "long long", "long long int", "signed long long", "signed long long int"],
  u8: ["uint64", "uint64_t", "ulonglong", "unsigned long long", "unsigned long long int"],
  f4: ["float"],
  f8: ["double"],
};

export const SPACES: Record<string, string | undefined> = {
  RAS: "right-anterior-superior",
  LAS: "left-anterior-superior",
  LPS: "left-posterior-superior",
};

/** Any word with "nan" or "inf" in it is that value, since C libraries spell them in many ways. */
export function parseNumber(word: string): number | undefined {
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(word)) return Number(word);
  if (/nan/i.test(word)) return Number.NaN;
  if (/inf/i.test(word)) return word.startsWith("-") ? -Infinity : Infinity;
  return undefined;
}

const unescaped = (text: string): string => text.replace(/\\([n\\"])/g, (_, next) => (next === "n" ? "\n" : next));

export class Header {
  /** The pairs `key:=value`. */
  readonly keys = new Map<string, string>();
  /** Where the data start. */
  readonly end: number;
  readonly dimension: number;
  /** The name of the file that holds the data, unless they follow the header. */
  dataFile?: string;
  private readonly fields = new Map<string, string>();

  constructor(file: Uint8Array) {
    const bytes = file.subarray(0, MAX_HEADER);
    const lineEnd = lineEndOf(bytes);
    let at = 0;
    const nextLine = (): string => {
      const found = bytes.indexOf(lineEnd, at);
      // A detached header needs no empty line at its end, and its last line needs no end.
      const isDetached = (): boolean =>
        !!this.dataFile || /^data ?file:/i.test(decodeText(bytes.subarray(at, at + 10)));
      const end = found < 0 && file.length < MAX_HEADER && isDetached() ? bytes.length : found;
      if (end < 0) throw damaged("NRRD", "it ends within its header, or that is over 16 MiB");
      const line = decodeText(bytes.subarray(at, bytes[end - 1] === 13 ? end - 1 : end));
      at = end + 1;
      return line;
    };
    const magic = nextLine().trim();
    if (!/^NRRD(000[1-5]|00\.01)$/.test(magic)) {
      throw unsupported(`The NRRD file starts with ${show(magic)}, and isofront reads NRRD0001 to NRRD0005.`);
    }
    for (let line = nextLine(); line.trim() !== ""; line = nextLine()) if (!line.startsWith("#")) this.add(line);
    this.end = at;
    this.dimension = this.integer("dimension", 1) ?? this.missing("dimension");
    if (this.dimension > MAX_AXES) throw this.bad("dimension");
  }

  private add(line: string): void {
    const [colon, pair] = [line.indexOf(":"), line.indexOf(":=")];
    const name = line.slice(0, Math.max(colon, 0)).toLowerCase().replaceAll(" ", "");
    if (colon !== pair && NAMES.includes(name)) {
      const value = line.slice(colon + 1).trim();
      if (name === "datafile") {
        if (/^LIST\b|%\d*d\S*\s/.test(value))
          throw unsupported("The NRRD's data are in several files. Save it as one .nrrd.");
        this.dataFile = value;
      }
      if (this.fields.has(name)) throw damaged("NRRD", `its header gives ${show(line.slice(0, colon))} twice`);
      this.fields.set(name, value);
    } else if (pair >= 0) this.keys.set(unescaped(line.slice(0, pair)), unescaped(line.slice(pair + 2)));
    else throw damaged("NRRD", `its header has the line ${show(line)}, which is no field of the format`);
  }

  missing(name: string): never {
    throw damaged("NRRD", `its header lacks ${show(name)}`);
  }

  bad(name: string): Error {
    const hint = /^[^(]*\d,\d/.test(this.text(name) ?? "")
      ? ". Write decimals with a point, and spaces between numbers"
      : "";
    return damaged("NRRD", `its header has ${show(this.text(name))} for ${show(name)}${hint}`);
  }

  private text(name: string): string | undefined {
    return this.fields.get(name.replaceAll(" ", ""));
  }

  word(name: string): string | undefined {
    return this.text(name)?.toLowerCase().replace(/\s+/g, " ");
  }

  integer(name: string, least: number): number | undefined {
    const text = this.text(name);
    if (text !== undefined && !(/^[+-]?\d+$/.test(text) && Number(text) >= least)) throw this.bad(name);
    return text === undefined ? undefined : Number(text);
  }

  /** One for each axis. */
  words(name: string): string[] | undefined {
    const words = this.word(name)?.split(" ");
    if (words && words.length !== this.dimension) throw this.bad(name);
    return words;
  }

  numbers(name: string): number[] | undefined {
    return this.words(name)?.map((word) => this.number(name, word));
  }

  /** Those in quotes, or else the words. */
  strings(name: string): string[] | undefined {
    return this.text(name)
      ?.match(/"(\\.|[^"\\]){0,999}"|\S+/g)
      ?.map((text) => unescaped(text.replace(/^"|"$/g, "")));
  }

  /** How many a vector may have. Some writers name a space of three, and give a direction in four to each of four axes. */
  private coordinates(): number {
    const named = this.integer("space dimension", 1) ?? (/time$|^...t$/.test(this.word("space") ?? "") ? 4 : 3);
    return Math.max(named, this.text("space directions")?.match(/\((?!\s*nan)/gi)?.length ?? 0);
  }

  /** A vector that is "none", or all NaN, is undefined. */
  vectors(name: string, count: number): (Vector | undefined)[] | undefined {
    const items = this.word(name)?.match(/\([^()]*\)|[^ ]+/g);
    if (items && (items.length !== count || !items.every((item) => /^none$|^\(.*\)$/.test(item)))) throw this.bad(name);
    const most = this.coordinates();
    return items?.map((item) => {
      const words = item === "none" ? [] : item.slice(1, -1).split(",", MAX_AXES);
      if (words.length > most) {
        const found = `${show(name)} has ${show(item)}, which is ${words.length} numbers in a space of ${most}`;
        throw damaged("NRRD", `its ${found}. If those are decimal commas, write points instead`);
      }
      const vector = words.map((word) => this.number(name, word.trim()));
      return vector.every(Number.isNaN) ? undefined : vector;
    });
  }

  private number(name: string, word: string): number {
    const value = parseNumber(word);
    if (value === undefined) throw this.bad(name);
    return value;
  }
}
