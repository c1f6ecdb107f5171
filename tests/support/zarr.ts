// Zarr arrays for tests: written by hand from the specification, and read by zarrita.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { sample } from "isofront";
import * as zarr from "zarrita";
import { count, indexOf, nodeAt } from "./arrays.js";
import { workspace } from "./scratch.js";

/** The paths of a source and a target, in a folder that lasts for one test. */
export function scratch() {
  const { folder } = workspace();
  return [join(folder, "source.zarr"), join(folder, "target.zarr"), folder];
}

/** Smooth blobs, a few cells to some tens across. */
export const blobs = (shape) =>
  sample({ shape }, (x, y, z) => Math.sin(x / 5) + Math.cos(y / 7 + 1) * Math.cos(z / 6) - 0.3);

export const asMask = (field) => ({ ...field, data: Uint8Array.from(field.data, (value) => value < 0) });

/** An uncompressed array of version 3. */
export function writeZarr(path, { data, shape }, chunks) {
  const put = (key, content) => {
    mkdirSync(dirname(join(path, key)), { recursive: true });
    writeFileSync(join(path, key), content);
  };
  const metadata = {
    zarr_format: 3,
    node_type: "array",
    shape,
    data_type: data.constructor.name.replace(/Big|Array/g, "").toLowerCase(),
    chunk_grid: { name: "regular", configuration: { chunk_shape: chunks } },
    chunk_key_encoding: { name: "default" },
    fill_value: 0,
    codecs: [{ name: "bytes", configuration: { endian: "little" } }],
  };
  put("zarr.json", JSON.stringify(metadata));
  const [counts, row] = [shape.map((length, axis) => Math.ceil(length / chunks[axis])), chunks.at(-1)];
  for (let chunk = 0; chunk < count(counts); chunk++) {
    const [position, values] = [nodeAt(counts, chunk), new data.constructor(count(chunks))];
    for (let at = 0; at < values.length; at += row) {
      const node = nodeAt(chunks, at).map((index, axis) => index + position[axis] * chunks[axis]);
      const first = indexOf(shape, node);
      if (node.every((index, axis) => index < shape[axis]))
        values.set(data.subarray(first, first + Math.min(row, shape.at(-1) - node.at(-1))), at);
    }
    put(`c/${position.join("/")}`, values);
  }
}

export async function readZarr(path) {
  const get = async (key) => {
    try {
      return readFileSync(join(path, key));
    } catch {
      return undefined;
    }
  };
  return (await zarr.get(await zarr.open({ get }, { kind: "array" }))).data;
}
