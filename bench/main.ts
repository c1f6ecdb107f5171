// `npm run bench [-- GROUP [PATTERN]]`: prints the Markdown tables of a group, or only the rows that match a pattern.
import { cpus } from "node:os";
import { MASKS, SPHERES, TWINS } from "./cases.js";
import { earlier } from "./earlier.js";
import { againstGerris, flows } from "./flows.js";
import { fronts } from "./fronts.js";
import { hosts } from "./hosts.js";
import { inflaters } from "./inflate.js";
import { jobs } from "./jobs.js";
import { weigh } from "./memory.js";
import { meshJobs } from "./meshes.js";
import { marches, survey } from "./methods.js";
import { chunked, pools } from "./parallel.js";
import { realShapes } from "./real.js";
import { sparse } from "./sparse.js";
import { compare, scale } from "./spheres.js";
import { threads } from "./threads.js";

const GROUPS: Record<string, () => void | Promise<void>> = {
  shapes: realShapes,
  masks: () => compare(MASKS),
  jobs,
  meshes: meshJobs,
  sparse,
  flow: flows,
  gerris: againstGerris,
  spheres: () => compare(SPHERES),
  methods: survey,
  hosts,
  inflate: inflaters,
  earlier,
  threads,
  pool: pools,
  zarr: chunked,
  memory: weigh,
  scaling: scale,
  fronts,
  twins: () => compare(TWINS),
  "schwartz-colella": marches,
};
/** The jobs that most users bring. Together they take less than ten minutes. */
const USUAL = ["shapes", "masks", "jobs", "meshes", "flow"];

const name = process.argv[2];
const chosen = name === undefined ? USUAL : Object.keys(GROUPS).filter((group) => group === name || name === "all");
if (chosen.length === 0) {
  console.error(`There is no group "${name}". The groups are: ${Object.keys(GROUPS).join(", ")}, and all.`);
  process.exitCode = 2;
} else console.log(`${cpus()[0].model}, ${cpus().length} cores; Node ${process.version}`);
for (const group of chosen) {
  console.log(`\n## ${group}`);
  await GROUPS[group]();
}
