// The table for shapes like users', beside scikit-fmm.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { extend, type Field, signedDistance } from "isofront";
import { readField } from "isofront/io";
import { BAND_CELLS } from "./calls.js";
import { heading, ms, pattern, race, row, time } from "./harness.js";
import { Peers, peerVersion, type Timed } from "./peers.js";
import { branches, distort, machinedPart, page, porous, type Shape } from "./shapes.js";

interface Job {
  name: string;
  call: (shape: Shape) => ArrayLike<number>;
}

const JOBS: Job[] = [
  { name: "Whole grid", call: ({ field }) => signedDistance(field).data },
  { name: "Band", call: ({ field }) => signedDistance(field, { band: BAND_CELLS }).data },
  { name: "Order 4", call: ({ field }) => signedDistance(field, { order: 4 }).data },
  { name: "`extend`", call: ({ field }) => extend(field, field.data).data },
];

/** Shapes whose ratios have one geometric mean. */
type Group = Record<string, () => Shape>;

function mesh(folder: string, name: string): Shape {
  const distance = readField(readFileSync(join(folder, "meshes", `${name}-distance.npy`))) as Field<Float32Array>;
  return { field: distort(distance), exact: Float64Array.from(distance.data) };
}

function groups(): Group[] {
  const folder = process.env.ISOFRONT_DATA;
  const made = {
    "machined part, 128³": () => machinedPart(128),
    "branches, 128³": () => branches(128),
    "page of text, 1024²": () => page(1024),
  };
  const meshes = folder ? ["spot", "cow", "fandisk"].map((name) => [`mesh ${name}`, () => mesh(folder, name)]) : [];
  return [made, Object.fromEntries(meshes), { "porous medium, 96³": () => porous(96) }];
}

export const usersShapes = (): Group => Object.assign({}, ...groups());

/** The largest and the mean error, over the nodes whose distance is known. */
function errors({ result }: Timed, exact: Float64Array): string {
  const known = exact.map((value, i) => Math.abs(result[i] - value)).filter((_, i) => !Number.isNaN(exact[i]));
  if (known.length === 0) return "";
  const [largest, sum] = [known.reduce((a, b) => Math.max(a, b)), known.reduce((a, b) => a + b)];
  return `${largest.toFixed(2)} / ${(sum / known.length).toFixed(3)}`;
}

/** Prints the row of one shape, and returns its ratios. */
async function compare(peers: Peers, name: string, shape: Shape): Promise<number[]> {
  const races: [Timed, Timed][] = [];
  for (const job of JOBS) {
    const [band, extend] = [job.name === "Band" ? BAND_CELLS : 0, job.name === "`extend`"];
    const theirs = { band, extend, second: extend ? shape.field.data : undefined };
    races.push(
      await race(
        () => time(() => job.call(shape)),
        () => peers.run("scikit-fmm", shape.field, 1, theirs),
      ),
    );
  }
  const ratios = races.map(([ours, theirs]) => theirs.milliseconds / ours.milliseconds);
  const times = races.map(([ours], job) => `${ms(ours.milliseconds)}, ${ratios[job].toFixed(1)}×`);
  row(name, ...times, ...races[0].map((timed) => errors(timed, shape.exact)));
  return ratios;
}

export async function realShapes(): Promise<void> {
  heading("Shape", ...JOBS.map(({ name }) => name), "Largest / mean error", "scikit-fmm's");
  for (const shapes of groups()) {
    const chosen = Object.entries(shapes).filter(([name]) => pattern.test(name));
    if (chosen.length === 0) continue;
    if (!peerVersion("scikit-fmm")) return row("scikit-fmm: skipped, could not be installed");
    const [peers, ratios] = [new Peers(), [] as number[][]];
    for (const [name, make] of chosen) ratios.push(await compare(peers, name, make()));
    peers.close();
    const means = JOBS.map((_, job) => ratios.reduce((product, each) => product * each[job], 1) ** (1 / ratios.length));
    if (chosen.length > 1) row("their geometric mean", ...means.map((mean) => `${mean.toFixed(1)}×`), "", "");
  }
}
