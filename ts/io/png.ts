// PNG, as one value for each pixel.
import { isFiniteNumber, isList, refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";
import type { Field } from "../grid/types.js";
import { allocateBytes, viewOf } from "./bytes.js";
import { oblongPixels, orientationOf } from "./exif.js";
import { type Channel, channelOf, upright } from "./picture.js";
import { type Chunks, decodePng, readChunks } from "./png-decode.js";
import { encodePng } from "./png-encode.js";
import { finiteRange, type Samples, typeOf } from "./samples.js";
import { warningsOf } from "./units.js";
import { pixelAffine } from "./world.js";

/** The chunks that bear on the values or their place, and what each holds. */
const IGNORED = { pCAL: "calibration of its values", sCAL: "size of a pixel", oFFs: "position on its page" };

function ignored(chunks: Chunks): (string | false | undefined)[] {
  const density = chunks.get("pHYs")?.[0];
  return [
    density?.length === 9 && oblongPixels(viewOf(density).getUint32(0), viewOf(density).getUint32(4)),
    chunks.has("fdAT") && "the file is an animation, of which only the first picture is read.",
    ...Object.entries(IGNORED).map(([name, what]) => chunks.has(name) && `the file's ${what} is ignored.`),
  ];
}

export function readPng(file: Uint8Array, channel: Channel = "luma"): Field<Samples> {
  const chunks = readChunks(file);
  const picture = decodePng(chunks);
  return {
    ...upright(channelOf("PNG", picture, channel), picture.shape, orientationOf(chunks.get("eXIf")?.[0])),
    meta: {
      format: "png",
      affine: pixelAffine(),
      ...(picture.palette && { palette: true }),
      ...warningsOf(...ignored(chunks)),
    },
  };
}

/** The values that become black and white, where the caller does not say. */
export function usualRange(data: ArrayLike<number | bigint>): [number, number] {
  const [min, max] = finiteRange(data);
  const largest = Math.max(-min, max, 0) || 1;
  return [-largest, largest];
}

export function writePng({ data, shape: lengths }: Field<Samples>, range: unknown): Uint8Array {
  if (lengths.length === 3 && !lengths.includes(1)) {
    throw new IsofrontError("INVALID_GRID", `The format png needs 2 axes, but the shape is ${show(lengths)}.`);
  }
  const shape = [1, ...lengths.filter((_, axis) => lengths.length < 3 || axis !== lengths.indexOf(1))].slice(-2);
  if (range === undefined && /^u[12]$/.test(typeOf(data))) return encodePng(data as Uint8Array, shape);
  const [black, white, ...more] = range === undefined ? usualRange(data) : isList(range) ? Array.from(range) : [];
  if (!isFiniteNumber(black) || !isFiniteNumber(white) || black === white || more.length > 0) {
    refuse("INVALID_OPTION", "range", "two different numbers: the values of black and of white", range);
  }
  const grey = allocateBytes(data.length);
  for (let i = 0; i < grey.length; i++)
    grey[i] = Math.round(255 * Math.min(1, Math.max(0, (Number(data[i]) - black) / (white - black))));
  return encodePng(grey, shape);
}
