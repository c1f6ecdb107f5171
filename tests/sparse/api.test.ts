// What a sparse level set costs, what it refuses, and how it behaves when it is empty or has threads.
import { SparseLevelSet } from "isofront";
import { useThreads } from "isofront/parallel";
import { expect, test } from "vitest";
import { expectRefusal, maxError } from "../support/arrays.js";
import { box, closedPieces, soup } from "../support/meshes.js";
import { ballAt, boxOfMesh, scaleAndShift, solid, torus, turn } from "../support/solids.js";

const { fromField, fromFunction, fromMesh } = SparseLevelSet;
const ball = solid(ballAt([0, 0, 0], 5), 0.5);
const gyroid = (x, y, z) => Math.sin(x) * Math.cos(y) + Math.sin(y) * Math.cos(z) + Math.sin(z) * Math.cos(x);

test("with a slope, the calls of a formula follow its surface, and memory does so without one too", () => {
  const cost = (radius, slope) => {
    let calls = 0;
    const formula = (x, y, z) => {
      calls++;
      return Math.sqrt(x * x + y * y + z * z) - radius;
    };
    const { byteLength } = fromFunction(formula, { min: -radius - 2, max: radius + 2, spacing: 1, slope });
    return { calls, byteLength };
  };
  const [small, large, plain] = [cost(30, 1), cost(60, 1), cost(60)];
  expect(large.calls / small.calls).toBeLessThan(4.5);
  expect(large.byteLength / small.byteLength).toBeLessThan(4.5);
  expect(plain.byteLength).toBe(large.byteLength);
});

test("two small parts a million cells apart cost what they do side by side", () => {
  const far = [1e6, -1e6, 1e6];
  const one = boxOfMesh([0, 0, 0], [8, 8, 8], 1);
  const meshes = [
    ...box([0, 0, 0], [8, 8, 8]),
    ...box(
      far,
      far.map((x) => x + 8),
    ),
  ];
  for (const both of [
    one.union(one.transform(scaleAndShift([1, 1, 1], far))),
    fromMesh(soup(meshes), { spacing: 1 }),
  ]) {
    expect(both.byteLength).toBe(2 * one.byteLength);
    expect(both.measure().volume).toBeCloseTo(1024, 0);
    expect(maxError(both.measure().centroid, [500004, -499996, 500004])).toBeLessThan(0.01);
    const mesh = both.offset(2).toMesh();
    expect([closedPieces(mesh), mesh.positions.constructor]).toEqual([2, Float64Array]);
  }
});

test("a formula is called only within the bounds of the solid, or of its own box", () => {
  let reach = 0;
  const watched = (...point) => {
    reach = Math.max(reach, ...point.map(Math.abs));
    return point[2];
  };
  expect(ball.intersection(watched).measure().volume / ball.measure().volume).toBeCloseTo(0.5, 2);
  expect(fromFunction(watched, { min: -5, max: 5, spacing: 0.5 }).measure().volume).toBeCloseTo(500, 0);
  expect(reach).toBeLessThanOrEqual(5.001);
});

test("the empty level set works everywhere", () => {
  const empties = [
    ball.offset(-6),
    ball.offset(-1e300),
    solid(() => 1e3, 0.5),
    fromMesh({ positions: [] }, { spacing: 0.5 }),
    fromField({ data: Array(8).fill(1), shape: [2, 2, 2] }),
  ];
  for (const empty of empties) {
    const made = [
      empty.offset(3),
      empty.shell(1),
      empty.smooth(1),
      empty.transform(turn(1)),
      empty.union(empty),
      empty.intersection(ball, { blend: 1 }),
      ball.intersection(empty),
      empty.difference(gyroid),
    ];
    for (const own of [empty, ...made]) {
      expect([own.bounds(), own.measure(), own.byteLength]).toEqual([
        null,
        { volume: 0, surface: 0, centroid: null },
        0,
      ]);
      expect([own.toMesh().indices.length, own.distanceAt([0, 0, 0])[0], own.toField().data[0]]).toEqual([
        0,
        3 * own.spacing,
        3 * own.spacing,
      ]);
    }
    for (const same of [ball.union(empty, { blend: 1 }), ball.difference(empty)])
      expect(same.measure()).toEqual(ball.measure());
  }
});

test("it never changes, and outlives those that it was made from", () => {
  const half = ball.intersection((x) => x);
  const [before, same] = [half.toMesh(), half.offset(0)];
  half.distanceAt([0, 0, 0]);
  expect(half.toMesh()).toEqual(before);
  half.dispose();
  expect([half.byteLength, same.toMesh()]).toEqual([0, before]);
  expectRefusal(() => ball.union(half), "INVALID_STATE", /disposed/);
});

test("progress rises to 1, and an exception from a callback comes out as it is", () => {
  const field = ball.toField();
  const calls = [
    (onProgress) => fromMesh(soup(box([0, 0, 0], [40, 9, 9])), { spacing: 1, onProgress }),
    (onProgress) => fromFunction(torus, { min: -8, max: 8, spacing: 0.5, onProgress }),
    (onProgress) => fromField(field, { onProgress }),
    (onProgress) => ball.toMesh({ onProgress }),
  ];
  for (const call of calls) {
    const seen = [];
    call((fraction) => seen.push(fraction));
    expect([seen.toSorted((a, b) => a - b), seen.indexOf(1)]).toEqual([seen, seen.length - 1]);
    expect(() => call(() => expect.unreachable("stop"))).toThrow(/stop/);
  }
});

test.each([
  [() => fromMesh(soup(box([0, 0, 0], [1, 1, 1]))), "INVALID_OPTION", /spacing must be a length/],
  [() => fromMesh(soup(box([0, 0, 0], [1, 1, 1])), { spacing: 1e-5 }), "TOO_LARGE", /cells long/],
  [() => fromField({ data: [1, 2], shape: [2] }), "INVALID_GRID", /three lengths/],
  [() => fromFunction(torus, { min: 0, max: [1, 0, 1], spacing: 1 }), "INVALID_GRID", /max must be above min/],
  [() => fromFunction(torus, { min: 0, max: 1e5, spacing: 1 }), "TOO_LARGE", /Give a slope/],
  [() => fromFunction(torus, { min: 0, max: 1, spacing: 1, slope: 0 }), "INVALID_OPTION", /slope must be/],
  [
    () => ball.intersection(() => Number.NaN),
    "INVALID_DATA",
    /formula must return a number, but at \[.*\] it gave NaN/,
  ],
  [() => ball.union(torus), "INVALID_OPTION", /fromFunction/],
  [() => ball.union(ball, ball), "INVALID_OPTION", /takes one other solid/],
  [() => ball.difference(ball.toField()), "INVALID_OPTION", /other must be a SparseLevelSet or a function/],
  [() => ball.union(ball, { blend: -1 }), "INVALID_OPTION", /blend must be/],
  [() => ball.offset(Number.NaN), "INVALID_OPTION", /distance must be/],
  [() => ball.offset(1e5), "TOO_LARGE", /larger spacing/],
  [() => ball.offset(1e300), "TOO_LARGE", /from the origin/],
  [() => ball.shell(0.1), "INVALID_OPTION", /at least the spacing/],
  [() => ball.smooth(6), "INVALID_OPTION", /smaller radius/],
  [() => ball.transform([1, 0, 0, 5, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]), "INVALID_OPTION", /by columns/],
  [() => ball.transform(scaleAndShift([1, 0, 1])), "INVALID_OPTION", /flatten/],
  [() => ball.transform(scaleAndShift([1e4, 1e4, 1e4])), "TOO_LARGE", /larger spacing/],
  [() => ball.distanceAt([0, 0]), "INVALID_DATA", /3 for each point/],
  [() => new SparseLevelSet(), "INVALID_OPTION", /fromMesh/],
])("bad call %# is refused", expectRefusal);

test("threads give the same bits", async () => {
  const job = () => {
    const part = fromMesh(solid(torus, 0.5).toMesh(), { spacing: 0.12 });
    const filled = part.shell(0.5).union(part.intersection(gyroid)).transform(turn(0.4));
    const { positions, indices } = filled.toMesh();
    return [positions, indices, filled.toField().data, filled.distanceAt(positions), [filled.measure().volume]];
  };
  const alone = job();
  const threads = await useThreads({ count: 3 });
  try {
    for (const [i, values] of job().entries()) expect(maxError(values, alone[i])).toBe(0);
  } finally {
    await threads.close();
  }
});
