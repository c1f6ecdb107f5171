import { gzipSync } from "node:zlib";
import { IsofrontError, maskDistance } from "isofront";
import { readField, writeField } from "isofront/io";
import { describe, expect, test } from "vitest";
import { expectRefusal, maxError } from "./support/arrays.js";
import { DATA, sampleBytes } from "./support/data.js";
import { nifti, npy, png } from "./support/files.js";

const values = (bytes) => Array.from(readField(bytes).data, Number);
const SIX = [0, 1, 2, 30, 40, 50];

describe(".npy", () => {
  test.each(["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"])(
    "reads %s in both byte orders, and writes it",
    (type) => {
      for (const order of "<>") {
        const field = readField(npy(SIX, [2, 3], order + type));
        expect([field.shape, Array.from(field.data, Number)]).toEqual([[2, 3], SIX]);
        const written = Buffer.from(writeField(field, "npy"));
        expect(written.toString("latin1")).toMatch(new RegExp(`^\x93NUMPY.*'[<|]${type}'.*False.*\\(2, ?3\\)`, "s"));
        expect(written.subarray(10 + written.readUInt16LE(8))).toEqual(
          npy(SIX, [2, 3], `<${type}`).subarray(-6 * Number(type[1])),
        );
      }
    },
  );

  test("reads booleans, half precision, Fortran order and version 2", () => {
    expect(values(npy([1, 0], [2], "|b1"))).toEqual([1, 0]);
    expect(values(npy([0x3c00, 0xc100, 0x7c00, 1], [4], ">f2"))).toEqual([1, -2.5, Infinity, 2 ** -24]);
    expect(values(npy([0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11], [2, 3, 2], "<i2", { fortran: true }))).toEqual([
      ...Array(12).keys(),
    ]);
    expect(values(npy(SIX, [6], "<f4", { version: 2 }))).toEqual(SIX);
  });

  test("drops a fourth axis of length 1, and refuses a real one and complex numbers", () => {
    expect(readField(npy(SIX, [1, 2, 3, 1])).shape).toEqual([1, 2, 3]);
    expectRefusal(() => readField(npy(SIX, [1, 1, 2, 3])), "UNSUPPORTED", /\[1, 1, 2, 3\]/);
    expectRefusal(() => readField(npy(SIX, [6], "<c8")), "UNSUPPORTED", /<c8/);
  });

  test("writes plain arrays and views, and no other format", () => {
    expect(values(writeField({ data: [0.1, -2], shape: [2] }, "npy"))).toEqual([0.1, -2]);
    expect(values(writeField({ data: Int16Array.from(SIX).subarray(2, 4), shape: [2] }, "npy"))).toEqual([2, 30]);
    expectRefusal(() => writeField({ data: [1], shape: [1] }, "tiff"), "INVALID_OPTION", /format must be "npy"/);
    expectRefusal(() => writeField({ data: ["1"], shape: [1] }, "npy"), "INVALID_DATA", /index 0/);
  });
});

describe.each([1, 2])("NIfTI-%i", (version) => {
  test.each([true, false])("reads shape, spacing, scaling and orientation (little-endian: %s)", (little) => {
    const sform = [
      [0, -2, 0, 5],
      [0.5, 0, 0, 6],
      [0, 0, 4, 7],
    ];
    const field = readField(
      nifti([...SIX, ...SIX], [3, 2, 2, 1], { version, little, pixdim: [0.5, 2, 4], scale: [2, -1], sform }),
    );
    expect(field).toEqual({
      data: Float32Array.from([...SIX, ...SIX], (value) => 2 * value - 1),
      shape: [2, 2, 3],
      spacing: [4, 2, 0.5],
      meta: { format: "nifti", affine: [...sform, [0, 0, 0, 1]], unit: "mm" },
    });
  });

  test("takes the orientation from the quaternion if there is no matrix", () => {
    // Half a turn about the third axis.
    const { meta } = readField(nifti(SIX, [3, 2, 1], { version, pixdim: [1, 2, 3], quaternion: [0, 0, 1, 5, 6, 7] }));
    expect(maxError(meta.affine.flat(), [-1, 0, 0, 5, 0, -2, 0, 6, 0, 0, 3, 7, 0, 0, 0, 1])).toBeLessThan(1e-6);
  });

  test("reads gzip, also in several members", () => {
    const file = nifti(SIX, [3, 2], { version });
    expect(values(gzipSync(file))).toEqual(SIX);
    expect(values(Buffer.concat([gzipSync(file.subarray(0, 100)), gzipSync(file.subarray(100))]))).toEqual(SIX);
  });

  test("refuses time series, colour and sheared axes", () => {
    expectRefusal(() => readField(nifti(SIX, [3, 1, 1, 2], { version })), "UNSUPPORTED", /one volume/);
    expectRefusal(() => readField(nifti(SIX, [2, 2], { version, datatype: 128 })), "UNSUPPORTED", /RGB/);
    const sform = [
      [1, 0.3, 0, 0],
      [0, 1, 0, 0],
      [0, 0, 1, 0],
    ];
    expectRefusal(() => readField(nifti(SIX, [3, 2], { version, sform })), "UNSUPPORTED", /sheared/);
  });
});

describe("PNG", () => {
  test("is [height, width], at any depth", () => {
    expect(
      readField(
        png(
          [
            [0, 1, 2],
            [30, 40, 50],
          ],
          3,
        ),
      ),
    ).toEqual({ data: Uint8Array.from(SIX), shape: [2, 3], meta: { format: "png" } });
    expect(values(png([[1, 2, 255, 254]], 2, { depth: 16 }))).toEqual([258, 65534]);
    expect(values(png([[0b10100000], [0b01100000]], 3, { depth: 1 }))).toEqual([1, 0, 1, 0, 1, 1]);
    expect(values(png([[0x1f, 0x70]], 3, { depth: 4 }))).toEqual([1, 15, 7]);
  });

  test("gives the luma of colours and of palette entries", () => {
    const PLTE = [255, 0, 0, 0, 255, 0, 0, 0, 255];
    expect(values(png([PLTE], 3, { colour: 2 }))).toEqual([54, 182, 18]);
    expect(values(png([[0b10000100]], 3, { colour: 3, depth: 2, chunks: { PLTE } }))).toEqual([18, 54, 182]);
  });

  test("puts a dark picture on white and a light one on black", () => {
    expect(values(png([[0, 255, 0, 51, 0, 0]], 3, { colour: 4 }))).toEqual([0, 204, 255]);
    expect(values(png([[255, 255, 255, 255, 255, 255, 255, 0]], 2, { colour: 6 }))).toEqual([255, 0]);
    expect(values(png([[7, 9]], 2, { chunks: { tRNS: [0, 9] } }))).toEqual([7, 255]);
    expect(values(png([[0, 1]], 2, { colour: 3, chunks: { PLTE: [0, 0, 0, 9, 9, 9], tRNS: [0] } }))).toEqual([255, 9]);
  });

  test("refuses what it would misread", () => {
    expectRefusal(() => readField(png([[128]], 1, { depth: 1, interlace: 1 })), "UNSUPPORTED", /interlac/);
  });
});

test("every truncation of a file is an IsofrontError", () => {
  for (const file of [
    npy(SIX, [6]),
    nifti(SIX, [6]),
    nifti(SIX, [6], { version: 2 }),
    png([SIX], 6),
    gzipSync(npy(SIX, [6])).subarray(0, -8),
  ]) {
    // A PNG's last checksum guards no data.
    for (let length = 0; length < file.length - 4; length++)
      expect(() => readField(file.subarray(0, length)), `${length} bytes`).toThrow(IsofrontError);
  }
});

test("takes an ArrayBuffer or a view at any offset, owns its data, and refuses a path", () => {
  const file = npy(SIX, [6]);
  const holder = Uint8Array.from([9, ...file]);
  const field = readField(holder.subarray(1));
  holder.fill(0);
  expect([...field.data]).toEqual(SIX);
  expect(values(Uint8Array.from(file).buffer)).toEqual(SIX);
  expectRefusal(() => readField("scan.nii"), "INVALID_FILE", /contents of a file/);
});

describe.skipIf(!DATA)("real files", () => {
  const sum = (name) => values(sampleBytes(name)).reduce((total, value) => total + value);

  test("have their published sums and ranges", () => {
    expect([sum("65x65-float16.npy"), sum("65x65-int64.npy"), sum("bw_text_skeleton.npy")]).toEqual([
      534198, 538058, 7644,
    ]);
    expect([sum("BallBinary30x30x30.nii.gz"), sum("i132.nii.gz")]).toEqual([3682296, 580171]);
    const bigEndian = values(sampleBytes("anatomical.nii"));
    expect([Math.min(...bigEndian), Math.max(...bigEndian)]).toEqual([-610, 30393]);
  });

  test("outside a brain mask, the distance to centres equals FSL's within 0.001 mm", () => {
    const mask = readField(sampleBytes("i132.nii.gz"));
    const { data, meta } = maskDistance(mask, { to: "centers" });
    expect(maxError(data, readField(sampleBytes("f132.nii.gz")).data, (_, i) => mask.data[i] === 0)).toBeLessThan(1e-3);
    expect(meta).toEqual(mask.meta);
  });
});
