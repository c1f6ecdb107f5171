import { zlibSync } from "fflate";
import { checksum } from "../checksum.js";
import { allocateBytes, join, viewOf } from "./bytes.js";
import { PNG_MAGIC } from "./png-decode.js";

function bigEndian(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  viewOf(bytes).setUint32(0, value);
  return bytes;
}

function chunk(name: string, ...parts: Uint8Array[]): Uint8Array[] {
  const body = join([name, ...parts]);
  return [bigEndian(body.length - 4), body, bigEndian(checksum(body))];
}

/** Grey, or RGB if there are three samples for each pixel. */
export function encodePng(samples: Uint8Array | Uint16Array, [height, width]: number[]): Uint8Array {
  const [size, perRow] = [samples.BYTES_PER_ELEMENT, samples.length / height];
  const rows = allocateBytes(height * (1 + size * perRow));
  // Each byte is stored less the one above it.
  for (let i = 0, at = 0; i < samples.length; i++) {
    if (i % perRow === 0) rows[at++] = 2;
    const above = i < perRow ? 0 : samples[i - perRow];
    if (size === 2) rows[at++] = (samples[i] >> 8) - (above >> 8);
    rows[at++] = samples[i] - above;
  }
  return join([
    Uint8Array.from(PNG_MAGIC, (character) => character.charCodeAt(0)),
    ...chunk("IHDR", bigEndian(width), bigEndian(height), Uint8Array.of(8 * size, perRow === width ? 0 : 2, 0, 0, 0)),
    ...chunk("IDAT", zlibSync(rows)),
    ...chunk("IEND"),
  ]);
}
