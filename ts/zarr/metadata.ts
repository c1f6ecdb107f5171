// The JSON documents of a Zarr folder, as Python writes them.

/** A string, or a word or number outside one. */
const TOKEN = /"(?:[^"\\]|\\.)*"|-?[A-Za-z\d.+-]+/g;

/** Reads NaN as a bare word too, which JSON lacks, and gives an integer that a number would round as its digits. */
export function parseMetadata(bytes: Uint8Array): unknown {
  const isInexact = (token: string): boolean => /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  const mend = (token: string): string => (/^(NaN|-?Infinity)$/.test(token) || isInexact(token) ? `"${token}"` : token);
  return JSON.parse(new TextDecoder().decode(bytes).replace(TOKEN, mend));
}

/** The fill value in a form that zarrita reads. Null stands for zero, and version 3 may give the bits of a float. */
export function plainFill(fill: unknown, type: string): unknown {
  if (typeof fill !== "string") return fill ?? 0;
  if (/^0x([\da-f]{8}){1,2}$/i.test(fill)) {
    const bits = Buffer.from(fill.slice(2), "hex");
    const value = bits.length === 4 ? bits.readFloatBE() : bits.readDoubleBE();
    return Number.isFinite(value) ? value : String(value);
  }
  return /f/.test(type) && /^-?\d+$/.test(fill) ? Number(fill) : fill;
}
