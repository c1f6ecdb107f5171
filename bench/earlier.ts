// The default method and some flows beside those of another build of isofront, on one thread.
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import * as ours from "isofront";
import { BAND_CELLS } from "./calls.js";
import { hysing } from "./flows.js";
import { heading, ms, pattern, race, row, time } from "./harness.js";
import { usersShapes } from "./real.js";

const ROUNDS = 5;

/** The largest error, the mean within three cells, and the mean of all, over the nodes whose distance is known. */
function errors(found: ArrayLike<number>, exact: Float64Array): number[] {
  const sizes = exact.map((value, i) => Math.abs(found[i] - value));
  const within = (cells: number): Float64Array => sizes.filter((_, i) => Math.abs(exact[i]) < cells);
  const mean = (some: Float64Array): number => some.reduce((a, b) => a + b, 0) / some.length;
  return [within(Infinity).reduce((a, b) => Math.max(a, b), 0), mean(within(3)), mean(within(Infinity))];
}

type Run = [field: ours.Field<Float64Array>, options: ours.FlowOptions, until: number];

const alone = (density: number, viscosity: number): ours.FlowOptions => ({
  inside: { density, viscosity },
  outside: { density, viscosity },
});

const FLOWS: Record<string, () => Run> = {
  "flow: Hysing's bubble 1, 64×128": () => [...hysing(1, 64), 3],
  "flow: Hysing's bubble 2, 64×128": () => [...hysing(2, 64), 3],
  "flow: Adelsberger's bubble 1, 32×32×64": () => [...hysing(1, 32, 3), 3],
  "flow: glycerol in a slit, 128×32": () => [
    ours.sample(ours.cellGrid({ min: 0, max: [4e-4, 1e-4], shape: [128, 32] }), () => 1),
    {
      ...alone(1260, 1.4),
      boundaries: [[{ type: "inflow", velocity: [1e-3, 0], fluid: "outside" }, "open"], "no-slip"],
    },
    0.1,
  ],
  "flow: glycerol between posts, 128²": () => {
    const grid = ours.cellGrid({ min: -5e-5, max: 5e-5, shape: [128, 128], periodic: true });
    const solid = ours.sample(grid, (x, y) => Math.hypot(x, y) - 4.37e-5);
    return [ours.sample(grid, () => 1), { ...alone(1000, 1.4), solid, gravity: [9.81, 0] }, 0.01];
  },
  "flow: a creeping bubble, 48×96": () => {
    const [field, options] = hysing(2, 48);
    return [field, { ...options, outside: { density: 1000, viscosity: 100 } }, 3];
  },
};

async function flows(theirs: typeof ours): Promise<void> {
  heading("Case", "Time", "The other's", "Ratio");
  for (const [name, make] of Object.entries(FLOWS).filter(([name]) => pattern.test(name))) {
    const [field, options, until] = make();
    const [now, before] = [ours, theirs].map(
      (build) => () =>
        time(() => {
          const flow = new build.TwoPhaseFlow(field, options);
          flow.advanceTo(until);
          return flow.field().data;
        }),
    );
    const [first, second] = (await race(now, before, ROUNDS)).map((run) => run.milliseconds);
    row(name, ms(first), ms(second), `${(second / first).toFixed(2)}×`);
  }
}

export async function earlier(): Promise<void> {
  const folder = process.env.ISOFRONT_EARLIER;
  heading("Shape", "Whole grid", "Band", "Largest, near and mean error, over the other's");
  if (!folder) return row("skipped: ISOFRONT_EARLIER must name the folder of another build");
  const theirs: typeof ours = await import(pathToFileURL(resolve(join(folder, "dist/esm/index.js"))).href);
  for (const [name, make] of Object.entries(usersShapes()).filter(([name]) => pattern.test(name))) {
    const [{ field, exact }, cells] = [make(), [] as string[]];
    for (const band of [undefined, BAND_CELLS]) {
      const [now, before] = [ours, theirs].map((build) => () => time(() => build.signedDistance(field, { band }).data));
      const [first, second] = await race(now, before, ROUNDS);
      cells.push(`${ms(first.milliseconds)}, ${(second.milliseconds / first.milliseconds).toFixed(2)}×`);
    }
    const [now, before] = [ours, theirs].map((build) => errors(build.signedDistance(field).data, exact));
    row(name, ...cells, before[0] > 0 ? now.map((error, i) => (error / before[i]).toFixed(2)).join(" / ") : "");
  }
  await flows(theirs);
}
