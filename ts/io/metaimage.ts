// MetaImage, ITK's own format: .mha with its data, or .mhd with the name of a data file.
import { show } from "../check.js";
import type { Field } from "../grid/types.js";
import { decodeText } from "../text.js";
import { damaged, detachedData, lineEndOf, unsupported } from "./bytes.js";
import { ARRAYS, type Samples, type SampleType, surplusWarning } from "./samples.js";
import { Source } from "./source.js";
import { drawnInMillimetres, unitName, warningsOf } from "./units.js";
import { Volume } from "./volume.js";
import { checkSteps, completed, norm, scale, toAffine, XYZ } from "./world.js";

const FORMAT = "MetaImage";
const MAX_HEADER = 2 ** 20;
const MAX_AXES = 10;

/** The names of a field that has several. */
const [SPACING, MATRIX, ORIGIN, BYTE_ORDER] = [
  ["ElementSpacing", "ElementSize"],
  ["TransformMatrix", "Rotation", "Orientation"],
  ["Origin", "Offset", "Position"],
  ["BinaryDataByteOrderMSB", "ElementByteOrderMSB"],
];
const MEANINGFUL = [
  ...SPACING,
  ...MATRIX,
  ...ORIGIN,
  ...BYTE_ORDER,
  "HeaderSize",
  "CompressedData",
  "ElementNumberOfChannels",
];

const TYPES = new Map<string, SampleType>(
  Object.entries({
    MET_CHAR: "i1",
    MET_UCHAR: "u1",
    MET_SHORT: "i2",
    MET_USHORT: "u2",
    MET_INT: "i4",
    MET_UINT: "u4",
    MET_LONG: "i4",
    MET_ULONG: "u4",
    MET_LONG_LONG: "i8",
    MET_ULONG_LONG: "u8",
    MET_FLOAT: "f4",
    MET_DOUBLE: "f8",
  } as const),
);

export function isMetaImage(start: Uint8Array): boolean {
  const text = decodeText(start);
  return /^\s*\w+[ \t]*=/.test(text) && /^[ \t]*(NDims|ObjectType)[ \t]*=/m.test(text);
}

export class MetaHeader {
  /** Where the data start. */
  readonly end: number;
  /** The name of the file that holds the data, unless they follow the header. */
  readonly dataFile?: string;
  private readonly fields = new Map<string, string>();

  constructor(file: Uint8Array) {
    const bytes = file.subarray(0, MAX_HEADER);
    const lineEnd = lineEndOf(bytes);
    let at = 0;
    while (!this.fields.has("ElementDataFile")) {
      if (at >= bytes.length) throw damaged(FORMAT, 'its header lacks "ElementDataFile"');
      const end = bytes.indexOf(lineEnd, at) + 1 || bytes.length;
      const line = decodeText(bytes.subarray(at, end));
      const equals = line.search(/[=:]/);
      if (equals > 0) this.fields.set(line.slice(0, equals).trim(), line.slice(equals + 1).trim());
      at = end;
    }
    this.end = at;
    const name = this.text("ElementDataFile") ?? "";
    if (/^LIST\b|%\d*d/.test(name))
      throw unsupported("The MetaImage's data are in several files. Save it as one .mha.");
    if (name.toUpperCase() !== "LOCAL") this.dataFile = name;
  }

  /** Some fields have several names. */
  text(...names: string[]): string | undefined {
    return names.map((name) => this.fields.get(name)).find((value) => value !== undefined);
  }

  isTrue(...names: string[]): boolean {
    return /^[Tt1]/.test(this.text(...names) ?? "");
  }

  /** As in ITK, spare numbers at the end are dropped. That would scramble a matrix, so it may have none. */
  numbers(count: number, ...names: string[]): number[] | undefined {
    const text = this.text(...names);
    const numbers = text?.split(/\s+/).map((word) => (word ? Number(word) : Number.NaN));
    if (!numbers) return undefined;
    const fits = names[0] === MATRIX[0] ? numbers.length === count : numbers.length >= count;
    if (fits && numbers.every(Number.isFinite)) return numbers.slice(0, count);
    const hint = /\d,\d/.test(text ?? "") ? ". Write decimals with a point, and spaces between numbers" : "";
    throw damaged(FORMAT, `its header has ${show(text)} for ${show(names[0])}${hint}`);
  }

  /** The fields that differ only in their capitals from one that matters, and so are not read. */
  get misspelt(): string[] {
    return [...this.fields.keys()].filter((key) =>
      MEANINGFUL.some((name) => name !== key && name.toLowerCase() === key.toLowerCase()),
    );
  }
}

/** Warnings of the fields that would change the values or their place, and that ITK does not apply either. */
function unheeded(header: MetaHeader, hasMatrix: boolean): (string | false)[] {
  const [slope, intercept] = ["Slope", "Offset"].map((name, i) =>
    Number(header.text(`ElementToIntensityFunction${name}`) ?? 1 - i),
  );
  const anatomy = header.text("AnatomicalOrientation") ?? "";
  return [
    (slope !== 1 || intercept !== 0) &&
      `the file scales its values by ${slope} and adds ${intercept}. As in ITK, they are read as they are stored.`,
    !hasMatrix &&
      /^(?!RAI?$)[RLAPSI]+$/.test(anatomy) &&
      `the file has the AnatomicalOrientation ${anatomy} and no TransformMatrix. As in ITK, its axes are taken as x, y and z.`,
    ...header.misspelt.map((key) => `the field ${show(key)} is ignored, as in ITK, because its capitals are wrong.`),
  ];
}

export function readMetaImage(file: Uint8Array, index?: number, data?: Uint8Array): Field<Samples> {
  const header = new MetaHeader(file);
  const [axes] = header.numbers(1, "NDims") ?? [0];
  const sizes = axes <= MAX_AXES ? header.numbers(axes, "DimSize") : undefined;
  if (!sizes) throw damaged(FORMAT, 'its header lacks "NDims" or "DimSize"');
  const type = TYPES.get(header.text("ElementType")?.replace(/_ARRAY$/, "") ?? "");
  if (!type || (header.text("BinaryData") !== undefined && !header.isTrue("BinaryData"))) {
    const what = type ? "text" : show(header.text("ElementType"));
    throw unsupported(`The MetaImage file holds ${what}. Save it as binary integers or floats.`);
  }
  // The channels of a voxel vary fastest.
  const [channels] = header.numbers(1, "ElementNumberOfChannels") ?? [1];
  const spatial = XYZ.slice(0, axes);
  const kept = spatial.map((axis) => axis + 1).reverse();
  const volume = new Volume(FORMAT, { lengths: [channels, ...sizes], fortran: true, kept }, index);

  const widths = header.numbers(axes, ...SPACING);
  const matrix = header.numbers(axes * axes, ...MATRIX);
  const offset = header.numbers(axes, ...ORIGIN);
  const directions = spatial.map((axis) =>
    XYZ.map((i) => (i < axes ? (matrix?.[axis * axes + i] ?? Number(i === axis)) : 0)),
  );
  const steps = directions.map((direction, axis) => scale(direction, (widths?.[axis] ?? 1) / norm(direction)));
  const origin = XYZ.map((i) => offset?.[i] ?? 0);
  checkSteps(FORMAT, { steps, origin }, sizes);

  const stored = detachedData(FORMAT, header.dataFile, data) ?? file.subarray(header.end);
  const [skip] = header.numbers(1, "HeaderSize") ?? [0];
  const isCompressed = header.isTrue("CompressedData");
  // A size of -1 means that the values end the file. Any other counts from the start of the file that holds them.
  const start =
    skip === -1 && !isCompressed
      ? stored.length - volume.total * ARRAYS[type].BYTES_PER_ELEMENT
      : skip - (header.dataFile === undefined ? header.end : 0);
  const bytes = stored.subarray(Math.max(0, start));
  const source = isCompressed ? Source.zlib(bytes) : Source.stored(bytes);
  source.format = FORMAT;
  const unit = unitName(/^[ucm]m$/.exec(header.text("DistanceUnits") ?? "")?.[0]) ?? "mm";
  const warnings = warningsOf(
    ...unheeded(header, !!matrix),
    directions.some((direction) => Math.abs(norm(direction) - 1) > 0.01) &&
      "the directions in the file's TransformMatrix are not of length 1. Only ElementSpacing gives the spacing.",
    !isCompressed && surplusWarning(bytes.length, volume.total, type),
  );
  return {
    data: volume.read(source, type, !header.isTrue(...BYTE_ORDER)),
    shape: volume.shape,
    spacing: spatial.map((axis) => Math.abs(widths?.[axis] ?? 1)).reverse(),
    meta: {
      format: "metaimage",
      affine: toAffine({ steps: completed(steps), origin }),
      space: "LPS",
      unit,
      ...drawnInMillimetres(unit),
      ...warnings,
    },
  };
}
