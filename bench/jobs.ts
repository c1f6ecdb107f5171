// The table for glyphs, segmentations and paths.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  type Field,
  imageDistance,
  labelDistance,
  maskDistance,
  measure,
  sample,
  shortestPath,
  toTexture,
  travelTimeFrom,
} from "isofront";
import { readField } from "isofront/io";
import { glyphs, tinySdf } from "./glyphs.js";
import { compareWith, heading, pattern, race, ratioRow, time } from "./harness.js";
import { largestError } from "./problems.js";
import { branches } from "./shapes.js";

type Labels = Field<Uint16Array> & { spacing: number[] };

const LETTERS = "ABEGKMQRSWabegkmswxy0123456789&@%?#$*fjt";

function meanError(found: ArrayLike<number>, exact: Float64Array): number {
  return exact.reduce((sum, value, i) => sum + Math.abs(found[i] - value), 0) / exact.length;
}

async function textures(): Promise<void> {
  const set = glyphs(LETTERS).map((glyph) => ({ ...glyph, peer: tinySdf(glyph.image) }));
  const times = await race(
    () => time(() => set.map(({ image }) => toTexture(imageDistance(image, { padding: 3 })).length)),
    () => time(() => set.map(({ peer }) => peer.draw().length)),
  );
  const errors = (distances: ArrayLike<number>[]): string => {
    const mean = set.reduce((sum, { exact }, i) => sum + meanError(distances[i], exact), 0) / set.length;
    const largest = Math.max(...set.map(({ exact }, i) => largestError(distances[i], exact)));
    return `${mean.toFixed(2)} and ${largest.toFixed(2)}`;
  };
  const ours = errors(set.map(({ image }) => imageDistance(image, { padding: 3 }).data));
  const note = `Mean and largest error ${ours} pixels, against ${errors(set.map(({ peer }) => peer.distances()))}`;
  ratioRow(`\`imageDistance\` and \`toTexture\`, ${set.length} glyphs of 48²`, "tiny-sdf", times, note);
}

function labelsOf({ data, shape, spacing = 1 }: Field): Labels {
  const widths = shape.map((_, axis) => (typeof spacing === "number" ? spacing : spacing[axis]));
  return { data: Uint16Array.from(data as ArrayLike<number>), shape, spacing: widths };
}

function scans(): [string, () => Labels][] {
  const folder = process.env.ISOFRONT_DATA;
  if (!folder) return [];
  const names = { "a brain atlas": "i132.nii.gz", "a tumour in thick slices": "brain1_label.nrrd" };
  return Object.entries(names).map(([name, file]) => [
    name,
    () => labelsOf(readField(readFileSync(join(folder, "samples", file)))),
  ]);
}

async function smoothing(name: string, labels: Labels, area?: number): Promise<void> {
  const mask = { ...labels, data: Uint8Array.from(labels.data, (label) => +(label > 0)) };
  // ITK's result is a distance only within four voxels of the surface.
  const band = 4 * Math.min(...mask.spacing);
  await compareWith(`\`to: "smooth"\`, ${name}`, ["SimpleITK"], {
    ours: () => maskDistance(mask, { to: "smooth", band }).data,
    theirs: (peers) => peers.call("anti_alias", { data: mask }, { spacing: mask.spacing }),
    note: (...results) => {
      if (!area) return "";
      const off = results.map((data) => measure({ ...mask, data: Float64Array.from(data) }).surface / area - 1);
      return `Area off by ${off.map((share) => `${(100 * Math.abs(share)).toFixed(1)}%`).join(", against ")}`;
    },
  });
}

/** About `across`³ wavy cells, with background between them. */
function cells(across: number): Labels {
  const field = sample({ shape: [128, 128, 128] }, (x, y, z) => {
    const place = [x + 3 * Math.sin(y / 9), y + 3 * Math.sin(z / 7), z + 3 * Math.sin(x / 8)];
    const scaled = place.map((coordinate) => ((coordinate + 3) * across) / 135);
    const isInside = Math.hypot(...scaled.map((coordinate) => (coordinate % 1) - 0.5)) < 0.55;
    return isInside ? 1 + scaled.reduce((label, coordinate) => label * across + Math.floor(coordinate), 0) : 0;
  });
  return labelsOf(field);
}

async function labelling(name: string, labels: Labels): Promise<void> {
  await compareWith(`\`labelDistance\`, ${name}`, ["edt", "scipy"], {
    ours: () => labelDistance(labels, { to: "centers" }).distance.data,
    theirs: (peers) => peers.call("labels", { data: labels }, { spacing: labels.spacing }),
    note: (ours, theirs) => `They differ by ${largestError(ours, theirs).toFixed(4)}`,
  });
}

async function paths(): Promise<void> {
  const grid = { shape: [1024, 1024] };
  const speed = sample(grid, (x, y) => 1.2 + Math.sin(x / 37) * Math.cos(y / 53));
  const source = sample(grid, (x, y) => Math.hypot(x - 100, y - 200));
  await compareWith("`travelTimeFrom` and `shortestPath`, 1024²", ["scikit-fmm"], {
    ours: () => shortestPath(travelTimeFrom([100, 200], speed), [950, 900]).points,
    theirs: (peers) => peers.run("scikit-fmm", source, 1, { band: 0, extend: false, second: speed.data }),
    note: () => "It gives the times alone",
  });
}

export async function jobs(): Promise<void> {
  heading("Job", "Time", "Against", "Its time", "Ratio", "Accuracy");
  if (pattern.test("glyphs")) await textures();
  if (pattern.test("smooth")) {
    const ball = sample({ shape: [50, 50, 50] }, (x, y, z) => +(Math.hypot(x - 24.3, y - 24.6, z - 25) < 20));
    await smoothing("a ball of radius 20", labelsOf(ball), 1600 * Math.PI);
    const { field } = branches(128);
    await smoothing("branches, 128³", labelsOf({ ...field, data: field.data.map((value) => +(value < 0)) }));
    for (const [name, read] of scans()) await smoothing(name, read());
  }
  if (pattern.test("labels")) {
    for (const across of [2, 16]) await labelling(`${across ** 3} labels in 128³`, cells(across));
    for (const [name, read] of scans().slice(0, 1)) await labelling(name, read());
  }
  if (pattern.test("paths")) await paths();
}
