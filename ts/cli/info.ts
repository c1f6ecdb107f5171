// `isofront info`
import { Command } from "commander";
import { typeName } from "../check.js";
import { checkGrid, nodeCount } from "../grid/axes.js";
import { type Field, IsofrontError } from "../index.js";
import { finiteRange, type Samples } from "../io/samples.js";
import { World } from "../io/world.js";
import { cutOut } from "./coverage.js";
import { isFolder } from "./files.js";
import { examples, type FileFlags, INPUTS, LEVEL_SETS, MESHES, nameOption, withFileFlags } from "./flags.js";
import { CUT_OUT, inferContents } from "./infer.js";
import { describeShape, describeSpacing, type Input, openFile, openZarr } from "./input.js";
import { paletteIndices } from "./labels.js";
import { isLevelSetFile, levelSetRows, refuseName } from "./level-sets.js";
import { isMeshFile, meshRows } from "./meshes.js";
import { segmentsOf } from "./segments.js";
import { count, printable, short } from "./terminal.js";

/** A row that has no text is left out. */
type Row = [name: string, text: unknown];

const FORMATS: Record<string, string> = {
  npy: "NumPy",
  npz: "NumPy archive",
  nifti: "NIfTI",
  nrrd: "NRRD",
  metaimage: "MetaImage",
  mrc: "MRC",
  mgh: "MGH",
  tiff: "TIFF",
  png: "PNG",
  jpeg: "JPEG",
  zarr: "Zarr",
  "ome-zarr": "OME-Zarr",
};
/** The values of a Zarr array with more voxels than this are not read. */
const MAX_VOXELS = 2 ** 28;
const [MAX_LABELS, MAX_TONES] = [256, 24];

/** How often each value comes, if they are few whole numbers. */
function histogram({ data, meta }: Field<Samples>): [number | bigint, number][] {
  const hasTones = meta?.channel !== "index" && (meta?.format === "png" || meta?.format === "jpeg");
  const counts = new Map<number | bigint, number>();
  for (let start = 0, end = 1; start < data.length; start = end++) {
    while (data[end] === data[start]) end++;
    counts.set(data[start], (counts.get(data[start]) ?? 0) + end - start);
    if (counts.size > (hasTones ? MAX_TONES : MAX_LABELS) || !Number.isInteger(Number(data[start]))) return [];
  }
  return [...counts].sort(([a], [b]) => (a < b ? -1 : 1));
}

function guess(input: Input): string {
  try {
    return cutOut(input) ? CUT_OUT : inferContents(input.field).explanation;
  } catch (error) {
    if (error instanceof IsofrontError) return "nothing, without --label N, --mask or --level X";
    throw error;
  }
}

function gridRows(grid: Omit<Field, "data">, type: Samples): Row[] {
  const { shape, spacing, meta } = grid;
  // An array that is too large for a field still has a place.
  const world = new World(grid, checkGrid("grid", { shape: shape.map(() => 2), spacing }));
  const vector = (components: number[]): string => `(${components.map(short).join(", ")})`;
  return [
    [
      "Format",
      `${FORMATS[String(meta?.format)]}${meta?.palette ? ", with a palette whose indices are the labels" : ""}`,
    ],
    [
      "Type",
      typeName(type)
        .replace(/^Big|Array$/g, "")
        .toLowerCase(),
    ],
    ["Shape", describeShape(grid)],
    ["Spacing", describeSpacing(grid)],
    ["Resolutions", Number(meta?.resolutions) > 1 && `${meta?.resolutions}, of which --resolution picks one`],
    ["Space", meta?.space],
    ["Origin", spacing && meta?.affine && vector(world.locate(shape.map(() => 0)))],
    ["Directions", spacing && meta?.affine && world.directions.map(vector).join(" ")],
  ];
}

/** With the names that 3D Slicer gives them. */
function labelRows(field: Field<Samples>, layer: number): Row[] {
  const segments = segmentsOf(field).filter((segment) => segment.layer === layer);
  return histogram(field).map(([value, amount]) => {
    const name = segments.find(({ label }) => label === Number(value))?.name;
    return [`Label ${value}`, `${count(amount, field.shape.length > 2 ? "voxel" : "pixel")}${name ? `, ${name}` : ""}`];
  });
}

function valueRows(input: Input, volume?: number): Row[] {
  const { field, read } = input;
  const layers = [...new Set(segmentsOf(field).map(({ layer }) => layer))].sort((a, b) => a - b);
  if (read && volume === undefined && layers.some(Boolean)) {
    const rowsOf = (layer: number): Row[] => [
      [`Layer ${layer}`, `--volume ${layer}`],
      ...labelRows(read({ volume: layer }), layer),
    ];
    return [["Read as", "nothing, without --label NAME, or --volume N for a layer"], ...layers.flatMap(rowsOf)];
  }
  const labels = paletteIndices(input) ?? field;
  const [min, max] = finiteRange(labels.data);
  let others = 0;
  for (let i = 0; i < field.data.length; i++) others += Number(!Number.isFinite(Number(field.data[i])));
  return [
    ["Values", min <= max && `${short(min)} to ${short(max)}`],
    ["Not finite", others],
    ["Read as", guess(input)],
    ...labelRows(labels, volume ?? 0),
  ];
}

async function zarrRows(path: string, flags: FileFlags): Promise<Row[]> {
  const { grid, type, read } = await openZarr(path, flags);
  const isSmall = nodeCount(grid.shape) <= MAX_VOXELS;
  const values: Row[] = isSmall ? valueRows({ field: await read() }) : [["Values", "not read, since they are so many"]];
  return [...gridRows(grid, type), ...values];
}

function fileRows(path: string, flags: FileFlags): Row[] {
  if (isLevelSetFile(path)) return levelSetRows(path, flags);
  if (isMeshFile(path)) return meshRows(path, flags);
  const input = openFile(path, flags, true);
  return [...gridRows(input.field, input.field.data), ...valueRows(input, flags.volume)];
}

async function run(input: string, flags: FileFlags): Promise<void> {
  refuseName(input, flags);
  const rows = isFolder(input) ? await zarrRows(input, flags) : fileRows(input, flags);
  const lines = rows.flatMap(([name, text]) => (text ? `${printable(`${name.padEnd(11)} ${text}`)}\n` : []));
  process.stdout.write(lines.join(""));
}

export function infoCommand(): Command {
  const command = new Command("info")
    .description("Show a file's grid, its values and its labels, or whether a mesh is closed.")
    .argument("<input>", `a ${INPUTS}; ${MESHES}; or ${LEVEL_SETS}`);
  return withFileFlags(command)
    .addOption(nameOption())
    .addHelpText("after", examples("info labels.seg.nrrd", "info series.nii.gz --volume 0"))
    .action(run);
}
