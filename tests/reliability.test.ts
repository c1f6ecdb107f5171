// Every public function, on odd and extreme input, gives a valid result or an IsofrontError.
import fc from "fast-check";
import * as isofront from "isofront";
import { readField, readMesh, writeField, writeMesh } from "isofront/io";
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

/** A field's values as the corners of up to 12 triangles, or of a line. They lie among its nodes, however wild those are. */
function scattered(field, axes, count) {
  const [cell, shift] = [cellOf(field), field.origin?.[0] ?? 0];
  return Float64Array.from(
    { length: axes * count },
    (_, i) => shift + 4 * cell * Number(field.data[(7 * i) % field.data.length]),
  );
}
const TETRAHEDRA = [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3, 4, 6, 5, 4, 5, 7, 4, 7, 6, 5, 6, 7];
const meshOf = (field, isClosed) => ({ positions: scattered(field, 3, 9), indices: isClosed ? TETRAHEDRA : undefined });
const gridOf = (field, axes) => ({
  shape: [7, 5, 6].slice(0, axes),
  spacing: cellOf(field),
  origin: Array(axes).fill(field.origin?.[0] ?? 0),
});
const evenly = (field) => ({ data: field.data, shape: field.shape, spacing: field.spacing ?? 1, origin: field.origin });
const magnitudes = (field, most) => Float64Array.from(field.data, (value) => Math.min(most, Math.abs(Number(value))));
const nodeOf = ({ shape, origin, spacing, coordinates }, share) =>
  shape.map(
    (length, axis) =>
      coordinates?.[axis][Math.floor(share * (length - 1))] ?? origin[axis] + share * (length - 1) * spacing[axis],
  );

function stepAndRestore(flow) {
  flow.step();
  const again = TwoPhaseFlow.restore(flow.save());
  again.step();
  return [again.time, again.field(), again.velocity(), again.pressure(), again.summary(), again.force()];
}

/** For each: what varies besides the field, and the call. */
const CALLS = {
  signedDistance: [
    fc.tuple(methods, record({ band: bands, level: levels, inside: maybe("above") })),
    (field, [method, options]) => library.signedDistance(field, { ...method, ...options }),
  ],
  closestPoints: [record({ order: maybe(4), band: bands, level: levels }), library.closestPoints],
  maskDistance: [
    record({ label: maybe(0, 1n, 1e300, [0, 1]), to: maybe("centers"), edge: maybe("outside"), band: bands }),
    library.maskDistance,
  ],
  "a smooth maskDistance": [
    record({ edge: maybe("outside"), band: bands }),
    (field, options) =>
      library.maskDistance(
        { ...field, data: Uint8Array.from(field.data, (value) => value < 0) },
        { ...options, to: "smooth" },
      ),
  ],
  labelDistance: [record({ to: maybe("centers"), band: bands }), library.labelDistance],
  imageDistance: [
    record({ padding: maybe(1, 5), band: bands }),
    (field, options) => library.imageDistance({ ...evenly(field), data: magnitudes(field, 1) }, options),
  ],
  toTexture: [record({ radius: bands, cutoff: maybe(0, 1, -1e300) }), library.toTexture],
  "travelTimeFrom and shortestPath": [
    record({ from: oneOf(0, 0.37, 1), to: oneOf(0, 0.81, 1), order: maybe(1), maxTime: maybe(2, 1e300) }),
    (field, { from, to, ...options }) => {
      const times = library.travelTimeFrom(nodeOf(field, from), { ...field, data: magnitudes(field, 1e60) }, options);
      return [times, library.shortestPath(times, nodeOf(field, to))];
    },
  ],
  "shortestPath on what are not travel times": [
    oneOf(0, 0.81, 1),
    (field, to) => library.shortestPath({ ...field, data: magnitudes(field, Infinity).with(0, 0) }, nodeOf(field, to)),
  ],
  meshDistance: [
    fc.tuple(fc.boolean(), record({ band: bands, signed: maybe(false) })),
    (field, [isClosed, options]) => library.meshDistance(meshOf(field, isClosed), gridOf(field, 3), options),
  ],
  polylineDistance: [
    fc.tuple(fc.boolean(), record({ band: bands, signed: maybe(false), fill: maybe("evenodd") })),
    (field, [closed, options]) =>
      library.polylineDistance([{ points: scattered(field, 2, 7), closed }], gridOf(field, 2), options),
  ],
  "gridAround and offsetMesh": [
    fc.tuple(fc.boolean(), oneOf(0, 1e-30, 0.4, -0.4, 3, -1e30, 1e30)),
    (field, [isClosed, cells]) => {
      const mesh = meshOf(field, isClosed);
      const { spacing } = library.gridAround(mesh, { size: 8, margin: 0 });
      return library.offsetMesh(mesh, cells * spacing, { spacing });
    },
  ],
  "writeMesh and readMesh": [
    fc.tuple(fc.boolean(), oneOf("stl", "obj", "ply", "glb")),
    (field, [isClosed, format]) => readMesh(writeMesh(meshOf(field, isClosed), format)),
  ],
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
  normals: [oneOf(undefined), library.normals],
  curvature: [oneOf(undefined), library.curvature],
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
      return stepAndRestore(flow);
    },
  ],
  "TwoPhaseFlow with solids, on two axes or three": [
    record({
      axes: oneOf(2, 3),
      inside: fluids,
      surfaceTension: maybe(1, 1e-30),
      contactAngle: maybe(0, 40, 180),
      side: oneOf("no-slip", "open", "inflow", "sliding"),
      speed: signed,
    }),
    (field, { axes, side, speed, ...options }) => {
      const grid = { ...gridOf(field, axes), periodic: [false, field.periodic[0], false].slice(0, axes) };
      const repeated = ({ data }) => ({
        ...grid,
        data: Float64Array.from({ length: axes === 2 ? 35 : 210 }, (_, i) => Number(data[i % data.length])),
      });
      const along = (axis) => grid.shape.map((_, i) => (i === axis ? speed : 0));
      const moving = {
        inflow: { type: "inflow", velocity: along(0), fluid: "inside" },
        sliding: { type: "no-slip", velocity: along(1) },
      };
      const boundaries = [[moving[side] ?? side, "open"], "slip", "no-slip"].slice(0, axes);
      const rest = {
        outside: { density: 1, viscosity: 0.01 },
        gravity: along(1),
        solid: repeated(reversed(field)),
        boundaries,
      };
      return stepAndRestore(new TwoPhaseFlow(repeated(field), { ...options, ...rest }));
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
  const mesh = { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1], indices: TETRAHEDRA.slice(0, 12) };
  const speeds = { ...field, data: [1, 0.5, 1, 1] };
  const KEYS =
    `data shape spacing origin coordinates periodic meta method order band level inside outside out onProgress label to
    obstacles maxTime axisymmetric velocity normalSpeed curvature scheme integrator redistance gravity boundaries min max
    surfaceTension keepVolume iterations tolerance gradient dt cfl onStep volume range open edge padding radius cutoff
    positions indices signed fill size margin solid contactAngle skipNaN width height`.split(/\s+/);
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
    [library.labelDistance, field, {}],
    [library.toTexture, field, {}],
    [library.imageDistance, speeds, {}],
    [library.imageDistance, { data: Uint8ClampedArray.of(0, 0, 0, 200), width: 1, height: 1 }, {}],
    [library.travelTimeFrom, [0, 0], speeds, {}],
    [library.shortestPath, { ...field, data: [0, 1, 1, 1.4] }, [1, 1]],
    [library.meshDistance, mesh, { shape: [2, 2, 2] }, {}],
    [
      (line, ...rest) => library.polylineDistance([line], ...rest),
      { points: [0, 0, 1, 1, 0, 1], closed: true },
      { shape: [2, 2] },
      {},
    ],
    [library.polylineDistance, [], { shape: [2, 2] }, {}],
    [library.gridAround, mesh, { size: 9 }],
    [(solid, distance) => library.offsetMesh(solid, distance, { spacing: 1 }), mesh, 0.5],
    [(options) => library.offsetMesh(mesh, -1, options), { spacing: 1 }],
    [writeMesh, mesh, "glb"],
    [readMesh, writeMesh(mesh, "ply")],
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
