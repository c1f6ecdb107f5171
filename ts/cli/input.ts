// A command's input: a file or a Zarr folder, read as the flags say.
import { readdirSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { checkField } from "../grid/field.js";
import { type Field, type Grid, IsofrontError } from "../index.js";
import { detachedFile } from "../io/detached.js";
import { dicomRefusal, isDicom } from "../io/dicom.js";
import { type ReadFieldOptions, readField } from "../io/index.js";
import type { Samples } from "../io/samples.js";
import type { ZarrContents } from "../zarr/contents.js";
import { attempt, checkOutput, isFolder, readInput, readStart } from "./files.js";
import { type FileFlags, type InterfaceFlags, misuse } from "./flags.js";
import { segmentsOf } from "./segments.js";
import { say, short } from "./terminal.js";

/** The header of a file of more bytes than this is checked before the rest is read. */
const [LARGE_FILE, HEADER] = [2 ** 24, 2 ** 17];
/** These formats list their fastest axis first, and a field lists it last. */
const FASTEST_FIRST: unknown[] = ["nifti", "nrrd", "metaimage", "mrc", "mgh"];

export interface Input {
  field: Field<Samples>;
  /** Reads another volume or channel of the same file. */
  read?(choices: Pick<ReadFieldOptions, "volume" | "channel">): Field<Samples>;
}

type Flags = FileFlags & InterfaceFlags & { output?: string };

function sayWarnings({ meta }: Pick<Field, "meta">): void {
  for (const warning of Array.isArray(meta?.warnings) ? meta.warnings : []) say(`warning: ${warning}`);
}

/** A header can be enough to know that a file is past the limits. Any other fault is found when it is read whole. */
function refuseIfTooLarge(path: string, volume?: number): void {
  if (attempt(`read ${path}`, () => statSync(path)).size < LARGE_FILE) return;
  try {
    readField(readStart(path, HEADER), { volume });
  } catch (error) {
    if (error instanceof IsofrontError && error.code === "TOO_LARGE") throw error;
  }
}

/** The data file that a detached header names, from the header's own folder. */
function readDetached(path: string, header: Uint8Array, output?: string): Uint8Array | undefined {
  const name = detachedFile(header);
  if (name === undefined) return undefined;
  const file = resolve(dirname(path), name.replaceAll("\\", "/"));
  attempt(`read ${file}, the data of ${path}`, () => {
    if (!statSync(file).isFile()) throw new Error("it is no file");
  });
  if (output !== undefined) checkOutput(output, file);
  return readInput(file);
}

/** With `anyLayer`, a segmentation in layers gives its first, where it would otherwise ask for `--volume`. */
export function openFile(
  path: string,
  flags: Flags,
  anyLayer = flags.label?.some((label) => typeof label === "string"),
): Input {
  const { volume, channel, spacing } = flags;
  if (flags.resolution) misuse(`--resolution is for an OME-Zarr group, and ${path} is a file.`);
  refuseIfTooLarge(path, volume);
  const bytes = readInput(path);
  const data = readDetached(path, bytes, flags.output);
  const read: Input["read"] = (choices) => {
    const field = readField(bytes, { ...choices, data });
    if (spacing !== undefined) field.spacing = spacing;
    if (choices.channel) field.meta = { ...field.meta, channel: choices.channel };
    checkField("field", field);
    return field;
  };
  let field: Field<Samples>;
  try {
    field = read({ volume, channel });
  } catch (error) {
    if (!anyLayer || volume !== undefined || !(error instanceof IsofrontError && error.code === "UNSUPPORTED"))
      throw error;
    field = read({ volume: 0, channel });
    if (segmentsOf(field).length === 0) throw error;
  }
  sayWarnings(field);
  return { field, read };
}

export function refuseDicomFolder(path: string): void {
  if (holdsDicom(path)) throw dicomRefusal(`The folder ${path} holds`);
}

/** Whether one of the first files in a folder is DICOM. */
function holdsDicom(folder: string): boolean {
  try {
    const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
    return files.slice(0, 16).some(({ name }) => isDicom(readStart(resolve(folder, name), 256)));
  } catch {
    // The reader of Zarr says what is wrong with a folder that cannot be read.
    return false;
  }
}

export async function openZarr(
  path: string,
  { volume, resolution, channel, spacing }: FileFlags,
): Promise<ZarrContents> {
  refuseDicomFolder(path);
  if (channel) misuse("--channel is for a picture. Choose a channel of a Zarr array with --volume N.");
  const contents = await (await import("../zarr/engine.js")).openContents(path, { volume, resolution, spacing });
  // A list may have an item for each axis of the array, of which the field has the last.
  if (spacing !== undefined)
    contents.grid.spacing = Array.isArray(spacing) ? spacing.slice(-contents.grid.shape.length) : spacing;
  sayWarnings(contents.grid);
  return contents;
}

export async function openInput(path: string, flags: Flags): Promise<Input> {
  return isFolder(path) ? { field: await (await openZarr(path, flags)).read() } : openFile(path, flags);
}

export function describeShape({ shape, meta }: Grid & Pick<Field, "meta">): string {
  const isReversed = shape.length > 1 && FASTEST_FIRST.includes(meta?.format);
  return `${shape.join("×")}${isReversed ? " (the input's axes, last first)" : ""}`;
}

export function describeSpacing({ spacing, meta }: Grid & Pick<Field, "meta">): string {
  return `${[spacing ?? 1].flat().map(short).join(", ")}${meta?.unit ? ` ${meta.unit}` : ""}`;
}
