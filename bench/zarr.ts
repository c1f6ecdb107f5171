// FOLDER make: stores a 1024³ mask of a ball. FOLDER run WORKERS: prints the time and the peak memory of the command.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as zarr from "zarrita";
import { stridesOf } from "../ts/grid/axes.js";
import { everyIndex } from "../ts/zarr/boxes.js";
import { Folder } from "../ts/zarr/folder.js";

const [SIZE, SIDE, RADIUS] = [1024, 128, 400];
const [folder, action, workers] = process.argv.slice(2);
const [source, target] = [join(folder, "mask.zarr"), join(folder, `${workers}.zarr`)];

async function make(): Promise<void> {
  const shape = [SIDE, SIDE, SIDE];
  const codecs = [
    { name: "bytes", configuration: {} },
    { name: "zstd", configuration: { level: 1 } },
  ];
  const array = await zarr.create(new Folder(source), {
    shape: [SIZE, SIZE, SIZE],
    chunkShape: shape,
    dtype: "uint8",
    fillValue: 0,
    codecs,
  });
  for (const position of everyIndex(shape.map(() => SIZE / SIDE))) {
    const [data, [x, y, z]] = [new Uint8Array(SIDE ** 3), position.map((index) => index * SIDE - SIZE / 2)];
    for (let line = 0; line < SIDE * SIDE; line++) {
      const squared = RADIUS ** 2 - (x + Math.floor(line / SIDE)) ** 2 - (y + (line % SIDE)) ** 2;
      const [from, to] = [-1, 1].map(
        (side) => line * SIDE + Math.max(0, Math.min(SIDE, side * Math.floor(Math.sqrt(squared)) - z + (side + 1) / 2)),
      );
      if (squared >= 0) data.fill(1, from, to);
    }
    await zarr.set(
      array,
      position.map((index) => zarr.slice(index * SIDE, (index + 1) * SIDE)),
      { data, shape, stride: stridesOf(shape) },
    );
  }
}

async function run(): Promise<void> {
  const probe = join(folder, "peak.cjs");
  writeFileSync(
    probe,
    'if (require("node:worker_threads").isMainThread) process.on("exit", () => console.log(process.resourceUsage().maxRSS));',
  );
  const flags = ["--mask", "--band", "8", ...(workers === "0" ? [] : ["--workers", workers])];
  const command = ["--require", probe, "dist/cjs/cli/main.js", "distance", source, "-o", target, ...flags];
  const start = performance.now();
  const kilobytes = execFileSync(process.execPath, command, { encoding: "utf8", stdio: "pipe" });
  const figures = `${performance.now() - start} ${1024 * Number(kilobytes)}`;
  // Along an axis through the centre, the ball ends half a cell past its radius.
  const result = await zarr.open.v3(new Folder(target), { kind: "array" });
  const { data } = await zarr.get(result, [SIZE / 2, SIZE / 2, zarr.slice(SIZE / 2 + RADIUS, SIZE)]);
  if (![1, 3, 20].every((i) => (data as Float32Array)[i] === Math.min(8, i - 0.5)))
    throw new Error("The distance is wrong");
  console.log(figures);
}

await (action === "make" ? make() : run());
