// Chunks that are cut short, and metadata that changes what an array means.
import { existsSync, readFileSync, rmSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { prepareZarrDistance, zarrDistance } from "isofront/zarr";
import { expect, test } from "vitest";
import { finishChunk, openContents, resume } from "../../dist/esm/zarr/engine.js";
import { PYTHON, python } from "../support/python.js";
import { workspace } from "../support/scratch.js";
import { scratch, writeZarr } from "../support/zarr.js";

test.runIf(PYTHON)("a chunk or shard that is cut short is an error that names its file", async () => {
  const [{ folder }, missed] = [workspace(), []];
  const { files, values } = python("zarr_cuts.py", folder);
  for (const [name, key] of Object.entries(files)) {
    const [read, file] = [async () => (await openContents(join(folder, name), {})).read(), join(folder, name, key)];
    expect([...(await read()).data], name).toEqual(values);
    const { length: whole } = readFileSync(file);
    // An entry of a shard's index has 16 bytes.
    for (const length of [whole - 1, whole - 4, whole - 16, whole >> 1, 16, 3, 0].sort((a, b) => b - a)) {
      truncateSync(file, length);
      const { message = "read" } = await read().catch((error) => error);
      if (!/its chunk \[\d+, 0\]/.test(message) || !message.includes(file))
        missed.push(`${name} ${length}: ${message}`);
    }
  }
  expect(missed).toEqual([]);
});

/** An array of 5 × 6 × 7 whose one set voxel is at [1, 2, 4], in the folder 0 of a group. */
function stored(fields = {}, multiscales = undefined, version = "0.5") {
  const space = workspace();
  const data = new Uint8Array(210).fill(1, 60, 61);
  writeZarr(space.path("a.zarr/0"), { data, shape: [5, 6, 7] }, [5, 6, 7]);
  space.write("a.zarr/0/zarr.json", JSON.stringify({ ...JSON.parse(space.read("a.zarr/0/zarr.json")), ...fields }));
  const group = { zarr_format: 3, node_type: "group", attributes: { ome: { version, multiscales } } };
  space.write("a.zarr/zarr.json", JSON.stringify(group));
  return { ...space, source: space.path(multiscales ? "a.zarr" : "a.zarr/0") };
}

function image(names, more = {}) {
  const coordinateTransformations = [
    { type: "scale", scale: [1, 3, 2] },
    { type: "translation", translation: [100, 0, 10] },
  ];
  return {
    axes: [...names].map((name) => ({ name, type: "space", ...more })),
    datasets: [{ path: "0", coordinateTransformations }],
  };
}

test.each([
  ["an image's axes x, y, z", {}, [image("xyz")], [101, 6, 18]],
  ["an image's axes y, x, z", {}, [image("yxz")], [6, 101, 18]],
  ["an array's axes z, y, x", { dimension_names: [..."zyx"] }, undefined, [4, 2, 1]],
])("%s place its surface, which faces outwards", (_, fields, multiscales, centre) => {
  const { run, read, source } = stored(fields, multiscales);
  run("contour", source, "--mask", "-o", "a.obj");
  const rows = (kind) =>
    String(read("a.obj"))
      .split("\n")
      .filter((line) => line.startsWith(`${kind} `))
      .map((line) => line.split(" ").slice(1).map(Number.parseFloat));
  const points = rows("v").map((point) => point.map((x, i) => x - centre[i]));
  for (const along of [0, 1, 2].map((i) => points.map((point) => point[i])))
    expect(Math.min(...along) + Math.max(...along)).toBeCloseTo(0, 3);
  const triple = ([a, b, c]) =>
    a.reduce((sum, x, i) => sum + x * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]), 0);
  expect(rows("f").reduce((sum, face) => sum + triple(face.map((corner) => points[corner - 1])), 0)).toBeGreaterThan(0);
});

const BYTES = { name: "bytes", configuration: { endian: "little" } };
const sharded = (change) => ({
  codecs: [
    {
      name: "sharding_indexed",
      configuration: { chunk_shape: [5, 6, 7], codecs: [BYTES], index_codecs: [BYTES], ...change },
    },
  ],
});

test.each([
  [/extension "offset"/, { offset: { name: "offset" } }],
  [/chunk grid "rectilinear"/, { chunk_grid: { name: "rectilinear", configuration: { chunk_shape: [5, 6, 7] } } }],
  [/zarr_format 4/, { zarr_format: 4 }],
  [/codecs bytes/, { codecs: [{ name: "bytes", configuration: { endian: "BIG" } }] }],
  [/index has the codecs transpose, bytes/, sharded({ index_codecs: [{ name: "transpose" }, BYTES] })],
  [/index is at "middle"/, sharded({ index_location: "middle" })],
  [/whole number of chunks/, sharded({ chunk_shape: [2, 6, 7] })],
  [/axes z, y, x, but its array names them x, y, z/, { dimension_names: [..."xyz"] }, [image("zyx")]],
  [/OME-Zarr "0.6"/, {}, [image("zyx")], "0.6"],
])("metadata is refused with %s", async (message, ...metadata) => {
  const { source, path } = stored(...metadata);
  await expect(zarrDistance(source, path("out"), { mask: true, band: 2 })).rejects.toThrow(message);
  expect(existsSync(path("out"))).toBe(false);
});

test.each([
  [/^$/, { note: { must_understand: false }, attributes: { scale_factor: 1, _FillValue: "NaN" } }],
  [/without its scale_factor and _FillValue/, { attributes: { scale_factor: 0.5, _FillValue: 255 } }],
  [/spacing 1 and origin 0, without its resolution/, { attributes: { resolution: [40, 4, 4] } }],
  [/axis "c" .* is taken for one of space/, { dimension_names: [..."cyx"] }],
  [/lists 2 images/, {}, [image("zyx"), image("zyx")]],
  [/anatomical orientation/, {}, [image("zyx", { orientation: { type: "anatomical", value: "left-to-right" } })]],
])("metadata gives the warning %s", async (message, ...metadata) => {
  const { grid } = await openContents(stored(...metadata).source, {});
  expect(String(grid.meta.warnings ?? "")).toMatch(message);
});

test("a chunk that was under way does not get into a target that was begun again", async () => {
  const [source, target] = scratch();
  writeZarr(source, { data: Uint8Array.of(0, 1, 1, 0), shape: [4] }, [4]);
  await prepareZarrDistance(source, target, { mask: true, band: 1 });
  const job = await resume(source, target);
  rmSync(target, { recursive: true });
  await prepareZarrDistance(source, target, { mask: true, band: 3 });
  await expect(finishChunk(job, 0, {})).rejects.toThrow(/begun again/);
  expect(existsSync(join(target, "c"))).toBe(false);
});
