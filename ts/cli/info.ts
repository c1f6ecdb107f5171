// `isofront info`
import { Command } from "commander";
import { typeName } from "../check.js";
import { checkField } from "../grid/field.js";
import { type Field, IsofrontError } from "../index.js";
import { finiteRange, type Samples } from "../io/samples.js";
import { World } from "../io/world.js";
import { examples, type FileFlags, withFileFlags } from "./flags.js";
import { inferContents } from "./infer.js";
import { describeShape, describeSpacing, openField } from "./input.js";
import { count, printable, short } from "./terminal.js";

const FORMATS: Record<string, string> = { npy: "NumPy", nifti: "NIfTI", nrrd: "NRRD", png: "PNG" };
const [MAX_LABELS, MAX_TONES] = [128, 24];

/** How often each value comes, if they are few whole numbers. */
function histogram({ data, meta }: Field<Samples>): [number | bigint, number][] {
  const counts = new Map<number | bigint, number>();
  for (let start = 0, end = 1; start < data.length; start = end++) {
    while (data[end] === data[start]) end++;
    counts.set(data[start], (counts.get(data[start]) ?? 0) + end - start);
    if (counts.size > (meta?.format === "png" ? MAX_TONES : MAX_LABELS) || !Number.isInteger(Number(data[start])))
      return [];
  }
  return [...counts].sort(([a], [b]) => (a < b ? -1 : 1));
}

/** The names that 3D Slicer gives the labels of a layer. */
function segmentNames({ meta }: Field, layer: number): Map<string, string> {
  const [keys, names] = [Object(meta?.keys) as Record<string, string | undefined>, new Map<string, string>()];
  for (const [key, name = ""] of Object.entries(keys)) {
    const [, segment] = /^(Segment(\d+))_Name$/.exec(key) ?? [];
    if (segment && Number(keys[`${segment}_Layer`] ?? segment.slice(7)) === layer)
      names.set(keys[`${segment}_LabelValue`] ?? "1", name);
  }
  return names;
}

function guess(field: Field): string {
  try {
    return inferContents(field).explanation;
  } catch (error) {
    if (error instanceof IsofrontError) return "nothing, without --label N, --mask or --level X";
    throw error;
  }
}

function run(input: string, flags: FileFlags): void {
  const field = openField(input, flags);
  const { data, shape, meta } = field;
  const [[min, max], world] = [finiteRange(data), new World(field, checkField("field", field))];
  let others = 0;
  for (let i = 0; i < data.length; i++) others += Number(!Number.isFinite(Number(data[i])));
  const vector = (components: number[]): string => `(${components.map(short).join(", ")})`;
  const rows = [
    ["Format", FORMATS[String(meta?.format)]],
    [
      "Type",
      typeName(data)
        .replace(/^Big|Array$/g, "")
        .toLowerCase(),
    ],
    ["Shape", describeShape(field)],
    ["Spacing", describeSpacing(field)],
    ["Space", meta?.space],
    ["Origin", field.spacing && meta?.affine && vector(world.locate(shape.map(() => 0)))],
    ["Directions", field.spacing && meta?.affine && world.directions.map(vector).join(" ")],
    ["Values", min <= max && `${short(min)} to ${short(max)}`],
    ["Not finite", others],
    ["Read as", guess(field)],
  ];
  const [names, labels] = [segmentNames(field, flags.volume ?? 0), histogram(field)];
  for (const [value, amount] of labels) {
    const name = names.get(String(value));
    rows.push([`Label ${value}`, `${count(amount, shape.length > 2 ? "voxel" : "pixel")}${name ? `, ${name}` : ""}`]);
  }
  for (const [name, text] of rows) if (text) console.log(printable(`${String(name).padEnd(11)} ${text}`));
}

export function infoCommand(): Command {
  const command = new Command("info")
    .description("Show a file's grid, its values and its labels.")
    .argument("<input>", "a .npy, NIfTI, NRRD or PNG file");
  return withFileFlags(command)
    .addHelpText("after", examples("info labels.seg.nrrd", "info series.nii.gz --volume 0"))
    .action(run);
}
