// Every public function, on odd and extreme input, gives a valid result or an IsofrontError.
import { execFileSync } from "node:child_process";
import fc from "fast-check";
import * as isofront from "isofront";
import { readField, writeField } from "isofront/io";
import { expect, test } from "vitest";
import { fields } from "./support/arbitraries.js";

const { Front, IsofrontError, TwoPhaseFlow, ...library } = isofront;
const RUNS = 400;
const { constantFrom: oneOf, record } = fc;
const maybe = (...values) => oneOf(undefined, undefined, ...values);

const TYPES = [Float64Array, Float64Array, Float32Array, Array, Int8Array, Uint16Array, Int32Array, BigInt64Array];

/** Any type, with a few zeros or extremes put in, on a grid of any size and place. */
const wildFields = fc
  .tuple(
    fields,
    oneOf(...TYPES),
    fc.array(fc.tuple(fc.nat(), oneOf(0, -0, 0, 5e-324, -1.7e308, 1.7e308, 3e38, Infinity, -Infinity, Number.NaN)), {
      maxLength: 2,
    }),
    oneOf(1, 1, 1, 1e-26, 1e-9, 1e9, 1e28),
    oneOf(0, 0, -3.5, 1e17, -1e300),
  )
  .map(([{ data: values, spacing, coordinates, ...grid }, Type, changes, unit, origin]) => {
    for (const [at, value] of changes) values[at % values.length] = value;
    const convert =
      Type === BigInt64Array
        ? (value) => BigInt(Math.trunc(1e18 * value) % 9e18 || 0)
        : (value) => value * (/nt/.test(Type.name) ? 99 : 1);
    const place = spacing
      ? { spacing: spacing.map((width) => width * unit), origin: spacing.map(() => origin) }
      : { coordinates: coordinates.map((positions) => positions.map((x) => x * unit)) };
    return { ...grid, ...place, data: Type.from(values, convert) };
  });

const [bands, levels] = [maybe(1e-30, 0.3, 4, 1e30, 1e300), maybe(0.5, 1e-300, -1e300)];
const sizes = oneOf(0, 1, 1, 0.3, 1e-30, 1e-300, 1e25, 1e300);
const signed = fc.tuple(sizes, oneOf(1, -1)).map(([size, sign]) => size * sign);
const SCHEMES =
  "sussman sussman-fatemi russo-smereka rsu cr1 cr2 mscf1 mscf2 mscf3 nilsson-bai frozen dupont-liu".split(" ");
const methods = fc.oneof(
  record({ order: maybe(4) }),
  record({ method: oneOf("fast-marching"), order: maybe(1) }),
  record({ method: oneOf("schwartz-colella") }),
  record({ method: oneOf(...SCHEMES), order: maybe(2), iterations: maybe(0, 5) }),
);
const fluids = record({ density: oneOf(1, 1, 1000, 1e-3, 1e30), viscosity: oneOf(0, 0.01, 1e-30, 1e20) });
const cellOf = ({ spacing, coordinates }) => spacing?.[0] ?? (coordinates[0][1] - coordinates[0][0] || 1);
const reversed = (field) => ({ ...field, data: field.data.toReversed() });

/** For each: what varies besides the field, and the call. */
const CALLS = {
  signedDistance: [
    fc.tuple(methods, record({ band: bands, level: levels, inside: maybe("above") })),
    (field, [method, options]) => library.signedDistance(field, { ...method, ...options }),
  ],
  closestPoints: [record({ order: maybe(4), band: bands, level: levels }), library.closestPoints],
  maskDistance: [record({ label: maybe(0, 1n, 1e300), to: maybe("centers"), band: bands }), library.maskDistance],
  travelTime: [
    fc.tuple(maybe(0, 1, 1e-60, 1e60), record({ order: maybe(1), maxTime: maybe(0, 2, 1e300), level: levels })),
    (field, [speed, options]) =>
      library.travelTime(
        field,
        speed ?? Array.from(reversed(field).data, (value) => Math.min(1e60, Math.abs(Number(value)))),
        options,
      ),
  ],
  extend: [record({ band: bands, level: levels }), (field, options) => library.extend(field, reversed(field), options)],
  measure: [record({ axisymmetric: maybe(true), level: levels }), library.measure],
  normals: [oneOf(0), library.normals],
  curvature: [oneOf(0), library.curvature],
  interpolate: [fc.array(signed, { minLength: 6, maxLength: 6 }), library.interpolate],
  "contour and isosurface": [
    record({ level: levels }),
    (field, options) => library[field.shape.length === 2 ? "contour" : "isosurface"](field, options),
  ],
  "union, intersection and difference": [
    oneOf("union", "intersection", "difference"),
    (field, name) => library[name](field, reversed(field)),
  ],
  "cellGrid and sample": [
    record({ min: oneOf(0, -1, -1e300), max: sizes }),
    ({ shape }, box) => library.sample(library.cellGrid({ ...box, shape }), Math.hypot),
  ],
  "writeField and readField": [
    oneOf("npy", "nii", "nrrd", "png", "vti", "svg", "geojson", "stl", "obj"),
    (field, format) => {
      const bytes = writeField(field, format);
      if (/svg|json|obj/.test(format)) expect(new TextDecoder().decode(bytes)).not.toMatch(/NaN|Infinity|null/);
      return /^n|png/.test(format) ? { ...readField(bytes), data: [] } : bytes;
    },
  ],
  Front: [
    record({
      speed: signed,
      normalSpeed: fc.option(signed, { nil: undefined }),
      curvature: maybe(1, 1e-300, 1e300),
      scheme: maybe("upwind", "eno3", "eno5", "uc3"),
      integrator: maybe("rk2", "euler"),
      redistance: fc.oneof(
        maybe(false),
        methods.map((method) => ({ ...method, every: 1 })),
      ),
      band: maybe(false),
    }),
    (field, { speed, ...options }) => {
      const front = new Front(field, { ...options, velocity: field.shape.map(() => speed) });
      for (const dt of [undefined, undefined, 1e-3 * cellOf(field)]) front.step(dt);
      return [front.time, front.field()];
    },
  ],
  TwoPhaseFlow: [
    record({
      inside: fluids,
      outside: fluids,
      surfaceTension: maybe(1, 1e-30, 1e30),
      gravity: maybe([0, -1], [1e30, 1e-30]),
      boundaries: maybe("open", "no-slip"),
      velocity: maybe([1, 0], [1e-200, 0], [0, 1e25]),
    }),
    ({ data, periodic, ...grid }, options) => {
      const shape = [4, Math.min(30, Math.floor(data.length / 4))];
      const flow = new TwoPhaseFlow(
        { data: data.slice(0, 4 * shape[1]), shape, spacing: cellOf(grid), periodic: periodic[0] },
        options,
      );
      flow.step();
      const again = TwoPhaseFlow.restore(flow.save());
      again.step();
      return [again.time, again.field(), again.velocity(), again.pressure()];
    },
  ],
};

const holdsNaN = (value) =>
  Number.isNaN(value) || (typeof value === "object" && value !== null && Object.values(value).some(holdsNaN));

/** Returns whether there was a result. */
function attempt(call) {
  let result = null;
  try {
    result = call();
  } catch (error) {
    if (error instanceof IsofrontError && !/INTERNAL|OUT_OF_MEMORY/.test(error.code)) return false;
    throw error;
  }
  expect(holdsNaN(result)).toBe(false);
  return true;
}

test.each(Object.keys(CALLS))("%s takes extreme fields and options, or refuses them", (name) => {
  const [options, call] = CALLS[name];
  let results = 0;
  const property = fc.property(wildFields, options, (field, given) => {
    results += Number(attempt(() => call(field, given)));
  });
  fc.assert(property, { seed: 9, numRuns: RUNS, endOnFailure: true });
  expect(results).toBeGreaterThan(RUNS / 10);
});

test("no function throws another kind of error, whatever is in place of an argument or a property", () => {
  const JUNK = [
    undefined,
    null,
    Number.NaN,
    -1,
    1n,
    "1",
    true,
    Symbol("a"),
    [],
    [[]],
    [null, null],
    {},
    Object.create(null),
    () => {},
    new DataView(new ArrayBuffer(4)),
    new Set([1]),
  ];
  const field = { data: [-1, 1, 2, 3], shape: [2, 2] };
  const fluid = { density: 1, viscosity: 0 };
  const KEYS =
    `data shape spacing origin coordinates periodic meta method order band level inside outside out onProgress label to
    obstacles maxTime axisymmetric velocity normalSpeed curvature scheme integrator redistance gravity boundaries min max
    surfaceTension keepVolume iterations tolerance gradient dt cfl onStep volume range open`.split(/\s+/);
  const calls = [
    ...["signedDistance", "closestPoints", "maskDistance", "measure", "normals", "curvature", "contour"].map((name) => [
      library[name],
      field,
      {},
    ]),
    ...["travelTime", "extend"].map((name) => [library[name], field, [1, 1, 1, 1], {}]),
    ...["union", "intersection", "difference"].map((name) => [library[name], field, field]),
    ...["nii", "nrrd", "vti", "png", "geojson"].map((format) => [writeField, field, format, {}]),
    [readField, writeField(field, "npy"), {}],
    [library.signedDistance, field, { method: "cr2" }],
    [library.isosurface, { ...field, shape: [1, 2, 2] }, {}],
    [library.interpolate, field, [0, 0]],
    [library.cellGrid, { min: 0, max: 1, shape: [2] }],
    [library.sample, field, Math.hypot],
    [(start, options, ...run) => new Front(start, options).advanceTo(...run), field, {}, 1, {}],
    [(motion) => new Front(field).setMotion(motion), {}],
    [(start, options, dt) => new TwoPhaseFlow(start, options).step(dt), field, { inside: fluid, outside: fluid }, 1],
    [TwoPhaseFlow.restore, new TwoPhaseFlow(field, { inside: fluid, outside: fluid }).save()],
  ];
  for (const [call, ...args] of calls) {
    expect(attempt(() => call(...args))).toBe(true);
    for (const [place, arg] of args.entries()) {
      const keys = arg.constructor === Object ? KEYS : [];
      for (const junk of JUNK) {
        // `meta` is the caller's own, and is passed on as it is.
        for (const changed of [
          junk,
          ...keys.map((key) => ({ ...arg, [key]: key === "meta" && Number.isNaN(junk) ? 0 : junk })),
        ])
          attempt(() => call(...args.with(place, changed)));
      }
    }
  }
});

test("no instance of the core, and no memory in one, is left by 10,000 calls and 1,000 fronts and flows", () => {
  const script = `
    import * as isofront from "isofront";
    const memories = [];
    WebAssembly.Instance = class extends WebAssembly.Instance {
      constructor(...args) { super(...args); memories.push(new WeakRef(this.exports.memory)); }
    };
    const field = isofront.sample({ shape: [12, 14] }, (x, y) => Math.hypot(x - 5, y - 6) - 3.3), fluid = { density: 1, viscosity: 1 };
    const calls = [
      ...[undefined, "fast-marching", "schwartz-colella", "cr2"].map((method) => () => isofront.signedDistance(field, { method })),
      ...["closestPoints", "maskDistance", "measure", "contour"].map((name) => () => isofront[name](field)),
      () => isofront.travelTime(field, 2),
      () => isofront.extend(field, field),
    ];
    async function held() {
      for (let i = 0; i < 250; i++) {
        (i % 2 ? new isofront.Front(field, { normalSpeed: 1 }) : new isofront.TwoPhaseFlow(field, { inside: fluid, outside: fluid })).step();
      }
      try { isofront.signedDistance({ data: [NaN], shape: [1] }); } catch {}
      for (let i = 0; i < 2500; i++) calls[i % 10]();
      for (let i = 0; i < 3; i++) gc(await new Promise((resolve) => setTimeout(resolve, 10)));
      return memories.flatMap((memory) => memory.deref()?.buffer.byteLength ?? []);
    }
    const rounds = [await held(), await held(), await held(), await held()];
    const alive = () => memories.flatMap((memory) => memory.deref()?.buffer.byteLength ?? []), before = alive();
    for (let i = 0; i < 5000; i++) calls[i % 10]();
    console.log(JSON.stringify([rounds, before, alive()]));`;
  const [rounds, before, after] = JSON.parse(
    execFileSync(process.execPath, ["--expose-gc", "--input-type=module", "-e", script]),
  );
  // One instance stays for each of the three families that plain calls use.
  expect([rounds.map((sizes) => sizes.length), after]).toEqual([[3, 3, 3, 3], before]);
});
