// Stanford's PLY, as text or in either byte order. Only its vertices and its faces are kept.
import { show } from "../../check.js";
import { allocateBytes, damaged, join, unsupported, viewOf } from "../bytes.js";
import { MeshBuilder, type StoredMesh } from "./builder.js";
import { numberAt, wordsOf } from "./text.js";

/** DataView's names of the types, which in lower case are PLY's newer ones, by PLY's older ones. */
const TYPES = {
  char: "Int8",
  uchar: "Uint8",
  short: "Int16",
  ushort: "Uint16",
  int: "Int32",
  uint: "Uint32",
  int64: "BigInt64",
  uint64: "BigUint64",
  float: "Float32",
  double: "Float64",
} as const;

interface Type {
  getter: `get${(typeof TYPES)[keyof typeof TYPES]}`;
  size: number;
}

interface Element {
  name: string;
  count: number;
  /** A list has the type of its length too. */
  properties: { name: string; type: Type; length?: Type }[];
}

function typeOf(word = ""): Type {
  const [, name] = Object.entries(TYPES).find(([old, name]) => word === old || word === name.toLowerCase()) ?? [];
  if (!name) throw damaged("PLY", `its header has the type ${show(word)}`);
  return { getter: `get${name}`, size: Number(/\d+/.exec(name)) / 8 };
}

/** Where the data start. */
function headerEnd(bytes: Uint8Array): number {
  const head = Array.from(bytes.subarray(0, 2 ** 16), (byte) => String.fromCharCode(byte)).join("");
  // Binary data may start with a line feed, so the header's own line ending decides.
  const found = new RegExp(`[\\r\\n]\\s*end_header[ \\t]*(${/\r\n?|\n/.exec(head)?.[0]}|\\r?\\n|$)`).exec(head);
  if (!found) throw damaged("PLY", "its header has no end_header");
  return found.index + found[0].length;
}

function readHeader(header: Uint8Array): { format?: string; elements: Element[]; lines: number } {
  const found: ReturnType<typeof readHeader> = { elements: [], lines: 0 };
  for (const [written, line] of wordsOf(header)) {
    const [key, ...words] = written.map((word) => word.toLowerCase());
    found.lines = line;
    if (key === "format") [found.format] = words;
    else if (key === "element") {
      if (!/^\d+$/.test(words[1])) throw damaged("PLY", `line ${line} has ${show(words[1])} for a count`);
      found.elements.push({ name: words[0], count: Number(words[1]), properties: [] });
    } else if (key === "property") {
      const [length, type, name] = words[0] === "list" ? words.slice(1) : [undefined, ...words];
      found.elements
        .at(-1)
        ?.properties.push({ name: String(name), type: typeOf(type), length: length ? typeOf(length) : undefined });
    } else if (!/^(comment|obj_info)/.test(key) && /^(list|u?(char|short|int)\d*|float\d*|double)$/.test(words[0])) {
      // Some programs write remarks without "comment", so other lines pass. But a lost property would shift the values.
      throw damaged("PLY", `line ${line} has ${show(written[0])} for "property"`);
    }
  }
  return found;
}

interface Values {
  /** Goes to the next vertex or face. */
  begin(): void;
  next(type: Type, isKept: boolean): number;
  end(): void;
}

const startsNumber = (byte: number): boolean => (byte >= 48 && byte <= 57) || byte === 43 || byte === 45 || byte === 46;

function linesOfNumbers(data: Uint8Array): number {
  let [count, isFirst] = [0, true];
  for (let at = 0; at < data.length; at++) {
    if (isFirst && startsNumber(data[at])) count++;
    isFirst = data[at] === 10 || data[at] === 13 || (isFirst && data[at] <= 32);
  }
  return count;
}

/**
 * If there is a line for each item, it may have more or fewer values at its end than the header lists, as some programs
 * write. Otherwise the ends of lines mean nothing, and the values must be just those of the header.
 */
function textValues(data: Uint8Array, firstLine: number, items: number): Values {
  const [lines, isByLine] = [wordsOf(data, firstLine), linesOfNumbers(data) === items];
  let [words, line, at]: [string[], number, number] = [[], 0, 0];
  const nextLine = (): boolean => {
    const next = lines.next();
    if (!next.done) [[words, line], at] = [next.value, 0];
    return !next.done;
  };
  const needLine = (): void => {
    if (!nextLine()) throw damaged("PLY", "it ends too soon");
  };
  return {
    begin: isByLine ? needLine : () => {},
    next(_, isKept) {
      if (!isByLine && at === words.length) needLine();
      return isKept
        ? numberAt("PLY", words[at++], line)
        : Math.min(Number(words[at++]), isByLine ? words.length : Infinity);
    },
    end() {
      if (!isByLine && (at < words.length || nextLine()) && startsNumber(words[at].charCodeAt(0)))
        throw damaged("PLY", `from line ${line} it has more values than its header lists`);
    },
  };
}

function binaryValues(data: Uint8Array, isLittle: boolean): Values {
  let [view, at] = [viewOf(data), 0];
  return {
    begin() {},
    end() {},
    next({ getter, size }) {
      at += size;
      if (at > data.length) throw damaged("PLY", "it ends too soon");
      return Number(view[getter](at - size, isLittle));
    },
  };
}

function addStrips(mesh: MeshBuilder, items: number[]): void {
  for (let at = 0, start = 0; at < items.length; at++) {
    const turn = (at - start) % 2;
    if (items[at] < 0) start = at + 1;
    else if (at >= start + 2) mesh.addFace([items[at - 2 + turn], items[at - 1 - turn], items[at]]);
  }
}

export function readPly(bytes: Uint8Array): StoredMesh {
  const start = headerEnd(bytes);
  const [{ format = "", elements, lines }, data] = [readHeader(bytes.subarray(0, start)), bytes.subarray(start)];
  if (!/^(ascii|binary_(little|big)_endian)$/.test(format)) throw damaged("PLY", `its format is ${show(format)}`);
  const filled = elements.filter(({ properties }) => properties.length > 0);
  const total = filled.reduce((sum, { count }) => sum + count, 0);
  const { begin, next, end } =
    format === "ascii" ? textValues(data, lines + 1, total) : binaryValues(data, format.includes("little"));
  const [mesh, point] = [new MeshBuilder("PLY"), [0, 0, 0]];
  let isSingle = format !== "ascii";
  for (const { name, count, properties } of filled) {
    if (count * properties.length > data.length) throw damaged("PLY", `it is too short for ${count} of ${show(name)}`);
    const axes = properties.map((own) => (name === "vertex" && !own.length ? ["x", "y", "z"].indexOf(own.name) : -1));
    if (name === "vertex" && ![0, 1, 2].every((axis) => axes.includes(axis)))
      throw damaged("PLY", "its vertices lack x, y or z");
    isSingle &&= properties.every(({ type }, i) => axes[i] < 0 || type.getter === "getFloat32");
    const hasFaces = /^(face|tristrips)$/.test(name);
    const corners = hasFaces ? properties.findIndex((own) => own.length && /^vertex_ind/.test(own.name)) : -1;
    if (hasFaces && count > 0 && corners < 0)
      throw unsupported(
        'The PLY file\'s faces have no list called "vertex_indices". Give their list of vertices that name.',
      );
    for (let item = 0; item < count; item++) {
      begin();
      for (let i = 0; i < properties.length; i++) {
        const [{ type, length }, items] = [properties[i], [] as number[]];
        if (axes[i] >= 0) point[axes[i]] = next(type, true);
        else
          for (let left = length ? next(length, i === corners) : 1; left > 0; left--)
            items.push(next(type, i === corners));
        if (i === corners && name === "face") mesh.addFace(items);
        else if (i === corners) addStrips(mesh, items);
      }
      if (name === "vertex") for (const x of point) mesh.positions.push(x);
    }
  }
  end();
  return mesh.finish(isSingle);
}

/** It keeps the precision of the positions. */
export function writePly({ positions, indices }: StoredMesh, title: string): Uint8Array {
  const type = positions.BYTES_PER_ELEMENT === 4 ? "float" : "double";
  const header = [
    "ply",
    "format binary_little_endian 1.0",
    `comment ${title}`,
    `element vertex ${positions.length / 3}`,
    ...["x", "y", "z"].map((axis) => `property ${type} ${axis}`),
    `element face ${indices.length / 3}`,
    "property list uchar int vertex_indices",
    "end_header\n",
  ];
  const faces = allocateBytes((13 * indices.length) / 3).fill(3);
  const view = viewOf(faces);
  for (let i = 0; i < indices.length; i++) view.setUint32(4 * i + Math.floor(i / 3) + 1, indices[i], true);
  return join([header.join("\n"), positions, faces]);
}
