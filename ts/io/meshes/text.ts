// The lines and the numbers of a mesh that is stored as text.
import { show } from "../../check.js";
import { decodeText } from "../../text.js";
import { damaged, join, startsWith, viewOf } from "../bytes.js";

/** The bytes that are decoded at a time, since a string cannot hold a large file. */
const PIECE = 2 ** 22;

/** Text that has the byte-order mark of UTF-16, as UTF-8. Any other bytes are returned themselves. */
export function fromUtf16(bytes: Uint8Array): Uint8Array {
  const [isLittle, view] = [startsWith(bytes, "\xff\xfe"), viewOf(bytes)];
  if (!isLittle && !startsWith(bytes, "\xfe\xff")) return bytes;
  // Only names and comments can hold more than ASCII.
  return new Uint8Array((bytes.length >> 1) - 1).map((_, i) => Math.min(view.getUint16(2 * i + 2, isLittle), 127));
}

/** The words of each line that has any, and its number. */
export function* wordsOf(bytes: Uint8Array, firstLine = 1): Generator<[string[], number]> {
  let [line, carried] = [firstLine - 1, ""];
  for (let start = 0, end = PIECE; start < bytes.length; start = end, end += PIECE) {
    while (end < bytes.length && !(bytes[end - 1] === 10 || (bytes[end - 1] === 13 && bytes[end] !== 10))) end++;
    const lines = decodeText(bytes.subarray(start, end)).split(/\r\n?|\n/);
    if (end < bytes.length) lines.pop();
    for (const own of lines) {
      line++;
      const text = (carried + own).trim();
      // A backslash at the end of a line of numbers joins it to the next.
      carried = text.endsWith("\\") && /^[vf]\s/.test(text) ? `${text.slice(0, -1)} ` : "";
      if (text && !carried) yield [text.split(/\s+/), line];
    }
  }
}

export function numberAt(format: string, word: string | undefined, line: number): number {
  const value = Number(word);
  if (Number.isFinite(value) && word !== "") return value;
  const hint = /^-?\d+,\d/.test(word ?? "") ? ". Export it again with a decimal point" : "";
  throw damaged(
    format,
    `line ${line} ${word === undefined ? "ends too soon" : `has ${show(word)} for a number`}${hint}`,
  );
}

/** A line for each three items, many lines at a time. */
export function linesOfThree(start: string, items: ArrayLike<number>, text: (item: number) => number): Uint8Array[] {
  return Array.from({ length: Math.ceil(items.length / 3000) }, (_, block) => {
    let lines = "";
    for (let at = 3000 * block; at < Math.min(3000 * (block + 1), items.length); at += 3)
      lines += `${start} ${text(items[at])} ${text(items[at + 1])} ${text(items[at + 2])}\n`;
    return join([lines]);
  });
}
