// The files that the guides read. All but the letters are made by formulas.
import { gzipSync } from "node:zlib";
import { encode } from "fast-png";
import { type Field, sample } from "isofront";
import { writeField, writeMesh } from "isofront/io";
import { glyphs } from "../../bench/glyphs.js";

export type Files = Record<string, Uint8Array | string>;

const { PI, abs, cos, sin, hypot, max, min } = Math;

const asBytes = (field: Field<Float64Array>): Field<Uint8Array> => ({ ...field, data: Uint8Array.from(field.data) });

/** A bean, in millimetres. Its bulge is a ball of radius 9 that stands 6 out of the flat of its back. */
export function kidney(hasBulge: boolean): Field<Uint8Array> {
  const grid = { shape: [56, 72, 104], spacing: [2.5, 1, 1] };
  const isInside = (z: number, y: number, x: number): boolean =>
    (hypot((z - 70) / 52, (y - 36) / 20, (x - 49.5) / 30) < 1 &&
      hypot((z - 72) / 19, (y - 36) / 30, (x - 20) / 17) > 1) ||
    (hasBulge && hypot(z - 70, y - 36, x - 76.5) < 9);
  return { ...asBytes(sample(grid, (z, y, x) => Number(isInside(z, y, x)))), meta: { unit: "mm" } };
}

/** A profile of radii and heights, turned about the z axis. */
export function pawn(): { positions: number[]; indices: number[] } {
  const head = Array.from({ length: 10 }, (_, i) => [
    10 * sin((PI * (9 - i)) / 11),
    50 + 10 * cos((PI * (9 - i)) / 11),
  ]);
  const body = [0, 0, 18, 0, 18, 4, 16, 6, 16, 8, 12, 12, 8.5, 20, 6.5, 29, 6, 37, 10, 38, 10, 40];
  const profile = [...body.flatMap((radius, i) => (i % 2 ? [] : [[radius, body[i + 1]]])), ...head];
  const sides = 32;
  const positions = profile.flatMap(([radius, z]) =>
    Array.from({ length: sides }, (_, i) => [
      radius * cos((2 * PI * i) / sides),
      radius * sin((2 * PI * i) / sides),
      z,
    ]).flat(),
  );
  const indices = Array.from({ length: (profile.length - 1) * sides }, (_, at) => {
    const [ring, next] = [Math.floor(at / sides), at - (at % sides) + ((at + 1) % sides)];
    // At either pole, one triangle of the two would have no area.
    return [
      ...(ring > 0 ? [at, next, next + sides] : []),
      ...(ring < profile.length - 2 ? [at, next + sides, at + sides] : []),
    ];
  }).flat();
  return { positions, indices };
}

const hills = (y: number, x: number): number => sin(x / 23 + sin(y / 31)) * cos(y / 19 - x / 67);

function terrain(y: number, x: number): number {
  if (abs(y - 55 - 18 * sin(x / 45)) < 2.5) return 255;
  if (abs(x - 140 - 14 * sin(y / 28)) < 4 || hypot((y - 118) / 26, (x - 232) / 42) < 1) return 0;
  return 8 * Math.round(13 + 6 * hills(y, x));
}

function fuel(y: number, x: number): number {
  if (hypot((y - 85) / 26, (x - 125) / 16) < 1 || hypot((y - 135) / 13, (x - 190) / 22) < 1) return 0;
  return 8 * Math.round(20 + 9 * hills(y, x + 40));
}

/** An OME-Zarr image with one level, in which each of 48 balls has its own label. */
function cells(): Files {
  const [shape, scale, slab] = [[64, 128, 128], [1, 0.5, 0.5], 16];
  const balls = Array.from({ length: 48 }, (_, i) => [
    11 + 21 * (i >> 4) + 4 * sin(7 * i),
    8 + 16 * ((i >> 2) % 4) + 3 * sin(11 * i),
    8 + 16 * (i % 4) + 3 * cos(5 * i),
    5.5 + sin(3 * i),
  ]);
  const { data } = asBytes(
    sample(
      { shape, spacing: scale },
      (z, y, x) => 1 + balls.findIndex(([c, b, a, r]) => hypot(z - c, y - b, x - a) < r),
    ),
  );
  const axes = ["z", "y", "x"].map((name) => ({ name, type: "space", unit: "micrometer" }));
  const datasets = [{ path: "0", coordinateTransformations: [{ type: "scale", scale }] }];
  const group = {
    zarr_format: 3,
    node_type: "group",
    attributes: { ome: { version: "0.5", multiscales: [{ axes, datasets }] } },
  };
  const array = {
    zarr_format: 3,
    node_type: "array",
    shape,
    data_type: "uint8",
    chunk_grid: { name: "regular", configuration: { chunk_shape: shape.with(0, slab) } },
    chunk_key_encoding: { name: "default", configuration: { separator: "." } },
    fill_value: 0,
    codecs: [{ name: "bytes" }, { name: "gzip", configuration: { level: 9 } }],
    dimension_names: ["z", "y", "x"],
  };
  const size = slab * shape[1] * shape[2];
  const chunks = [0, 1, 2, 3].map((i) => [
    `cells.zarr/0/c.${i}.0.0`,
    gzipSync(data.subarray(i * size, (i + 1) * size), { level: 9 }),
  ]);
  return {
    "cells.zarr/zarr.json": JSON.stringify(group),
    "cells.zarr/0/zarr.json": JSON.stringify(array),
    ...Object.fromEntries(chunks),
  };
}

export function samples(): Files {
  const picture = (at: (y: number, x: number) => number): Uint8Array =>
    writeField(asBytes(sample({ shape: [200, 300] }, (y, x) => max(0, min(255, at(y, x))))), "png");
  const letters = glyphs("Sdf").map(({ name, image }) => [`glyph-${name}.png`, encode(image)]);
  return {
    "kidney.nii.gz": writeField(kidney(false), "nii.gz"),
    "kidney-other.nii.gz": writeField(kidney(true), "nii.gz"),
    "pawn.stl": writeMesh(pawn(), "stl"),
    "terrain.png": picture(terrain),
    "fuel.png": picture(fuel),
    ...Object.fromEntries(letters),
    ...cells(),
  };
}
