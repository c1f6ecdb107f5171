// The bytes of a checkpoint. docs/flow.md gives the format, and every version of it must stay readable.
import { isRecord, refuse, show, typeName } from "../check.js";
import { checksum } from "../checksum.js";
import { IsofrontError } from "../error.js";
import { decodeText, encodeText } from "../text.js";

const MAGIC = "ISOFLOW\n";
const VERSION = 3;
/** Where the version, the length of the description and the count of the numbers are, and where those end. */
const [AT_VERSION, AT_TEXT_LENGTH, AT_COUNT, HEADER] = [8, 12, 16, 20];

export interface Checkpoint {
  description: Record<string, unknown>;
  numbers: Float64Array;
}

export function damaged(why: string, cause?: unknown): IsofrontError {
  return new IsofrontError("INVALID_FILE", `The checkpoint is damaged: ${why}. Use an earlier one.`, { cause });
}

/** Undefined if JSON cannot hold it. */
export function storable(meta: unknown): unknown {
  try {
    return JSON.parse(JSON.stringify(meta, (_, value) => (typeof value === "bigint" ? String(value) : value)));
  } catch {
    return undefined;
  }
}

export function encodeCheckpoint({ description, numbers }: Checkpoint): Uint8Array {
  const text = encodeText(JSON.stringify(description));
  const start = HEADER + text.length;
  const bytes = new Uint8Array(start + 8 * numbers.length + 4);
  const view = new DataView(bytes.buffer);
  bytes.set(encodeText(MAGIC));
  view.setUint32(AT_VERSION, VERSION, true);
  view.setUint32(AT_TEXT_LENGTH, text.length, true);
  view.setUint32(AT_COUNT, numbers.length, true);
  bytes.set(text, HEADER);
  for (let i = 0; i < numbers.length; i++) view.setFloat64(start + 8 * i, numbers[i], true);
  view.setUint32(bytes.length - 4, checksum(bytes.subarray(0, -4)), true);
  return bytes;
}

function checkBytes(given: unknown): Uint8Array {
  if (typeName(given) === "Uint8Array") return given as Uint8Array;
  if (typeName(given) === "ArrayBuffer") return new Uint8Array(given as ArrayBuffer);
  return refuse("INVALID_FILE", "A checkpoint", "the Uint8Array that save returned, or an ArrayBuffer of it", given);
}

export function decodeCheckpoint(given: unknown): Checkpoint & { version: number } {
  const bytes = checkBytes(given);
  const first = String.fromCharCode(...bytes.subarray(0, MAGIC.length));
  if (!MAGIC.startsWith(first)) {
    throw new IsofrontError("INVALID_FILE", `These bytes are not a flow's checkpoint: they start with ${show(first)}.`);
  }
  if (bytes.length < HEADER + 4) throw damaged(`it has only ${bytes.length} bytes`);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [version, textLength, count, sum] = [AT_VERSION, AT_TEXT_LENGTH, AT_COUNT, bytes.length - 4].map((at) =>
    view.getUint32(at, true),
  );
  if (version > VERSION) {
    const message = `The checkpoint has version ${version}, and this isofront reads up to ${VERSION}. Upgrade isofront.`;
    throw new IsofrontError("UNSUPPORTED", message);
  }
  const start = HEADER + textLength;
  const length = start + 8 * count + 4;
  if (bytes.length !== length) throw damaged(`it has ${bytes.length} bytes, and should have ${length}`);
  if (sum !== checksum(bytes.subarray(0, -4))) throw damaged("its checksum is wrong");
  if (version === 0) throw damaged("its version is 0");

  let description: unknown;
  try {
    description = JSON.parse(decodeText(bytes.subarray(HEADER, start)));
  } catch (cause) {
    throw damaged("its description is not JSON", cause);
  }
  if (!isRecord(description)) throw damaged("its description is not an object");
  const numbers = new Float64Array(count);
  for (let i = 0; i < count; i++) numbers[i] = view.getFloat64(start + 8 * i, true);
  return { description, numbers, version };
}
