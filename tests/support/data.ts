import { readFileSync } from "node:fs";
import { join } from "node:path";

/** The folder of real files, which are not part of the repository. */
export const DATA = process.env.ISOFRONT_DATA;

export const samplePath = (name) => join(DATA, "samples", name);

export const sampleBytes = (name) => readFileSync(samplePath(name));
