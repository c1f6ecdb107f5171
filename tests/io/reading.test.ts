import { gzipSync } from "node:zlib";
import { maskDistance } from "isofront";
import { readField, writeField } from "isofront/io";
import { describe, expect, test } from "vitest";
import { expectRefusal, maxError } from "../support/arrays.js";
import { DATA, sampleBytes } from "../support/data.js";
import { nifti, npy, png } from "../support/files.js";

const values = (bytes, options) => Array.from(readField(bytes, options).data, Number);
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

  test("drops axes of length 1 beyond three, and refuses complex numbers and an empty array", () => {
    expect(readField(npy(SIX, [1, 2, 3, 1])).shape).toEqual([1, 2, 3]);
    expect(readField(npy([...SIX, ...SIX], [1, 1, 2, 2, 3])).shape).toEqual([2, 2, 3]);
    expectRefusal(() => readField(npy(SIX, [6], "<c8")), "UNSUPPORTED", /<c8/);
    expectRefusal(() => readField(npy([], [4, 0])), "UNSUPPORTED", /\[4, 0\]/);
  });

  test("takes a volume along the shorter end of four axes", () => {
    const all = [...Array(48).keys()];
    const [first, last] = [npy(all, [2, 2, 4, 3]), npy(all, [3, 2, 4, 2])];
    expectRefusal(() => readField(first), "UNSUPPORTED", /2 volumes along axis 0.*--volume N/);
    expect([values(first, { volume: 0 }), values(first, { volume: 1 })]).toEqual([all.slice(0, 24), all.slice(24)]);
    expect(values(last, { volume: 1 })).toEqual(all.filter((value) => value % 2));
    expectRefusal(() => readField(last, { volume: 2 }), "INVALID_OPTION", /below 2/);
    expectRefusal(() => readField(last, { volume: -1 }), "INVALID_OPTION", /whole number/);
  });

  test("writes plain arrays and views, and no other format", () => {
    expect(values(writeField({ data: [0.1, -2], shape: [2] }, "npy"))).toEqual([0.1, -2]);
    expect(values(writeField({ data: Int16Array.from(SIX).subarray(2, 4), shape: [2] }, "npy"))).toEqual([2, 30]);
    expectRefusal(() => writeField({ data: [1], shape: [1] }, "gif"), "INVALID_OPTION", /format must be "npy"/);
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
      meta: { format: "nifti", affine: [...sform, [0, 0, 0, 1]], unit: "mm", space: "RAS", codes: [0, 1] },
    });
  });

  test("takes the orientation from the quaternion if there is no matrix", () => {
    // Half a turn about the third axis.
    const { meta } = readField(nifti(SIX, [3, 2, 1], { version, pixdim: [1, 2, 3], quaternion: [0, 0, 1, 5, 6, 7] }));
    expect(maxError(meta.affine.flat(), [-1, 0, 0, 5, 0, -2, 0, 6, 0, 0, 3, 7, 0, 0, 0, 1])).toBeLessThan(1e-6);
  });

  test("takes its spacing from the matrix, where that disagrees with the voxel sizes", () => {
    const sform = [
      [2, 0, 0, 0],
      [0, 3, 0, 0],
      [0, 0, 0, 0],
    ];
    expect(readField(nifti(SIX, [3, 2], { version, sform })).spacing).toEqual([3, 2]);
  });

  test("reads gzip, also in several members", () => {
    const file = nifti(SIX, [3, 2], { version });
    expect(values(gzipSync(file))).toEqual(SIX);
    expect(values(Buffer.concat([gzipSync(file.subarray(0, 100)), gzipSync(file.subarray(100))]))).toEqual(SIX);
    for (const padding of [1, 512]) expect(values(Buffer.concat([gzipSync(file), Buffer.alloc(padding)]))).toEqual(SIX);
  });

  test("refuses time series, colour and sheared axes", () => {
    expectRefusal(() => readField(nifti(SIX, [3, 1, 1, 2], { version })), "UNSUPPORTED", /2 volumes along axis 3/);
    expect(values(gzipSync(nifti(SIX, [3, 1, 1, 2], { version })), { volume: 1 })).toEqual(SIX.slice(3));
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
    ).toEqual({
      data: Uint8Array.from(SIX),
      shape: [2, 3],
      meta: { format: "png", affine: [0, 1, 2, 3].map((i) => [0, 0, 0, 0].with(i, 1)) },
    });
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

  test("in NRRD have their published grids and counts", () => {
    for (const [name, shape, spacing, set, volumes = [undefined]] of [
      ["brain1_label.nrrd", [25, 256, 256], [6.5, 0.78125, 0.78125], 4137],
      ["Segmentation.seg.nrrd", [34, 128, 128], [10, 3.046876, 3.046876], 238413],
      ["SegmentationOverlapping.seg.nrrd", [34, 128, 128], [10, 3.046876, 3.046876], 257552, [0, 1]],
      ["test2d_ascii.nrrd", [9, 3], [2, 1.0458], 27],
    ]) {
      const fields = volumes.map((volume) => readField(sampleBytes(name), { volume }));
      expect([fields[0].shape, fields.reduce((sum, { data }) => sum + data.filter(Boolean).length, 0)]).toEqual([
        shape,
        set,
      ]);
      expect(maxError(fields[0].spacing, spacing)).toBeLessThan(1e-6);
    }
    expect(
      maxError(values(sampleBytes("BallBinary30x30x30.nrrd")), values(sampleBytes("BallBinary30x30x30.nii.gz"))),
    ).toBe(0);
  });

  test("that cannot be read as they are say why", () => {
    expectRefusal(() => readField(sampleBytes("BallBinary30x30x30_bz2.nrrd")), "UNSUPPORTED", /bzip2/);
    for (const name of ["SegmentationOverlapping.seg.nrrd", "example_nifti2.nii.gz"])
      expectRefusal(() => readField(sampleBytes(name)), "UNSUPPORTED", /2 volumes.*--volume N/);
  });

  test("outside a brain mask, the distance to centres equals FSL's within 0.001 mm", () => {
    const mask = readField(sampleBytes("i132.nii.gz"));
    const { data, meta } = maskDistance(mask, { to: "centers" });
    expect(maxError(data, readField(sampleBytes("f132.nii.gz")).data, (_, i) => mask.data[i] === 0)).toBeLessThan(1e-3);
    expect(meta).toEqual(mask.meta);
  });
});
