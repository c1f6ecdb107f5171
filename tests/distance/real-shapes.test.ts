import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { closestPoints, measure, sample, signedDistance, travelTime } from "isofront";
import { readField } from "isofront/io";
import { describe, expect, test } from "vitest";
import { branches, distort, machinedPart, page, porous } from "../../bench/shapes.js";
import { maxError, random } from "../support/arrays.js";
import { DATA } from "../support/data.js";
import { box, rotation } from "../support/shapes.js";

/** The largest difference between neighbours, diagonal ones too, over their separation. */
function steepest({ data, shape, spacing = 1 }) {
  const [[slices, rows, columns], widths] = [
    [1, ...shape].slice(-3),
    [1, 1, 1].concat(shape.map((_, axis) => spacing[axis] ?? spacing)).slice(-3),
  ];
  let most = 0;
  for (let step = 14; step < 27; step++) {
    const [x, y, z] = [Math.floor(step / 9) - 1, (Math.floor(step / 3) % 3) - 1, (step % 3) - 1];
    const [apart, offset] = [Math.hypot(x * widths[0], y * widths[1], z * widths[2]), (x * rows + y) * columns + z];
    for (let i = 0; i < slices - x; i++) {
      for (let j = Math.max(0, -y); j < rows - Math.max(0, y); j++) {
        for (let k = Math.max(0, -z); k < columns - Math.max(0, z); k++) {
          const at = (i * rows + j) * columns + k;
          most = Math.max(most, Math.abs(data[at] - data[at + offset]) / apart);
        }
      }
    }
  }
  return most;
}

function meanError(found, exact) {
  const errors = exact.map((value, i) => Math.abs(found[i] - value)).filter((_, i) => Number.isFinite(exact[i]));
  return errors.reduce((sum, error) => sum + error) / errors.length;
}

describe.each([2, 4])("the slope at order %i", (order) => {
  const check = (make, limit) => {
    const holds = (axes, seed) =>
      void expect(steepest(signedDistance(make(axes, seed), { order }))).toBeLessThanOrEqual(limit);
    fc.assert(fc.property(fc.constantFrom(2, 3), fc.integer({ min: 1, max: 9999 }), holds), { seed: 1, numRuns: 30 });
  };
  const grid = (axes) => ({ shape: Array(axes).fill(axes === 2 ? 90 : 26) });

  test("is at most 1.1 in a porous medium", () => {
    check((axes, seed) => porous(grid(axes).shape[0], axes, seed).field, 1.1);
  });

  test("is at most 1.1 around boxes of any thickness", () => {
    check((axes, seed) => {
      const [next, { shape }] = [random(seed), grid(axes)];
      const make = () =>
        box(
          rotation(next, axes),
          shape.map((length) => length * (0.3 + 0.4 * next())),
          shape.map(() => 0.9 + 6 * next() ** 2),
        );
      const [first, second] = [make(), make()];
      return distort(sample({ shape }, (...point) => Math.min(first.exact(...point), second.level(...point))));
    }, 1.1);
  });

  test("is at most 1.5 on noise", () => {
    check((axes, seed) => {
      const next = random(seed);
      return sample(grid(axes), () => next() - 0.5);
    }, 1.5);
  });
});

function expectToBeat([largest, mean], { field, exact }, order) {
  const found = signedDistance(field, { order });
  expect(maxError(found.data, exact, Number.isFinite)).toBeLessThanOrEqual(largest);
  expect(meanError(found.data, exact)).toBeLessThanOrEqual(0.75 * mean);
  expect(steepest(found)).toBeLessThanOrEqual(1.1);
}

// Here and for the meshes, the figures are the largest and the mean error of scikit-fmm 2025.6.23 on the same input.
describe.each([
  ["a machined part", machinedPart, 64, [0.91, 0.173]],
  ["a branching shape", branches, 64, [1.32, 0.399]],
  ["a page of text", page, 256, [1.58, 0.089]],
])("on %s", (_, make, size, theirs) => {
  test.each([2, 4])("order %i beats scikit-fmm, and has a slope of at most 1.1", (order) => {
    expectToBeat(theirs, make(size), order);
  });

  test("a band holds the values of the whole grid", () => {
    const { field } = make(size);
    const whole = signedDistance(field).data;
    for (const band of [0.7, 3, 6]) {
      const clamped = whole.map((value) => Math.max(-band, Math.min(band, value)));
      expect(maxError(signedDistance(field, { band }).data, clamped)).toBe(0);
    }
  });
});

describe.skipIf(!DATA).each([
  ["spot", 0.53, 0.081],
  ["cow", 2.09, 0.172],
  ["fandisk", 0.91, 0.099],
])("on the mesh %s", (name, largest, mean) => {
  test.each([2, 4])("order %i beats scikit-fmm, and has a slope of at most 1.1", (order) => {
    const exact = readField(readFileSync(join(DATA, "meshes", `${name}-distance.npy`)));
    expectToBeat([largest, mean], { field: distort(exact), exact: exact.data }, order);
  });
});

describe.each([1.5, 2, 2.5])("a radius of %f cells", (radius) => {
  test.each([
    ["circle", [61, 61]],
    ["tube", [61, 61, 9]],
  ])("makes a %s that is right within 0.2 cells", (_, shape) => {
    const exact = sample({ shape }, (x, y) => Math.hypot(x - 30.4, y - 30.3) - radius);
    for (const order of [2, 4]) {
      expect(maxError(signedDistance(exact, { order }).data, exact.data)).toBeLessThanOrEqual(0.2);
      expect(maxError(closestPoints(exact, { order }).distance.data, exact.data)).toBeLessThanOrEqual(0.2);
    }
    expect(maxError(travelTime(exact, 1).data, exact.data.map(Math.abs))).toBeLessThanOrEqual(0.2);
  });
});

test.each([2, 4])("a rod of radius 1 does not grow in 48 calls at order %i", (order) => {
  const next = random(7);
  for (let trial = 0; trial < 8; trial++) {
    const [x0, y0] = trial === 0 ? [10.5, 10.5] : [10 + next(), 10 + next()];
    let field = sample({ shape: [21, 21, 6] }, (x, y) => Math.hypot(x - x0, y - y0) - 1);
    const before = measure(field).volume / 5;
    for (let call = 0; call < 48; call++) field = signedDistance(field, { order });
    // Linear interpolation makes the first section smaller than the true one, which is π.
    expect(measure(field).volume / 5, `trial ${trial}`).toBeLessThanOrEqual(trial === 0 ? before : Math.PI);
  }
});

test("a wedge of air is followed into a solid, past its last node", () => {
  // The wedge is narrower than a cell for its last five cells, and lies between two rows of nodes there.
  const slope = 0.1;
  const exact = sample({ shape: [40, 30] }, (x, y) => {
    const [along, aside] = [x - 12.3, Math.abs(y - 14.5)];
    return along + slope * aside < 0 ? -Math.hypot(along, aside) : (slope * along - aside) / Math.hypot(1, slope);
  });
  const lastAir = exact.data.findIndex((value) => value > 0);
  expect(Math.floor(lastAir / 30)).toBe(18);
  // From the nodes alone, the wedge would end at 17.3, and these two would be 1.4 cells from it.
  const { data } = signedDistance(exact);
  for (const node of [16 * 30 + 14, 16 * 30 + 15]) expect(data[node]).toBeCloseTo(exact.data[node], 2);
});
