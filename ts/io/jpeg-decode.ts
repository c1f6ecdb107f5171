// The samples of a JPEG file, from the module of crates/jpeg.
import jpegModule from "../../core/jpeg.bin";
import { inflate } from "../core/inflate.js";
import { decodeText } from "../text.js";
import { damaged } from "./bytes.js";
import type { Picture } from "./picture.js";

/** The exports of crates/jpeg. */
interface Decoder {
  memory: WebAssembly.Memory;
  decode(length: number, channels: number): void;
}

let compiled: WebAssembly.Module | undefined;

/** `parts` make up the file, whose header gives the shape and the number of channels. */
export function decodeJpeg(parts: Uint8Array[], shape: number[], channels: number): Picture {
  const visit: Picture["visit"] = (see) => {
    let pixel = 0;
    const bytesAt = (start: number, length: number): Uint8Array =>
      new Uint8Array(decoder.memory.buffer, start >>> 0, length);
    const host = {
      fill(start: number): void {
        for (const part of parts) {
          bytesAt(start, part.length).set(part);
          start += part.length;
        }
      },
      row(start: number, length: number): void {
        const samples = bytesAt(start, length);
        for (let at = 0; at < length; at += channels) see(pixel++, samples, at);
      },
      fail(start: number, length: number): never {
        throw new Error(decodeText(bytesAt(start, length)).trim());
      },
    };
    compiled ??= new WebAssembly.Module(inflate(jpegModule));
    const decoder = new WebAssembly.Instance(compiled, { host }).exports as unknown as Decoder;
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    try {
      decoder.decode(length, channels);
    } catch (cause) {
      throw damaged("JPEG", "it cannot be decoded", cause);
    }
    if (pixel !== shape[0] * shape[1]) throw damaged("JPEG", "its frames differ in size");
  };
  return { shape, depth: 8, channels, visit };
}
