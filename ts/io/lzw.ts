// TIFF's LZW, whose codes have 9 to 12 bits and fill each byte from the top.
import { allocateBytes, damaged } from "./bytes.js";

const [CLEAR, END, FIRST_FREE, TABLE_SIZE] = [256, 257, 258, 4096];

/** Where the string of each code starts in the output. It ends one byte after the start of the next code's string. */
const starts = new Uint32Array(TABLE_SIZE + 1);

export function expandLzw(stored: Uint8Array, size: number): Uint8Array<ArrayBuffer> {
  const bytes = allocateBytes(size);
  let [at, held, heldBits, width, next] = [0, 0, 0, 9, FIRST_FREE];
  for (let done = 0; done < size; ) {
    for (; heldBits < width; heldBits += 8) held = (held << 8) | stored[at++];
    heldBits -= width;
    const code = (held >>> heldBits) & ((1 << width) - 1);
    if (at > stored.length || code === END) throw damaged("TIFF", "a strip or tile ends early");
    if (code === CLEAR) {
      [width, next] = [9, FIRST_FREE];
      continue;
    }
    if (code >= next) throw damaged("TIFF", "a strip or tile cannot be expanded");
    if (next <= TABLE_SIZE) starts[next++] = done;
    if (next === 1 << width && width < 12) width++;
    if (code < CLEAR) bytes[done++] = code;
    // The newest string ends with its own first byte, so it must be copied in order.
    else for (let from = starts[code], last = starts[code + 1]; from <= last; from++) bytes[done++] = bytes[from];
  }
  return bytes;
}
