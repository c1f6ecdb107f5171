import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { readMesh, writeMesh } from "isofront/io";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { PLYLoader } from "three/addons/loaders/PLYLoader.js";
import { STLLoader } from "three/addons/loaders/STLLoader.js";
import { expect, test } from "vitest";
import { expectRefusal } from "../support/arrays.js";
import { DATA } from "../support/data.js";
import { fuzzWith } from "../support/fuzz.js";
import { box, soup, trianglesOf, volumeOf } from "../support/meshes.js";
import { workspace } from "../support/scratch.js";

const cube = box([1, 2, 3], [2, 4, 6.5]);
const read = (text) => readMesh(Buffer.from(text));
const facet = (corners) =>
  `facet normal 0 0 0\nouter loop\n${corners.map((at) => `vertex ${at.join(" ")}\n`).join("")}endloop\nendfacet\n`;
const TEXT_STL = `solid vertex\n${cube.slice(0, 5).map(facet).join("")}endsolid\nSOLID b\n${cube.slice(5).map(facet).join("").toUpperCase()}ENDSOLID b`;
const plyHeader = (format) =>
  `ply\nformat ${format} 1.0\nelement vertex 4\nproperty uchar red\nproperty short z\nproperty short y\nproperty short x\n` +
  "element face 1\nproperty list uchar uint16 vertex_index\nproperty float quality\nend_header\n";
const TEXT_PLY = `${plyHeader("ascii")}9 0 0 0\n9 0 0 1\n9 0 1 1\n9 0 1 0\n4 0 1 2 3 nan\n`;

/** A GLB file of the cube, whose description has been changed. */
function glb(change) {
  const bytes = Buffer.from(writeMesh(soup(cube), "glb"));
  const end = 20 + bytes.readUInt32LE(12);
  const json = Buffer.from(JSON.stringify({ ...JSON.parse(bytes.subarray(20, end)), ...change }));
  const file = Buffer.concat([bytes.subarray(0, 20), json, bytes.subarray(end)]);
  file.writeUInt32LE(file.length, 8);
  file.writeUInt32LE(json.length, 12);
  return file;
}

test.each(["stl", "obj", "ply", "glb"])("%s gives back what was written, gzipped or empty too", (format) => {
  const bytes = writeMesh(soup(cube), format);
  for (const file of [bytes, gzipSync(bytes)]) expect(trianglesOf(readMesh(file))).toEqual(cube);
  expect(readMesh(writeMesh({ positions: [] }, format)).indices.length).toBe(0);
});

test("three.js reads what is written", async () => {
  const file = (format) => writeMesh(soup(cube), format).buffer;
  const { scene } = await new GLTFLoader().parseAsync(file("glb"), "");
  for (const { attributes, index } of [
    new STLLoader().parse(file("stl")),
    new PLYLoader().parse(file("ply")),
    scene.children[0].geometry,
  ])
    expect(trianglesOf({ positions: attributes.position.array, indices: index?.array })).toEqual(cube);
});

test("a mesh far from the origin keeps its shape, or is refused", () => {
  const far = cube.map((corners) => corners.map((point) => point.map((x) => x + 1e9)));
  for (const format of ["obj", "ply", "glb"]) expect(trianglesOf(readMesh(writeMesh(soup(far), format)))).toEqual(far);
  expectRefusal(() => writeMesh(soup(far), "stl"), "UNSUPPORTED", /single precision/);
});

test("STL may be binary with a header of solid, or text with several solids in any encoding", () => {
  const binary = Buffer.from(writeMesh(soup(cube), "stl"));
  binary.write("solid part".padEnd(80));
  const texts = [TEXT_STL, `\ufeff${TEXT_STL.replaceAll("\n", "\r\n")}`, TEXT_STL.replaceAll("\n", "\r")];
  for (const file of [binary, ...texts, Buffer.from(`\ufeff${TEXT_STL}`, "utf16le")])
    expect(trianglesOf(read(file))).toEqual(cube);
});

test("an OBJ polygon that is not convex is cut within its outline, and indices may count from the end", () => {
  const mesh = read(
    "v 2 1 1\nv 1 1 1\nv 1 2 1\nv 0 2 1 # top\nv 0 0 1\nv 2 0 1\nvn 0 0 1\nf 1//1 2//1 3//1 \\\n-3 -2 -1\n",
  );
  const parts = trianglesOf(mesh).map((corners) => volumeOf(soup([corners])));
  // Each triangle spans a third of its area with the origin.
  expect([parts.length, parts.every((part) => part > 0), volumeOf(mesh)]).toEqual([4, true, expect.closeTo(1)]);
});

test("PLY is the same as text and in both byte orders", () => {
  const numbers = TEXT_PLY.split("end_header\n")[1]
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number));
  for (const order of ["little", "big"]) {
    const short = (x) => (order === "big" ? [0, x] : [x, 0]);
    const data = numbers.flatMap(([first, ...rest]) => [
      first,
      ...rest.flatMap((x) => (Number.isNaN(x) ? [0, 0, 0, 0] : short(x))),
    ]);
    expect(read(Buffer.concat([Buffer.from(plyHeader(`binary_${order}_endian`)), Buffer.from(data)]))).toEqual(
      read(TEXT_PLY),
    );
  }
  expect([...read(TEXT_PLY).positions]).toEqual([0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0]);
});

test("GLB applies nested transforms, and a mirrored part still faces outward", () => {
  const nodes = [
    { children: [1], translation: [10, 0, 0], rotation: [0, 0, Math.SQRT1_2, Math.SQRT1_2] },
    { mesh: 0, scale: [-2, 1, 1] },
  ];
  const mesh = readMesh(glb({ nodes }));
  expect([...mesh.positions.slice(0, 3), volumeOf(mesh)]).toEqual([8, -2, 3, 14].map((x) => expect.closeTo(x)));
});

test.each([
  [writeMesh(soup(cube), "stl").subarray(0, 400), "INVALID_FILE", /counts 12 triangles.*room for 6/],
  [TEXT_STL.slice(0, -11), "INVALID_FILE", /ends before endsolid/],
  [TEXT_STL.replace("6.5", "6,5"), "INVALID_FILE", /line 5 has "6,5".*decimal point/],
  ["v 0 0 0\nf 1 2 3", "INVALID_FILE", /uses vertex 2, and there are 1/],
  [TEXT_PLY.replace("vertex 4", "vertex 4000000000"), "INVALID_FILE", /too short for 4000000000/],
  [glb({ extensionsRequired: ["KHR_draco_mesh_compression"] }), "UNSUPPORTED", /KHR_draco_mesh_compression/],
  [glb({ nodes: [{ children: [0] }] }), "INVALID_FILE", /two parents/],
  ["hello", "UNSUPPORTED", /Give STL, OBJ, PLY or GLB/],
])("bad file %# is refused", (file, code, message) => expectRefusal(() => read(file), code, message));

test.each(
  [TEXT_STL, TEXT_PLY, ...["stl", "obj", "ply", "glb"].map((format) => writeMesh(soup(cube), format))].map((file) => [
    file,
  ]),
)("file %#, changed at random, is read as a sound mesh or refused", (file) => {
  const check = ({ positions, indices }) =>
    expect(
      positions.every(Number.isFinite) && indices.length % 3 === 0 && indices.every((i) => 3 * i < positions.length),
    ).toBe(true);
  expect(fuzzWith(readMesh, check, file, { seed: 8, runs: 1500 })).toBeGreaterThan(20);
});

test.runIf(DATA).each([
  ["spot.obj", 5856, 0.718259],
  ["angle_block.STL", 704, 1.14552],
  ["plate_holes.STL", 1252, 767362],
  ["two_objects_mixed_case_names.stl", 24, 2],
  ["negative_indices.obj", 12, 8],
  ["cube_blender_uv.ply", 12, 1],
  ["fuze_ascii.ply", 1000, 0.000606689],
  ["octagonal_pocket.ply", 3262, 0.000250353],
  ["BoxInterleaved.glb", 12, 1],
  ["nested.glb", 36, 0.898779],
  ["pins.glb", 3408, 813896],
])("%s has the %i triangles and the volume that trimesh finds", (name, triangles, volume) => {
  const mesh = readMesh(readFileSync(join(DATA, "meshes", name)));
  expect([mesh.indices.length / 3, volumeOf(mesh) / volume]).toEqual([triangles, expect.closeTo(1, 4)]);
});

test("the command line describes a mesh, measures it, and grows it", () => {
  const { run, read } = workspace({ "a.STL": TEXT_STL, "open.obj": writeMesh(soup(cube.slice(2)), "obj") });
  expect(run("info", "a.STL").stdout).toMatch(/12 triangles.*Closed +yes\nVolume +7\n/s);
  expect(run("info", "open.obj").stdout).toMatch(/Closed +no: its holes have 4 edges/);
  expect(run("distance", "a.STL", "-o", "a.nii.gz", "--size", "35").stderr).toMatch(
    /shape 15×23×35, spacing 0.125, distances from -0.5 /,
  );
  run("contour", "a.nii.gz", "-o", "back.glb", "--level", "0");
  run("contour", "a.STL", "-o", "thin.ply", "--offset", "-0.25", "--spacing", "0.02");
  expect(volumeOf(readMesh(read("back.glb"))) / 7).toBeCloseTo(1, 1);
  expect(volumeOf(readMesh(read("thin.ply")))).toBeCloseTo(0.5 * 1.5 * 3, 2);
  expect(run("distance", "a.STL", "-o", "b.npy", "--mask").stderr).toMatch(/--mask does not apply to a mesh/);
});
