// Files that are cut short, changed at random, or claim too much.
import { crc32, gzipSync } from "node:zlib";
import { IsofrontError } from "isofront";
import { readField } from "isofront/io";
import { expect, test } from "vitest";
import { expectRefusal } from "../support/arrays.js";
import { nifti, npy, nrrd, png } from "../support/files.js";
import { fuzz } from "../support/fuzz.js";

const SIX = [0, 1, 2, 30, 40, 50];
const SPACE = {
  space: "RAS",
  "space directions": "(0,2,0) (-1,0,0)",
  "space origin": "(1,2,3)",
  kinds: "domain domain",
};
const FILES = {
  npy: npy(SIX, [2, 3], ">i2", { fortran: true }),
  "NIfTI-1": nifti(SIX, [3, 2], { quaternion: [0, 0.6, 0, 1, 2, 3], scale: [2, 1] }),
  "NIfTI-2": nifti(SIX, [3, 2], {
    version: 2,
    sform: [
      [1, 0, 0, 0],
      [0, 1, 0, 0],
      [0, 0, 1, 0],
    ],
  }),
  gzip: gzipSync(npy(SIX, [6])),
  NRRD: nrrd(SIX, SPACE),
  "NRRD of gzip": nrrd(gzipSync(Int16Array.from(SIX)), { encoding: "gzip", "byte skip": 0, spacings: "1 2" }),
  "NRRD of text": nrrd("5 4 3 2 1 0", { encoding: "text", "axis mins": "0 0", "axis maxs": "3 4" }),
  PNG: png(
    [
      [0x01, 0x20],
      [0x21, 0x00],
    ],
    3,
    { colour: 3, depth: 4, chunks: { PLTE: [...SIX, 7, 8, 9], tRNS: [9] } },
  ),
};

test.each(Object.keys(FILES))("every truncation of %s is an IsofrontError", (name) => {
  // A PNG's last checksum guards no data.
  for (let length = 0; length < FILES[name].length - (name === "PNG" ? 4 : 0); length++)
    expect(() => readField(FILES[name].subarray(0, length)), `${length} bytes`).toThrow(IsofrontError);
});

test.each(["gzip", "PNG"])("no changed bit in %s changes the values unnoticed", (name) => {
  const expected = String(readField(FILES[name]).data);
  const outcomes = new Set();
  for (let bit = 0; bit < 8 * FILES[name].length; bit++) {
    try {
      const { data } = readField(FILES[name].map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte)));
      outcomes.add(String(data));
    } catch (error) {
      outcomes.add(error.name);
    }
  }
  expect(outcomes).toEqual(new Set([expected, "IsofrontError"]));
});

/** Gives each chunk its checksum again, so that a change reaches the decoder. */
function mendChunks(file) {
  for (let at = 8, end = 0; at + 12 <= file.length; at = end + 4) {
    end = at + 8 + file.readUInt32BE(at);
    if (end + 4 <= file.length) file.writeUInt32BE(crc32(file.subarray(at + 4, end)), end);
  }
}

test.each(Object.keys(FILES))("%s with random changes gives a sound field or an IsofrontError", (name) => {
  const mend = name === "PNG" ? mendChunks : undefined;
  expect(fuzz(FILES[name], { seed: name.length, runs: 2500, mend })).toBeGreaterThan(20);
});

test("a file that claims more than it can hold, or than the limits, is refused before there is an array for it", () => {
  const before = process.memoryUsage().arrayBuffers;
  const huge = { dimension: 3, sizes: "1000 1000 1000" };
  const wide = png([[0]], 30000);
  wide.writeUInt32BE(30000, 20);
  mendChunks(wide);
  for (const [file, code, message] of [
    [npy(SIX, [1000, 1000, 1000], "|u1"), "INVALID_FILE", /should have 1000000000 bytes/],
    [npy(SIX, [1000, 1000, 1000]), "TOO_LARGE", /8000000000 bytes.*limit is 4 GiB/],
    [gzipSync(nifti(SIX, [1000, 1000, 1000])), "INVALID_FILE", /ends within its data/],
    [nifti(SIX, [2000, 2000, 1000]), "TOO_LARGE", /limit is 1073741824/],
    [nrrd(gzipSync("a"), { ...huge, encoding: "gzip" }), "INVALID_FILE", /ends within its data/],
    [nrrd("1 2", { ...huge, encoding: "text" }), "INVALID_FILE", /ends before/],
    [wide, "INVALID_FILE", /ends within its pixels/],
  ]) {
    expectRefusal(() => readField(file), code, message);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 26);
  }
});

test("gzip that would inflate to 64 GiB is not inflated", () => {
  const zeros = Array(4096).fill(gzipSync(Buffer.alloc(2 ** 24)));
  expectRefusal(() => readField(Buffer.concat(zeros)), "UNSUPPORTED", /no format/);
  expectRefusal(() => readField(Buffer.concat([FILES.gzip, ...zeros])), "INVALID_FILE", /far more than its header/);
  expectRefusal(() => readField(Buffer.concat([gzipSync(FILES.NRRD), ...zeros])), "TOO_LARGE", /256 MiB/);
});
