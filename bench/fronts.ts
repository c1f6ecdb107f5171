// The tables for moving fronts.
import { Front, type FrontOptions, sample } from "isofront";
import { AdvectionTwin } from "./advection-twin.js";
import { heading, race, row, time } from "./harness.js";
import type { Timed } from "./peers.js";
import { ball, largestError, sizeName } from "./problems.js";

// A second copy of the module, so that each sees one array type.
const secondCopy = "./advection-twin.js?single";
const SingleTwin: typeof AdvectionTwin = (await import(secondCopy)).AdvectionTwin;

/** A timed call takes this many steps, so that it bears its share of moving the band. */
const STEPS = 4;

/** A circle or sphere of radius 3 that turns about a point beside its centre, at a Courant number of about 0.5. */
function turning(size: number, axes: number, Values: Float32ArrayConstructor | Float64ArrayConstructor = Float64Array) {
  const { field, exact, h } = ball(size, axes);
  const components = [(_: number, y: number) => 1 - y, (x: number) => x, (x: number, y: number) => 0.1 * (x - y)];
  const velocity = components.slice(0, axes).map((component) => new Values(sample(field, component).data));
  return { field: { ...field, data: new Values(exact) }, velocity, h, dt: h / 12 };
}

function stepping(mover: { step(dt?: number): void }, dt?: number): () => Timed {
  const steps = (): number[] => Array.from({ length: STEPS }, () => mover.step(dt) ?? 0);
  return () => ({ milliseconds: time(steps).milliseconds / STEPS, result: [] });
}

function banded(size: number, axes: number, options: FrontOptions = {}): () => Timed {
  const { field, velocity, dt } = turning(size, axes);
  return stepping(new Front(field, { velocity, scheme: "weno5", ...options }), dt);
}

async function compare(name: string, other: string, steppers: [() => Timed, () => Timed]): Promise<void> {
  const [first, second] = (await race(...steppers)).map(({ milliseconds }) => milliseconds);
  const ratio = second / first;
  row(name, `${first.toFixed(2)} ms`, other, `${second.toFixed(2)} ms`, `${ratio.toFixed(2)}×`);
}

async function againstTwin(size: number, axes: number, single: boolean): Promise<void> {
  const { field, velocity, h, dt } = turning(size, axes, single ? Float32Array : Float64Array);
  const front = new Front(field, { velocity, scheme: "weno5", band: false, redistance: false });
  const twin = new (single ? SingleTwin : AdvectionTwin)(field, h, velocity);
  for (const mover of [front, twin]) mover.step(dt);
  if (largestError(front.field().data, twin.field()) > 1e-3 * h) throw new Error("The twin computes something else");
  const name = `whole grid, ${sizeName(size, axes)}, ${single ? "f32" : "f64"}`;
  await compare(name, "TypeScript", [stepping(front, dt), stepping(twin, dt)]);
}

export async function fronts(): Promise<void> {
  heading("A front's step", "Time", "Against", "Its time", "Ratio");
  for (const single of [false, true]) {
    await againstTwin(512, 2, single);
    await againstTwin(64, 3, single);
  }
  await compare("band, 1024²", "the whole grid", [banded(1024, 2), banded(1024, 2, { band: false })]);
  for (const [size, axes] of [
    [512, 2],
    [1024, 2],
    [64, 3],
    [128, 3],
  ]) {
    await compare(`band, ${sizeName(size, axes)}`, sizeName(2 * size, axes), [
      banded(size, axes),
      banded(2 * size, axes),
    ]);
  }
}
