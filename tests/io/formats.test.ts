// TIFF, JPEG, MetaImage, MRC, MGH, .npz and detached headers, and the units of all formats, beside their usual writers.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { IsofrontError } from "isofront";
import { readField, writeField } from "isofront/io";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { expectRefusal, maxError } from "../support/arrays.js";
import { nifti, npy, nrrd, png } from "../support/files.js";
import { fuzz } from "../support/fuzz.js";
import { PYTHON, python } from "../support/python.js";

const SIX = [0, 1, 2, 30, 40, 50];
const relativeError = (found, wanted) => maxError(found, wanted) / Math.max(...wanted.map(Math.abs));

describe.runIf(PYTHON)("beside tifffile, Pillow, ITK, mrcfile, nibabel and NumPy", () => {
  let [folder, made] = ["", []];
  const read = (name) => readFileSync(join(folder, name));
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "isofront-"));
    made = python("formats_peer.py", "write", folder);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test("each of their files gives its values, spacing, unit and place", () => {
    expect(made.length).toBeGreaterThan(140);
    for (const { name, options, dataFile, shape, data, tolerance = 0, spacing, unit, affine } of made) {
      const field = readField(read(name), { ...options, data: dataFile ? read(dataFile) : undefined });
      expect(field.shape, name).toEqual(shape);
      expect(maxError(Array.from(field.data, Number), data), name).toBeLessThanOrEqual(tolerance);
      if (spacing)
        expect([name, relativeError(field.spacing, spacing) < 1e-6, field.meta.unit]).toEqual([name, true, unit]);
      if (affine) expect(maxError(field.meta.affine.flat().slice(0, 12), affine), name).toBeLessThan(1e-5);
    }
  });

  test("ITK lays what is written on its source, in any unit, and tifffile reads our stacks", () => {
    const sources = [...made.map(({ name }) => name).filter((name) => name.startsWith("unit-")), "mha-u1.mha"];
    const outputs = sources.flatMap((name) => ["nii", "nrrd"].map((format) => [name, `${name}.${format}`, format]));
    for (const [name, output, format] of outputs) {
      const field = readField(read(name));
      writeFileSync(join(folder, output), writeField(field, format));
      // It also comes back in its own unit, and stays in place when it is written in the other format once more.
      const again = readField(read(output));
      expect([output, again.meta.unit, relativeError(again.spacing, field.spacing) < 1e-6]).toEqual([
        output,
        field.meta.unit,
        true,
      ]);
      writeFileSync(
        join(folder, `again-${name}.${format === "nii" ? "nrrd" : "nii"}`),
        writeField(again, format === "nii" ? "nrrd" : "nii"),
      );
    }
    const stacks = [Float32Array, Int16Array, Float64Array].map((type) => {
      const field = {
        data: type.from(SIX, (x) => x - 7),
        shape: [2, 1, 3],
        spacing: [2, 0.1625, 1 / 3],
        meta: { unit: "µm" },
      };
      writeFileSync(join(folder, `${type.name}.tif`), writeField(field, "tif"));
      return `${type.name}.tif`;
    });
    const written = outputs.flatMap(([name, output]) => [output, `again-${output}`].map((some) => [name, some]));
    const found = python("formats_peer.py", "read", folder, ...sources, ...written.map(([, name]) => name), ...stacks);
    for (const [source, name] of written) expect(relativeError(found[name], found[source]), name).toBeLessThan(1e-6);
    for (const name of stacks) {
      expect(found[name]).toMatchObject({ shape: [2, 1, 3], data: SIX.map((x) => x - 7), unit: "um" });
      expect(maxError(found[name].spacing, [2, 0.1625, 1 / 3])).toBeLessThan(1e-12);
    }
  });

  test.each([
    "7-u1-lzw.tif",
    "9-u1-zlib.tif",
    "15-i2-packbits.tif",
    "imagej.tif",
    "a.ome.tif",
    "palette.tif",
    "2.jpg",
    "mha-u1.mha",
    "mha-i1.mha",
    "i2.mrc",
    "i2.mgh",
    "two.npz",
  ])("%s, cut short or changed at random, gives a sound field or an IsofrontError", (name) => {
    const file = read(name);
    expect(fuzz(file, { seed: name.length, runs: 400 })).toBeGreaterThan(10);
    const whole = String(readField(file, { volume: 0 }).data);
    // Some files end with notes that the values do not need.
    for (let length = 0; length < file.length; length += 7) {
      try {
        expect(String(readField(file.subarray(0, length), { volume: 0 }).data), `${length} bytes`).toBe(whole);
      } catch (error) {
        if (!(error instanceof IsofrontError)) throw error;
      }
    }
  });

  test("a file of several arrays or volumes asks for a choice, and a detached header for its data", () => {
    expectRefusal(() => readField(read("two.npz")), "UNSUPPORTED", /0 is "image", 1 is "mask"/);
    expectRefusal(() => readField(read("imagej.tif")), "UNSUPPORTED", /6 volumes.*3 × time \+ channel/);
    expectRefusal(() => readField(read("imagej.tif"), { volume: 6 }), "INVALID_OPTION", /below 6/);
    expectRefusal(() => readField(read("mhd-i1.mhd")), "UNSUPPORTED", /"mhd-i1.raw".*option data/);
    expectRefusal(() => readField(read("mha-i1.mha"), { data: Buffer.of(1) }), "INVALID_OPTION", /its own data/);
  });

  test("sizes are checked in the header, before there is an array for them", () => {
    const claim = (name, at, bytes) =>
      Buffer.concat([read(name).subarray(0, at), Buffer.from(bytes), read(name).subarray(at + bytes.length)]);
    const frame = read("2.jpg").indexOf(Buffer.of(0xff, 0xc0)) + 5;
    const before = process.memoryUsage().arrayBuffers;
    for (const [file, code] of [
      [claim("2.jpg", frame, [255, 255, 255, 255]), "TOO_LARGE"],
      [claim("2.jpg", frame, [32, 0, 32, 0]), "INVALID_FILE"],
      [claim("pages.tif", 18, [0, 0, 0, 1]), "INVALID_FILE"],
      [claim("pages.tif", 18, [0, 0, 0, 127]), "TOO_LARGE"],
      [claim("i2.mrc", 0, [0, 0, 0, 4]), "INVALID_FILE"],
      [claim("i2.mgh", 8, [127, 0, 0, 0]), "TOO_LARGE"],
    ])
      expectRefusal(() => readField(file), code, /./);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 24);
  });
});

test("a TIFF keeps the origin and spacing of a field, and one whose pages run in a circle is refused", () => {
  const file = Buffer.from(writeField({ data: SIX, shape: [2, 3], spacing: [0.25, 7], origin: [-3, 14] }, "tiff"));
  const { data, spacing, meta } = readField(file);
  expect([[...data], spacing, meta.unit, meta.affine.map((row) => row[3])]).toEqual([
    SIX,
    [0.25, 7],
    undefined,
    [14, -3, 0, 1],
  ]);
  const first = file.readUInt32LE(4);
  file.writeUInt32LE(first, first + 2 + 12 * file.readUInt16LE(first));
  expectRefusal(() => readField(file), "INVALID_FILE", /circle/);
});

test("a channel is refused where there is none", () => {
  expectRefusal(() => readField(png([[1]], 1), { channel: "index" }), "INVALID_OPTION", /no palette/);
  expectRefusal(() => readField(png([[1]], 1), { channel: "cyan" }), "INVALID_OPTION", /"luma" or "alpha"/);
  expectRefusal(() => readField(npy(SIX, [6]), { channel: "red" }), "INVALID_OPTION", /no picture/);
});

test.each([
  [
    { "space dimension": 2, "space directions": "(500,0) (0,2)", "space origin": "(7,3)", "space units": '"nm" "um"' },
    3000,
  ],
  [{ spacings: "500 2", units: '"nanometers" "micron"' }, 0],
])("the axes of a NRRD with %j come in one unit", (fields, y) => {
  const { spacing, meta } = readField(nrrd(SIX, fields));
  expect([spacing, meta.unit, meta.affine[1][3], meta.warnings]).toEqual([[2000, 500], "nm", y, undefined]);
});

test("units that cannot be converted, and a qform that is not the sform, give a warning", () => {
  expect(readField(nrrd(SIX, { spacings: "1 2", units: '"mm" "s"' })).meta.warnings).toEqual([
    expect.stringMatching(/units mm, s/),
  ]);
  const sform = [0, 1, 2].map((row) => [0, 1, 2, 3].map((column) => Number(row === column)));
  const warnings = (x) => readField(nifti(SIX, [3, 2], { sform, quaternion: [0, 0, 0, x, 0, 0] })).meta.warnings;
  expect([warnings(0.001), warnings(4)]).toEqual([undefined, [expect.stringMatching(/disagree, by up to 4 voxels/)]]);
});

test("a field in a unit that NIfTI lacks is written in one that it has", () => {
  const file = Buffer.from(writeField({ data: SIX, shape: [6], spacing: 2, meta: { unit: "cm" } }, "nii"));
  expect([file.readFloatLE(80), file[123]]).toEqual([20, 2]);
  expect(readField(file)).toMatchObject({ spacing: [2], meta: { unit: "cm" } });
});

test("a header may have any line end, and a detached one may be in UTF-16", () => {
  const data = Int16Array.from(SIX);
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
  expect([...readField(nrrd(SIX, {}, { lineEnd: "\r" })).data]).toEqual(SIX);
  const meta = "NDims = 2\nDimSize = 3 2\nElementType = MET_SHORT\nElementDataFile = a.raw";
  for (const text of [String(nrrd([], { "data file": "a.raw" })).trim(), meta]) {
    for (const header of [
      Buffer.from(text),
      Buffer.from(text.replaceAll("\n", "\r")),
      utf16(text.replaceAll("\n", "\r\n")),
      utf16(text).swap16(),
    ])
      expect([...readField(header, { data }).data]).toEqual(SIX);
  }
  expectRefusal(
    () => readField(Buffer.concat([utf16(nrrd([])), Buffer.from(data.buffer)])),
    "UNSUPPORTED",
    /UTF-16.*UTF-8/,
  );
});
