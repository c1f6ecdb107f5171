// What a source may be: an OME-Zarr image, any chain of codecs, any fill value, and one that changes.
import { cpSync, existsSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { maskDistance } from "isofront";
import { prepareZarrDistance, zarrDistance, zarrDistanceChunk } from "isofront/zarr";
import { describe, expect, test } from "vitest";
import { openContents } from "../../dist/esm/zarr/engine.js";
import { maxError } from "../support/arrays.js";
import { PYTHON, python } from "../support/python.js";
import { workspace } from "../support/scratch.js";
import { asMask, blobs, readZarr, scratch, writeZarr } from "../support/zarr.js";

const mask = asMask(blobs([12, 20, 16]));
const json = (path) => JSON.parse(readFileSync(path, "utf8"));
const edit = (path, from, to) => writeFileSync(path, readFileSync(path, "utf8").replace(from, to));

const AXES = [
  { name: "t", type: "time", unit: "second" },
  { name: "c", type: "channel" },
  { name: "z", type: "space", unit: "micrometer" },
  ...["y", "x"].map((name) => ({ name, type: "space", unit: "nanometer" })),
];
const transforms = (scale, translation) => [
  { type: "scale", scale },
  { type: "translation", translation },
];

/** Two times and two channels. The mask is the first channel at the second time, of the resolution "low/data". */
function image() {
  const space = workspace();
  const data = new Uint8Array(4 * mask.data.length).fill(9);
  data.set(mask.data, 2 * mask.data.length);
  writeZarr(space.path("image.zarr/low/data"), { data, shape: [2, 2, ...mask.shape] }, [2, 1, 8, 8, 8]);
  const datasets = [
    { path: "full", coordinateTransformations: [{ type: "scale", scale: [1, 1, 1, 1, 1] }] },
    { path: "low/data", coordinateTransformations: transforms([30, 1, 1, 500, 250], [5, 0, 7, 100, 200]) },
  ];
  const multiscales = [
    { axes: AXES, datasets, coordinateTransformations: [{ type: "scale", scale: [1, 1, 2, 1, 1] }] },
  ];
  space.write(
    "image.zarr/zarr.json",
    JSON.stringify({ zarr_format: 3, node_type: "group", attributes: { ome: { version: "0.5", multiscales } } }),
  );
  return space;
}

describe("an OME-Zarr group", () => {
  const CHOICE = { mask: true, band: 3000, resolution: 1, volume: 2, chunks: [8, 20, 16] };

  test("gives its scale and units, and a target that lies over it", async () => {
    const { path, list } = image();
    const [source, target] = [path("image.zarr"), path("out.zarr")];
    await prepareZarrDistance(source, target, CHOICE);
    await zarrDistanceChunk(source, target, 1);
    expect(await zarrDistance(source, target, CHOICE)).toEqual({ chunks: 2, computed: 1 });
    const expected = maskDistance({ ...mask, spacing: [2000, 500, 250] }, { band: 3000 });
    expect(maxError(await readZarr(join(target, "0")), expected.data)).toBe(0);
    expect(json(join(target, "zarr.json")).attributes.ome.multiscales).toMatchObject([
      {
        axes: AXES,
        datasets: [{ path: "0", coordinateTransformations: transforms([30, 1, 1, 500, 250], [35, 0, 7, 100, 200]) }],
        coordinateTransformations: [{ type: "scale", scale: [1, 1, 2, 1, 1] }],
      },
    ]);
    expect(json(join(target, "0/zarr.json"))).toMatchObject({
      shape: [1, 1, 12, 20, 16],
      dimension_names: [..."tczyx"],
    });
    expect([list("out.zarr"), list("out.zarr/0")]).toEqual([
      ["0", "zarr.json"],
      ["c", "zarr.json"],
    ]);
    await expect(zarrDistance(source, target, { ...CHOICE, volume: 1 })).rejects.toThrow(/its volume was 2/);
  });

  test("asks for a volume, and refuses a resolution that it lacks or that lies outside it", async () => {
    const { path } = image();
    const run = (change) => zarrDistance(path("image.zarr"), path("out.zarr"), { ...CHOICE, ...change });
    await expect(run({ volume: undefined })).rejects.toThrow(/4 volumes.*2 × time \+ channel/);
    await expect(run({ resolution: 2 })).rejects.toThrow(/resolution must be below 2/);
    edit(path("image.zarr/zarr.json"), "low/data", "../elsewhere");
    await expect(run()).rejects.toThrow(/not within it/);
    expect(existsSync(path("out.zarr"))).toBe(false);
  });

  test("is taken by every command, and one of its arrays gets a warning", () => {
    const { run, read } = image();
    const choice = ["image.zarr", "--resolution", "1", "--volume", "2"];
    expect(run("info", ...choice).stdout).toMatch(/12×20×16\nSpacing +2000, 500, 250 nm.*Origin +\(200, 100, 14000\)/s);
    const areas = [...Array(20).keys()].map((row) => mask.data.filter((set, i) => set && (i >> 4) % 20 === row).length);
    const fullest = RegExp(`slice ${areas.indexOf(Math.max(...areas))} of 20.*from 0 to 1`);
    expect(run("render", ...choice, "-o", "a.png", "--axis", "1").stderr).toMatch(fullest);
    run("contour", ...choice, "-o", "a.obj");
    const heights = String(read("a.obj"))
      .match(/(?<=^v .* )\S+$/gm)
      .map(Number);
    expect([Math.min(...heights), Math.max(...heights)]).toEqual([13000, 37000]);
    const { stderr } = run(
      "distance",
      "image.zarr/low/data",
      "-o",
      "b.zarr",
      "--volume",
      "2",
      "--label",
      "1,5",
      "--band",
      "2",
    );
    expect(stderr).toMatch(/scale 2000, 500, 250 nm. To use that, give image.zarr as the input, with --resolution 1/);
    expect(stderr).toMatch(/no voxel has the label 5. The labels that exist are 0, 1\./);
  });
});

test.runIf(PYTHON)("a chain of codecs gives zarr-python's values, or is refused before there is a target", async () => {
  const [, target, folder] = scratch();
  const [wrong, outcomes] = [[], { read: 0, refused: 0 }];
  for (const [name, { chain, data }] of Object.entries(python("zarr_chains.py", folder))) {
    const contents = await openContents(join(folder, name), {}).catch(() => undefined);
    outcomes[contents ? "read" : "refused"]++;
    if (!contents)
      await expect(zarrDistance(join(folder, name), target, { mask: true, band: 1 })).rejects.toThrow(/has the codecs/);
    else if (String((await contents.read().catch((error) => ({ data: error }))).data) !== String(data))
      wrong.push(chain);
  }
  expect([wrong, existsSync(target), outcomes.read > 80, outcomes.refused > 80]).toEqual([[], false, true, true]);
});

describe("a 64-bit fill value", () => {
  const [LABEL, OPTIONS] = [2n ** 64n - 1n, { mask: true, band: 4, chunks: [4] }];
  function filled() {
    const [source, target] = scratch();
    writeZarr(source, { data: new BigUint64Array(4).fill(LABEL - 1n), shape: [4] }, [2]);
    rmSync(join(source, "c/1"));
    edit(join(source, "zarr.json"), '"fill_value":0', `"fill_value":${LABEL}`);
    return [source, target];
  }

  test("is exact", async () => {
    const [source, target] = filled();
    await zarrDistance(source, target, { ...OPTIONS, label: LABEL });
    expect([...(await readZarr(target))]).toEqual([1.5, 0.5, -0.5, -1.5]);
  });

  test("that version 1 rounded has its chunks computed again", async () => {
    // Version 1 found no label in it. This folder must never be made again.
    const [source, target] = filled();
    cpSync("tests/fixtures/version-1-fill.zarr", target, { recursive: true });
    expect([...(await readZarr(target))]).toEqual([4, 4, 4, 4]);
    await zarrDistance(source, target, { ...OPTIONS, label: LABEL });
    expect([...(await readZarr(target))]).toEqual([1.5, 0.5, -0.5, -1.5]);
  });
});

test("a source that is copied is the same, and one with a changed byte is not, whatever its sizes and times", async () => {
  const [[source, target, folder], options] = [scratch(), { mask: true, band: 2 }];
  writeZarr(source, mask, [2, 4, 4]);
  await prepareZarrDistance(source, target, options);
  cpSync(source, join(folder, "copy"), { recursive: true });
  expect(await prepareZarrDistance(join(folder, "copy"), target, options)).toEqual({ chunks: 1, pending: [0] });
  const chunk = join(source, "c/0/0/1");
  const { atime, mtime } = statSync(chunk);
  writeFileSync(
    chunk,
    readFileSync(chunk).map((byte, at) => byte ^ Number(at === 31)),
  );
  utimesSync(chunk, atime, mtime);
  await expect(zarrDistance(source, target, options)).rejects.toThrow(/another source: its content/);
});

test("a job of too many chunks is refused before there is a target", async () => {
  const [source, target] = scratch();
  writeZarr(source, mask, mask.shape);
  edit(join(source, "zarr.json"), "[12,20,16]", "[200,200,200]");
  await expect(zarrDistance(source, target, { mask: true, band: 2, chunks: [1, 1, 1] })).rejects.toThrow(
    /8000000, and the limit is 1048576/,
  );
  expect(existsSync(target)).toBe(false);
});

test("a signal stops a large chunk in the middle", async () => {
  const [[source, target], stop, options] = [scratch(), new AbortController(), { band: 50, level: 0.5 }];
  writeZarr(
    source,
    { shape: [128, 128, 128], data: new Uint8Array(128 ** 3).map((_, i) => Number((i * i) % 11 < 5)) },
    [128, 128, 128],
  );
  const onProgress = () => setTimeout(() => stop.abort("enough"), 100);
  await expect(zarrDistance(source, target, { ...options, signal: stop.signal, onProgress })).rejects.toBe("enough");
  expect((await prepareZarrDistance(source, target, options)).pending).toEqual([0]);
});
