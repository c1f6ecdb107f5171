// The bytes of the core, which the bundle carries packed.
import embedded from "../../core/packed.txt";

export function embeddedBytes(): Uint8Array<ArrayBuffer> {
  const [size, unpacker, packed] = embedded.split(" ");
  const code = Uint8Array.from(atob(unpacker), (character) => character.charCodeAt(0));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(code));
  const { memory, unpack } = exports as { memory: WebAssembly.Memory; unpack(...layout: number[]): void };
  const start = 2 ** 16 * memory.grow(Math.ceil((packed.length + Number(size)) / 2 ** 16) + 1);
  new TextEncoder().encodeInto(packed, new Uint8Array(memory.buffer, start));
  unpack(start, packed.length, Number(size));
  return new Uint8Array(memory.buffer, start + packed.length, Number(size));
}
