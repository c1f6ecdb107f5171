// Turns an embedded module back into its bytes.
import inflaterModule from "../../core/inflate.bin";

const PAGE_BYTES = 2 ** 16;

/** The exports of crates/inflate. */
interface Inflater {
  memory: WebAssembly.Memory;
  inflate(start: number, deflated: number, inflated: number): void;
}

/** What some hosts have that is faster than our own loops, which start cold. */
interface Host {
  Uint8Array: { fromBase64?(text: string): Uint8Array<ArrayBuffer> };
  Buffer?: { from(text: string, encoding: "base64"): Uint8Array<ArrayBuffer> };
  process?: {
    getBuiltinModule?(
      name: "zlib",
    ): { inflateRawSync?(bytes: Uint8Array, options: object): Uint8Array<ArrayBuffer> } | undefined;
  };
}

const host = globalThis as unknown as Host;
let compiled: WebAssembly.Module | undefined;

function fromBase64(base64: string): Uint8Array<ArrayBuffer> {
  const native = host.Uint8Array.fromBase64?.(base64) ?? host.Buffer?.from(base64, "base64");
  if (native) return native;
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** The text is in base64. It holds the length of the module, in four little-endian bytes, and then the module, deflated. */
export function inflate(embedded: string): Uint8Array<ArrayBuffer> {
  const bytes = fromBase64(embedded);
  const [length, deflated] = [new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true), bytes.subarray(4)];
  const native = host.process?.getBuiltinModule?.("zlib")?.inflateRawSync?.(deflated, { chunkSize: length + 1 });
  if (native) return native;
  compiled ??= new WebAssembly.Module(fromBase64(inflaterModule));
  const inflater = new WebAssembly.Instance(compiled).exports as unknown as Inflater;
  // The inflater reads a whole word at a time, and so up to four bytes past the end.
  const padded = deflated.length + 4;
  const start = PAGE_BYTES * inflater.memory.grow(Math.ceil((padded + length) / PAGE_BYTES));
  new Uint8Array(inflater.memory.buffer, start).set(deflated);
  inflater.inflate(start, padded, length);
  return new Uint8Array(inflater.memory.buffer, start + padded, length);
}
