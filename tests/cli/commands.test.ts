// The commands that take a file, but for `simulate`.
import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { decode } from "fast-png";
import { sample } from "isofront";
import { readField, writeField } from "isofront/io";
import { describe, expect, test } from "vitest";
import { maxError } from "../support/arrays.js";
import { DATA, sampleBytes, samplePath } from "../support/data.js";
import { nifti, npy, nrrd, png, ringArea, solid, stlTriangles } from "../support/files.js";
import { COMMAND, workspace } from "../support/scratch.js";

function distance(file, ...flags) {
  const { run, read } = workspace(typeof file === "string" ? {} : { input: file });
  const { status, stdout, stderr } = run(
    "distance",
    typeof file === "string" ? file : "input",
    "-o",
    "out.npy",
    ...flags,
  );
  expect([status, stdout]).toEqual([0, ""]);
  const { shape, data } = readField(read("out.npy"));
  return { stderr, shape, data: [...data] };
}

const LABELS = npy([0, 1, 2, 2], [4], "|u1");

test.each([
  ["a mask", npy([0, 7, 7], [3], "|u1"), [0.5, -0.5, -1.5]],
  [
    "the black part",
    png(
      [
        [9, 9, 9],
        [9, 0, 9],
        [9, 9, 9],
      ],
      3,
    ),
    [Math.SQRT1_2, 0.5, Math.SQRT1_2, 0.5, -0.5, 0.5, Math.SQRT1_2, 0.5, Math.SQRT1_2],
  ],
  ["a level set", npy([-1, 3, 7], [3]), [-0.25, 0.75, 1.75]],
  ["the dark part", png([[200, 200, 100, 0, 0, 200, 200, 200]], 8), [2, 1, 0, -1, -0.5, 0.5, 1.5, 2.5]],
  ["the light part", png([[0, 0, 100, 200, 200, 0, 0, 0]], 8), [2, 1, 0, -1, -0.5, 0.5, 1.5, 2.5]],
])("without flags it finds %s, and says so", (what, file, expected) => {
  const { data, stderr } = distance(file);
  expect(stderr).toContain(what);
  expect(maxError(data, expected)).toBeLessThan(1e-6);
});

test.each([
  [["--mask"], [0.5, -0.5, -1.5, -2.5]],
  [
    ["--label", "2", "--to", "centers"],
    [2, 1, -1, -2],
  ],
  [
    ["--mask", "--spacing", "4", "--band", "7"],
    [2, -2, -6, -7],
  ],
  [
    ["--level", "1", "--inside", "above", "--method", "closest-point", "--order", "4"],
    [1, 0, -1, -2],
  ],
  [
    ["--mask", "--workers", "2"],
    [0.5, -0.5, -1.5, -2.5],
  ],
])("obeys %j", (flags, expected) => {
  expect(distance(LABELS, ...flags).data).toEqual(expected);
});

test("uses a NIfTI file's spacing, unless --spacing replaces it", () => {
  const file = nifti([1, 0, 0, 0], [2, 2], { pixdim: [3, 4] });
  expect(distance(file, "--to", "centers").data).toEqual([-3, 3, 4, 5]);
  expect(distance(file, "--to", "centers", "--spacing", "6,8").data).toEqual([-6, 8, 6, 10]);
});

test("warns that a background on the level is all interface", () => {
  expect(distance(LABELS, "--level", "0", "--inside", "above").stderr).toMatch(/warning.*--mask/);
});

test("says when there is no interface", () => {
  expect(distance(LABELS, "--label", "9").stderr).toContain("no interface");
});

test("writes the format that the output's name says, where the input lies", () => {
  const fields = { space: "LPS", "space directions": "(0,-2,0) (3,0,0)", "space origin": "(5,6,7)" };
  const { run, read } = workspace({ input: nrrd([0, 0, 1, 0, 0, 1], fields) });
  for (const name of ["a.NII.gz", "a.png"]) run("distance", "input", "-o", name, "--band", "3");
  const { data, meta } = readField(read("a.NII.gz"));
  expect([[...data], meta.affine.slice(0, 2)]).toEqual([
    [3, 1, -1, 3, 1, -1],
    [
      [0, -3, 0, -5],
      [2, 0, 0, -6],
    ],
  ]);
  expect([...decode(read("a.png")).data]).toEqual([255, 170, 85, 255, 170, 85]);
});

test.each([
  ["distance labels -o out.npy", 2, /from 0 to 2.*--level.*--mask.*--label/],
  ["distance labels -o out.npy --mask --level 1", 2, /cannot be used with/],
  ["distance labels -o out.npy --level one", 2, /must be a number/],
  ["distance labels -o out.npy --mask --band -1", 2, /band must be a positive length/],
  ["distance labels -o out.npy --mask --spacing 1,2", 2, /spacing must be/],
  ["distance labels -o out.npy --level 1 --order 7", 2, /order must be 2 or 4/],
  ["distance labels -o out.npy --mask --workers 0", 2, /workers must be/],
  ["distance labels -o out.npy --mask --chunks 2", 2, /for a Zarr folder/],
  ["distance labels -o out.npy --lable 2", 2, /unknown option.*--label/],
  ["distance short -o out.npy", 1, /damaged/],
  ["distance series -o out.npy", 1, /--volume N/],
  ["distance missing.npy -o out.npy", 1, /Cannot read missing.npy: no such file/],
  ["info photo", 1, /JPEG/],
  ["contour series --volume 1 -o out.stl", 2, /shape 1×1×3.*in 3D/],
  ["contour square --mask -o out.svg --offset 1e5", 2, /would take a grid of 200004×200004/],
  ["render series --volume 1 -o out.png --slice 1", 2, /--slice must be below 1/],
])("%s fails in one line, and keeps the old output", (command, code, message) => {
  const inputs = { labels: LABELS, short: LABELS.subarray(0, -1), series: nifti([0, 1, 2, 3, 4, 5], [3, 1, 1, 2]) };
  const { run, read, list } = workspace({
    ...inputs,
    square: npy([0, 1, 1, 1], [2, 2]),
    photo: Buffer.of(255, 216, 255, 224),
    "out.npy": "old",
  });
  const { status, stderr } = run(...command.split(" "));
  expect([status, stderr.trim().split("\n")]).toEqual([code, [expect.stringMatching(message)]]);
  expect([String(read("out.npy")), list().length]).toEqual(["old", 6]);
});

test("never overwrites its input, and leaves nothing behind when it cannot write", () => {
  const { run, read, list, path } = workspace({ "a.npy": LABELS });
  symlinkSync("a.npy", path("link.npy"));
  mkdirSync(path("folder.npy"));
  const writeTo = (output) => run("distance", "link.npy", "--mask", "-o", output).stderr;
  expect(writeTo("./a.npy")).toMatch(/is the input/);
  expect(writeTo("folder.npy")).toMatch(/Cannot write/);
  expect(writeTo("nowhere/b.npy")).toMatch(/Cannot write/);
  expect(writeTo("b.gif")).toMatch(/must end in .npy/);
  expect([read("a.npy"), list()]).toEqual([LABELS, ["a.npy", "folder.npy", "link.npy"]]);
});

test("draws a progress bar on a terminal, and only there", () => {
  const { folder, run } = workspace({
    input: writeField(
      sample({ shape: [400, 400] }, (x) => x - 9.5),
      "npy",
    ),
  });
  const args = ["distance", "input", "-o", "out.npy"];
  const terminal = ["--import", "data:text/javascript,process.stderr.isTTY = true"];
  const { stderr } = spawnSync(process.execPath, [...terminal, COMMAND, ...args], { cwd: folder, encoding: "utf8" });
  expect(stderr).toMatch(/\r█+░+ \d+%.*\r +\rWrote/s);
  expect(run(...args).stderr).not.toContain("\r");
});

test("info shows the grid and the named labels, and a header cannot steer the terminal", () => {
  const more = ["Segment0_Name:=left\x1b[2Jlung", "Segment0_LabelValue:=4", "Segment0_Layer:=0"];
  const { run } = workspace({ input: nrrd([0, 4, 4, 0, 7, 0], { spacings: "0.5 2" }, { more }) });
  expect(run("info", "input").stdout).toMatch(
    /NRRD\n.*int16\n.*2×3.*\n.*2, 0.5\n.*0 to 7\n.*Label 4 +2 pixels, left \[2Jlung\nLabel 7 +1 pixel\n$/s,
  );
});

describe("contour", () => {
  test.each([0, 9, -4])("moves a disc's outline by %i, past the edge of the picture too", (offset) => {
    const disc = sample({ shape: [50, 60] }, (row, column) => 3 * (Math.hypot(row - 24, column - 30) - 20));
    const { run, read } = workspace({ input: writeField(disc, "npy") });
    run("contour", "input", "-o", "out.geojson", "--offset", String(offset));
    const [ring] = JSON.parse(read("out.geojson")).features[0].geometry.coordinates;
    // A linear crossing is within h²/8r of the circle.
    const radii = ring.map(([row, column]) => Math.hypot(row - 24, column - 30));
    expect(
      maxError(
        radii,
        radii.map(() => 20 + offset),
      ),
    ).toBeLessThan(0.02);
    expect(ringArea(ring)).toBeGreaterThan(0);
  });

  test("grows a label that fills a mirrored volume into a closed, rounded box around it", () => {
    const directions = { "space directions": "(-0.5,0,0) (0,0.5,0) (0,0,1)", "space origin": "(100,0,0)" };
    const { run, read } = workspace({
      input: nrrd(Array(2400).fill(3), { dimension: 3, sizes: "20 20 6", ...directions }),
    });
    run("contour", "input", "-o", "out.stl", "--label", "3", "--offset", "3");
    const { volume, middle, isClosed } = solid(stlTriangles(read("out.stl")));
    // Steiner's formula, for a box of 10 × 10 × 6.
    const exact = 600 + 440 * 3 + Math.PI * 26 * 3 ** 2 + (4 / 3) * Math.PI * 3 ** 3;
    expect([Math.abs(volume / exact - 1) < 0.01, isClosed]).toEqual([true, true]);
    expect(maxError(middle, [95.25, 4.75, 2.5])).toBeLessThan(0.001);
  });
});

describe("render", () => {
  /** The colour at a fraction of the way down and across a square view, and the darkest on the row up to there. */
  function look(file, down, across, ...flags) {
    const { run, read } = workspace({ input: file });
    run("render", "input", "-o", "out.png", "--size", "200", ...flags);
    const { data, width } = decode(read("out.png"));
    const row = Array.from({ length: Math.round(200 * across) }, (_, x) =>
      [0, 1, 2].map((channel) => data[3 * ((16 + Math.round(200 * down)) * width + 16 + x) + channel]),
    );
    const [red, , blue] = row.at(-1);
    return [
      red > blue + 20 ? "orange" : blue > red + 20 ? "blue" : "white",
      row.some((colour) => Math.max(...colour) < 90),
    ];
  }
  const corner = writeField(
    sample({ shape: [40, 40] }, (first, second) => Math.hypot(first, second - 39) - 20),
    "npy",
  );

  test("is blue inside, orange outside and dark between, as an image or as a plot", () => {
    expect([look(corner, 0.2, 0.8), look(corner, 0.8, 0.2)]).toEqual([
      ["blue", true],
      ["orange", false],
    ]);
    expect(look(corner, 0.2, 0.2, "--xy")[0]).toBe("blue");
  });

  test("puts the head up, and the patient's right on the left", () => {
    const file = nifti([0, 0, 0, 1], [2, 1, 2], {
      sform: [
        [1, 0, 0, 0],
        [0, 1, 0, 0],
        [0, 0, 1, 0],
      ],
    });
    expect([look(file, 0.2, 0.2)[0], look(file, 0.8, 0.8)[0]]).toEqual(["orange", "white"]);
  });
});

describe.skipIf(!DATA)("real files", () => {
  test("the horse is the inside of horse.png, and the result has unit slope", () => {
    const { data, shape } = distance(samplePath("horse.png"));
    const grey = readField(sampleBytes("horse.png")).data;
    expect(shape).toEqual([328, 400]);
    expect(data.every((value, i) => value < 0 === grey[i] < 127.5)).toBe(true);
    const slopes = data.slice(0, -400).map((value, i) => Math.hypot(data[i + 1] - value, data[i + 400] - value));
    expect(slopes.filter((slope) => Math.abs(slope - 1) < 0.1).length).toBeGreaterThan(0.9 * slopes.length);
  });

  test("the 7644 set pixels are the inside of bw_text_skeleton.npy", () => {
    const { data, shape } = distance(samplePath("bw_text_skeleton.npy"));
    expect(shape).toEqual([333, 516]);
    expect(data.filter((value) => value < 0).length).toBe(7644);
  });
});
