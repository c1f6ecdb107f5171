import fc from "fast-check";
import { imageDistance, sample, toTexture } from "isofront";
import { expect, test } from "vitest";
import { glyphs, rasterise, tinySdf } from "../../bench/glyphs.js";
import { count, expectRefusal, maxError, random } from "../support/arrays.js";

const meanError = (found, exact) => exact.reduce((sum, value, i) => sum + Math.abs(found[i] - value), 0) / exact.length;

test.each([0, 0.3, 0.5])(
  "a disc of radius 13 at an offset of %f is within 0.04 on average and 0.2 at most",
  (offset) => {
    const exact = (y, x) => Math.hypot(y - 23 - offset, x - 24 + offset / 2) - 13;
    const [found, expected] = [imageDistance(rasterise([48, 48], exact)).data, sample({ shape: [48, 48] }, exact).data];
    expect(meanError(found, expected)).toBeLessThan(0.04);
    expect(maxError(found, expected)).toBeLessThan(0.2);
  },
);

test("a ball is as accurate, in cells that are no cubes", () => {
  const [grid, centre] = [{ shape: [24, 30, 36], spacing: [1.5, 1.2, 1] }, 17.3];
  const exact = (...point) => Math.hypot(...point.map((x) => x - centre)) - 13;
  const coverage = sample(grid, (...point) => {
    if (Math.abs(exact(...point)) > 1.1) return Number(exact(...point) < 0);
    const at = (i) => point.map((x, axis) => x + (((i >> (3 * axis)) & 7) / 8 - 7 / 16) * grid.spacing[axis]);
    return Array.from({ length: 512 }, (_, i) => exact(...at(i)) < 0).filter(Boolean).length / 512;
  });
  const [found, expected] = [imageDistance(coverage).data, sample(grid, exact).data];
  const widest = grid.spacing[0];
  expect(meanError(found, expected)).toBeLessThan(0.04 * widest);
  expect(maxError(found, expected)).toBeLessThan(0.2 * widest);
});

// Where two strokes part at a sharp angle, the notch is too faint to see for a pixel or so. There the largest error of a
// glyph, such as "k", can be above tiny-sdf's.
test("glyphs with serifs have half the mean error of tiny-sdf, and on average a smaller largest one", () => {
  let gain = 0;
  for (const { image, exact } of glyphs()) {
    const [ours, theirs] = [imageDistance(image, { padding: 3 }).data, tinySdf(image).distances()];
    expect(meanError(ours, exact)).toBeLessThan(meanError(theirs, exact) / 2);
    expect(maxError(ours, exact)).toBeLessThan(Math.SQRT1_2);
    gain += maxError(theirs, exact) - maxError(ours, exact);
  }
  expect(gain).toBeGreaterThan(0);
});

test.each([0, 0.3, 1, 2.5])("a hairline of 40%% coverage with the slope %f counts, and so does such a gap", (slope) => {
  const exact = (y, x) => Math.abs(y - 20 - slope * (x - 20)) / Math.hypot(1, slope) - 0.2;
  const [line, expected] = [rasterise([41, 41], exact), sample({ shape: [41, 41] }, exact).data];
  const isCentral = (_, i) => Math.hypot(Math.floor(i / 41) - 20, (i % 41) - 20) < 8;
  expect(maxError(imageDistance(line).data, expected, isCentral)).toBeLessThan(0.35);
  const gap = imageDistance({ ...line, data: line.data.map((value) => 255 - value) }).data.map((value) => -value);
  expect(maxError(gap, expected, isCentral)).toBeLessThan(0.35);
});

test("a faint speck does not count, and the seam between two shapes that abut is no crack", () => {
  const box = sample({ shape: [12, 12] }, (y, x) => Number(Math.max(Math.abs(y - 5), Math.abs(x - 5)) < 4));
  const marked = box.data.map((value, i) => (i === 143 ? 0.02 : i % 12 === 5 && Math.abs(i - 65) < 30 ? 0.76 : value));
  const [found, plain] = [imageDistance({ ...box, data: marked }).data, imageDistance(box).data];
  expect(maxError(found, plain, (distance) => distance > 0)).toBe(0);
  expect(found.every((distance, i) => plain[i] > 0 || distance < -0.25)).toBe(true);
});

test("a full image ends at its edge, and padding moves the origin", () => {
  const found = imageDistance(
    { data: new Uint16Array(20).fill(65535), shape: [4, 5], spacing: [2, 3], origin: [10, 0] },
    { padding: 2 },
  );
  expect(found).toMatchObject({ shape: [8, 9], spacing: [2, 3], origin: [6, -6] });
  const exact = sample(found, (y, x) => {
    const [a, b] = [Math.abs(y - 13) - 4, Math.abs(x - 6) - 7.5];
    return Math.hypot(Math.max(a, 0), Math.max(b, 0)) + Math.min(Math.max(a, b), 0);
  });
  expect(maxError(found.data, exact.data)).toBeLessThan(1e-5);
});

test("any image gives a distance of slope about 1, the same from ImageData and floats, and clamped by a band", () => {
  const check = (height, width, seed) => {
    const [next, shape] = [random(seed), [height, width]];
    const alpha = new Uint8Array(count(shape)).map(() => Math.max(0, Math.min(255, 900 * next() - 400)));
    const { data } = imageDistance({ data: alpha, shape });
    expect(data.every((value, i) => alpha[i] % 255 > 0 || value < 0 === alpha[i] > 0)).toBe(true);
    expect(data.every((value, i) => i % width === 0 || !(Math.abs(value - data[i - 1]) > 1.75))).toBe(true);
    const rgba = new Uint8ClampedArray(4 * alpha.length).map((_, i) => (i % 4 === 3 ? alpha[i >> 2] : 99));
    expect(imageDistance({ data: rgba, width, height }).data).toEqual(data);
    const floats = { data: Array.from(alpha, (value) => value / 255), shape };
    expect(
      maxError(
        imageDistance(floats, { band: 1 }).data,
        data.map((x) => Math.max(-1, Math.min(1, x))),
      ),
    ).toBe(0);
  };
  const side = fc.integer({ min: 1, max: 70 });
  fc.assert(fc.property(side, side, fc.nat(), check), { seed: 3, numRuns: 100 });
});

test("a texture is the formula, rounded and clamped", () => {
  const distances = fc.array(
    fc.oneof(fc.double({ min: -20, max: 20, noNaN: true }), fc.constantFrom(Infinity, -Infinity, 2)),
    { minLength: 1 },
  );
  const check = (data, radius, cutoff) => {
    const expected = data.map((x) =>
      Math.max(0, Math.min(255, Math.round(255 - 255 * (x / (radius ?? 8) + (cutoff ?? 0.25))))),
    );
    expect([...toTexture({ data, shape: [data.length] }, { radius, cutoff })]).toEqual(expected);
  };
  fc.assert(fc.property(distances, fc.constantFrom(undefined, 3), fc.constantFrom(undefined, 0.5), check), { seed: 1 });
});

test("bad input is refused", () => {
  const image = { data: [0, 0, 255, 0], shape: [2, 2] };
  expectRefusal(() => imageDistance(image), "INVALID_DATA", /index 2 .* a coverage from 0 to 1/);
  expectRefusal(() => imageDistance({ ...image, data: new Int16Array(4) }), "INVALID_DATA", /unsigned/);
  expectRefusal(() => imageDistance({ ...image, periodic: true }), "UNSUPPORTED", /periodic/);
  expectRefusal(() => imageDistance({ data: new Uint8Array(4), width: 2, height: 2 }), "INVALID_DATA", /16 bytes/);
  expectRefusal(() => imageDistance(image, { padding: -1 }), "INVALID_OPTION", /padding/);
  expectRefusal(() => imageDistance(image, { padding: 1e6 }), "TOO_LARGE", /limit/);
  expectRefusal(() => imageDistance(image, { padding: 1, out: new Float32Array(4) }), "INVALID_OPTION", /length 16/);
  expectRefusal(() => toTexture({ data: [0, Number.NaN], shape: [2] }), "INVALID_DATA", /index 1/);
  expectRefusal(() => toTexture(image, { radius: 0 }), "INVALID_OPTION", /radius/);
});
