// The script of one of the threads in chunk-threads.ts.
import { parentPort } from "node:worker_threads";
import { IsofrontError } from "../index.js";
import { zarrDistanceChunk } from "../zarr/index.js";
import type { Chunk, Outcome } from "./chunk-threads.js";

async function compute({ source, target, index }: Chunk): Promise<Outcome> {
  try {
    await zarrDistanceChunk(source, target, index);
    return undefined;
  } catch (error) {
    if (error instanceof IsofrontError) return { code: error.code, message: error.message };
    throw error;
  }
}

parentPort?.on("message", async (chunk: Chunk) => parentPort?.postMessage(await compute(chunk)));
