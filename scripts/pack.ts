// Packs the core for crates/unpack, which describes the format and has the same constants. It finds the cheapest tokens
// under the codes of the pass before, several times over.

const [LENGTH_SLOTS, TOKENS, SHORTEST_MATCH] = [32, 256 + 3 * 32, 2];
const [TOKEN_CODES, DISTANCE_CODES, LONGEST_WORD] = [64, 4, 12];
const [LONGEST_MATCH, CANDIDATES, PASSES] = [SHORTEST_MATCH + 511, 1000, 4];

/** Takes a symbol of a code, and the plain bits after it. */
type Emit = (code: number, symbol: number, count?: number, bits?: number) => void;

const slotOf = (value: number): number => {
  const extra = Math.max(0, 29 - Math.clz32(value));
  return 4 * extra + (value >> extra);
};
const extraBits = (slot: number): number => Math.max(0, (slot >> 2) - 1);
const distanceCode = (length: number): number => TOKEN_CODES + Math.min(length - SHORTEST_MATCH, DISTANCE_CODES - 1);
const tables = (count: number, size: number): number[][] => Array.from({ length: count }, () => Array(size).fill(0));

function common(bytes: Uint8Array, at: number, distance: number): number {
  let length = 0;
  while (length < LONGEST_MATCH && at + length < bytes.length && bytes[at + length] === bytes[at + length - distance])
    length++;
  return length;
}

/** For each place, the distance and the length of ever longer and further matches. */
function findMatches(bytes: Uint8Array): number[][] {
  const [latest, earlier] = [new Int32Array(2 ** 24).fill(-1), new Int32Array(bytes.length)];
  return Array.from(bytes, (_, at) => {
    const [key, found] = [bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16), [] as number[]];
    [earlier[at], latest[key]] = [latest[key], at];
    for (let from = earlier[at], tries = 0, best = 2; from >= 0 && tries < CANDIDATES; from = earlier[from], tries++) {
      const length = bytes[from + best] === bytes[at + best] ? common(bytes, at, at - from) : 0;
      if (length <= best) continue;
      found.push(at - from, length);
      best = length;
    }
    return found;
  });
}

/** The cheapest tokens at these prices in bits, as a function that emits them. */
function parse(bytes: Uint8Array, matches: number[][], choices: number[], prices: number[][]): (emit: Emit) => void {
  // The best way to each place: its cost, its last token, and the two distances that it leaves.
  const cost = new Float64Array(bytes.length + 1).fill(Infinity).fill(0, 0, 1);
  const [lengths, kinds, last, before] = Array.from({ length: 4 }, () => new Int32Array(cost.length).fill(1));
  const offer = (at: number, length: number, kind: number, distance: number, price: number): void => {
    const end = at + length;
    if (cost[at] + price >= cost[end]) return;
    [cost[end], lengths[end], kinds[end]] = [cost[at] + price, length, kind];
    [last[end], before[end]] = [distance, kind === 1 ? before[at] : last[at]];
  };
  const tokenCode = (at: number): number => choices[bytes[at - 1] ?? 0];
  for (let at = 0; at < bytes.length; at++) {
    const tokens = prices[tokenCode(at)];
    const match = (kind: number, distance: number, shortest: number, longest: number): void => {
      const far = slotOf(distance);
      for (let length = shortest; length <= longest; length++) {
        const slot = slotOf(length - SHORTEST_MATCH);
        const more = kind === 0 ? prices[distanceCode(length)][far] + extraBits(far) : 0;
        offer(at, length, kind, distance, tokens[256 + LENGTH_SLOTS * kind + slot] + extraBits(slot) + more);
      }
    };
    offer(at, 1, 1, last[at], tokens[bytes[at]]);
    match(1, last[at], SHORTEST_MATCH, common(bytes, at, last[at]));
    match(2, before[at], SHORTEST_MATCH, common(bytes, at, before[at]));
    const found = matches[at];
    for (let i = 0; i < found.length; i += 2)
      match(0, found[i], i > 0 ? found[i - 1] + 1 : SHORTEST_MATCH, found[i + 1]);
  }
  const ends: number[] = [];
  for (let end = bytes.length; end > 0; end -= lengths[end]) ends.push(end);
  return (emit) => {
    const number = (code: number, first: number, value: number): void =>
      emit(code, first + slotOf(value), extraBits(slotOf(value)), value);
    for (const end of ends.toReversed()) {
      const [length, at] = [lengths[end], end - lengths[end]];
      if (length === 1) emit(tokenCode(at), bytes[at]);
      else number(tokenCode(at), 256 + LENGTH_SLOTS * kinds[end], length - SHORTEST_MATCH);
      if (kinds[end] === 0) number(distanceCode(length), 0, last[end]);
    }
  };
}

/** The lengths of Huffman's code for these counts. Rare symbols count as `least`, which rises until no word is too long. */
function huffman(counts: number[], least = 1): number[] {
  const lengths = counts.map(() => 0);
  const trees = counts.flatMap((count, symbol) =>
    count > 0 ? [{ count: Math.max(count, least), symbols: [symbol] }] : [],
  );
  while (trees.length > 0) {
    const pair = trees.sort((a, b) => b.count - a.count).splice(-2);
    const symbols = pair.flatMap((tree) => tree.symbols);
    for (const symbol of symbols) lengths[symbol]++;
    if (trees.length > 0) trees.push({ count: pair[0].count + pair[1].count, symbols });
  }
  return Math.max(...lengths) <= LONGEST_WORD ? lengths : huffman(counts, least + 1);
}

export function pack(bytes: Uint8Array): Uint8Array {
  // The commonest bytes get a code each, and the others share the last.
  const seen = new Uint32Array(256);
  for (const byte of bytes) seen[byte]++;
  const ranked = [...seen.keys()].sort((a, b) => seen[b] - seen[a]);
  const choices = Array.from(seen, (_, byte) => Math.min(ranked.indexOf(byte), TOKEN_CODES - 1));

  const empty = (): number[][] => tables(TOKEN_CODES + DISTANCE_CODES, TOKENS);
  const matches = findMatches(bytes);
  let [counts, tokens] = [empty(), (_: Emit): void => {}];
  for (let pass = 0; pass < PASSES; pass++) {
    const prices = counts.map((code) => {
      const total = code.reduce((sum, count) => sum + count + 0.3, 0);
      return code.map((count) => Math.log2(total / (count + 0.3)));
    });
    [tokens, counts] = [parse(bytes, matches, choices, prices), empty()];
    tokens((code, symbol) => counts[code][symbol]++);
  }

  const bits: number[] = [];
  const put = (count: number, value: number): void => {
    for (let bit = 0; bit < count; bit++) bits.push((value >> bit) & 1);
  };
  const writer = (codes: number[][]): Emit => {
    const words = codes.map((lengths) => {
      const own = [...lengths];
      for (let length = 1, word = 0; length <= LONGEST_WORD; length++, word *= 2)
        for (const symbol of lengths.keys()) if (lengths[symbol] === length) own[symbol] = word++;
      return own;
    });
    return (code, symbol, count = 0, value = 0) => {
      for (let bit = codes[code][symbol] - 1; bit >= 0; bit--) put(1, words[code][symbol] >> bit);
      put(count, value);
    };
  };
  const [codes, lengthCounts] = [counts.map((code) => huffman(code)), tables(LONGEST_WORD + 1, LONGEST_WORD + 1)];
  const header = (emit: Emit): void => {
    for (const [code, lengths] of codes.entries())
      for (const [symbol, length] of lengths.entries()) emit(codes[code - 1]?.[symbol] ?? 0, length);
  };
  header((code, length) => lengthCounts[code][length]++);
  const lengthCodes = lengthCounts.map((code) => huffman(code));
  for (const choice of choices) put(6, choice);
  for (const length of lengthCodes.flat()) put(4, length);
  header(writer(lengthCodes));
  tokens(writer(codes));
  // The reader looks up to four bytes ahead.
  const packed = new Uint8Array(Math.ceil(bits.length / 8) + 4);
  for (const [at, bit] of bits.entries()) packed[at >> 3] |= bit << (at & 7);
  return packed;
}
