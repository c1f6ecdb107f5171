import fc from "fast-check";
import { maskDistance, measure, sample } from "isofront";
import { createPool } from "isofront/parallel";
import { expect, test } from "vitest";
import { segmentations } from "../support/arbitraries.js";
import { maxError, shift } from "../support/arrays.js";

const smooth = (mask, options) => maskDistance(mask, { to: "smooth", ...options });
const maskOf = (field) => ({ ...field, data: Uint8Array.from(field.data, (value) => value < 0) });

/** The exact distance of a ball whose centre is `offset` from a node along the first axis. */
function ball(radius, spacing, offset) {
  const halves = spacing.map((width) => Math.ceil((radius + 4) / width));
  const origin = halves.map((half, axis) => [offset, 0.2, 0.37][axis] - half * spacing[axis]);
  const grid = { shape: halves.map((half) => 2 * half + 1), spacing, origin };
  return sample(grid, (...point) => Math.hypot(...point) - radius);
}

function errors(field, radius) {
  const { surface, volume } = measure(field);
  return [surface / (4 * Math.PI * radius ** 2), volume / ((4 / 3) * Math.PI * radius ** 3)].map((x) =>
    Math.abs(x - 1),
  );
}

test("every voxel keeps its side, within a cell of the faces, whatever the mask, the band and the edge", () => {
  const check = ({ band, ...mask }, edge) => {
    const [found, faces] = [smooth(mask, { band, edge }).data, maskDistance(mask, { band, edge }).data];
    expect(found.every((value, i) => (mask.data[i] ? value < 0 : value > 0))).toBe(true);
    expect(maxError(found, faces)).toBeLessThan(Math.hypot(...mask.spacing));
  };
  fc.assert(fc.property(segmentations, fc.constantFrom("open", "outside"), check), { seed: 2, numRuns: 200 });
});

test.each([15, 17.5, 20])("a ball of radius %f has its area within 2%% and its volume within 1%%", (radius) => {
  const exact = ball(radius, [1, 1, 1], 0.3);
  const found = smooth(maskOf(exact));
  const [area, volume] = errors(found, radius);
  expect([area < 0.02, volume < 0.01]).toEqual([true, true]);
  expect(maxError(found.data, exact.data)).toBeLessThan(0.5);
});

// Linear interpolation between such slices alone takes 1 to 2% from the exact ball, so the volume is held to that one's.
test.each([
  [15, 0.3],
  [15, 2.5],
  [18, 1.3],
  [20, 1],
])("a ball of radius %f in slices five times as thick, at an offset of %f, has no terraces", (radius, offset) => {
  const exact = ball(radius, [5, 1, 1], offset);
  const found = smooth(maskOf(exact));
  expect(errors(found, radius)[0]).toBeLessThan(0.04);
  expect(Math.abs(measure(found).volume / measure(exact).volume - 1)).toBeLessThan(0.02);
  // A terrace is up to half a slice from the ball.
  expect(maxError(found.data, exact.data)).toBeLessThan(5 / 3);
});

test("a single voxel and a vessel one voxel wide keep most of their width", () => {
  const mask = maskOf(
    sample({ shape: [12, 12, 12] }, (x, y, z) => -((x === 3 && y === 3) || (x === 8 && y === 8 && z === 5))),
  );
  const depths = smooth(mask).data.filter((value) => value < 0);
  expect([depths.length, depths.every((depth) => depth < -0.3)]).toEqual([13, true]);
});

test("a vessel one pixel wide in thick slices is not widened", () => {
  const mask = maskOf(sample({ shape: [5, 15, 9], spacing: [5, 1, 1] }, (_, y, z) => -(y === 7 && z === 4)));
  const [centre, beside] = smooth(mask).data.subarray(2 * 135 + 7 * 9 + 4);
  expect(Math.abs(centre / (centre - beside) - 0.5)).toBeLessThan(0.15);
});

test("a disc across a periodic seam is that in the middle, shifted", () => {
  const mask = maskOf(sample({ shape: [40, 36], periodic: true }, (x, y) => Math.hypot(x - 20.2, y - 18) - 11));
  const change = (band) =>
    maxError(smooth(shift(mask, [19, 16]), { band }).data, shift(smooth(mask, { band }), [19, 16]).data);
  expect(change(12)).toBeLessThan(1e-4);
  // Half way between the disc and its images there are ties, which may differ by the method's own error.
  expect(change(Infinity)).toBeLessThan(0.05);
});

test("a pool gives the same values for a smooth surface and for a closed edge", async () => {
  const [pool, mask] = [createPool({ workers: 2 }), maskOf(sample({ shape: [9, 20, 11] }, (x, y) => x + y - 17))];
  for (const options of [{ to: "smooth" }, { to: "smooth", edge: "outside" }, { edge: "outside" }])
    expect((await pool.maskDistance(mask, options)).data).toEqual(maskDistance(mask, options).data);
  await pool.close();
});
