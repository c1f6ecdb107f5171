//! Holds the slope of the result across the interface, between diagonal neighbours of opposite signs.
//!
//! The interface passes between two such nodes, so their distances cannot add up to more than their separation. No site
//! lies on a diagonal, and on rough data the discs may miss it. Both distances are then scaled down to fit.

use super::MAX_SLOPE;
use crate::distance::closest_point::slice::Slice;
use crate::grid::signs::{Signs, next_columns};
use crate::grid::{Bits, Lattice, ones};
use crate::simd::{at, each, fast_max, span};

/// A row of one of two slices.
#[derive(Clone, Copy)]
struct Row<'a> {
    /// Its number in its slice, and among all rows of the grid.
    index: usize,
    number: usize,
    /// From its first node on.
    distances: &'a [f64],
    /// 0 in the earlier slice, and 1 in the later.
    age: usize,
}

pub struct Straddles<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    signs: &'a Signs,
    /// The square of the shortest step along a row.
    squared_step: f64,
    /// The caps that have been found for the two slices.
    caps: [Vec<([usize; 2], f64)>; 2],
}

impl<'a, const D: usize> Straddles<'a, D> {
    pub fn new(lattice: &'a Lattice<D>, signs: &'a Signs) -> Self {
        let squared_step = lattice.axes[D - 1].smallest_cell().powi(2);
        Self { lattice, signs, squared_step, caps: [Vec::new(), Vec::new()] }
    }

    /// Notes the caps for the diagonals within a slice, and for those that lead to it from the one before. Both must be as
    /// they were measured.
    #[inline(never)]
    pub fn check(&mut self, before: Option<&mut Slice<D>>, slice: &mut Slice<D>) {
        self.check_slices([before.as_deref().unwrap_or(slice), slice], before.is_some());
        slice.caps.append(&mut self.caps[1]);
        before.into_iter().for_each(|before| before.caps.append(&mut self.caps[0]));
    }

    #[inline(always)]
    fn check_slices(&mut self, slices: [&Slice<D>; 2], follows_another: bool) {
        let (axes, rows, negative) = (&self.lattice.axes, self.lattice.rows_per_slice(), &self.signs.negative);
        let firsts = slices.map(|slice| axes[0].stored(slice.number) * rows);
        let row_at = |age: usize, index: usize| Row {
            index,
            number: firsts[age] + index,
            distances: &slices[age].distances[slices[age].row_start(index)..],
            age,
        };
        let is_empty = |row: usize| firsts.iter().all(|first| negative.row(first + row).iter().all(|&word| word == 0));
        let (across, mut empty) = (axes[0].width(slices[1].number - 1).powi(2), is_empty(0));
        for row in 0..rows {
            let next = if D == 3 { axes[1].stored(row as i32 + 1) } else { row };
            if std::mem::replace(&mut empty, is_empty(next)) && empty {
                continue;
            }
            if follows_another {
                self.check_rows([row_at(0, row), row_at(1, row)], across, false);
            }
            if next != row {
                let along = axes[1].width(row as i32).powi(2);
                self.check_rows([row_at(1, row), row_at(1, next)], along, false);
                for age in (0..2).filter(|_| follows_another) {
                    self.check_rows([row_at(age, row), row_at(1 - age, next)], across + along, true);
                }
            }
        }
    }

    /// Checks the diagonals between two rows that are a squared distance apart. If the rows are themselves `diagonal`
    /// neighbours, so are their nodes in the same column.
    #[inline(never)]
    fn check_rows(&mut self, rows: [Row; 2], squared_apart: f64, diagonal: bool) {
        let (axis, signs) = (&self.lattice.axes[D - 1], self.signs);
        let [a, b]: [&[u64]; 2] = each(|end| signs.negative.row(rows[end].number));
        // Across a periodic seam these read the wrong node, so that word is always looked at closely.
        let [from, to]: [&[f64]; 2] = each(|end| span(rows[end].distances, 0, axis.len + 1));
        let mut largest = 0.0;
        let mut measure = |bits: u64, word: usize, [first, second]: [usize; 2]| {
            ones(word, bits)
                .for_each(|column| largest = fast_max(largest, at(from, column + first) + at(to, column + second)));
            std::mem::take(&mut largest).powi(2)
        };
        let allowed = [squared_apart, squared_apart + self.squared_step].map(|squared| MAX_SLOPE * MAX_SLOPE * squared);
        for word in 0..a.len() {
            let within = Bits::first_columns(axis.len - usize::from(!axis.periodic), word);
            let straight = if diagonal { a[word] ^ at(b, word) } else { 0 };
            let slanted = [a[word] ^ next_columns(b, word, axis), at(b, word) ^ next_columns(a, word, axis)]
                .map(|bits| bits & within);
            if measure(straight, word, [0, 0]) > allowed[0] {
                self.cap(rows, ones(word, straight), 0, squared_apart);
            }
            for end in 0..2 {
                let at_seam = axis.periodic && word == a.len() - 1;
                if measure(slanted[end], word, [end, 1 - end]) > allowed[1] || at_seam {
                    self.cap([rows[end], rows[1 - end]], ones(word, slanted[end]), 1, squared_apart);
                }
            }
        }
    }

    /// Caps the pairs that are too far apart, between some columns of one row and those `step` further on in another.
    #[inline(never)]
    fn cap(&mut self, rows: [Row; 2], columns: impl Iterator<Item = usize>, step: i32, squared_apart: f64) {
        let axis = &self.lattice.axes[D - 1];
        for column in columns {
            let columns = [column, axis.stored(column as i32 + step)];
            let distances: [f64; 2] = each(|end| rows[end].distances[columns[end]]);
            let sum = distances[0] + distances[1];
            let allowed = MAX_SLOPE * (squared_apart + f64::from(step) * axis.width(column as i32).powi(2)).sqrt();
            let is_zero = |end: usize| Bits::get(self.signs.zero.row(rows[end].number), columns[end]);
            if sum > allowed && sum.is_finite() && !is_zero(0) && !is_zero(1) {
                (0..2).for_each(|end| {
                    self.caps[rows[end].age].push(([rows[end].index, columns[end]], distances[end] * allowed / sum))
                });
            }
        }
    }
}
