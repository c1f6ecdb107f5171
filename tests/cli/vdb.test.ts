// The commands, with .vdb files.
import { decode } from "fast-png";
import { readLevelSet, readMesh, writeField, writeMesh } from "isofront/io";
import { expect, test } from "vitest";
import { box, soup, volumeOf } from "../support/meshes.js";
import { workspace } from "../support/scratch.js";
import { BALL, vdbFile } from "../support/vdb.js";

const ballVolume = (radius) => (4 / 3) * Math.PI * radius ** 3;

test("distance writes a mesh as a level set, at a size that no dense grid could have", () => {
  const parts = soup([...box([0, 0, 0], [8, 6, 4]), ...box([1992, 1994, 1996], [2000, 2000, 2000])]);
  const { run, read } = workspace({ "parts.stl": writeMesh(parts, "stl") });
  expect(run("distance", "parts.stl", "-o", "parts.vdb", "--size", "4007").stderr).toContain("spacing 0.5,");
  const found = readLevelSet(read("parts.vdb")).distanceAt([4, 3, 4.5, 1996, 1997, 1996.5]);
  expect([...found]).toEqual([expect.closeTo(0.5, 2), expect.closeTo(-0.5, 2)]);
});

test("info, contour and render take a level set by its name", () => {
  const { run, read } = workspace({ "two.vdb": vdbFile({ names: ["skin", "bone"] }) });
  const { stdout } = run("info", "two.vdb", "--name", "bone");
  expect(stdout).toMatch(/^Format +OpenVDB level set\nSpacing +1\n/);
  expect(Number(/Volume +(\S+)/.exec(stdout)[1]) / ballVolume(BALL.radius)).toBeCloseTo(1, 1);

  expect(run("contour", "two.vdb", "--name", "bone", "-o", "grown.stl", "--offset", "4").status).toBe(0);
  expect(volumeOf(readMesh(read("grown.stl"))) / ballVolume(BALL.radius + 4)).toBeCloseTo(1, 1);

  // The ball is from 3.3 to 11.7, so its band has the nodes from 0 to 15.
  const { stderr } = run("render", "two.vdb", "--name", "bone", "-o", "ball.png", "--axis", "2", "--size", "200");
  expect(stderr).toContain("slice 8 of 16 along axis 2, colours from -3 to 3");
  expect(decode(read("ball.png")).width).toBeGreaterThanOrEqual(200);
});

test.each([
  ["info two.vdb", 1, /"skin", "bone".*--name/],
  ["info field.npy --name skin", 2, /--name is for a \.vdb file/],
  ["contour two.vdb -o out.stl --mask", 2, /--mask does not apply to a \.vdb file/],
  ["distance field.npy -o out.vdb", 2, /made from a mesh/],
  ["distance two.vdb -o out.npy", 1, /info, contour and render take it/],
])("%s is refused", (line, code, message) => {
  const files = {
    "two.vdb": vdbFile({ names: ["skin", "bone"] }),
    "field.npy": writeField({ data: [1], shape: [1] }, "npy"),
  };
  const { status, stderr } = workspace(files).run(...line.split(" "));
  expect([status, stderr]).toEqual([code, expect.stringMatching(message)]);
});
