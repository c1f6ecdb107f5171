//! The sign of every node, as bits.

use super::{Axis, Bits, Lattice, ones};
use crate::Error;
use crate::simd::load;
use std::ops::Range;
use wide::f64x2;

#[derive(Default)]
pub struct Signs {
    pub negative: Bits,
    pub zero: Bits,
}

impl Signs {
    pub fn new(rows: usize, row_len: usize) -> Self {
        Self { negative: Bits::new(rows, row_len), zero: Bits::new(rows, row_len) }
    }

    /// Becomes two runs of the rows of another.
    pub fn copy_rows(&mut self, other: &Self, runs: [Range<usize>; 2]) {
        self.negative.copy_rows(&other.negative, &runs);
        self.zero.copy_rows(&other.zero, &runs);
    }

    /// The negative bits and the zero bits of a row.
    #[inline(always)]
    pub fn row(&self, row: usize) -> [&[u64]; 2] {
        [self.negative.row(row), self.zero.row(row)]
    }

    /// −1 below the level, 0 on it and 1 above it.
    #[inline(always)]
    pub fn side<const D: usize>(&self, lattice: &Lattice<D>, node: [usize; D]) -> f64 {
        let row = node[0] * lattice.rows_per_slice() + if D == 3 { node[1] } else { 0 };
        let [negative, zero] = self.row(row).map(|bits| i32::from(Bits::get(bits, node[D - 1])));
        f64::from(1 - zero - 2 * negative)
    }

    /// Sets a row, which must not have been set before.
    #[inline(never)]
    pub fn classify(&mut self, row: usize, values: &[f64]) -> Result<(), Error> {
        for (word, chunk) in values.chunks(64).enumerate() {
            let (negative, positive) = signs(chunk);
            let neither = !(negative | positive) & Bits::first_columns(values.len(), word);
            self.negative.row_mut(row)[word] = negative;
            if neither != 0 {
                if let Some(column) = ones(word, neither).find(|&column| values[column].is_nan()) {
                    return Err(Error::NotANumber(row * values.len() + column));
                }
                self.zero.row_mut(row)[word] = neither;
            }
        }
        Ok(())
    }
}

/// A word of a row along `axis`, with the bit of the next node in each place. A bounded row repeats its last.
#[inline(always)]
pub fn next_columns(bits: &[u64], word: usize, axis: &Axis) -> u64 {
    match bits.get(word + 1) {
        Some(next) => bits[word] >> 1 | next << 63,
        None => bits[word] >> 1 | u64::from(Bits::get(bits, axis.stored(axis.len as i32))) << ((axis.len - 1) % 64),
    }
}

/// The negative bits and the positive bits of up to 64 values.
#[inline(always)]
fn signs(values: &[f64]) -> (u64, u64) {
    let (mut negative, mut positive) = (0, 0);
    if let Ok(values) = <&[f64; 64]>::try_from(values) {
        // Most words lie on one side, which takes a single comparison per vector to confirm.
        let side = f64x2::splat(1f64.copysign(values[0]));
        let agree = |i| (load(values, i) * side).simd_gt(f64x2::ZERO);
        if (1..32).fold(agree(0), |all, pair| all & agree(2 * pair)).all() {
            return if values[0] < 0.0 { (u64::MAX, 0) } else { (0, u64::MAX) };
        }
    }
    let (pairs, rest) = values.as_chunks::<2>();
    for (i, pair) in pairs.iter().copied().chain(rest.iter().map(|&last| [last, 0.0])).enumerate() {
        negative |= u64::from(f64x2::from_array(pair).simd_lt(f64x2::ZERO).to_bitmask()) << (2 * i);
        positive |= u64::from(f64x2::from_array(pair).simd_gt(f64x2::ZERO).to_bitmask()) << (2 * i);
    }
    (negative, positive)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classifies_whole_words_and_tails_and_names_a_nan() {
        let mut values: Vec<f64> = (0..199)
            .map(|i| {
                if i < 64 {
                    -1.0
                } else if i < 128 {
                    5e-324
                } else {
                    [-2.0, 0.0, -0.0, 3.0][i % 4]
                }
            })
            .collect();
        let mut signs = Signs::new(2, values.len());
        signs.classify(0, &values).unwrap();
        for (column, &value) in values.iter().enumerate() {
            assert_eq!(signs.row(0).map(|bits| Bits::get(bits, column)), [value < 0.0, value == 0.0], "{column}");
        }
        values[70] = f64::NAN;
        assert_eq!(signs.classify(1, &values), Err(Error::NotANumber(199 + 70)));
    }
}
