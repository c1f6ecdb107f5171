const tables = new Map<number, Int32Array>();

function tableOf(polynomial: number): Int32Array {
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let sum = byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? polynomial : 0);
    return sum;
  });
  tables.set(polynomial, table);
  return table;
}

/** By default the CRC-32 of gzip and PNG. `before` is that of the bytes before these. */
export function checksum(bytes: Uint8Array, before = 0, polynomial = 0xedb88320): number {
  const table = tables.get(polynomial) ?? tableOf(polynomial);
  let sum = ~before;
  for (let i = 0; i < bytes.length; i++) sum = (sum >>> 8) ^ table[(sum ^ bytes[i]) & 255];
  return ~sum >>> 0;
}

/** The checksum of zlib. `before` is that of the bytes before these, or 1 at the start. */
export function adler32(bytes: Uint8Array, before: number): number {
  // The sums stay below 2³¹ for this many bytes between their reductions by the modulus.
  const [modulus, run] = [65521, 3800];
  let [low, high] = [before & 0xffff, before >>> 16];
  for (let start = 0; start < bytes.length; start += run) {
    for (let i = start, end = Math.min(start + run, bytes.length); i < end; i++) {
      low += bytes[i];
      high += low;
    }
    [low, high] = [low % modulus, high % modulus];
  }
  return high * 2 ** 16 + low;
}
