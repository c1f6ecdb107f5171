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
