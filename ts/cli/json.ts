// Reads JSON as editors save it.
import { IsofrontError } from "../index.js";
import { readInput } from "./files.js";

const LARGEST = 2 ** 26;

/** JSON starts with ASCII, so where there is no byte-order mark, the place of a zero shows UTF-16. */
function encodingOf([first, second]: Uint8Array): string {
  return first === 0xfe || first === 0 ? "utf-16be" : first === 0xff || second === 0 ? "utf-16le" : "utf-8";
}

export function readJson(path: string): unknown {
  const refuse = (reason: string): never => {
    throw new IsofrontError("INVALID_FILE", `${path} ${reason}.`);
  };
  const bytes = readInput(path);
  if (bytes.length > LARGEST) refuse("is over the limit of 64 MiB for a case");
  let text = "";
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    refuse("is not text in UTF-8 or UTF-16. Save it as UTF-8");
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const [reason, position] = (error as Error).message.split(/ (?:in|after) JSON at position (\d+)/);
    const before = text.slice(0, Number(position)).split(/\r\n|\r|\n/);
    const place = position ? ` at line ${before.length}, column ${before[before.length - 1].length + 1}` : "";
    return refuse(`is not valid JSON${place}: ${reason.replace(/ is not valid JSON$/, "").replace(/\s+/g, " ")}`);
  }
}
