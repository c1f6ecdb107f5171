// The grammar of NRRD headers, by Teem's definition of the format.
import { gzipSync } from "node:zlib";
import { readField } from "isofront/io";
import { expect, test } from "vitest";
import { expectRefusal } from "../support/arrays.js";
import { nrrd } from "../support/files.js";

const SIX = [0, 1, 2, 30, 40, -50];
const RAW = Buffer.from(Int16Array.from(SIX).buffer);
const after = (text, bytes) => Buffer.concat([Buffer.from(text), bytes]);

test.each([
  ["big-endian", nrrd(SIX, { endian: "big" })],
  [
    "in capitals and with spaces",
    nrrd(SIX, { type: undefined, TYPE: "Signed  Short Int ", sizes: " 3\t2", encoding: "RAW" }),
  ],
  ["with CRLF", nrrd(SIX, {}, { lineEnd: "\r\n", more: ["# a comment: with:=colons"] })],
  ["with a byte-order mark", after("\ufeff", nrrd(SIX))],
  ["gzip", nrrd(gzipSync(RAW), { encoding: "gz" })],
  ["gzipped whole", gzipSync(nrrd(SIX))],
  ["text", nrrd("0 +1\t2\r\n30, 4e1\n-50", { encoding: "Text", endian: undefined })],
  ["hex", nrrd(RAW.toString("hex").toUpperCase().replace(/.{5}/g, "$&\n"), { encoding: "hex" })],
  ["after skipped lines and bytes", nrrd(after("one\ntwo\r\nabc", RAW), { "line skip": 2, byteskip: 3 })],
  [
    "after bytes skipped within gzip",
    nrrd(after("line\n", gzipSync(after("ab", RAW))), { encoding: "gzip", lineskip: 1, "byte skip": 2 }),
  ],
  ["at the end of the file", nrrd(after("anything", RAW), { "byte skip": -1 })],
  ["at the end of gzip", nrrd(gzipSync(after("anything", RAW)), { encoding: "gzip", "byte skip": -1 })],
  ["with a list of one", nrrd(SIX, { dimension: 3, sizes: "1 3 2", kinds: "list domain domain" })],
  [
    "with every field that changes nothing",
    nrrd(SIX, {
      content: "slice(a:=b)",
      min: "-inf",
      max: "NaN",
      "old min": 0,
      oldmax: 9,
      number: 6,
      "sample units": "HU",
      thicknesses: "nan 2",
      labels: '"x \\"a\\"" ""',
      centerings: "??? none",
      kinds: "space ???",
      "measurement frame": "(1,0) (0,1)",
    }),
  ],
])("reads values that are %s", (_, file) => {
  expect(readField(file)).toMatchObject({ data: Int16Array.from(SIX), shape: [2, 3], spacing: [1, 1] });
});

test("reads 64-bit integers and special floats as text", () => {
  const text = (type, values) => [...readField(nrrd(values, { type, encoding: "ascii", sizes: "3 1" })).data];
  expect(text("ulonglong", "18446744073709551615 0 1")).toEqual([2n ** 64n - 1n, 0n, 1n]);
  expect(text("double", "1.#QNAN -Infinity .5e-3")).toEqual([Number.NaN, -Infinity, 0.0005]);
});

test.each([
  [{ spacings: "-2 NaN" }, [1, 2], [-2, 0, 0, 0, 0, 1, 0, 0]],
  [{ "axis mins": "10 0", "axis maxs": "16 5", centers: "cell node" }, [5, 2], [2, 0, 0, 11, 0, 5, 0, 0]],
  [
    { "space dimension": 2, "space directions": "( 3, 4 )(-8,6)", "space origin": "(1,2)" },
    [10, 5],
    [3, -8, 0, 1, 4, 6, 0, 2],
  ],
  [
    { space: "RAST", "space directions": "(0,2,0,0) (3,0,0,0)", "space origin": "(nan,nan,nan,nan)" },
    [3, 2],
    [0, 3, 0, 0, 2, 0, 0, 0],
  ],
])("places the grid by %j", (fields, spacing, rows) => {
  const { meta, ...field } = readField(nrrd(SIX, fields));
  expect([field.spacing, meta.affine.flat().slice(0, 8)]).toEqual([spacing, rows]);
});

test("names the space, the unit and the keys", () => {
  const more = ["note:=a: b\\nc\\\\", "__proto__:=kept", "type:=a key"];
  const { meta } = readField(
    nrrd(SIX, { space: "Left-Posterior-Superior", "space units": '"um" "um" "um"' }, { more }),
  );
  expect([meta.space, meta.unit, Object.entries(meta.keys)]).toEqual([
    "LPS",
    "µm",
    [
      ["note", "a: b\nc\\"],
      ["__proto__", "kept"],
      ["type", "a key"],
    ],
  ]);
});

test.each([
  [{ sizes: "2 3 1", kinds: "RGB-color domain domain" }, [1, 30, -50]],
  [{ sizes: "3 2 1", "space directions": "(1,0,0) none (0,1,0)" }, [30, 40, -50]],
  [{ dimension: 4, sizes: "2 3 1 1", kinds: "time space space space" }, [1, 30, -50]],
  [
    { dimension: 5, sizes: "3 1 1 1 2", "space directions": "(1,0,0,0) (0,1,0,0) (0,0,1,0) none (0,0,0,1)" },
    [30, 40, -50],
  ],
])("takes one volume of %j", (fields, second) => {
  const file = nrrd(SIX, { dimension: 3, ...fields });
  expectRefusal(() => readField(file), "UNSUPPORTED", /2 volumes.*--volume/);
  expect([...readField(file, { volume: 1 }).data]).toEqual(second);
});

test.each([
  [nrrd(SIX, { encoding: "bzip2" }), "UNSUPPORTED", /encoding "bzip2"/],
  [nrrd(SIX, { type: "block", "block size": 2 }), "UNSUPPORTED", /holds "block"/],
  [nrrd([], { "data file": "./scan.raw" }), "UNSUPPORTED", /another file, "\.\/scan\.raw"/],
  [nrrd(SIX, { "space directions": "(1,0) (1,1)" }), "UNSUPPORTED", /sheared by 45/],
  [nrrd(SIX, { "space directions": "(1,0) (0,0)" }), "INVALID_FILE", /no direction/],
  [nrrd(SIX, { endian: undefined }), "INVALID_FILE", /lacks "endian"/],
  [nrrd(SIX, { sizes: "6" }), "INVALID_FILE", /"6" for "sizes"/],
  [nrrd(SIX, { spacings: "0,5 1" }), "INVALID_FILE", /for "spacings"/],
  [nrrd(SIX, { spacing: "2 2" }), "INVALID_FILE", /"spacing: 2 2", which is no field/],
  [nrrd(SIX, {}, { more: ["Sizes: 2 3"] }), "INVALID_FILE", /twice/],
  [nrrd("1 2 3 4 5 70000", { encoding: "txt" }), "INVALID_FILE", /"70000", which is no int16/],
  [nrrd("10 20 30 40 50", { encoding: "txt" }), "INVALID_FILE", /last of its 6 values/],
])("says why it cannot read a file (%#)", (file, code, message) => expectRefusal(() => readField(file), code, message));
