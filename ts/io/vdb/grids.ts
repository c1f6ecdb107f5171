// The header of a .vdb file and those of its grids, and the choice among them.
import { refuse, show } from "../../check.js";
import { decodeText } from "../../text.js";
import { startsWith, unsupported } from "../bytes.js";
import { broken, Cursor } from "./cursor.js";
import { VDB_MAGIC } from "./magic.js";
import { ACTIVE_ONLY, BLOSC, GRID_TYPE, ZIP } from "./tree.js";
import { readTopology, skipLeaves } from "./tree-read.js";
import type { Encoding } from "./values.js";

/** The versions of the format whose trees of floats are alike. */
const [OLDEST, NEWEST] = [222, 225];
const [UUID_BYTES, GRID_BYTES, ENTRY_BYTES] = [36, 48, 12];
const MAX_LISTED = 12;

export interface StoredGrid extends Encoding {
  /** Grids that share a name, or have none, are told apart as OpenVDB does: `name[0]`, `name[1]` and so on. */
  name: string;
  type: string;
  /** Such as "level set" or "fog volume". */
  kind?: string;
  /** From the indices of a voxel to the world, by columns. Nothing if the map is not affine. */
  matrix?: number[];
  mapType: string;
  /** Where its tree starts in the file. */
  treeAt: number;
}

/** Passes a list of metadata, and returns what it says of a grid's values. */
function readMetadata(cursor: Cursor): { kind?: string; isHalf?: boolean } {
  const found: ReturnType<typeof readMetadata> = {};
  for (let left = cursor.expect(cursor.int32(), ENTRY_BYTES); left > 0; left--) {
    const [name, type, value] = [cursor.text(), cursor.text(), cursor.counted()];
    if (name === "class" && type === "string") found.kind = decodeText(value.subarray(0, 64));
    if (name === "is_saved_as_half_float") found.isHalf = value[0] > 0;
  }
  return found;
}

function readMatrix(cursor: Cursor, type: string): number[] | undefined {
  if (type === "AffineMap" || type === "UnitaryMap") return cursor.doubles(16);
  const [isScaled, isShifted] = [/^(Uniform)?Scale(Translate)?Map$/.test(type), type.includes("Translat")];
  if (!isScaled && type !== "TranslationMap") return undefined;
  const shift = isShifted ? cursor.doubles(3) : [0, 0, 0];
  // Four vectors that follow from the scale come after it.
  const [x, y, z] = isScaled ? cursor.doubles(15) : [1, 1, 1];
  return [x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0, ...shift, 1];
}

const readName = (cursor: Cursor): string => {
  const [name, number] = cursor.text().split("\x1e");
  return number === undefined ? name : `${name}[${number}]`;
};

function readGrids(bytes: Uint8Array): StoredGrid[] {
  if (!startsWith(bytes, VDB_MAGIC)) {
    const what = bytes.length === 0 ? "empty" : startsWith(bytes, "NanoVDB") ? "NanoVDB" : "no .vdb file";
    throw unsupported(`The file is ${what}. Give a .vdb file of OpenVDB, or read others with readField or readMesh.`);
  }
  const cursor = new Cursor(bytes, VDB_MAGIC.length);
  const version = cursor.int32();
  if (version < OLDEST || version > NEWEST) {
    const fix = "Save it with a release of OpenVDB from 3 to 12.";
    throw unsupported(`The .vdb file has version ${version} of the format, and not ${OLDEST} to ${NEWEST}. ${fix}`);
  }
  // The library's own version comes first.
  const hasOffsets = cursor.bytes(9)[8] !== 0;
  cursor.bytes(UUID_BYTES);
  readMetadata(cursor);
  const grids = new Map<string, StoredGrid>();
  for (let left = cursor.expect(cursor.int32(), GRID_BYTES); left > 0; left--) {
    const [name, storedType, parentName] = [readName(cursor), cursor.text(), readName(cursor)];
    const [, , end] = [cursor.int64(), cursor.int64(), cursor.int64()];
    const [compression, { kind, isHalf }, mapType] = [cursor.int32(), readMetadata(cursor), cursor.text()];
    const [type, matrix] = [storedType.replace(/_HalfFloat$/, ""), readMatrix(cursor, mapType)];
    const own = { compression, isHalf: isHalf ?? type !== storedType, treeAt: cursor.at };
    // An instance has the tree of an earlier grid.
    const owner = parentName ? grids.get(parentName) : own;
    if (!owner || grids.has(name)) throw broken("the names of its grids do not agree");
    grids.set(name, { ...owner, name, type, kind, matrix, mapType });
    if (hasOffsets) cursor.bytes(end - cursor.at);
    // In a stream, the next grid can be found only by reading this one.
    else if (left === 1 || !matrix || (!parentName && type !== GRID_TYPE)) break;
    else if (!parentName) skipLeaves(cursor, readTopology(cursor, own));
  }
  return [...grids.values()];
}

/** What a grid is, if it cannot be a level set. Many programs give theirs no class. */
function otherKind({ type, kind = "unknown" }: StoredGrid): string | undefined {
  if (type !== GRID_TYPE) {
    const values = /^Tree_(\w+)_5_4_3$/.exec(type)?.[1];
    return values?.startsWith("ptdataidx") ? "a grid of points" : `a grid of the type ${show(values ?? type)}`;
  }
  if (kind === "level set" || kind === "unknown") return undefined;
  return kind === "fog volume" ? "a fog volume" : `a grid of the class ${show(kind)}`;
}

function listOf(grids: StoredGrid[], describe: (grid: StoredGrid) => string = ({ name }) => show(name)): string {
  return `${grids.slice(0, MAX_LISTED).map(describe).join(", ")}${grids.length > MAX_LISTED ? " and more" : ""}`;
}

/** The grid of that name, or else the only level set. */
export function chooseGrid(bytes: Uint8Array, name?: string): StoredGrid {
  const all = readGrids(bytes);
  if (all.length === 0) throw unsupported("The .vdb file has no grids.");
  const named = all.filter(
    (grid) => name === undefined || [grid.name, grid.name.replace(/\[\d+]$/, "")].includes(name),
  );
  if (named.length === 0) refuse("INVALID_OPTION", "name", `that of a grid in the file: ${listOf(all)}`, name);
  const possible = named.filter((grid) => !otherKind(grid));
  if (possible.length === 0) {
    const kinds = listOf(named, (grid) => `${show(grid.name)} is ${otherKind(grid)}`);
    throw unsupported(`In the .vdb file, ${kinds}. Only level sets of floats are read, so convert it to one.`);
  }
  const declared = possible.filter(({ kind }) => kind === "level set");
  const choices = declared.length > 0 ? declared : possible;
  if (choices.length > 1) {
    const fix = "Pick one with the option name, or with --name on the command line.";
    throw unsupported(`The .vdb file has ${choices.length} level sets: ${listOf(choices)}. ${fix}`);
  }
  if (choices[0].compression & ~(ZIP | ACTIVE_ONLY | BLOSC)) throw broken("it names no known compression");
  return choices[0];
}
