import { Gunzip } from "fflate";
import { IsofrontError } from "../error.js";
import { damaged } from "./samples.js";

export const GZIP_MAGIC = [0x1f, 0x8b];

const MOST_BYTES = 2 ** 32 - 1;

/** Inflates as a stream, which takes files of several members and does not trust the size that a file claims. */
export function gunzip(bytes: Uint8Array): Uint8Array {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const stream = new Gunzip((chunk) => {
    chunks.push(chunk);
    size += chunk.length;
  });
  const step = 2 ** 16;
  for (let start = 0; start < bytes.length; start += step) {
    try {
      stream.push(bytes.subarray(start, start + step), start + step >= bytes.length);
    } catch (cause) {
      throw damaged("gzip", "it cannot be inflated", cause);
    }
    if (size > MOST_BYTES) throw new IsofrontError("TOO_LARGE", "The gzip file inflates past the limit of 4 GiB.");
  }
  const whole = new Uint8Array(size);
  let at = 0;
  for (const chunk of chunks) {
    whole.set(chunk, at);
    at += chunk.length;
  }
  return whole;
}
