// Files from and for NumPy, nibabel, pynrrd, PyPNG, Pillow, VTK and Shapely.
import { sample } from "isofront";
import { readField, writeField } from "isofront/io";
import { expect, test } from "vitest";
import { maxError, transpose } from "../support/arrays.js";
import { DATA, sampleBytes } from "../support/data.js";
import { PYTHON, python } from "../support/python.js";
import { workspace } from "../support/scratch.js";

/** Headers and scaled values are in single precision. */
function expectSame(name, found, { shape, data, affine }) {
  expect(found.shape, name).toEqual(shape);
  expect(maxError(Array.from(found.data, Number), data), name).toBeLessThan(1e-6);
  if (affine) expect(maxError(found.affine.slice(0, 12), affine), name).toBeLessThan(1e-4);
}

test.runIf(PYTHON)("it reads their files, and they find the same voxels in the same places in ours", () => {
  const { folder, read, write } = workspace();
  const [made, expected] = [Object.entries(python("io_peer.py", "write", folder)), {}];
  expect(made.length).toBeGreaterThan(90);
  for (const [name, theirs] of made) {
    const field = readField(read(name));
    expectSame(name, { ...field, affine: field.meta.affine?.flat() }, theirs);
    for (const format of theirs.affine ? ["nii", "nii.gz", "nrrd", "vti"] : [field.meta.format]) {
      write(`${name}.out.${format}`, writeField(field, format));
      // NIfTI is always RAS, and these NRRD files are LPS.
      const flips = field.meta.format === "nrrd" && format.startsWith("nii");
      expected[`${name}.out.${format}`] = {
        ...theirs,
        affine: theirs.affine?.map((x, i) => (flips && i < 8 ? -x : x)),
      };
    }
  }
  const found = python("io_peer.py", "read", folder);
  for (const [name, wanted] of Object.entries(expected)) {
    expectSame(name, found[name], wanted);
    if (found[name].qform) expect(maxError(found[name].qform, wanted.affine), name).toBeLessThan(1e-4);
  }
  const spaces = ["i2.nrrd", "i2.nii"].map((name) => found[`${name}.out.nrrd`].space);
  expect(spaces).toEqual(["left-posterior-superior", "right-anterior-superior"]);
});

test.runIf(PYTHON)("a field's mesh, image and polygons are where its own coordinates say", () => {
  const { folder, write } = workspace();
  const grid = { shape: [24, 50, 14], spacing: [1, 0.5, 2], origin: [90, -12, -8] };
  const ball = sample(grid, (x, y, z) => Math.hypot(x - 101, y, z - 4) - 9.9);
  const ring = sample({ shape: [70, 80] }, (x, y) => Math.abs(Math.hypot(x - 35, y - 40) - 20) - 9.9);
  for (const format of ["stl", "obj", "vti"]) write(`a.out.${format}`, writeField(ball, format));
  write("a.out.geojson", writeField(ring, "geojson"));
  const found = python("io_peer.py", "read", folder);
  expectSame("vti", found["a.out.vti"], { ...transpose(ball), affine: [1, 0, 0, 90, 0, 0.5, 0, -12, 0, 0, 2, -8] });
  for (const { size, bounds } of [found["a.out.stl"], found["a.out.obj"]]) {
    expect(Math.abs(size / ((4 / 3) * Math.PI * 9.9 ** 3) - 1)).toBeLessThan(0.02);
    expect(maxError(bounds, [91.1, 110.9, -9.9, 9.9, -5.9, 13.9])).toBeLessThan(1e-4);
  }
  expect(found["a.out.geojson"].size / (2 * Math.PI * 20 * 19.8)).toBeCloseTo(1, 2);
});

test.runIf(PYTHON && DATA)("nibabel lays what is written from a real scan on that scan", () => {
  const [names, { folder, write }] = [["anatomical.nii", "i132.nii.gz"], workspace()];
  for (const name of names) {
    const ending = name.slice(name.indexOf("."));
    write(`${name}-source.out${ending}`, sampleBytes(name));
    write(`${name}.out.nii`, writeField(readField(sampleBytes(name)), "nii"));
  }
  const found = python("io_peer.py", "read", folder);
  for (const name of names) {
    const [ours, source] = [found[`${name}.out.nii`], found[`${name}-source.out${name.slice(name.indexOf("."))}`]];
    expectSame(name, ours, source);
    expect(maxError(ours.qform, source.qform)).toBeLessThan(1e-4);
  }
});
