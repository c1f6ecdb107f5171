import fc from "fast-check";
import { labelDistance } from "isofront";
import { expect, test } from "vitest";
import { segmentations } from "../support/arbitraries.js";
import { expectRefusal, maxError, nodeAt } from "../support/arrays.js";

/** For each voxel, its distance to each other value. */
function bruteForce({ data, shape, spacing, periodic }, to) {
  const nodes = data.map((_, index) => nodeAt(shape, index));
  return nodes.map((node, index) => {
    const least = Array(5).fill(Infinity);
    for (const [other, label] of data.entries()) {
      const lengths = node.map((at, axis) => {
        const direct = Math.abs(at - nodes[other][axis]);
        const cells = periodic[axis] ? Math.min(direct, shape[axis] - direct) : direct;
        return Math.max(0, cells - (to === "faces" ? 0.5 : 0)) * spacing[axis];
      });
      if (label !== data[index]) least[label] = Math.min(least[label], Math.hypot(...lengths));
    }
    return least;
  });
}

test.each(["faces", "centers"])("distances to %s and nearest labels equal brute force, with any spacing", (to) => {
  const check = ({ band = Infinity, ...labels }) => {
    const toEach = bruteForce(labels, to);
    const expected = toEach.map((all, i) => Math.min(band, ...all) * (labels.data[i] ? -1 : 1));
    for (const [data, tolerance] of [
      [labels.data, 1e-12],
      [Uint8Array.from(labels.data), 2e-5],
    ]) {
      const { distance, nearest } = labelDistance({ ...labels, data }, { to, band });
      expect(maxError(distance.data, expected)).toBeLessThan(tolerance);
      const isRight = (label, i) =>
        data[i] || expected[i] === band ? label === data[i] : toEach[i][label] < expected[i] + tolerance;
      expect(nearest.data.every(isRight)).toBe(true);
    }
  };
  fc.assert(fc.property(segmentations, check), { seed: 1, numRuns: 150 });
});

test.each([
  [Int8Array.of(-3, 0, 0, 127)],
  [Uint32Array.of(2 ** 32 - 1, 0, 0, 2 ** 31)],
  [Float32Array.of(0.5, -0, 0, 0.25)],
  [BigUint64Array.of(2n ** 64n - 1n, 0n, 0n, 2n ** 64n - 2n)],
  [[2 ** 40, 0, 0, -1]],
])("the nearest labels keep the type and the exact values of %o", (data) => {
  const { nearest } = labelDistance({ data, shape: [4] });
  expect(nearest.data).toStrictEqual(data.map((_, i) => data[i < 2 ? 0 : 3]));
});

test("bad input is refused", () => {
  const labels = { data: [1, Number.NaN, 2], shape: [3] };
  expectRefusal(() => labelDistance(labels), "INVALID_DATA", /labels.data at index 1/);
  expectRefusal(() => labelDistance(labels, { to: "smooth" }), "INVALID_OPTION", /"faces" or "centers"/);
  expectRefusal(() => labelDistance({ ...labels, coordinates: [[0, 1, 3]] }), "UNSUPPORTED", /stretched/);
});
