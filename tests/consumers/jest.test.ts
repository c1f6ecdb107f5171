// Jest's jsdom has no TextEncoder and no TextDecoder, and its arrays belong to another realm.
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { writeZarr } from "../support/zarr.js";
import { projectWithPackage } from "./install.js";

const { root, write } = projectWithPackage("jest@30", "jest-environment-jsdom@30");

const IN_JSDOM = `
  const { Front, IsofrontError, TwoPhaseFlow, ...library } = require("isofront");
  const { readField, writeField } = require("isofront/io");
  const field = { data: [-1, -1, 1, 1], shape: [2, 2], meta: { name: "Größe 🌊" } }, distance = [-0.5, -0.5, 0.5, 0.5];
  test("every family works", async () => {
    expect(typeof TextDecoder).toBe("undefined");
    expect([...library.signedDistance(field).data]).toEqual(distance);
    await library.init();
    expect([...library.maskDistance(field, { label: -1 }).data]).toEqual(distance);
    expect(library.measure(field).volume).toBe(0.5);
    expect([...new Front(field).field().data]).toEqual(distance);
    expect(() => library.signedDistance({ data: [NaN], shape: [1] })).toThrow(IsofrontError);
  });
  test("checkpoints and files work", () => {
    const fluid = { density: 1, viscosity: 1 };
    const saved = new TwoPhaseFlow(field, { inside: fluid, outside: fluid }).save();
    expect(TwoPhaseFlow.restore(saved).field().meta).toEqual(field.meta);
    for (const format of ["npy", "nii.gz", "nrrd"]) expect([...readField(writeField(field, format)).data]).toEqual(field.data);
  });
  test("a pool works, and Zarr gives advice", async () => {
    const pool = require("isofront/parallel").createPool({ workers: 2 });
    expect([...(await pool.signedDistance(field)).data]).toEqual(distance);
    await pool.close();
    const zarr = async () => require("isofront/zarr").zarrDistance("mask.zarr", "first.zarr", { mask: true, band: 2 });
    await expect(zarr()).rejects.toThrow("@jest-environment node");
  });`;

const AS_ADVISED = `/** @jest-environment node */
  test("Zarr works", async () => {
    const { computed } = await require("isofront/zarr").zarrDistance("mask.zarr", "second.zarr", { mask: true, band: 2 });
    expect(computed).toBe(1);
  });`;

test("in Jest with jsdom the package works, or gives advice that does", () => {
  write("jsdom.test.js", IN_JSDOM);
  write("advised.test.js", AS_ADVISED);
  writeZarr(`${root}/mask.zarr`, { data: Uint8Array.of(0, 1, 1, 1), shape: [4] }, [2]);
  const jest = ["node_modules/jest/bin/jest.js", "--env=jsdom", "--runInBand", "--no-colors"];
  const { status, stderr } = spawnSync(process.execPath, jest, { cwd: root, encoding: "utf8" });
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/4 passed, 4 total/);
});
