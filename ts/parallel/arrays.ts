// Copies of large arrays that do not hold up the calling thread.
import { typeName } from "../check.js";
import { holdsBigInts, reader } from "../core/transfer.js";
import { IsofrontError } from "../error.js";
import type { Task, Values } from "./protocol.js";

/** The values that are copied at a time. */
const COPY_LENGTH = 2 ** 18;

const TYPES = {
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
};

/** Awaited between stretches of work. It throws if the call has been stopped. */
export type Yield = () => Promise<void>;

export function isShared(data: unknown): data is Values {
  return ArrayBuffer.isView(data) && typeName(data.buffer) === "SharedArrayBuffer";
}

/** That of `like`, or doubles if it is a plain array. */
export function typeOfCopy(like: ArrayLike<unknown>): Float64ArrayConstructor {
  return (TYPES[typeName(like) as keyof typeof TYPES] ?? Float64Array) as Float64ArrayConstructor;
}

export function allocateAs<T extends Values>(like: T | ArrayLike<unknown>, length: number, shared = false): T {
  const Type = typeOfCopy(like);
  try {
    const bytes = length * Type.BYTES_PER_ELEMENT;
    return new Type(shared ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes)) as Values as T;
  } catch (cause) {
    throw new IsofrontError("OUT_OF_MEMORY", `There is no memory for a copy of ${length} values. Use fewer workers.`, {
      cause,
    });
  }
}

/** Both are typed arrays of one type. */
export async function copyInto(target: Values, at: number, source: Values, yieldIfDue: Yield): Promise<void> {
  for (let done = 0; done < source.length; done += COPY_LENGTH) {
    (target as Float64Array).set((source as Float64Array).subarray(done, done + COPY_LENGTH), at + done);
    await yieldIfDue();
  }
}

/** Fills `copy` from the index `from` of an input. A plain array is checked on the way, as a mask's if the task is one. */
export async function copyInput(
  { data, task }: { data: ArrayLike<unknown>; task: Task },
  from: number,
  copy: Float64Array,
  yieldIfDue: Yield,
): Promise<void> {
  const isMask = task.kind === "mask";
  const source = reader(isMask ? "mask.data" : "field.data", data, task.axes, isMask);
  for (let done = 0; done < copy.length; done += COPY_LENGTH) {
    const part = copy.subarray(done, done + COPY_LENGTH);
    if (holdsBigInts(data)) part.set(data.subarray(from + done, from + done + part.length) as Values as Float64Array);
    else source.read(from + done, part);
    await yieldIfDue();
  }
}
