import fc from "fast-check";
import { maskDistance, sample } from "isofront";
import { describe, expect, test } from "vitest";
import { segmentations } from "../support/arbitraries.js";
import { count, expectRefusal, maxError, nodeAt, random } from "../support/arrays.js";

/** The definition: every pair of voxels of different kinds. */
function bruteForce({ data, shape, spacing = shape.map(() => 1), periodic = [] }, to, band = Infinity, edge = "open") {
  const nodes = Array.from(data, (_, index) => nodeAt(shape, index));
  const kinds = [nodes.filter((_, i) => data[i]), nodes.filter((_, i) => !data[i])];
  return nodes.map((node, index) => {
    let least = Infinity;
    for (const other of kinds[data[index] ? 1 : 0]) {
      let squared = 0;
      for (let axis = 0; axis < shape.length; axis++) {
        const direct = Math.abs(node[axis] - other[axis]);
        const cells = periodic[axis] ? Math.min(direct, shape[axis] - direct) : direct;
        squared += ((to === "faces" ? Math.max(0, cells - 0.5) : cells) * spacing[axis]) ** 2;
      }
      least = Math.min(least, squared);
    }
    for (const [axis, at] of node.entries()) {
      const cells = Math.min(at + 1, shape[axis] - at) - (to === "faces" ? 0.5 : 0);
      if (edge === "outside" && data[index] && !periodic[axis]) least = Math.min(least, (cells * spacing[axis]) ** 2);
    }
    return Math.min(Math.sqrt(least), band) * (data[index] ? -1 : 1);
  });
}

/** Equal to a few units in the last place, in both precisions. */
function expectBruteForce(mask, to, band = undefined, edge = undefined) {
  const expected = bruteForce(mask, to, band, edge);
  for (const [Out, epsilon] of [
    [Float32Array, 2 ** -23],
    [Float64Array, 2 ** -52],
  ]) {
    const { data } = maskDistance(mask, { to, band, edge, out: new Out(expected.length) });
    const wrong = expected.findIndex(
      (value, i) => data[i] !== value && !(Math.abs(data[i] / value - 1) <= 4 * epsilon),
    );
    expect(wrong, `${Out.name} node ${wrong}: ${data[wrong]} for ${expected[wrong]}`).toBe(-1);
  }
}

describe.each(["faces", "centers"])("to %s", (to) => {
  test("every mask up to 3×3 and 2×2×2 equals brute force", () => {
    for (const shape of [
      [1, 1],
      [1, 2],
      [1, 3],
      [2, 1],
      [2, 2],
      [2, 3],
      [3, 1],
      [3, 2],
      [3, 3],
      [2, 2, 2],
    ]) {
      for (let bits = 0; bits < 2 ** count(shape); bits++) {
        expectBruteForce({ data: new Uint8Array(count(shape)).map((_, i) => (bits >> i) & 1), shape }, to);
      }
    }
  });

  test("a mask that is closed at the edge equals brute force", () => {
    const check = (grid) =>
      expectBruteForce({ ...grid, data: grid.data.map((label) => label > 0) }, to, grid.band, "outside");
    fc.assert(fc.property(segmentations, check), { seed: 4, numRuns: 150 });
  });

  test("a list of labels is their union", () => {
    const check = (grid) => {
      const union = { ...grid, data: grid.data.map((label) => label === 1 || label === 3) };
      const { data } = maskDistance(grid, { to, label: [3, 1] });
      expect(maxError(data, bruteForce(union, to))).toBeLessThan(1e-12);
    };
    fc.assert(fc.property(segmentations, check), { seed: 5, numRuns: 60 });
  });

  test("lines of every length up to 70 equal brute force", () => {
    const next = random(1);
    for (let n = 1; n <= 70; n++) {
      for (const shape of [[n], [1, n], [n, 1, 1], [2, n], [2, n, 2]]) {
        expectBruteForce({ data: new Uint8Array(count(shape)).map(() => next() < 0.1), shape }, to);
      }
    }
  });

  test.each([[[1, 1e6]], [[1e6, 1]], [[1e-9, 1e-9]], [[1e20, 1e30]]])(
    "the spacing %j equals brute force",
    (spacing) => {
      const next = random(2);
      expectBruteForce({ data: new Uint8Array(40 * 50).map(() => next() < 0.02), shape: [40, 50], spacing }, to);
    },
  );

  test("any shape, density, spacing, periodicity and band equals brute force", () => {
    const shapes = fc.oneof(
      ...[[300], [9, 200], [45, 45], [12, 12, 12], [4, 90, 6], [30, 5, 20], [3, 4, 140]].map((most) =>
        fc.tuple(...most.map((max) => fc.integer({ min: 1, max }))),
      ),
    );
    const three = (item) => fc.tuple(item, item, item);
    const property = fc.property(
      fc.noBias(shapes),
      fc.constantFrom(0.002, 0.02, 0.5, 0.99),
      three(fc.constantFrom(1, 1, 0.3, 2.5, 17)),
      three(fc.constantFrom(false, false, true)),
      fc.constantFrom(undefined, undefined, 0.2, 1, 3.7, 25),
      fc.nat(),
      (shape, density, spacing, periodic, band, seed) => {
        const [next, axes] = [random(seed % 1e6), shape.length];
        const data = new Uint8Array(count(shape)).map(() => next() < density);
        expectBruteForce({ data, shape, spacing: spacing.slice(0, axes), periodic: periodic.slice(0, axes) }, to, band);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  test.each([undefined, 2.5])("a solid shape equals brute force with the band %s", (band) => {
    const shape = [22, 36, 40];
    const { data } = sample({ shape }, (x, y, z) =>
      Number(Math.hypot(x - 6, y - 9, z - 25) < 5 || Math.hypot(x - 18, y - 30, z - 4) < 3),
    );
    expectBruteForce({ data: new Uint8Array(data), shape }, to, band);
  });
});

test("distances are to the faces by default, and inverting the mask negates them", () => {
  const distances = (data) => [...maskDistance({ data, shape: [7], spacing: 5 }).data];
  expect(distances([0, 0, 1, 1, 1, 0, 0])).toEqual([7.5, 2.5, -2.5, -7.5, -2.5, 2.5, 7.5]);
  expect(distances([true, true, false, false, false, true, true])).toEqual([-7.5, -2.5, 2.5, 7.5, 2.5, -2.5, -7.5]);
});

test.each([[[65_536, 2]], [[2, 65_536]]])("the far end of %j is 65535 from one set corner", (shape) => {
  const data = new Uint8Array(2 * 65_536).fill(1, 0, 1);
  expect(maskDistance({ data, shape }, { to: "centers" }).data[shape[0] === 2 ? 65_535 : 2 * 65_535]).toBe(65_535);
});

test("a line longer than single precision can count is still exact next to its far end", () => {
  const data = new Uint8Array(2 ** 24 + 6).fill(1, -2);
  expect([...maskDistance({ data, shape: [data.length / 2, 2] }).data.slice(-6)]).toEqual([
    1.5, 1.5, 0.5, 0.5, -0.5, -0.5,
  ]);
});

describe("label", () => {
  const inside = (data, label) =>
    [...maskDistance({ data, shape: [data.length] }, { label }).data].map((value) => value < 0);

  test.each([Uint8Array, Int16Array, Uint32Array, Float32Array])("selects one value of a %o", (Type) => {
    expect(inside(Type.of(0, 3, 2, 3), 3)).toEqual([false, true, false, true]);
    expect(inside(Type.of(0, 3, 2, 3), 0)).toEqual([true, false, false, false]);
    expect(inside(Type.of(0, 3, 2, 3), 259)).toEqual([false, false, false, false]);
  });

  test("tells 64-bit labels apart", () => {
    expect(inside(BigUint64Array.of(2n ** 60n, 2n ** 60n + 1n), 2n ** 60n + 1n)).toEqual([false, true]);
  });

  test("matches a fraction as single precision stores it", () => {
    expect(inside(Float32Array.of(0.1, 0.2), 0.1)).toEqual([true, false]);
  });

  test("is not needed for values that are multiples of 256", () => {
    expect(inside(Int16Array.of(0, 256, -1))).toEqual([false, true, true]);
  });
});

test("NaN is an error that names the voxel", () => {
  const data = new Float32Array(300).fill(Number.NaN, 170, 171);
  expectRefusal(() => maskDistance({ data, shape: [3, 100] }), "INVALID_DATA", /index 170 \(node \[1, 70\]\) is NaN/);
});

test("a stretched grid is refused, and evenly spaced coordinates are not", () => {
  const on = (positions) => maskDistance({ data: [1, 0, 0], shape: [3], coordinates: [positions] });
  expectRefusal(() => on([0, 1, 3]), "UNSUPPORTED", /stretched/);
  expect([...on([1, 3, 5]).data]).toEqual([-1, 1, 3]);
});
