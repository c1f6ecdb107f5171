// Each field of a volume's header that changes what its data mean is obeyed, warned of, or refused.
import { zipSync } from "fflate";
import { readField, readMesh } from "isofront/io";
import { expect, test } from "vitest";
import { expectRefusal } from "../support/arrays.js";
import { nifti, npy, nrrd } from "../support/files.js";
import { workspace } from "../support/scratch.js";

const SIX = [0, 1, 2, 30, 40, 50];
const RAW = Buffer.from(Int16Array.from(SIX).buffer);

const mha = (lines, sizes = "3 2") =>
  Buffer.concat([
    Buffer.from(`NDims = 2\nDimSize = ${sizes}\n${lines}\nElementType = MET_SHORT\nElementDataFile = LOCAL\n`),
    RAW,
  ]);

/** Three by one by two voxels of 2 Å. `integers` and `floats` replace words of the header, which count from 1. */
function mrc(integers = {}, floats = {}) {
  const header = Buffer.alloc(1024);
  for (const [word, value] of Object.entries({
    1: 3,
    2: 1,
    3: 2,
    4: 1,
    8: 3,
    9: 1,
    10: 2,
    17: 1,
    18: 2,
    19: 3,
    ...integers,
  }))
    header.writeInt32LE(value, 4 * (Number(word) - 1));
  for (const [word, value] of Object.entries({ 11: 6, 12: 2, 13: 4, ...floats }))
    header.writeFloatLE(value, 4 * (Number(word) - 1));
  header.write("MAP ", 208);
  return Buffer.concat([header, RAW]);
}

function mgh() {
  const header = Buffer.alloc(284);
  for (const [i, value] of [1, 3, 2, 1, 1, 4].entries()) header.writeInt32BE(value, 4 * i);
  return Buffer.concat([header, Buffer.from(RAW).swap16()]);
}

test.each([
  ["spare numbers", mha("ElementSpacing = 1 2 3\nOffset = 4 5 6"), [2, 1], 4, "mm"],
  ["a colon", mha("ElementSpacing : 2 3"), [3, 2], 0, "mm"],
  ["three origins", mha("Offset = 1 1\nPosition = 2 2\nOrigin = 3 3"), [1, 1], 3, "mm"],
  ["a unit", mha("DistanceUnits = um\nAnatomicalOrientation = RA"), [1, 1], 0, "µm"],
  ["the space group 2018", mrc({ 23: 2018, 10: 8 }, { 13: 16 }), [2, 2, 2], 0, "Å"],
  ["an origin that agrees with its indices", mrc({ 5: 3 }, { 50: 6 }), [2, 2, 2], 6, "Å"],
  [
    "time as a fourth coordinate",
    nrrd(SIX, { space: "LPST", "space directions": "(2,0,0,0) (0,3,0,0)" }),
    [3, 2],
    0,
    "mm",
  ],
])("a header with %s is obeyed", (_, file, spacing, x, unit) => {
  const { data, meta, ...field } = readField(file);
  expect([[...data], field.spacing, meta.affine[0][3], meta.unit, meta.warnings]).toEqual([
    SIX,
    spacing,
    x,
    unit,
    undefined,
  ]);
});

test.each([401, 630])("the space group %i is a stack of volumes", (group) => {
  expect([...readField(mrc({ 23: group, 10: 1 }), { volume: 1 }).data]).toEqual([30, 40, 50]);
});

test.each([
  [/scales its values by 2 and adds 0/, mha("ElementToIntensityFunctionSlope = 2")],
  [/AnatomicalOrientation LP/, mha("AnatomicalOrientation = LP")],
  [/"elementspacing" is ignored/, mha("elementspacing = 2 3")],
  [/not of length 1/, mha("TransformMatrix = 2 0 0 2")],
  [/describes 6 bytes of data, and there are 12/, mha("", "3 1")],
  [/describes 6 bytes of data, and there are 12/, nrrd(SIX, { type: "uchar" })],
  [/more than its 6 values/, nrrd("1 2 3 4 5 6 7", { encoding: "text" })],
  [/quantised from the range -1 to 1/, nrrd(SIX, { "old min": -1, "old max": 1 })],
  [/"rai" is not one of NRRD's/, nrrd(SIX, { space: "RAI" })],
  [/spacings and space directions disagree/, nrrd(SIX, { spacings: "2 2", "space directions": "(1,0) (0,1)" })],
  [/voxel sizes 0, -2/, nifti(SIX, [3, 2], { pixdim: [0, -2, 0] })],
  [/qform is not finite/, nifti(SIX, [3, 2], { quaternion: [Number.NaN, 0, 0, 0, 0, 0] })],
  [/no voxel size along z, so it is taken as 2/, mrc({}, { 13: 0 })],
  [/origin and its starting indices disagree/, mrc({ 5: 3 }, { 50: 1 })],
  [/skew/, mrc({ 25: 1 }, { 26: 1 })],
  [/coronal slices/, mgh()],
])("warns that %s", (message, file) => expect(readField(file).meta.warnings).toEqual([expect.stringMatching(message)]));

test.each(
  [
    nrrd(SIX, { space: "LPS", "space directions": "(0,5,0,0) (0,0,5,0)" }),
    nrrd(SIX, { "space dimension": 2, "space directions": "(1,5,0) (0,1,5)" }),
    nrrd(SIX, { space: "LPS", "space origin": "(10,5,0,0)" }),
    nrrd(SIX, { spacings: "0,5 0,5" }),
    nrrd("0,5 1,5 2,5\n3,5 4,5 5,5", { type: "float", encoding: "text" }),
    mha("ElementSpacing = 0,5 0,5"),
  ].map((file) => [file]),
)("decimal commas are named (%#)", (file) => expectRefusal(() => readField(file), "INVALID_FILE", /decimal.*point/));

test("CIFTI, and a matrix with spare numbers, are refused", () => {
  const cifti = nifti(SIX, [1, 1, 1, 1, 1, 6], { version: 2 });
  cifti.writeInt32LE(3006, 504);
  expectRefusal(() => readField(cifti), "UNSUPPORTED", /CIFTI/);
  expectRefusal(() => readField(mha("TransformMatrix = 1 0 0 0 1 0 0 0 1")), "INVALID_FILE", /TransformMatrix/);
});

test("DICOM is named, whatever its preamble holds, and so is a folder of it", () => {
  const dicom = (preamble) => Buffer.from(`${preamble.padEnd(128, "\0")}DICM\x02\0\0\0UL`.padEnd(600, "\0"));
  for (const file of [dicom(""), dicom("\x5c\x01"), dicom("II*\0"), Buffer.from("\x08\0\x05\0CS\x0a\0")])
    expectRefusal(() => readField(file), "UNSUPPORTED", /is DICOM.*dcm2niix/);
  expectRefusal(() => readMesh(dicom("")), "UNSUPPORTED", /is DICOM/);
  expect(workspace({ "scan/IM1": dicom("") }).run("info", "scan").stderr).toMatch(/scan holds DICOM.*dcm2niix/);
});

test("every volume of every array in an .npz file has a number", () => {
  const series = (start) =>
    npy(
      Array.from({ length: 54 }, (_, i) => start + i),
      [2, 3, 3, 3],
    );
  const file = zipSync({
    "a.npy": series(0),
    "b.npy": npy([7], [1]),
    "c.npy": series(100),
    "d.npy": npy([], [0], "<U1"),
  });
  expect([1, 4, 5, 6, 7].map((volume) => readField(file, { volume }).data[0])).toEqual([7, 0, 27, 100, 127]);
  const list = /4 to 5 are the volumes of "a", 1 is "b", 6 to 7 are the volumes of "c"/;
  for (const volume of [undefined, 0]) expectRefusal(() => readField(file, { volume }), "UNSUPPORTED", list);
  expectRefusal(() => readField(file, { volume: 8 }), "INVALID_OPTION", list);
});
