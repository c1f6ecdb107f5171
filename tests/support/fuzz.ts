// Changes a file at random, and checks that each result is read soundly or refused.
import { IsofrontError } from "isofront";
import { readField, writeField } from "isofront/io";
import { expect } from "vitest";
import { count, random } from "./arrays.js";

const NUMBERS = ["0", "-1", "9999999999", "1e400", "nan", "none"];
const WORDS = [...NUMBERS, " ", "\n", "(", ",", "\xff\xff", "\x7f\xf0", "\0\0\0\0", "\x01", "\x10"];

/** Returns how many of the changed files were read. `mend` may repair a file's checksums. */
export function fuzzWith(readFile, check, original, { seed, runs, mend }) {
  const next = random(seed);
  const pick = (items) => items[Math.floor(next() * items.length)];
  let read = 0;
  for (let run = 0; run < runs; run++) {
    let text = Buffer.from(original).toString("latin1");
    for (let changes = pick([1, 1, 2, 5]); changes > 0; changes--) {
      const at = Math.floor(next() * text.length);
      const word = next() < 0.5 ? pick(WORDS) : String.fromCharCode(256 * next());
      text = text.slice(0, at) + word + text.slice(at + pick([word.length, word.length, word.length, 0, 3]));
    }
    const file = Buffer.from(text, "latin1");
    mend?.(file);
    let found = null;
    try {
      found = readFile(file);
    } catch (error) {
      if (error instanceof IsofrontError) continue;
      throw new Error(`${error.stack} for ${file.toString("hex")}`);
    }
    read++;
    check(found);
  }
  return read;
}

function checkField(field) {
  expect(field.data.length).toBe(count(field.shape));
  // A slice that is not at z = 0 comes back as a volume.
  expect([field.shape, [1, 1, ...field.shape].slice(-3)]).toContainEqual(readField(writeField(field, "nrrd")).shape);
}

export const fuzz = (original, options) =>
  fuzzWith((file) => readField(file, { volume: 0 }), checkField, original, options);
