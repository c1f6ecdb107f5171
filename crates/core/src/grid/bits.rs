use crate::simd::at_mut;
use std::ops::Range;

/// One bit per node, in rows that each start a new word. Bits past the end of a row are zero.
#[derive(Clone, Default)]
pub struct Bits {
    words: Vec<u64>,
    words_per_row: usize,
}

impl Bits {
    pub fn new(rows: usize, row_len: usize) -> Self {
        let words_per_row = row_len.div_ceil(64);
        Self { words: vec![0; rows * words_per_row], words_per_row }
    }

    /// Becomes some runs of the rows of another.
    pub fn copy_rows(&mut self, other: &Self, runs: &[Range<usize>]) {
        let len = other.words_per_row;
        self.words_per_row = len;
        self.words.clear();
        runs.iter().for_each(|rows| self.words.extend_from_slice(&other.words[rows.start * len..rows.end * len]));
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.words_per_row..][..self.words_per_row]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.words_per_row..][..self.words_per_row]
    }

    #[inline(always)]
    pub fn toggle(&mut self, row: usize, column: usize) {
        self.words[row * self.words_per_row + column / 64] ^= 1 << (column % 64);
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, column: usize) {
        *at_mut(&mut self.words, row * self.words_per_row + column / 64) |= 1 << (column % 64);
    }

    pub fn clear(&mut self) {
        self.words.fill(0);
    }

    #[inline(always)]
    pub fn get(row: &[u64], column: usize) -> bool {
        row[column / 64] >> (column % 64) & 1 == 1
    }

    /// The bits of word `word` that stand for the first `len` columns.
    #[inline(always)]
    pub fn first_columns(len: usize, word: usize) -> u64 {
        match len.saturating_sub(word * 64) {
            left @ 0..64 => (1 << left) - 1,
            _ => u64::MAX,
        }
    }
}

/// The columns of the set bits in word number `word` of a row, in increasing order.
#[inline(always)]
pub fn ones(word: usize, mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let column = (bits != 0).then(|| word * 64 + bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        column
    })
}

/// The maximal spans of set bits in a row.
#[inline(always)]
pub fn runs(row: &[u64]) -> impl Iterator<Item = Range<usize>> {
    // The first column from `from` on whose bit differs from those of `skipped`.
    let seek = move |from: usize, skipped: u64| {
        let mut word = from / 64;
        let mut bits = (row.get(word)? ^ skipped) & u64::MAX << (from % 64);
        while bits == 0 {
            word += 1;
            bits = row.get(word)? ^ skipped;
        }
        Some(64 * word + bits.trailing_zeros() as usize)
    };
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = seek(end, 0)?;
        end = seek(start, u64::MAX).unwrap_or(64 * row.len());
        Some(start..end)
    })
}

/// The words that a span of columns touches, each with the bits of it that the span covers.
#[inline(always)]
pub fn span_words(Range { start, end }: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
    (start / 64..end.div_ceil(64))
        .map(move |word| (word, Bits::first_columns(end, word) & !Bits::first_columns(start, word)))
}

/// Sets the bits of a span of columns in a row.
#[inline(always)]
pub fn set_span(row: &mut [u64], columns: Range<usize>) {
    span_words(columns).for_each(|(word, bits)| row[word] |= bits);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_give_back_the_spans_that_were_set_across_words() {
        let (spans, mut row) = ([0..1, 5..64, 65..129, 190..256], [0; 4]);
        spans.iter().for_each(|span| set_span(&mut row, span.clone()));
        assert_eq!(runs(&row).collect::<Vec<_>>(), spans);
        let columns = row.iter().enumerate().flat_map(|(word, &bits)| ones(word, bits));
        assert!(columns.eq(spans.into_iter().flatten()));
    }
}
