// The table for `useThreads`: all cores beside one.
import { availableParallelism } from "node:os";
import {
  extend,
  type Field,
  gridAround,
  isosurface,
  labelDistance,
  maskDistance,
  meshDistance,
  offsetMesh,
  signedDistance,
  TwoPhaseFlow,
} from "isofront";
import { useThreads } from "isofront/parallel";
import { BAND_CELLS } from "./calls.js";
import { hysing } from "./flows.js";
import { heading, ms, pattern, row } from "./harness.js";
import { meshes } from "./meshes.js";
import { largestError } from "./problems.js";
import { usersShapes } from "./real.js";
import { branches, machinedPart, porous } from "./shapes.js";

/** It is told whether it has threads. */
type Call = (hasThreads: boolean) => ArrayLike<number>;

const ROUNDS = 9;

/** Makes the input once, and returns the call on it. */
const on =
  <T>(make: () => T, call: (input: T) => ArrayLike<number>): (() => Call) =>
  () => {
    const input = make();
    return () => call(input);
  };

const maskOf = (field: Field<Float64Array>): Field => ({
  ...field,
  data: Uint8Array.from(field.data, (x) => Number(x < 0)),
});

/** A flow has threads or none from the moment that it is made, so there is one of each kind. They take the same steps. */
const stepsOf = (number: 1 | 2) => (): Call => {
  const flows: TwoPhaseFlow[] = [];
  return (hasThreads) => {
    flows[Number(hasThreads)] ??= new TwoPhaseFlow(...hysing(number, 64, 3));
    const flow = flows[Number(hasThreads)];
    for (let step = 0; step < 3; step++) flow.step();
    return [flow.time, flow.summary().maxSpeed];
  };
};

function jobs(): [string, () => Call][] {
  const [part, band] = [(size: number) => (): Field<Float64Array> => machinedPart(size).field, { band: BAND_CELLS }];
  const labels = (): Field => {
    const { field } = branches(128);
    return { ...field, data: Uint8Array.from(field.data, (x, i) => (x < 0 ? 1 + (i >> 18) : 0)) };
  };
  return [
    ...Object.entries(usersShapes()).flatMap(([name, make]): [string, () => Call][] => [
      [`\`signedDistance\`, ${name}`, on(make, ({ field }) => signedDistance(field).data)],
      [`band, ${name}`, on(make, ({ field }) => signedDistance(field, band).data)],
    ]),
    ["`signedDistance`, machined part, 256³", on(part(256), (field) => signedDistance(field).data)],
    ["band, machined part, 256³", on(part(256), (field) => signedDistance(field, band).data)],
    ["three steps of Adelsberger's bubble 1, 64×64×128", stepsOf(1)],
    ["three steps of Adelsberger's bubble 2, 64×64×128", stepsOf(2)],
    ...Object.entries(meshes()).flatMap(([name, make]): [string, () => Call][] => [
      [
        `\`meshDistance\`, ${name} at 128`,
        on(make, (mesh) => meshDistance(mesh, gridAround(mesh, { size: 128 })).data),
      ],
      [
        `\`offsetMesh\`, ${name} at 512`,
        on(make, (mesh) => {
          const { spacing } = gridAround(mesh, { size: 512 });
          return offsetMesh(mesh, 5 * spacing, { spacing }).positions;
        }),
      ],
    ]),
    [
      "`maskDistance`, machined part, 256³",
      on(
        () => maskOf(part(256)()),
        (mask) => maskDistance(mask).data,
      ),
    ],
    [
      "`maskDistance`, branches, 181³",
      on(
        () => maskOf(branches(181).field),
        (mask) => maskDistance(mask).data,
      ),
    ],
    ["`labelDistance`, branches, 128³", on(labels, (field) => labelDistance(field).distance.data)],
    ["`isosurface`, machined part, 256³", on(part(256), (field) => isosurface(field).positions)],
    [
      "`isosurface`, porous medium, 128³",
      on(
        () => porous(128),
        ({ field }) => isosurface(field).positions,
      ),
    ],
    [
      "`schwartz-colella`, machined part, 96³",
      on(part(96), (field) => signedDistance(field, { method: "schwartz-colella" }).data),
    ],
    ["`extend`, machined part, 128³", on(part(128), (field) => extend(field, field).data)],
    ...[24, 32].map((size): [string, () => Call] => [
      `small: machined part, ${size}³`,
      on(part(size), (field) => signedDistance(field).data),
    ]),
  ];
}

/** The time on the clock, and that of all processors together, in milliseconds. */
function timed(call: Call, hasThreads = true): { wall: number; processor: number; result: ArrayLike<number> } {
  const [usage, start] = [process.cpuUsage(), performance.now()];
  const [result, wall, { user, system }] = [call(hasThreads), performance.now() - start, process.cpuUsage(usage)];
  return { wall, processor: (user + system) / 1000, result };
}

export async function threads(): Promise<void> {
  const all = await useThreads();
  heading("Call", "One thread", `${availableParallelism()} threads`, "Ratio", "Serial share");
  for (const [name, make] of jobs().filter(([name]) => pattern.test(name))) {
    const call = make();
    const alone = async (): Promise<ReturnType<typeof timed>> => {
      const one = await useThreads({ count: 1 });
      const run = timed(call, false);
      await one.close();
      return run;
    };
    let [one, many] = [await alone(), timed(call)];
    for (let [round, spent] = [1, 0]; round < ROUNDS || spent < 1000; round++) {
      const [first, second] = [await alone(), timed(call)];
      if (largestError(second.result, first.result) !== 0) throw new Error("The threads compute something else");
      [one, many] = [first.wall < one.wall ? first : one, second.wall < many.wall ? second : many];
      spent += first.wall;
    }
    // The work that was done while all other threads were idle, as a fraction of all work.
    const serial = (all.count * many.wall - many.processor) / (all.count - 1) / many.processor;
    row(
      name,
      ms(one.wall),
      ms(many.wall),
      `${(one.wall / many.wall).toFixed(2)}×`,
      `${(100 * Math.max(0, serial)).toFixed(0)}%`,
    );
  }
  await all.close();
}
