// What the commands make of labels and flags, and how they treat the files that they read and replace.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { readField } from "isofront/io";
import { describe, expect, test } from "vitest";
import { DATA } from "../support/data.js";
import { npy, nrrd, png } from "../support/files.js";
import { COMMAND, workspace } from "../support/scratch.js";

const LABELS = npy([0, 1, 2, 3], [4], "|u1");
/** The indices 1 and 2 have the luma 54, and 0 and 3 are black. */
const PALETTE = png([[0, 1, 2, 3]], 4, { colour: 3, chunks: { PLTE: [0, 0, 0, 255, 0, 0, 0, 76, 0, 0, 0, 0] } });
const SEGMENTS = [
  ["liver", 0, 1],
  ["vessel, left", 0, 2],
  ["Tumour", 1, 1],
].flatMap(([name, layer, label], i) => [
  `Segment${i}_Name:=${name}`,
  `Segment${i}_Layer:=${layer}`,
  `Segment${i}_LabelValue:=${label}`,
]);
const LAYERED = nrrd([0, 0, 1, 0, 1, 1, 2, 0], { sizes: "2 4", kinds: "list domain" }, { more: SEGMENTS });

test.each([
  [LABELS, "--label 1 --label 3", "0101", /^Wrote/],
  [LABELS, "--label 2,3", "0011", /^Wrote/],
  [LABELS, "--label 1,7", "0100", /no pixel has the label 7. The labels that exist are 0, 1, 2, 3\./],
  [LABELS, "--level 0.5 --level 1.5", "1100", /--level is given 2 times.*which is 1.5/],
  [PALETTE, "--label 1,3", "0101", /^Wrote/],
  [PALETTE, "--label 54", "0110", /--label 54 is taken as a brightness/],
  [PALETTE, "--mask", "0110", /indices 0, 3 are all black.*--channel index/],
  [PALETTE, "--mask --channel index", "0111", /^Wrote/],
  [LAYERED, "--label tumour", "0010", /^Wrote/],
  [LAYERED, "--label vessel, left --label Tumour", "0011", /^Wrote/],
])("case %# finds what is inside", (file, flags, expected, message) => {
  const { run, read } = workspace({ file });
  const { status, stderr } = run("distance", "file", "-o", "out.npy", ...flags.split(/(?<!,) /));
  const inside = Array.from(readField(read("out.npy")).data, (distance) => Number(distance < 0)).join("");
  expect([status, inside, stderr]).toEqual([0, expected, expect.stringMatching(message)]);
});

test("info lists the indices of a palette and the segments of each layer, and a wrong name lists the right ones", () => {
  const { run } = workspace({ PALETTE, LAYERED });
  expect(run("info", "PALETTE").stdout).toMatch(/Label 1 +1 pixel\nLabel 2 +1 pixel\nLabel 3 +1 pixel\n$/);
  expect(run("info", "LAYERED").stdout).toMatch(/Layer 0.*2 pixels, liver.*vessel, left\nLayer 1.*1 pixel, Tumour/s);
  expect(run("distance", "LAYERED", "-o", "a.npy", "--label", "lung")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/"liver".*"Tumour", but it is "lung"/),
  });
});

test("a detached header's data are found beside it, and are never the output", () => {
  const header = nrrd([], { "data file": "values.npy", "byte skip": -1 });
  const { run } = workspace({
    "scan/a.nhdr": header,
    "scan/values.npy": npy([0, 0, 1, 1, 1, 1], [6], "<i2"),
    "b.nhdr": header,
  });
  expect(run("info", "scan/a.nhdr").stdout).toMatch(/Label 1 +4 pixels/);
  expect(run("distance", "scan/a.nhdr", "-o", "scan/values.npy").stderr).toMatch(/is the input/);
  expect(run("info", "b.nhdr").stderr).toMatch(/values.npy, the data of b.nhdr: no such file/);
});

test("a file past the limit is refused from its header", () => {
  const { folder, path, write } = workspace({ "big.npy": npy([], [1500, 1500, 1500], "|u1") });
  fs.truncateSync(path("big.npy"), 1500 ** 3 + 128);
  write("peak.cjs", 'process.on("exit", () => console.log(process.resourceUsage().maxRSS));');
  const { stdout, stderr } = spawnSync(process.execPath, ["-r", "./peak.cjs", COMMAND, "info", "big.npy"], {
    cwd: folder,
    encoding: "utf8",
  });
  expect([stderr, 1024 * Number(stdout) < 1500 ** 3 / 2]).toEqual([expect.stringMatching(/limit is 1073741824/), true]);
});

describe.skipIf(process.platform === "win32")("an output", () => {
  test("keeps its mode and the link to it, and is left alone if it is read-only", () => {
    const { run, read, path, list } = workspace({ LABELS, "kept/a.npy": "old", "locked.npy": "old" });
    fs.chmodSync(path("kept/a.npy"), 0o600);
    fs.chmodSync(path("locked.npy"), 0o444);
    fs.symlinkSync("kept/a.npy", path("link.npy"));
    fs.symlinkSync("kept/new.npy", path("dangling.npy"));
    const [, , locked] = ["link", "dangling", "locked"].map((name) =>
      run("distance", "LABELS", "--mask", "-o", `${name}.npy`),
    );
    expect([list("kept"), fs.readlinkSync(path("link.npy")), fs.statSync(path("kept/a.npy")).mode & 0o777]).toEqual([
      ["a.npy", "new.npy"],
      "kept/a.npy",
      0o600,
    ]);
    expect([...readField(read("kept/a.npy")).data]).toEqual([0.5, -0.5, -1.5, -2.5]);
    expect([locked.status, locked.stderr, String(read("locked.npy"))]).toEqual([
      1,
      expect.stringMatching(/read-only/),
      "old",
    ]);
  });

  test.runIf(fs.existsSync("/dev/full"))("on a full device is a failure", () => {
    const { run, path, folder } = workspace({ LABELS });
    fs.symlinkSync("/dev/full", path("full.npy"));
    const failure = { status: 1, stderr: expect.stringMatching(/no space left/) };
    expect(run("distance", "LABELS", "--mask", "-o", "full.npy")).toMatchObject(failure);
    const full = fs.openSync("/dev/full", "w");
    expect(
      spawnSync(process.execPath, [COMMAND, "info", "LABELS"], {
        cwd: folder,
        stdio: ["ignore", full],
        encoding: "utf8",
      }),
    ).toMatchObject(failure);
    fs.closeSync(full);
  });
});

test.runIf(DATA).each([
  ["units-nm-nm-um.nrrd", 3000],
  ["stack-imagej.tif", 3],
  ["block.mha", 3],
  ["detached.nhdr", 3],
  ["block.mrc", 3],
])("the block in %s has its distance", (name, expected) => {
  const { run, read } = workspace();
  run("distance", join(DATA, "faults", name), "-o", "out.tif");
  const { data } = readField(read("out.tif"));
  expect([data.filter((distance) => distance < 0).length, data[45]]).toEqual([90, expected]);
});
