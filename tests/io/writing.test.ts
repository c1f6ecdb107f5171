// The files that are written, apart from what other programs make of them.
import { decode } from "fast-png";
import { sample } from "isofront";
import { readField, writeField } from "isofront/io";
import { describe, expect, test } from "vitest";
import { expectRefusal, maxError } from "../support/arrays.js";
import { ringArea, solid, stlTriangles } from "../support/files.js";

const text = (...args) => new TextDecoder().decode(writeField(...args));
const PLAIN = { data: Int16Array.of(0, 1, 2, 3, 4, -5), shape: [2, 1, 3], spacing: [2, 3, 4], origin: [10, 20, 30] };

describe.each(["nii", "nii.gz", "nrrd"])("%s", (format) => {
  test("puts x along the first axis of a field with no orientation", () => {
    const { data, shape, spacing, meta } = readField(writeField(PLAIN, format));
    expect({ data, shape, spacing }).toEqual({ data: PLAIN.data, shape: PLAIN.shape, spacing: PLAIN.spacing });
    expect(meta.affine.flat()).toEqual([0, 0, 2, 10, 0, 3, 0, 20, 4, 0, 0, 30, 0, 0, 0, 1]);
  });

  test("follows a change of the spacing and the origin", () => {
    const meta = {
      affine: [
        [-1, 0, 0, 5],
        [0, 1, 0, 6],
        [0, 0, 1, 7],
        [0, 0, 0, 1],
      ],
      unit: "µm",
    };
    const again = readField(writeField({ ...PLAIN, meta }, format)).meta;
    expect([again.affine.flat(), again.unit]).toEqual([[-4, 0, 0, -25, 0, 3, 0, 26, 0, 0, 2, 17, 0, 0, 0, 1], "µm"]);
  });

  test("holds a line of 40000, and refuses a stretched grid and a bad matrix", () => {
    expect(readField(writeField({ data: new Uint8Array(40000), shape: [40000] }, format)).shape).toEqual([40000]);
    const stretched = { data: [1, 2, 3], shape: [3], coordinates: [[0, 1, 3]] };
    expectRefusal(() => writeField(stretched, format), "UNSUPPORTED", /stretched/);
    expectRefusal(() => writeField({ ...PLAIN, meta: { affine: [1] } }, format), "INVALID_DATA", /meta.affine/);
  });
});

test("a plane lies where ITK has it: LPS if it names no space, and with no more coordinates than axes", () => {
  const at = (z) => [
    [2, 0, 0, 10],
    [0, 2, 0, 20],
    [0, 0, 1, z],
    [0, 0, 0, 1],
  ];
  const again = (meta, format) => readField(writeField({ data: [1, 2], shape: [1, 2], spacing: 2, meta }, format));
  const turned = [
    [-2, 0, 0, -10],
    [0, -2, 0, -20],
  ];
  expect(again({ affine: at(0), format: "png" }, "nii").meta.affine.slice(0, 2)).toEqual(turned);
  expect(again({ affine: at(0), space: "RAS" }, "nrrd").meta.affine.slice(0, 2)).toEqual(turned);
  expect(again({ affine: at(5), space: "RAS" }, "nrrd")).toMatchObject({
    shape: [1, 1, 2],
    meta: { affine: at(5), space: "RAS" },
  });
});

test("a surface through nodes does not touch itself", () => {
  const triangles = stlTriangles(writeField({ data: [-1, 0, -1, 1, 1, 1, 1, 1, 1, 1, 1, 1], shape: [2, 2, 3] }, "stl"));
  // Two spheres, by Euler's formula.
  expect(new Set(triangles.flatMap((triangle) => triangle.slice(1).map(String))).size - triangles.length / 2).toBe(4);
});

test("what meta holds cannot add lines to a header", () => {
  const meta = { unit: 'mm"\ndata file: x', space: "RAS\nsizes: 9" };
  expect(readField(writeField({ ...PLAIN, meta }, "nrrd")).data).toEqual(PLAIN.data);
});

test("a PNG keeps unsigned values, and puts zero of others at mid-grey", () => {
  const grey = (data, options) => [...decode(writeField({ data, shape: [2, 1, 2] }, "png", options)).data];
  expect(grey(Uint16Array.of(1, 65535, 255, 256))).toEqual([1, 65535, 255, 256]);
  expect(grey([-5, 0, 3, Infinity])).toEqual([0, 128, 204, 255]);
  expect(grey([-5, 0, 3, 9], { range: [5, -5] })).toEqual([255, 128, 51, 0]);
  expectRefusal(() => grey([0, 0, 0, 0], { range: [1, 1] }), "INVALID_OPTION", /range must be/);
  expectRefusal(() => writeField({ data: Array(8).fill(0), shape: [2, 2, 2] }, "png"), "INVALID_GRID", /needs 2 axes/);
});

describe("lines", () => {
  const step = { data: Uint8Array.of(9, 1, 1, 9, 1, 1), shape: [2, 3], spacing: [10, 2] };
  const corners = (svg) => [...new Set(svg.match(/-?[\d.]+,-?[\d.]+/g))].sort();

  test("in SVG lie on the picture, closed at its edge unless they are to be open", () => {
    const [closed, open] = [false, true].map((open) => text(step, "svg", { level: 5, inside: "above", open }));
    expect([corners(closed), corners(open)]).toEqual([
      ["-1,0", "-1,10", "0,-5", "0,15", "1,0", "1,10"],
      ["1,0", "1,10"],
    ]);
    expect(closed).toMatch(/viewBox="-1 -5 6 20".*Z/s);
    expect(open).not.toContain("Z");
    expectRefusal(() => text(step, "svg"), "INVALID_DATA", /level/);
    expectRefusal(() => text(step, "stl", { level: 5 }), "INVALID_GRID", /needs 3 axes/);
    expectRefusal(() => text({ ...step, data: [0, 1, 1, Number.NaN, 0, 0] }, "svg"), "INVALID_DATA", /index 3.*NaN/);
  });

  test.each([
    undefined,
    [
      [1, 0, 0, 0],
      [0, 1, 0, 0],
      [0, 0, 1, 0],
    ],
  ])("in GeoJSON nest, and run the way that it asks (%j)", (affine) => {
    // Rings from 10 to 20 and from 30 to 40.
    const rings = sample({ shape: [90, 90] }, (x, y) => Math.abs(Math.abs(Math.hypot(x - 44, y - 45) - 25) - 10) - 5);
    const { features } = JSON.parse(text({ ...rings, meta: { affine } }, "geojson"));
    const radii = (ring) => Math.round(Math.sign(ringArea(ring)) * Math.sqrt(Math.abs(ringArea(ring)) / Math.PI));
    expect(features.map(({ geometry }) => geometry.coordinates.map(radii))).toEqual([
      [20, -10],
      [40, -30],
    ]);
  });
});

describe.each([
  [
    [
      [1, 0, 0, 0],
      [0, 2, 0, 0],
      [0, 0, 0.5, 0],
    ],
    [12, 14, 11],
  ],
  [
    [
      [-1, 0, 0, 50],
      [0, 2, 0, 0],
      [0, 0, 0.5, 0],
    ],
    [38, 14, 11],
  ],
  [
    [
      [0, 2, 0, 0],
      [0.6, 0, -0.4, 1],
      [0.8, 0, 0.3, 0],
    ],
    [14, -0.6, 16.2],
  ],
])("a ball under the matrix %j", (affine, centre) => {
  const grid = { shape: [48, 16, 26], spacing: [0.5, 2, 1] };
  const ball = {
    ...sample(grid, (k, j, i) => Math.hypot(i - 12, j - 14, k - 11) - 10),
    meta: { affine, space: "LPS" },
  };
  const fromObj = () => {
    const rows = (start) =>
      text(ball, "obj")
        .split("\n")
        .filter((line) => line[0] === start)
        .map((line) => line.split(" ").slice(1).map(Number));
    const vertices = rows("v");
    return rows("f").map((face) => face.map((index) => vertices[index - 1]));
  };

  test.each([
    ["stl", () => stlTriangles(writeField(ball, "stl"))],
    ["obj", fromObj],
  ])("in %s is in its place, closed and facing outward", (format, read) => {
    const { volume, isClosed } = solid(read());
    expect([Math.abs(volume / 4188.8 - 1) < 0.02, isClosed]).toEqual([true, true]);
    const radii = read().flatMap((triangle) =>
      triangle.slice(-3).map((point) => Math.hypot(...point.map((x, i) => x - centre[i]))),
    );
    // A linear crossing is within h²/8r of the sphere.
    expect(
      maxError(
        radii,
        radii.map(() => 10),
      ),
    ).toBeLessThan(0.06);
    expect(text(ball, format).slice(0, 80)).toContain("SPACE=LPS");
  });

  test("has normals in its STL that point away from its centre", () => {
    const cosines = stlTriangles(writeField(ball, "stl")).map(([normal, point]) =>
      normal.reduce((sum, x, i) => sum + (x * (point[i] - centre[i])) / 10, 0),
    );
    expect(cosines.filter((cosine) => cosine > 0.9).length).toBeGreaterThan(0.99 * cosines.length);
  });
});
