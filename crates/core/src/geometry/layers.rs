//! A field, two slices at a time, with a bit for each node that is inside.
//!
//! A grid of two long axes is given a middle axis of one node, so that its slices are its rows. A periodic axis is given the
//! image of its first node at its end.

use crate::Error;
use crate::grid::{Axis, BATCH, Bits, Grid, Lattice, Source, ones};
use crate::simd::{Real, Vector, at, each, fast_max, fast_min, load};

/// Values that single precision holds exactly are read in it, which halves the traffic.
#[derive(Clone, Copy)]
pub enum Values<'a> {
    Singles(&'a dyn Source<f32>),
    Doubles(&'a dyn Source<f64>),
}

pub fn sliced_lattice(grid: &Grid) -> Lattice<3> {
    let mut lattice = Lattice::<3>::new(grid);
    if lattice.axes[0].len == 1 {
        lattice.axes.swap(0, 1);
        lattice.source_axes.swap(0, 1);
    }
    lattice
}

pub struct Layers<'a> {
    source: Values<'a>,
    axes: &'a [Axis; 3],
    level: f64,
    /// The nodes along each axis, images included.
    pub shape: [usize; 3],
    /// One of these holds the even slice and then the odd one.
    singles: Vec<f32>,
    doubles: Vec<f64>,
    pub inside: Bits,
    pub missing: Bits,
    /// The flat index of the first NaN.
    pub first_missing: Option<usize>,
}

/// The bits of up to 64 values that are below `limits[1]`, and of those that are neither that nor above `limits[0]`.
#[inline(always)]
fn compare<T: Real>(values: &[T], limits: [T; 2]) -> [u64; 2] {
    let [under, level] = limits.map(T::Vector::splat);
    let vectors = || (0..64 / T::LANES).map(|i| load(&values[..64], i * T::LANES));
    // Most words lie on one side, which takes one comparison for each vector to confirm.
    let all = |sides: T::Vector| sides.to_bitmask() == (1 << T::LANES) - 1;
    let yes = under.simd_lt(level);
    if values[0] < limits[1] {
        if all(vectors().fold(yes, |sides, vector| sides.and(vector.simd_lt(level)))) {
            return [u64::MAX, 0];
        }
    } else if all(vectors().fold(yes, |sides, vector| sides.and(under.simd_lt(vector)))) {
        return [0, 0];
    }
    let [below, above] = vectors().enumerate().fold([0, 0], |bits: [u64; 2], (i, vector)| {
        let sides = [vector.simd_lt(level), under.simd_lt(vector)];
        each(|side| bits[side] | u64::from(sides[side].to_bitmask()) << (i * T::LANES))
    });
    [below, !(below | above)]
}

/// `values` goes on for a word past the end of the row.
#[inline(never)]
fn classify<T: Real>(values: &[T], len: usize, limits: [T; 2], inside: &mut [u64], missing: &mut [u64]) {
    for (word, (inside, missing)) in inside.iter_mut().zip(missing).enumerate() {
        [*inside, *missing] =
            compare(&values[64 * word..][..64], limits).map(|bits| bits & Bits::first_columns(len, word));
    }
}

impl<'a> Layers<'a> {
    pub fn new(axes: &'a [Axis; 3], source: Values<'a>, level: f64) -> Self {
        let shape: [usize; 3] = each(|axis| axes[axis].len + usize::from(axes[axis].periodic));
        let (len, bits) = (2 * shape[1] * shape[2] + 64, || Bits::new(2 * shape[1], shape[2]));
        let (singles, doubles) = match source {
            Values::Singles(_) => (vec![0.0; len], Vec::new()),
            Values::Doubles(_) => (Vec::new(), vec![0.0; len]),
        };
        Self { source, axes, level, shape, singles, doubles, inside: bits(), missing: bits(), first_missing: None }
    }

    /// Where a row of a loaded slice is among the rows that are held.
    #[inline(always)]
    pub fn row(&self, slice: usize, row: usize) -> usize {
        slice % 2 * self.shape[1] + row
    }

    /// Reads a slice, in place of the one two before it.
    #[inline(never)]
    pub fn load(&mut self, slice: usize) {
        let ([_, rows, len], [slices, own_rows, own_len]) = (self.shape, each(|axis| self.axes[axis].len));
        let (mut row, single_level) = (0, self.level as f32);
        let single_level = if f64::from(single_level) < self.level { single_level.next_up() } else { single_level };
        while row < rows {
            let count = if len > own_len {
                1
            } else {
                (2 * BATCH / len + 1).min(if row < own_rows { own_rows - row } else { 1 })
            };
            let (start, first) = ((slice % slices * own_rows + row % own_rows) * own_len, self.row(slice, row));
            let (read, last) = (first * len..first * len + count * own_len, (first + 1) * len - 1);
            match self.source {
                Values::Singles(source) => {
                    source.read(start, &mut self.singles[read]);
                    self.singles[last] = self.singles[first * len + (len - 1) % own_len];
                }
                Values::Doubles(source) => {
                    source.read(start, &mut self.doubles[read]);
                    self.doubles[last] = self.doubles[first * len + (len - 1) % own_len];
                }
            }
            for held in first..first + count {
                let (inside, missing) = (self.inside.row_mut(held), self.missing.row_mut(held));
                match self.source {
                    Values::Singles(_) => classify(
                        &self.singles[held * len..],
                        len,
                        [single_level.next_down(), single_level],
                        inside,
                        missing,
                    ),
                    Values::Doubles(_) => classify(
                        &self.doubles[held * len..],
                        len,
                        [self.level.next_down(), self.level],
                        inside,
                        missing,
                    ),
                }
                for (word, &bits) in missing.iter().enumerate() {
                    self.first_missing = self
                        .first_missing
                        .or(ones(word, bits).next().map(|column| start + (held - first) * len + column));
                }
            }
            row += count;
        }
    }

    pub fn refuse_missing(&self) -> Result<(), Error> {
        self.first_missing.map_or(Ok(()), |index| Err(Error::NotANumber(index)))
    }

    /// The value less the level, made finite, at a held row's start plus a column.
    #[inline(always)]
    pub fn value(&self, place: usize) -> f64 {
        let value = self.singles.get(place).map_or_else(|| *at(&self.doubles, place), |&single| single.into());
        fast_min(fast_max(value - self.level, -1e300), 1e300)
    }

    /// How many cells an axis has. One of a single node counts as one cell of no width.
    pub fn cells(&self, axis: usize) -> usize {
        (self.shape[axis] - 1).max(1)
    }

    /// The held rows at the corners of a row of cells.
    #[inline(always)]
    pub fn corner_rows(&self, slice: usize, row: usize) -> [usize; 4] {
        each(|i| self.row((slice + i / 2).min(self.shape[0] - 1), (row + i % 2).min(self.shape[1] - 1)))
    }

    /// For one word of a row of cells: the bits of each corner, and which cells have all of them and only some.
    #[inline(always)]
    pub fn corners(&self, bits: &Bits, rows: [usize; 4], word: usize) -> ([u64; 8], [u64; 2]) {
        let corners: [u64; 8] = each(|corner| match (bits.row(rows[corner / 2]), corner % 2) {
            (row, 0) => row[word],
            (row, _) => next_bits(row, word),
        });
        let (all, any) = corners.into_iter().fold((u64::MAX, 0), |(all, any), word| (all & word, any | word));
        (corners, [all, any & !all].map(|bits| bits & Bits::first_columns(self.shape[2] - 1, word)))
    }

    #[inline(never)]
    pub fn cell(&self, rows: [usize; 4], column: usize) -> [f64; 8] {
        each(|corner| self.value(rows[corner / 2] * self.shape[2] + column + corner % 2))
    }
}

/// A word of a row, with the bit of the next node in each place.
#[inline(always)]
fn next_bits(row: &[u64], word: usize) -> u64 {
    row[word] >> 1 | row.get(word + 1).unwrap_or(&0) << 63
}
