// The fields of TIFF, PNG and JPEG headers that change what the pixels mean.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { readField, writeField } from "isofront/io";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { expectRefusal, maxError } from "../support/arrays.js";
import { png } from "../support/files.js";
import { fuzz } from "../support/fuzz.js";
import { PYTHON, python } from "../support/python.js";

const WRITTEN = [Float64Array.of(-1.5, 0.1, 2, 3), BigInt64Array.of(-1n, 0n, 2n, 3n), Int8Array.of(-1, 0, 2, 3)];

describe.runIf(PYTHON)("beside tifffile, Pillow and ITK", () => {
  let [folder, made, opened] = ["", [], {}];
  const read = (name) => readFileSync(join(folder, name));
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "isofront-"));
    for (const [i, data] of WRITTEN.entries())
      writeFileSync(join(folder, `written-${i}.tif`), writeField({ data, shape: [2, 1, 2] }, "tif"));
    ({ made, opened } = python("pictures_peer.py", folder));
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test("each file gives its values, spacing and place, and a warning only for what is not obeyed", () => {
    expect(made.length).toBeGreaterThan(70);
    for (const { name, options, shape, data, spacing, unit, map, warning } of made) {
      const { meta, ...field } = readField(read(name), options);
      expect.soft(field.shape, name).toEqual(shape);
      expect.soft(maxError(field.data, data), name).toBe(0);
      expect.soft(meta.warnings, name).toEqual(warning && [expect.stringContaining(warning)]);
      if (spacing) expect.soft([field.spacing, meta.unit], name).toEqual([spacing, unit]);
      if (map)
        expect
          .soft(
            meta.affine.slice(0, 2).flatMap(([a, b, , c]) => [a, b, c]),
            name,
          )
          .toEqual(map);
    }
  });

  test.each([
    ["series.tif", /2 volumes.*0 is 6 × 20 × 30, 1 is 6 × 20 × 30/],
    ["thumbnail.tif", /0 is 20 × 30, 1 is 2 × 3/],
    ["modulo.ome.tif", /2 volumes.*the modulo angle/],
    ["ctzyx.tif", /3 × time \+ channel/],
    ["czyx.tif", /N is the channel/],
  ])("%s asks which volume to read", (name, message) => {
    expectRefusal(() => readField(read(name)), "UNSUPPORTED", message);
  });

  test("ITK opens the stacks that are written from any type", () => {
    for (const [i, data] of WRITTEN.entries())
      expect(opened[`written-${i}.tif`].flat(2)).toEqual(Array.from(data, (x) => Math.fround(Number(x))));
  });

  test.each(["restart-2-False-2.jpg", "restart-2-True-2.jpg", "restart--1-True-0.jpg"])(
    "%s is refused if it is cut short, and read despite stray bytes in its header",
    (name) => {
      const file = read(name);
      for (let length = 3; length < file.length - 2; length += 13)
        expectRefusal(() => readField(file.subarray(0, length)), "INVALID_FILE", /JPEG/);
      const tables = file.indexOf(Buffer.of(0xff, 0xdb));
      const stray = Buffer.concat([file.subarray(0, tables), Buffer.alloc(9), file.subarray(tables), Buffer.alloc(9)]);
      expect(readField(stray).data).toEqual(readField(file).data);
    },
  );

  test.each(["planes.stk", "deep-tiles.tif", "area.tif", "modulo.ome.tif", "truncated-twice.tif"])(
    "%s, changed at random, gives a sound field or an IsofrontError",
    (name) => expect(fuzz(read(name), { seed: 1, runs: 100 })).toBeGreaterThan(0),
  );
});

test("a TIFF keeps labels that need 64 bits, and refuses floats that single precision lacks", () => {
  const data = BigUint64Array.of(1n, 2n ** 60n + 1n);
  expect(readField(writeField({ data, shape: [2] }, "tif")).data).toEqual(data);
  expectRefusal(() => writeField({ data: [0, 1e300], shape: [2] }, "tif"), "UNSUPPORTED", /single precision.*NRRD/);
});

test("a PNG that needs an unknown chunk is refused", () => {
  const [file, chunk] = [png([[1]], 1), Buffer.from("\0\0\0\0CgBI\0\0\0\0")];
  chunk.writeUInt32BE(crc32("CgBI"), 8);
  expectRefusal(() => readField(Buffer.concat([file.subarray(0, 8), chunk, file.subarray(8)])), "UNSUPPORTED", /CgBI/);
});
