//! Unpacks the embedded core, which `scripts/pack.ts` packs. Under gzip alone a bundle would be twice as large. LZMA,
//! or this same work in cold JavaScript, would double the time of a first call.
//!
//! The format is LZ77 without a window. The byte before a token chooses the token's Huffman code, which suits bytecode.
//! Bits come lowest first: the code for each byte, the lengths of all the codes, and the tokens.
#![cfg_attr(target_arch = "wasm32", no_std)]

/// A token is a byte, or the length of a match: at a new distance, at the last one, or at the one before that.
const TOKENS: usize = 256 + 3 * LENGTH_SLOTS;
const LENGTH_SLOTS: usize = 32;
const SHORTEST_MATCH: usize = 2;
/// The codes for tokens come first, then those for distances: after a match of 2, 3, 4 or more bytes.
const TOKEN_CODES: usize = 64;
const DISTANCE_CODES: usize = 4;
const LONGEST_WORD: usize = 12;
/// Matches are copied this many bytes at a time, so the output has as many to spare.
const RUN: usize = 16;

/// For any next bits, a symbol and the length of its word.
type Code = [u16; 1 << LONGEST_WORD];

#[inline(never)]
fn build(code: &mut Code, lengths: &[u8]) {
    let mut word = 0u32;
    for length in 1..=LONGEST_WORD {
        for (symbol, _) in lengths.iter().enumerate().filter(|&(_, &own)| own as usize == length) {
            let first = (word.reverse_bits() >> (32 - length)) as usize;
            code.iter_mut().skip(first).step_by(1 << length).for_each(|entry| *entry = (16 * symbol + length) as u16);
            word += 1;
        }
        word *= 2;
    }
}

struct Bits<'a> {
    bytes: &'a [u8],
    place: usize,
}

impl Bits<'_> {
    #[inline(always)]
    fn peek(&self, count: usize) -> usize {
        let next = self.bytes.get(self.place / 8..).and_then(<[u8]>::first_chunk).copied().unwrap_or_default();
        (u32::from_le_bytes(next) as usize >> (self.place % 8)) & ((1 << count) - 1)
    }

    #[inline(always)]
    fn take(&mut self, count: usize) -> usize {
        let bits = self.peek(count);
        self.place += count;
        bits
    }

    #[inline(always)]
    fn symbol(&mut self, code: &Code) -> usize {
        let entry = code[self.peek(LONGEST_WORD)] as usize;
        self.place += entry % 16;
        entry / 16
    }

    /// A number is a slot, for its size and its first three bits, and then its other bits.
    #[inline(always)]
    fn number(&mut self, slot: usize) -> usize {
        if slot < 8 { slot } else { ((4 + slot % 4) << (slot / 4 - 1)) + self.take(slot / 4 - 1) }
    }
}

fn expand(mut bits: Bits, output: &mut [u8]) -> Option<()> {
    let choices: [u8; 256] = core::array::from_fn(|_| bits.take(6) as u8);
    // A symbol's length is in a code that is chosen by the length that it had in the code before.
    let mut length_codes = [[0; _]; LONGEST_WORD + 1];
    for code in &mut length_codes {
        build(code, &[0; LONGEST_WORD + 1].map(|_| bits.take(4) as u8));
    }
    let (mut codes, mut lengths) = ([[0; _]; TOKEN_CODES + DISTANCE_CODES], [0; TOKENS]);
    for code in &mut codes {
        for length in &mut lengths {
            *length = bits.symbol(length_codes.get(*length as usize)?) as u8;
        }
        build(code, &lengths);
    }

    let (mut written, mut byte, mut last, mut before) = (0, 0, 1, 1);
    while written + RUN < output.len() {
        let token = bits.symbol(&codes[choices[byte as usize] as usize % TOKEN_CODES]);
        if token < 256 {
            byte = token as u8;
            output[written] = byte;
            written += 1;
            continue;
        }
        let more = bits.number(token % LENGTH_SLOTS);
        match (token - 256) / LENGTH_SLOTS {
            0 => {
                let slot = bits.symbol(&codes[TOKEN_CODES + more.min(DISTANCE_CODES - 1)]);
                (last, before) = (bits.number(slot), last);
            }
            1 => {}
            _ => (last, before) = (before, last),
        }
        let end = written + SHORTEST_MATCH + more;
        while written < end {
            let run: [u8; RUN] = *output.get(written - last..)?.first_chunk()?;
            *output.get_mut(written..)?.first_chunk_mut()? = run;
            written += if last < RUN { last } else { RUN };
        }
        (written, byte) = (end, *output.get(end - 1)?);
    }
    Some(())
}

/// Turns base64 into bytes, in place.
fn decode(text: &mut [u8]) {
    let mut values = [0; 256];
    for (value, digit) in (b'A'..=b'Z').chain(b'a'..=b'z').chain(b'0'..=b'9').chain(*b"+/").enumerate() {
        values[digit as usize] = value as u32;
    }
    for group in 0..text.len() / 4 {
        let value = |digit: usize| values[text[4 * group + digit] as usize] << (26 - 6 * digit);
        let bytes = (value(0) | value(1) | value(2) | value(3)).to_be_bytes();
        text[3 * group..][..4].copy_from_slice(&bytes);
    }
}

/// Expands `length` characters of base64 into the `size` bytes that follow them.
///
/// # Safety
/// Both, and 16 bytes more, must be in memory that nothing else uses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn unpack(start: *mut u8, length: usize, size: usize) {
    // SAFETY: the caller vouches for it.
    let memory = unsafe { core::slice::from_raw_parts_mut(start, length + size + RUN) };
    let (bytes, output) = memory.split_at_mut(length);
    decode(bytes);
    expand(Bits { bytes, place: 0 }, output);
}

#[cfg(target_arch = "wasm32")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    core::arch::wasm32::unreachable()
}
