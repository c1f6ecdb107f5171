// Meshes as less usual programs write them, and the parts of glTF that move vertices.
import { readMesh } from "isofront/io";
import { Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { expect, test } from "vitest";
import { expectRefusal, maxError } from "../support/arrays.js";
import { fuzzWith } from "../support/fuzz.js";
import { closedPieces, trianglesOf, volumeOf } from "../support/meshes.js";

const read = (text) => readMesh(Buffer.from(text));
const POINTS = [0, 0, 0, 6, 0, 0, 0, 2, 0, 0, 0, 1];
const FACES = [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3];
const TETRAHEDRON = trianglesOf({ positions: POINTS, indices: FACES });
const threes = (items, start) => [0, 3, 6, 9].map((at) => `${start}${items.slice(at, at + 3).join(" ")}\n`).join("");

const OBJ =
  threes(POINTS, "v ") +
  threes(
    FACES.map((i) => i + 1),
    "f ",
  );
const facets = TETRAHEDRON.map(
  (corners) =>
    `facet normal 0 0 0\nouter loop\nvertex ${corners.map((at) => at.join(" ")).join("\nvertex ")}\nendloop\nendfacet\n`,
);
const STL = `solid a\n${facets.join("")}endsolid a\n`;
const ply = (data, more = "", format = "ascii") =>
  `ply\nformat ${format} 1.0\nelement vertex 4\nproperty uchar x\nproperty uchar y\nproperty uchar z\n${more}` +
  `element face 4\nproperty list uchar uchar vertex_indices\nend_header\n${data}`;
const RECORDS = threes(POINTS, "") + threes(FACES, "3 ");
const withLabels = (type) =>
  ply(
    String.fromCharCode(
      ...RECORDS.trim()
        .split("\n")
        .flatMap((line, i) => [...line.split(" ").map(Number), ...Array(i < 4 ? 8 : 0).fill(9)]),
    ),
    `property ${type} label\n`,
    "binary_little_endian",
  );

test.each([
  ["STL with end solid, end loop and end facet", STL.replaceAll("end", "end ")],
  ["STL without endloop", STL.replaceAll("endloop\n", "")],
  ["OBJ with faces of one and two vertices", `${OBJ}f 1\nf 1 2\n`],
  ["OBJ whose normals are no numbers", `vn 1.#QNAN -1.#IND 0\n${OBJ.replace("6 0 0", "6 0 0.#x")}`],
  ["PLY with a value on each line", ply(RECORDS.replaceAll(" ", "\n"))],
  ["PLY on one line", ply(RECORDS.replaceAll("\n", " "))],
  [
    "PLY whose normals have their own lines",
    ply(
      threes(POINTS, "").replaceAll("\n", "\n7 7 7\n") + threes(FACES, "3 "),
      "property float nx\nproperty float ny\nproperty float nz\n",
    ),
  ],
  ["PLY whose lines lack a value", ply(RECORDS, "property uchar alpha\n")],
  ["PLY with a note at its end", ply(`${RECORDS}end\n`)],
  ["PLY with a header in capitals", ply(RECORDS).replace("property uchar y", "PROPERTY UCHAR Y")],
  ["PLY with int64", withLabels("int64")],
  ["PLY with uint64", withLabels("uint64")],
])("reads %s", (_, file) => expect(trianglesOf(read(file))).toEqual(TETRAHEDRON));

test.each([
  ...["1.#QNAN", "-1.#IND00", "1.#INF"].map((word) => [
    OBJ.replace("6 0 0", `6 0 ${word}`),
    "INVALID_FILE",
    /line 2 has "-?1.#/,
  ]),
  [OBJ.slice(0, -3), "INVALID_FILE", /ends within the face on line 8/],
  [`${OBJ}call more.obj\n`, "UNSUPPORTED", /another file/],
  [ply(`${RECORDS}3 0 1 2\n`), "INVALID_FILE", /line 18 it has more values/],
  [ply(RECORDS, "proprety uchar red\n"), "INVALID_FILE", /line 7 has "proprety"/],
  [ply(RECORDS.slice(0, -8)), "INVALID_FILE", /ends too soon/],
  [ply(RECORDS).replace("vertex_indices", "corners"), "UNSUPPORTED", /no list called "vertex_indices"/],
])("bad text %# is refused", (file, code, message) => expectRefusal(() => read(file), code, message));

test("a cone is closed over any polygon, however bent, and also where its corners are in line", () => {
  let state = 1;
  const random = (count) => {
    state = (state * 16807) % 2147483647;
    return state % count;
  };
  for (let run = 0; run < 300; run++) {
    const ring = Array.from({ length: 4 + random(6) }, (_, i) => i + 1);
    const vertices = [...ring, 0].map(() => `v ${random(4)} ${random(4)} ${random(4)}\n`);
    const sides = ring.map((i) => `f ${(i % ring.length) + 1} ${i} ${ring.length + 1}\n`);
    const { indices } = read(`${vertices.join("")}f ${ring.join(" ")}\n${sides.join("")}`);
    const edges = (step) =>
      Array.from(indices, (from, i) => `${from} ${indices[i - (i % 3) + ((i + step) % 3)]}`).sort();
    expect(edges(1)).toEqual(edges(2));
  }
  const pentagon = read(
    "v -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nv 0 1 -1\nv 0 -3 0\nf 1 2 3 4 5\nf 2 1 6\nf 3 2 6\nf 4 3 6\nf 5 4 6\nf 1 5 6\n",
  );
  expect([pentagon.indices.length / 3, closedPieces(pentagon)]).toEqual([8, 1]);
});

const diagonal = (x, y, z, shift = 0) => [x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0, shift, 0, 0, 1];
const ACCESSORS = [
  ["VEC3", 4, Float32Array.from(POINTS)],
  ["SCALAR", 12, Uint8Array.from(FACES)],
  ["VEC3", 4, Float32Array.from(POINTS, (x, i) => (i % 3 ? 0 : x))],
  ["VEC4", 4, Uint8Array.of(0, 1, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0)],
  ["VEC4", 4, Float32Array.of(1, 0, 0, 0, 0.25, 0.75, 0, 0, 0.5, 0.5, 0, 0, 1, 0, 0, 0)],
  ["MAT4", 2, Float32Array.from([...diagonal(2, 2, 2), ...diagonal(1, 3, 1, -1)])],
];
const primitives = [{ indices: 1, attributes: { POSITION: 0, JOINTS_0: 3, WEIGHTS_0: 4 }, targets: [{ POSITION: 2 }] }];

/** The tetrahedron, with a morph target that doubles its x, and with weights for two joints. */
function glb(description) {
  const data = Buffer.concat(ACCESSORS.map(([, , values]) => Buffer.concat([Buffer.from(values.buffer)], 128)));
  const text = JSON.stringify({
    asset: { version: "2.0" },
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives }],
    buffers: [{ byteLength: data.length }],
    bufferViews: ACCESSORS.map((_, i) => ({ buffer: 0, byteOffset: 128 * i, byteLength: 128 })),
    accessors: ACCESSORS.map(([type, count, values], bufferView) => ({
      type,
      count,
      bufferView,
      componentType: values instanceof Uint8Array ? 5121 : 5126,
      ...(type === "VEC3" && { min: [0, 0, 0], max: [6, 2, 1] }),
    })),
    ...description,
  });
  const json = text.padEnd(4 * Math.ceil(text.length / 4));
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const head = words(2, 28 + json.length + data.length, json.length);
  return Buffer.concat([
    Buffer.from("glTF"),
    head,
    Buffer.from(`JSON${json}`),
    words(data.length),
    Buffer.from("BIN\0"),
    data,
  ]);
}

const POSED = glb({
  nodes: [
    { children: [1, 3], scale: [0.5, 0.5, 0.5], translation: [0, 0, 4] },
    { children: [2], rotation: [0, 0.6, 0, 0.8] },
    { translation: [1, 2, 3], rotation: [0.28, 0, 0, 0.96] },
    { mesh: 0, skin: 0, translation: [100, 0, 0], weights: [0.5] },
  ],
  meshes: [{ primitives, weights: [1] }],
  skins: [{ joints: [1, 2], inverseBindMatrices: 5 }],
});

test("a morphed and skinned GLB mesh is where three.js draws it", async () => {
  const { scene } = await new GLTFLoader().parseAsync(new Uint8Array(POSED).buffer, "");
  scene.updateMatrixWorld(true);
  const mesh = scene.getObjectByProperty("isSkinnedMesh", true);
  const drawn = [0, 1, 2, 3].flatMap((i) => mesh.localToWorld(mesh.getVertexPosition(i, new Vector3())).toArray());
  expect(maxError(readMesh(POSED).positions, drawn)).toBeLessThan(1e-6);
});

test.each([
  ["no weights", {}, 2],
  ["the weights of its mesh", { meshes: [{ primitives, weights: [2] }] }, 6],
  [
    "mirrored joints outside the scene",
    {
      nodes: [{ mesh: 0, skin: 0, scale: [9, 9, 9] }, { scale: [-3, 1, 1], children: [2] }, {}],
      skins: [{ joints: [1, 2] }],
    },
    6,
  ],
  [
    "a hidden part",
    {
      nodes: [
        { mesh: 0, children: [1] },
        { mesh: 0, extensions: { KHR_node_visibility: { visible: false } } },
      ],
    },
    2,
  ],
  ["a required material", { extensionsRequired: ["KHR_materials_unlit", "KHR_texture_basisu"] }, 2],
])("a GLB file with %s has its volume", (_, description, volume) => {
  expect(volumeOf(readMesh(glb(description)))).toBeCloseTo(volume, 12);
});

test.each([
  [{ extensionsRequired: ["VENDOR_unknown"] }, "UNSUPPORTED", /VENDOR_unknown/],
  [{ extensions: { CESIUM_RTC: { center: [1, 2, 3] } } }, "UNSUPPORTED", /CESIUM_RTC/],
  [{ nodes: [{ mesh: 0, extensions: { EXT_mesh_gpu_instancing: {} } }] }, "UNSUPPORTED", /gpu_instancing/],
  [{ nodes: [{ mesh: 0, skin: 0 }], skins: [{ joints: [0] }] }, "INVALID_FILE", /joint 1, and its skin has 1/],
])("a GLB file with %j is refused", (description, code, message) =>
  expectRefusal(() => readMesh(glb(description)), code, message),
);

test("a posed GLB file, changed at random, is read as a sound mesh or refused", () => {
  const check = ({ positions }) => expect(positions.every(Number.isFinite)).toBe(true);
  expect(fuzzWith(readMesh, check, POSED, { seed: 3, runs: 500 })).toBeGreaterThan(20);
});
