// `isofront contour`
import { Command, Option } from "commander";
import { cellRange, nodeCount, stridesOf } from "../grid/axes.js";
import { checkField } from "../grid/field.js";
import { type Field, imageDistance, maskDistance, signedDistance } from "../index.js";
import { writeField } from "../io/index.js";
import { MESH_FORMATS } from "../io/meshes/formats.js";
import { levelSet } from "../io/outline.js";
import { finiteRange, gather } from "../io/samples.js";
import { checkOutput, writeOutput } from "./files.js";
import {
  examples,
  type FileFlags,
  forMasks,
  formatOf,
  INPUTS,
  type InterfaceFlags,
  LEVEL_SETS,
  MESHES,
  misuse,
  nameOption,
  number,
  withFileFlags,
  withInterfaceFlags,
} from "./flags.js";
import { openInput } from "./input.js";
import { findInterface, type InterfaceChoice } from "./interface.js";
import { contourOfLevelSet, isLevelSetFile, refuseName } from "./level-sets.js";
import { contourOfMesh, isMeshFile } from "./meshes.js";
import { advise, say, showProgress } from "./terminal.js";
import { onThreads, threadCount, workersOption } from "./threads.js";

/** How large an offset may make a small grid. */
const MAX_NODES = 2 ** 27;

interface Flags extends FileFlags, InterfaceFlags {
  output: string;
  offset?: number;
  open?: true;
  workers?: number;
  to?: "faces" | "smooth";
}

/** A level set of the shape grown by `offset`. Unless it is open, the grid grows with it. */
function moved(
  field: Field,
  found: Exclude<InterfaceChoice, { kind: "coverage" }>,
  offset: number,
  open: boolean,
): Field<Float32Array | Float64Array> {
  const axes = checkField("field", field);
  const [[smallest, largest], long] = [cellRange(axes), axes.filter((axis) => axis.length > 1)];
  const margins = long.map(({ spacing }) => (open || offset === 0 ? 0 : 1 + Math.ceil(Math.max(0, offset) / spacing)));
  const grown = long.map((axis, i) => axis.length + 2 * margins[i]);
  if (nodeCount(grown) > Math.max(MAX_NODES, 8 * field.data.length)) {
    misuse(`--offset ${offset} would take a grid of ${grown.join("×")}. It is a length in the file's own unit.`);
  }
  // Within so narrow a band a mask has two values, which cross zero at the faces of its voxels.
  const signed = found.kind === "mask" ? maskDistance(field, { label: found.label, band: smallest / 4 }) : field;
  let shape = levelSet(signed.data, axes, margins, found);
  if (offset !== 0) {
    const options = { band: Math.abs(offset) + 2 * largest, out: shape.data, onProgress: showProgress };
    const mask = found.kind === "mask" && new Uint8Array(shape.data.map((value) => Number(value < 0)));
    shape = mask ? maskDistance({ ...shape, data: mask }, options) : signedDistance(shape, options);
    for (let i = 0; i < shape.data.length; i++) shape.data[i] -= offset;
  }

  const kept = axes.map((axis) => (offset > 0 ? (margins[long.indexOf(axis)] ?? 0) : 0));
  const strides = stridesOf(shape.shape);
  const first = margins.reduce((sum, margin, i) => sum + margin * strides[i], 0);
  const lengths = long.map((axis) => axis.length);
  return {
    data: offset < 0 ? (gather(shape.data, first, lengths, strides) as typeof shape.data) : shape.data,
    shape: axes.map((axis, i) => axis.length + 2 * kept[i]),
    spacing: axes.map((axis) => axis.spacing),
    origin: axes.map((axis, i) => -kept[i] * axis.spacing),
    meta: field.meta,
  };
}

/** A picture's coverage, or a mask that is to be smooth, as a level set. Anything else is returned as it is. */
function refined(
  field: Field,
  found: InterfaceChoice,
  { to }: Flags,
): [Field, Exclude<InterfaceChoice, { kind: "coverage" }>] {
  // Two cells hold every node next to the interface.
  const [band, zero] = [2 * cellRange(checkField("field", field))[1], { kind: "levels", level: 0 } as const];
  if (found.kind === "coverage") return [imageDistance(field, { band }), zero];
  if (found.kind === "levels") return [field, found];
  if (to !== "smooth") {
    if (!to) advise("The outline follows the faces of the mask's cells, in steps. For a smooth one, add --to smooth.");
    return [field, found];
  }
  return [maskDistance(field, { label: found.label, to, band, onProgress: showProgress }), zero];
}

async function run(input: string, flags: Flags): Promise<void> {
  refuseName(input, flags);
  if (isLevelSetFile(input)) return contourOfLevelSet(input, flags);
  if (isMeshFile(input)) return contourOfMesh(input, flags);
  const { output, offset = 0, open = false } = flags;
  const format = formatOf(output, ["svg", "geojson", ...MESH_FORMATS]);
  checkOutput(output, input);
  const opened = await openInput(input, flags);
  const axes = opened.field.shape.filter((length) => length > 1).length;
  if (axes !== (format === "svg" || format === "geojson" ? 2 : 3)) {
    const fix = "Lines in 2D go in .svg or .geojson, and a surface in 3D in .stl, .obj, .ply or .glb.";
    misuse(`${input} has the shape ${opened.field.shape.join("×")}. ${fix}`);
  }
  const [field, found] = refined(...findInterface(opened, { ...flags, mask: flags.to ? true : flags.mask }), flags);
  await onThreads(threadCount(flags, field.data.length), async () => {
    const shape = moved(field, found, offset, open);
    await writeOutput(output, writeField(shape, format, { open }));
    say(`Wrote ${output}${finiteRange(shape.data)[0] < 0 ? "" : ", which is empty: nothing is inside"}.`);
  });
}

export function contourCommand(): Command {
  const command = new Command("contour")
    .description(
      "Write the surface of a shape as lines or as a mesh, grown or shrunk if you like. Given a mesh, it also repairs it.",
    )
    .argument("<input>", `a ${INPUTS}; ${MESHES}; or ${LEVEL_SETS}`)
    .requiredOption(
      "-o, --output <file>",
      "an .svg or .geojson file for 2D, and an .stl, .obj, .ply or .glb file for 3D",
    );
  const target = new Option(
    "--to <target>",
    "for a mask: the faces of its cells, or a smooth surface (default: faces)",
  );
  return withFileFlags(withInterfaceFlags(command))
    .addOption(nameOption())
    .addOption(forMasks(target.choices(["faces", "smooth"])))
    .option("--offset <length>", "grow the shape by this length, or shrink it by a negative one", number)
    .option("--open", "leave the shape open where it meets the edge of the grid")
    .addOption(workersOption())
    .addHelpText(
      "after",
      examples(
        "contour logo.png -o sticker.svg --offset 12",
        "contour labels.seg.nrrd -o margin.stl --label 3 --offset 5",
        "contour labels.seg.nrrd -o liver.stl --label 3 --to smooth",
        "contour part.stl -o grown.stl --offset 2",
        "contour ct.nii.gz -o bone.obj --level 300 --inside above",
      ),
    )
    .action(run);
}
