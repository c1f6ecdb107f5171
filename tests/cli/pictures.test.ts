// The commands on icons, segmentations and maps of speeds.
import { join } from "node:path";
import { readField } from "isofront/io";
import { expect, test } from "vitest";
import { DATA } from "../support/data.js";
import { npy, png, solid, stlTriangles } from "../support/files.js";
import { workspace } from "../support/scratch.js";

const range = (length, at) => Array.from({ length }, (_, i) => at(i));
const inside = (bytes) => readField(bytes).data.filter((value) => value < 0).length;
/** An opaque square of 4 × 4, half black and half white, on a clear ground. */
const ICON = png(
  range(8, (y) =>
    range(8, (x) => [x < 4 ? 0 : 255, Math.max(Math.abs(x - 3.5), Math.abs(y - 3.5)) < 2 ? 255 : 0]).flat(),
  ),
  8,
  { colour: 4 },
);

test("a picture that is clear around its content is the shape of its alpha, unless a flag says otherwise", () => {
  const { run, read } = workspace({ ICON });
  expect(run("distance", "ICON", "-o", "a.npy").stderr).toMatch(/shape of its alpha/);
  run("distance", "ICON", "-o", "b.npy", "--channel", "luma");
  expect([inside(read("a.npy")), inside(read("b.npy"))]).toEqual([16, 8]);
  expect(run("info", "ICON").stdout).toMatch(/Read as +the shape of its alpha/);
});

test.runIf(DATA).each([
  ["icon-badge.png", 459],
  ["icon-colours.png", 197],
  ["icon-to-the-edge.png", 913],
])("%s has its %i opaque pixels inside", (name, pixels) => {
  const { run, read } = workspace();
  run("distance", join(DATA, "faults", name), "-o", "out.npy");
  expect(inside(read("out.npy"))).toBe(pixels);
});

test("--texture writes the bytes that map renderers expect, with padding", () => {
  const { run, read } = workspace({ ICON });
  run("distance", "ICON", "-o", "sdf.png", "--texture", "--padding", "3");
  const { data, shape } = readField(read("sdf.png"));
  const expected = range(14, (x) => Math.round(255 - 255 * ((Math.abs(x - 6.5) - 2) / 8 + 0.25)));
  expect([shape, [...data.subarray(6 * 14, 7 * 14)]]).toEqual([[14, 14], expected]);
});

test("contour mentions --to smooth for a mask, which gives a ball its volume, and says which side of a level is inside", () => {
  const isIn = (i) => Math.hypot(Math.floor(i / 576) - 11.3, (Math.floor(i / 24) % 24) - 11.6, (i % 24) - 11.1) < 9;
  const { run, read } = workspace({
    ball: npy(
      range(24 ** 3, (i) => 255 * isIn(i)),
      [24, 24, 24],
      "|u1",
    ),
  });
  expect(run("contour", "ball", "-o", "steps.stl").stderr).toMatch(/--to smooth/);
  expect(run("contour", "ball", "-o", "x.stl", "--level", "200").stderr).toMatch(
    /below 200 are inside.*--inside above/,
  );
  run("contour", "ball", "-o", "smooth.stl", "--to", "smooth");
  expect(solid(stlTriangles(read("smooth.stl"))).volume / ((4 / 3) * Math.PI * 729)).toBeCloseTo(1, 1.5);
  expect(read("smooth.stl").equals(read("steps.stl"))).toBe(false);
});

test("render picks a slice that has the object, in labels and in their distance, and --edge closes a mask", () => {
  const { run, read } = workspace({
    labels: npy(
      range(160, (i) => Number(i === 21)),
      [10, 4, 4],
      "|u1",
    ),
    full: npy([1, 1, 1], [3], "|u1"),
  });
  run("distance", "labels", "-o", "distance.npy");
  for (const name of ["labels", "distance.npy"])
    expect(run("render", name, "-o", "view.png").stderr).toMatch(/slice 1 of 10/);
  run("distance", "full", "-o", "closed.npy", "--edge", "outside");
  expect([...readField(read("closed.npy")).data]).toEqual([-0.5, -1.5, -0.5]);
});

test("time writes the times, and a path as CSV, SVG or GeoJSON", () => {
  const { run, read } = workspace({
    map: png(
      [
        [2, 0, 2, 0, 2],
        [2, 2, 2, 0, 2],
      ],
      5,
    ),
  });
  const time = (...flags) => run("time", "map", "-o", "time.npy", "--from", "0,0", ...flags);
  for (const ending of ["csv", "svg", "geojson"]) time("--path-to", "0,2", "--path", `way.${ending}`);
  expect(readField(read("time.npy")).data[2]).toBeCloseTo(2, 0);
  expect(String(read("way.csv"))).toMatch(/^axis0,axis1\n0,2\n.*\n1,1\n.*\n0,0\n$/s);
  expect(String(read("way.svg"))).toMatch(/d="M2,0 .* 1,1 .* 0,0\n"/);
  expect(JSON.parse(read("way.geojson")).features[0].geometry.coordinates[0]).toEqual([2, 0]);
  expect(time("--path-to", "0,4", "--path", "no.csv")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/not reached/),
  });
  expect(time("--from", "9,9")).toMatchObject({ status: 2, stderr: expect.stringMatching(/from 0,0 to 1,4/) });
  expect(time("--path", "way.csv").status).toBe(2);
});
