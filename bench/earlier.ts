// The default method beside that of another build of isofront, on one thread.
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import * as ours from "isofront";
import { BAND_CELLS } from "./calls.js";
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
}
