// UTF-8, also on a host without TextEncoder and TextDecoder, such as jsdom. There the functions for URIs do the work.

export function encodeText(text: string): Uint8Array {
  if (typeof TextEncoder === "function") return new TextEncoder().encode(text);
  const bytes = encodeURIComponent(text.replace(/\p{Surrogate}/gu, "\uFFFD")).match(/%..|./g) ?? [];
  return Uint8Array.from(bytes, (byte) => (byte.length > 1 ? Number.parseInt(byte.slice(1), 16) : byte.charCodeAt(0)));
}

/** A byte-order mark at the start is left out, and bytes that are not UTF-8 become replacement characters. */
export function decodeText(bytes: Uint8Array): string {
  // Browsers refuse to decode shared memory, so the decoder gets a copy.
  if (typeof TextDecoder === "function") return new TextDecoder().decode(new Uint8Array(bytes));
  const escaped = Array.from(bytes, (byte) => (byte < 128 ? String.fromCharCode(byte) : `\u0100${byte.toString(16)}`));
  const text = escaped.join("").replace(/(\u0100..)+/g, (run) => {
    try {
      return decodeURIComponent(run.replaceAll("\u0100", "%"));
    } catch {
      return "\uFFFD";
    }
  });
  return text.replace(/^\uFEFF/, "");
}
