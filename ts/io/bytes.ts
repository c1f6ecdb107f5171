// The bytes of a file, and what can be wrong with them.
import { refuse, show } from "../check.js";
import { IsofrontError } from "../error.js";
import { encodeText } from "../text.js";

/** The most data that a file may hold. */
export const MAX_BYTES = 2 ** 32;

/** The most characters of a header in UTF-16. */
const MAX_UTF16 = 2 ** 20;

export function damaged(format: string, reason: string, cause?: unknown): IsofrontError {
  const detail = cause instanceof Error ? ` (${cause.message})` : "";
  return new IsofrontError("INVALID_FILE", `The ${format} file is damaged: ${reason}${detail}.`, { cause });
}

export function unsupported(message: string): IsofrontError {
  return new IsofrontError("UNSUPPORTED", message);
}

export function allocateBytes(length: number): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(length);
  } catch (cause) {
    throw new IsofrontError("OUT_OF_MEMORY", `There is no memory for a file of ${length} bytes.`, { cause });
  }
}

export function viewOf({ buffer, byteOffset, byteLength }: ArrayBufferView): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Each character of `magic` is a byte. */
export function startsWith(bytes: Uint8Array, magic: string): boolean {
  return [...magic].every((character, index) => bytes[index] === character.charCodeAt(0));
}

/** Text is written as UTF-8. */
export function join(parts: Iterable<string | ArrayBufferView>): Uint8Array {
  const pieces = Array.from(parts, (part) => (typeof part === "string" ? encodeText(part) : bytesOf(part)));
  const whole = allocateBytes(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

/** The byte that ends the lines of a header: a line feed, or a carriage return if the first line has only that. */
export function lineEndOf(bytes: Uint8Array): number {
  const first = bytes.findIndex((byte) => byte === 10 || byte === 13);
  return bytes[first] === 13 && bytes[first + 1] !== 10 ? 13 : 10;
}

/** The start of a text that is in UTF-16, as UTF-8. Any other bytes are returned themselves. */
export function asUtf8(bytes: Uint8Array): Uint8Array {
  const littleEndian = ["\xff\xfe", "N\0R\0R\0D\0"].some((start) => startsWith(bytes, start));
  if (!littleEndian && !["\xfe\xff", "\0N\0R\0R\0D"].some((start) => startsWith(bytes, start))) return bytes;
  const [view, length] = [viewOf(bytes), Math.min(bytes.length >> 1, MAX_UTF16)];
  const text = Array.from({ length }, (_, i) => String.fromCharCode(view.getUint16(2 * i, littleEndian))).join("");
  // An MRC file that is 65279 or 65534 voxels wide starts like such a text, but goes on with a zero.
  return text[1] === "\0" ? bytes : encodeText(text);
}

/** The bytes of the data file that a header names, or nothing if it names none. */
export function detachedData(format: string, name: string | undefined, data?: Uint8Array): Uint8Array | undefined {
  if (name === undefined && data) {
    refuse("INVALID_OPTION", "data", `left out, since the ${format} file holds its own data`, data);
  }
  if (name === undefined || data) return data;
  throw unsupported(
    `The ${format} header's data are in another file, ${show(name)}. Give its bytes as the option data.`,
  );
}
