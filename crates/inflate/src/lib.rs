//! Inflates the embedded core (RFC 1951) where the host has no zlib. An inflater in JavaScript would take longer to warm up
//! than the whole first call does.
//!
//! Every page pays for this module. It is only ever given what the build has deflated, so it reports no errors, and is a
//! sixth of the size of a library's.

#![cfg(target_arch = "wasm32")]
#![no_std]

use core::arch::wasm32::unreachable;

#[panic_handler]
fn trap(_: &core::panic::PanicInfo) -> ! {
    unreachable()
}

/// The order in which a block lists the lengths of the code for its other codes' lengths.
const ORDER: [u8; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const END_OF_BLOCK: usize = 256;

struct Bits<'a> {
    bytes: &'a [u8],
    taken: usize,
}

impl Bits<'_> {
    /// At least 25 bits.
    #[inline(always)]
    fn peek(&self) -> usize {
        let Some(word) = self.bytes.get(self.taken / 8..).and_then(<[u8]>::first_chunk) else { unreachable() };
        u32::from_le_bytes(*word) as usize >> (self.taken % 8)
    }

    fn take(&mut self, count: usize) -> usize {
        let bits = self.peek() & ((1 << count) - 1);
        self.taken += count;
        bits
    }

    /// A length or a distance: the symbols come in groups of `2^group`, and each group has one more extra bit.
    fn extended(&mut self, symbol: usize, group: usize) -> usize {
        let extra = (symbol >> group).saturating_sub(1);
        ((symbol - (extra << group)) << extra) + self.take(extra)
    }
}

/// A Huffman code. For each value of as many bits as its longest word has: 16 times the symbol, plus the word's length.
struct Code {
    table: [u16; 1 << 15],
    size: usize,
}

impl Code {
    fn set(&mut self, lengths: &[u8]) {
        let mut word = 0u32;
        self.size = 1 << lengths.iter().fold(0, |longest, &length| length.max(longest));
        for length in 1..16 {
            for (symbol, _) in lengths.iter().enumerate().filter(|&(_, &own)| own == length) {
                // Words are stored from their highest bit on.
                let mut at = (word.reverse_bits() >> (32 - length)) as usize;
                while at < self.size {
                    self.table[at % (1 << 15)] = 16 * symbol as u16 + u16::from(length);
                    at += 1 << length;
                }
                word += 1;
            }
            word *= 2;
        }
    }

    #[inline(always)]
    fn read(&self, bits: &mut Bits) -> usize {
        let entry = usize::from(self.table[bits.peek() & (self.size - 1) & ((1 << 15) - 1)]);
        bits.taken += entry % 16;
        entry / 16
    }
}

/// Reads the two codes of a block that has its own.
fn read_codes(bits: &mut Bits, [symbols, distances]: &mut [Code; 2]) {
    let (count, distance_count, mut lengths) = (257 + bits.take(5), 1 + bits.take(5), [0; 512]);
    for &symbol in ORDER.iter().take(4 + bits.take(4)) {
        lengths[usize::from(symbol)] = bits.take(3) as u8;
    }
    symbols.set(&lengths[..ORDER.len()]);
    let (mut done, mut length) = (0, 0);
    while done < count + distance_count {
        let repeats;
        (length, repeats) = match symbols.read(bits) {
            16 => (length, 3 + bits.take(2)),
            17 => (0, 3 + bits.take(3)),
            18 => (0, 11 + bits.take(7)),
            own => (own as u8, 1),
        };
        lengths[done..done + repeats].fill(length);
        done += repeats;
    }
    symbols.set(&lengths[..count]);
    distances.set(&lengths[count..count + distance_count]);
}

/// Returns how much of the output is done after the block.
fn copy_block(bits: &mut Bits, [symbols, distances]: &[Code; 2], output: &mut [u8], mut done: usize) -> usize {
    loop {
        let symbol = symbols.read(bits);
        if symbol < END_OF_BLOCK {
            (output[done], done) = (symbol as u8, done + 1);
        } else if symbol == END_OF_BLOCK {
            return done;
        } else {
            let end = done + if symbol == 285 { 258 } else { 3 + bits.extended(symbol - 257, 2) };
            let symbol = distances.read(bits);
            let back = 1 + bits.extended(symbol, 1);
            while done < end {
                (output[done], done) = (output[done - back], done + 1);
            }
        }
    }
}

/// Inflates the `deflated` bytes from `start` on into the `inflated` bytes that follow them. The last four of the former
/// are padding.
///
/// # Safety
///
/// Both must lie in pages that the caller has added to the memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflate(start: *mut u8, deflated: usize, inflated: usize) {
    // SAFETY: the caller owns these bytes, and nothing in this module points into them.
    let (bytes, output) = unsafe { core::slice::from_raw_parts_mut(start, deflated + inflated) }.split_at_mut(deflated);
    let (bits, mut done) = (&mut Bits { bytes, taken: 0 }, 0);
    let mut codes = [const { Code { table: [0; 1 << 15], size: 0 } }; 2];
    while done < inflated {
        // The first bit of a block says whether it is the last.
        match bits.take(3) >> 1 {
            0 => {
                bits.taken = bits.taken.next_multiple_of(8);
                let length = bits.take(16);
                bits.take(16);
                output[done..done + length].iter_mut().for_each(|byte| *byte = bits.take(8) as u8);
                done += length;
                continue;
            }
            1 => {
                let mut lengths = [8; 288];
                lengths[144..256].fill(9);
                lengths[256..280].fill(7);
                codes[0].set(&lengths);
                codes[1].set(&[5; 30]);
            }
            _ => read_codes(bits, &mut codes),
        }
        done = copy_block(bits, &codes, output, done);
    }
}
