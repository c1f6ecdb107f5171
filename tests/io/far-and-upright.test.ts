// Surfaces that are far from the origin, and slices that stand upright.
import { sample } from "isofront";
import { writeField } from "isofront/io";
import { expect, test } from "vitest";
import { expectRefusal } from "../support/arrays.js";
import { ringArea, solid, stlTriangles } from "../support/files.js";

/** Its radius is a whole number of cells, so its surface runs through nodes. */
const ball = (far) => ({
  ...sample({ shape: [15, 15, 15] }, (x, y, z) => Math.hypot(x - 7, y - 7, z - 7) - 5),
  origin: [far, 0, far / 8],
});
const VOLUME = (4 / 3) * Math.PI * 5 ** 3;

function expectSound(triangles) {
  const { volume, isClosed } = solid(triangles);
  const collapsed = triangles.filter((triangle) => new Set(triangle.slice(-3).map(String)).size < 3);
  expect([isClosed, collapsed.length, Math.abs(volume / VOLUME - 1) < 0.05]).toEqual([true, 0, true]);
}

test.each([0, 3e4, 1e5])("an STL surface %d cells from the origin is sound", (far) => {
  expectSound(stlTriangles(writeField(ball(far), "stl")));
});

test("farther than single precision can hold, STL is refused and OBJ is sound", () => {
  expectRefusal(() => writeField(ball(4e7), "stl"), "UNSUPPORTED", /single precision.*OBJ/);
  const lines = Buffer.from(writeField(ball(4e7), "obj"))
    .toString()
    .split("\n");
  const rows = (kind) => lines.filter((line) => line[0] === kind).map((line) => line.split(" ").slice(1).map(Number));
  const vertices = rows("v");
  expectSound(rows("f").map((face) => face.map((index) => vertices[index - 1])));
});

test.each([
  [
    [1, 30, 30],
    ["y", "z", "x"],
  ],
  [
    [30, 1, 30],
    ["x", "z", "y"],
  ],
])("the GeoJSON of a slice of %j has its area, and its hole, in its first two coordinates", (shape, axes) => {
  const ring = sample({ shape: [30, 30] }, (a, b) => Math.abs(Math.hypot(a - 14, b - 15) - 8) - 3.1);
  const found = JSON.parse(Buffer.from(writeField({ data: ring.data, shape }, "geojson")));
  const [outer, hole] = found.features[0].geometry.coordinates.map((points) => ringArea(points) / Math.PI);
  expect([found.axes, Math.sqrt(outer), Math.sqrt(-hole)]).toEqual([
    axes,
    expect.closeTo(11.1, 1),
    expect.closeTo(4.9, 1),
  ]);
});
