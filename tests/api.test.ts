// Types, ownership, callbacks and errors, for every function alike.
import { runInNewContext } from "node:vm";
import * as isofront from "isofront";
import { describe, expect, test } from "vitest";
import { expectRefusal, maxError } from "./support/arrays.js";
import { ball, cube } from "./support/shapes.js";

const { cellGrid, closestPoints, IsofrontError, maskDistance, sample, signedDistance } = isofront;

test("the main entry point exports just the public names", () => {
  expect(Object.keys(isofront).sort()).toEqual([
    "Front",
    "IsofrontError",
    "SparseLevelSet",
    "TwoPhaseFlow",
    "cellGrid",
    "closestPoints",
    "contour",
    "curvature",
    "difference",
    "extend",
    "gridAround",
    "imageDistance",
    "init",
    "interpolate",
    "intersection",
    "isosurface",
    "labelDistance",
    "maskDistance",
    "measure",
    "meshDistance",
    "normals",
    "offsetMesh",
    "polylineDistance",
    "sample",
    "shortestPath",
    "signedDistance",
    "toTexture",
    "travelTime",
    "travelTimeFrom",
    "union",
  ]);
});

test("cellGrid puts samples at cell centres, and sample has x on the first axis", () => {
  const grid = cellGrid({ min: [0, -1], max: [4, 2], shape: [2, 3], periodic: [true, false] });
  expect(grid).toEqual({ shape: [2, 3], spacing: [2, 1], origin: [1, -0.5], periodic: [true, false] });
  expect([...sample(grid, (x, y) => 10 * x + y).data]).toEqual([9.5, 10.5, 11.5, 29.5, 30.5, 31.5]);
  expect([...sample({ shape: [3], coordinates: [[1, 2, 5]] }, (x) => x).data]).toEqual([1, 2, 5]);
});

test("cellGrid and sample refuse bad arguments", () => {
  expectRefusal(() => cellGrid({ min: 1, max: 1, shape: [2] }), "INVALID_GRID", /max must be above min/);
  expectRefusal(() => cellGrid({ min: [0], max: 1, shape: [2, 2] }), "INVALID_GRID", /min must be/);
  expectRefusal(() => sample({ shape: [2] }, () => undefined), "INVALID_DATA", /index 0 it gave undefined/);
});

test("an unsigned field with no level is refused, with a pointer to maskDistance", () => {
  expectRefusal(() => signedDistance({ data: Buffer.of(0, 1), shape: [2] }), "INVALID_DATA", /maskDistance/);
});

test("an option that the method lacks is refused", () => {
  const field = { data: [-1, 1], shape: [2] };
  expectRefusal(
    () => signedDistance(field, { iterations: 3 }),
    "INVALID_OPTION",
    /"closest-point" has no option "iterations"/,
  );
  expectRefusal(() => signedDistance(field, { order: 3 }), "INVALID_OPTION", /order must be 2 or 4, but it is 3/);
  expectRefusal(() => signedDistance(field, { method: "magic" }), "INVALID_OPTION", /method must be "closest-point"/);
  expectRefusal(() => signedDistance(field, { level: "1" }), "INVALID_OPTION", /level must be a finite number/);
  expectRefusal(() => signedDistance(field, { method: "dupont-liu", order: 2 }), "INVALID_OPTION", /order must be 1,/);
  expectRefusal(() => signedDistance(field, { method: "rsu", iterations: 1.5 }), "INVALID_OPTION", /whole number/);
  expectRefusal(() => signedDistance(field, { method: "rsu", tolerance: 0 }), "INVALID_OPTION", /positive length/);
  expectRefusal(
    () => signedDistance(field, { method: "rsu", iterations: 1, tolerance: 1 }),
    "INVALID_OPTION",
    /one or the other/,
  );
  expectRefusal(() => closestPoints(field, { method: "rsu" }), "INVALID_OPTION", /must be "closest-point", but/);
  expectRefusal(() => maskDistance(field, { to: "centres" }), "INVALID_OPTION", /"faces" or "centers"/);
});

describe.each([
  ["signedDistance", (field, options) => signedDistance(field, { level: 0.5, ...options })],
  ["closestPoints", (field, options) => closestPoints(field, { level: 0.5, ...options }).distance],
  [
    "a PDE scheme",
    (field, options) => signedDistance(field, { method: "cr2", iterations: 30, level: 0.5, ...options }),
  ],
  ["maskDistance", maskDistance],
])("%s", (name, distance) => {
  const shape = [5, 6];
  const values = Array.from({ length: 30 }, (_, i) => Number(i % 6 > 1 && i > 10));
  const small = { data: values, shape };
  const large = () => sample(cube([70, 60, 50]), (...point) => Math.max(0, Math.min(2, ball(3).exact(...point))));

  test("gives the same values for any array type, and leaves the input alone", () => {
    const expected = distance({ data: Float32Array.from(values), shape }).data;
    expect(expected).toBeInstanceOf(Float32Array);
    // A PDE scheme computes in the precision of its result. The others round a double.
    if (name === "a PDE scheme") expect(maxError(expected, distance(small).data)).toBeLessThan(1e-6);
    else expect(expected).toEqual(new Float32Array(distance(small).data));
    const inputs = [Uint8Array, Int8Array, Uint8ClampedArray, Int16Array, Uint32Array, Float32Array].map((Type) =>
      Type.from(values),
    );
    inputs.push(
      BigInt64Array.from(values, BigInt),
      Buffer.from(values),
      Int16Array.of(9, ...values, 9).subarray(1, 31),
    );
    inputs.push(runInNewContext("Int16Array.from(values)", { values }));
    for (const data of inputs) {
      expect(distance({ data, shape }).data).toEqual(expected);
      expect(Array.from(data, Number)).toEqual(values);
    }
  });

  test("gives double precision for plain and double-precision input, unless out says otherwise", () => {
    expect(distance(small).data).toBeInstanceOf(Float64Array);
    expect(distance({ data: Float64Array.from(values), shape }).data).toBeInstanceOf(Float64Array);
    const out = new Float32Array(30);
    expect(distance(small, { out }).data).toBe(out);
    expect(maxError(out, distance(small).data)).toBeLessThan(1e-6);
  });

  test("returns a plain field with a copy of the grid, and the input's meta", () => {
    const field = { ...small, spacing: [1, 2], origin: [3, 4], periodic: [false, true], meta: { note: 1 } };
    const result = distance(field);
    expect({ ...result, data: values }).toStrictEqual(field);
    for (const key of ["shape", "spacing", "origin", "periodic"]) expect(result[key]).not.toBe(field[key]);
    expect(result.data.buffer.byteLength).toBe(30 * 8);
  });

  test.each([0, 3, -3, 9000])("writes over its own input, at an offset of %i", (offset) => {
    for (const periodic of [false, true]) {
      const field = { ...large(), periodic };
      const buffer = new Float64Array(field.data.length + 20_000);
      const [data, out] = [10, 10 + offset].map((start) => buffer.subarray(start, start + field.data.length));
      data.set(field.data);
      distance({ ...field, data }, { out });
      expect(maxError(out, distance(field).data)).toBe(0);
    }
  });

  test("reports progress rising to exactly 1", () => {
    const seen = [];
    distance(large(), { onProgress: (fraction) => seen.push(fraction) });
    expect(seen.length).toBeGreaterThan(20);
    expect(seen.every((fraction, i) => fraction > (seen[i - 1] ?? 0))).toBe(true);
    expect(seen.at(-1)).toBe(1);
  });

  test("passes on a callback's exception, keeps input that it was overwriting, and works again", () => {
    const [field, expected] = [large(), distance(small)];
    const stop = new Error("enough");
    const onProgress = (fraction) => {
      if (fraction > 0.7) throw stop;
    };
    expect(() => distance(field, { out: field.data, onProgress })).toThrow(stop);
    expect(maxError(field.data, large().data)).toBe(0);
    expect(distance(small)).toEqual(expected);
  });

  test("leaves earlier results alone, also when called from inside a callback", () => {
    const [first, field] = [distance(small), large()];
    const [copy, expected] = [first.data.slice(), distance(field).data];
    let inner = null;
    const onProgress = (fraction) => {
      if (fraction > 0.5) inner ??= distance(field);
    };
    expect(maxError(distance(field, { onProgress }).data, expected)).toBe(0);
    expect(maxError(inner.data, expected)).toBe(0);
    expect(first.data).toEqual(copy);
  });

  test.each([
    [{ shape: [40, 0, 0] }, "INVALID_GRID", /shape must be .* \[40, 0, 0\]/],
    [{ shape: [1, 1, 5, 6] }, "INVALID_GRID", /one to three/],
    [{ shape: [2.5, 12] }, "INVALID_GRID", /integers/],
    [{ shape: [5, 7] }, "INVALID_DATA", /length 30, but shape \[5, 7\] needs 35/],
    [{ data: undefined }, "INVALID_DATA", /data must be/],
    [{ data: values.with(7, "1") }, "INVALID_DATA", /index 7 \(node \[1, 1\]\) is "1"/],
    [{ data: values.with(7, null) }, "INVALID_DATA", /is null/],
    [{ spacing: 0 }, "INVALID_GRID", /spacing must be .* it is 0/],
    [{ spacing: [1, -2] }, "INVALID_GRID", /spacing must be .* \[1, -2\]/],
    [{ spacing: [1, 1, 1] }, "INVALID_GRID", /list of 2/],
    [{ spacing: [1, 1e13] }, "INVALID_GRID", /ratio of 1e12/],
    [{ spacings: [1, 2] }, "INVALID_GRID", /Use "spacing"/],
    [{ origin: [0, Number.NaN] }, "INVALID_GRID", /origin/],
    [{ periodic: 1 }, "INVALID_GRID", /periodic/],
    [
      {
        coordinates: [
          [0, 1, 2, 3, 4],
          [0, 1, 2, 2, 4, 5],
        ],
      },
      "INVALID_GRID",
      /coordinates\[1\]\[3\] must be above/,
    ],
    [
      {
        coordinates: [
          [0, 1, 2, 3, 5],
          [0, 1, 2, 3, 4, 5],
        ],
        periodic: true,
      },
      "INVALID_GRID",
      /cannot be periodic/,
    ],
    [{ coordinates: [], spacing: 1 }, "INVALID_GRID", /one or the other/],
    [{ shape: [2000, 2000, 1000] }, "TOO_LARGE", /limit is 1073741824.*chunks/],
  ])("refuses the field %j, and works again", (change, code, message) => {
    expectRefusal(() => distance({ ...small, ...change }), code, message);
    expect(distance(small).data.every(Number.isFinite)).toBe(true);
  });

  test.each([
    [{ bnad: 2 }, /no option "bnad"/],
    [{ band: 0 }, /band must be a positive length/],
    [{ band: Number.NaN }, /band/],
    [{ out: new Float64Array(29) }, /out must be .* length 30/],
    [{ out: new Int32Array(30) }, /Int32Array/],
    [{ onProgress: true }, /onProgress must be a function/],
  ])("refuses the options %j", (options, message) => {
    expectRefusal(() => distance(small, options), "INVALID_OPTION", message);
    expect(() => distance(small, options)).toThrow(IsofrontError);
  });
});
