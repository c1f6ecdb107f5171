// The bytes of a file, and what can be wrong with them.
import { IsofrontError } from "../error.js";
import { encodeText } from "../text.js";

/** The most data that a file may hold. */
export const MAX_BYTES = 2 ** 32;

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
