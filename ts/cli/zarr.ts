// `isofront distance` on a Zarr folder.
import { IsofrontError } from "../index.js";
import type { ZarrOptions } from "../zarr/types.js";
import { type Flags, saysMask, withPool } from "./flags.js";

export async function runOnZarr(input: string, flags: Flags): Promise<void> {
  const { output, band, spacing, chunks, label, to, level, inside, order, method = "closest-point" } = flags;
  const refuse = (message: string): never => {
    throw new IsofrontError("INVALID_OPTION", message);
  };
  if (band === undefined) refuse(`${input} is a folder. A Zarr array is done in chunks, which needs --band W.`);
  if (method !== "closest-point") refuse("A Zarr array is done by the default method. Drop --method.");
  if (/\.npy$/i.test(output))
    refuse(`The distance of a Zarr array is another, so ${output} must be a folder, such as distance.zarr.`);
  // To infer what it holds would take a pass over all of it.
  if (!saysMask(flags) && level === undefined) {
    refuse("Say what the Zarr array holds: --level X for a level set or an image, --mask, or --label N.");
  }
  const options = {
    band,
    spacing,
    chunks,
    ...(saysMask(flags) ? { mask: true, label, to } : { level, inside, order }),
  };
  const { zarrDistance } = await import("../zarr/index.js");
  const onProgress = (fraction: number): unknown =>
    process.stderr.isTTY && process.stderr.write(fraction < 1 ? `${Math.floor(100 * fraction)}%\r` : "    \r");
  const done = await withPool(flags, (pool) =>
    zarrDistance(input, output, { ...(options as ZarrOptions), pool, onProgress }),
  );
  const before = done.chunks - done.computed;
  console.error(
    `Wrote ${output}: ${done.chunks} chunk${done.chunks === 1 ? "" : "s"}${before > 0 ? `, ${before} of them done before` : ""}.`,
  );
}
