// `isofront distance`
import { Command, Option } from "commander";
import { cellRange } from "../grid/axes.js";
import { checkField } from "../grid/field.js";
import {
  type Field,
  imageDistance,
  maskDistance,
  type SignedDistanceOptions,
  signedDistance,
  toTexture,
} from "../index.js";
import { writeField } from "../io/index.js";
import { usualRange } from "../io/png.js";
import { finiteRange, type Samples, typeOf } from "../io/samples.js";
import { runOnZarr } from "./distance-zarr.js";
import { checkOutput, isFolder, writeOutput } from "./files.js";
import {
  examples,
  FIELD_FORMATS,
  type DistanceFlags as Flags,
  forMasks,
  formatOf,
  INPUTS,
  index,
  MESHES,
  misuse,
  number,
  numbers,
  withFileFlags,
  withInterfaceFlags,
} from "./flags.js";
import { stretched } from "./ink.js";
import { describeShape, describeSpacing, type Input, openFile, refuseDicomFolder } from "./input.js";
import { findInterface, type InterfaceChoice } from "./interface.js";
import { levelSetOfMesh } from "./level-sets.js";
import { distanceOfMesh, isMeshFile } from "./meshes.js";
import { say, short, showProgress } from "./terminal.js";
import { onThreads, threadCount, workersOption } from "./threads.js";

const TEXTURE_CELLS = 8;
const FORMATS = [...FIELD_FORMATS, "vdb"] as const;

/** A picture's shape as coverage. Between two tones, a pixel is covered as far as it has the tone of the inside. */
function asCoverage(field: Field<Samples>, found: InterfaceChoice): Field {
  if (found.kind === "coverage") return field;
  if (found.kind === "mask")
    return { ...field, data: maskDistance(field, { label: found.label }).data.map((x) => Number(x < 0)) };
  const [min, max] = finiteRange(field.data);
  const half =
    (found.inside === "above" ? 1 : -1) * (Math.min(max - found.level, found.level - min) || Number.MIN_VALUE);
  return stretched(field, found.level - half, found.level + half);
}

function compute(input: Input, flags: Flags): Field {
  const { to, edge, band, method, order, texture, padding } = flags;
  const [field, found] = findInterface(input, flags);
  const hasMethod = (method ?? order) !== undefined;
  // A texture is of a glyph or an icon, which is closed where it touches the edge. A true level set stays one.
  const isPicture = found.kind !== "levels" || !/^f/.test(typeOf(field.data));
  if (padding !== undefined || (texture && isPicture && !(to ?? edge)) || (found.kind === "coverage" && !hasMethod)) {
    if (!isPicture) misuse("--padding is for a picture or a mask, and the file holds a level set.");
    return imageDistance(asCoverage(field, found), { padding, band });
  }
  if (found.kind === "mask") {
    if (hasMethod) {
      misuse("The file holds a mask, to which --method and --order do not apply. Drop them, or give --level X.");
    }
    const options = { label: found.label, to, edge, band, onProgress: showProgress };
    return maskDistance(field, options);
  }
  // The library checks the method and the order, and names the valid ones.
  const { level, inside } =
    found.kind === "levels" ? found : { level: finiteRange(field.data)[1] / 2, inside: "above" };
  const options = { level, inside, band, method, order, onProgress: showProgress } as SignedDistanceOptions;
  return signedDistance(field, options);
}

function distanceOfField(path: string, flags: Flags): Promise<Field> {
  const input = openFile(path, flags);
  return onThreads(threadCount(flags, input.field.data.length), () => compute(input, flags));
}

async function runOnFile(input: string, flags: Flags): Promise<void> {
  const { output, band, chunks, queue } = flags;
  if (chunks || queue) misuse(`--${chunks ? "chunks" : "queue"} is for a Zarr folder, and ${input} is a file.`);
  const format = formatOf(output, FORMATS);
  if (format === "vdb") return levelSetOfMesh(input, flags);
  checkOutput(output, input);
  const distance = await (isMeshFile(input) ? distanceOfMesh(input, flags) : distanceOfField(input, flags));
  let tones = "";
  if (flags.texture) {
    // A texture's bytes span eight cells, whatever the unit.
    const radius = TEXTURE_CELLS * cellRange(checkField("field", distance))[0];
    const texture = { ...distance, data: toTexture(distance, { radius }) };
    await writeOutput(output, format === "png" ? writeField(texture, format) : writeField(texture, format));
    tones = ` The outline is at 191, white is ${short(radius / 4)} inside it, and black is ${short(0.75 * radius)} outside.`;
  } else if (format === "png") {
    const range: [number, number] = band === undefined ? usualRange(distance.data) : [-band, band];
    await writeOutput(output, writeField(distance, format, { range }));
    tones = ` Black is ${short(range[0])}, and white is ${short(range[1])}.`;
  } else await writeOutput(output, writeField(distance, format));

  const [min, max] = finiteRange(distance.data).map(short);
  const isEmpty = min > max || (min === max && Math.abs(min) === short(band ?? Infinity));
  const values = isEmpty ? "but there is no interface on the grid" : `distances from ${min} to ${max}`;
  say(`Wrote ${output}: shape ${describeShape(distance)}, spacing ${describeSpacing(distance)}, ${values}.${tones}`);
}

async function run(input: string, given: Flags): Promise<void> {
  const flags: Flags = given.to || given.edge || given.label !== undefined ? { ...given, mask: true } : given;
  const { output } = flags;
  if (flags.size !== undefined && !isMeshFile(input))
    misuse(`--size is for a mesh, and ${input} has a grid of its own.`);
  if (isFolder(input)) refuseDicomFolder(input);
  if (isFolder(input) && FORMATS.some((format) => output.endsWith(`.${format}`))) {
    misuse(
      `The distance of a Zarr array is written as Zarr too, so ${output} must be a folder, such as distance.zarr.`,
    );
  }
  const forFiles = flags.to === "smooth" ? "to smooth" : ["edge", "texture", "padding"].find((name) => name in flags);
  if (isFolder(input) && forFiles) misuse(`--${forFiles} is for a file, and ${input} is a Zarr folder.`);
  await (isFolder(input) ? runOnZarr : runOnFile)(input, flags);
}

export function distanceCommand(): Command {
  const command = new Command("distance")
    .description("Write the distance from each point to the surface of a shape. It is negative inside.")
    .argument("<input>", `a ${INPUTS}; or ${MESHES}`)
    .requiredOption(
      "-o, --output <file>",
      `a file that ends in .${FIELD_FORMATS.join(", .")}; for a mesh, also .vdb; for Zarr, a folder`,
    );
  const target = new Option(
    "--to <target>",
    "for a mask: measure to the faces of its cells, to their centres, or to a smooth surface (default: faces)",
  );
  const edge = new Option(
    "--edge <kind>",
    "whether a mask goes on past the edge of the file (open) or ends there (outside) (default: open)",
  );
  const padding = new Option("--padding <n>", "add this many pixels on each side of a picture");
  return withFileFlags(withInterfaceFlags(command))
    .addOption(forMasks(target.choices(["faces", "centers", "smooth"])))
    .addOption(forMasks(edge.choices(["open", "outside"])))
    .addOption(
      new Option("--texture", "write an 8-bit texture, for drawing a glyph or an icon on a GPU").conflicts("band"),
    )
    .addOption(padding.argParser(index).conflicts(["to", "edge", "method", "order"]))
    .option("--size <n>", "for a mesh: the nodes along the longest side (default: 128)", index)
    .option("--band <width>", "limit distances to this length, which is faster", number)
    .option("--method <name>", "the method for a level set (default: closest-point)")
    .option("--order <n>", "that method's order of accuracy, such as 4", number)
    .addOption(workersOption())
    .option("--chunks <a,b,c>", "the shape of the chunks of a Zarr output", numbers)
    .addOption(
      new Option("--queue <url>", "hand a Zarr array's chunks to workers, through this Redis").conflicts("workers"),
    )
    .addHelpText(
      "after",
      examples(
        "distance logo.png -o logo.npy --band 16",
        "distance icon.png -o sdf.png --texture --padding 3",
        "distance labels.seg.nrrd -o liver.nrrd --label 3",
        "distance part.stl -o part.nii.gz --size 256",
        "distance part.stl -o part.vdb --spacing 0.1",
        "distance ct.nii.gz -o bone.nii.gz --level 300 --inside above",
        "distance stack.npy -o distance.vti --mask --spacing 2,0.5,0.5 --workers 4",
        "distance cells.zarr -o distance.zarr --mask --band 8",
        "distance cells.zarr -o distance.zarr --mask --band 8 --queue redis://HOST",
      ),
    )
    .action(run);
}
