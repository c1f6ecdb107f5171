//! The unsigned distances of the latest few slices, which wait here until nothing can lower them any more.

use crate::grid::{Bits, Lattice, padded};
use wide::f64x2;

/// Values before each row, which stay infinite, so that a vector can be loaded one node off either end.
const GHOSTS: usize = 2;

/// Slices are numbered on past the ends of a periodic axis. A node that has not been measured is infinite.
pub struct Window<const D: usize> {
    pub distances: Vec<f64>,
    /// For each pair of `distances`, the offsets to the closest points. Empty if those are not wanted.
    pub to_feet: Vec<[f64x2; D]>,
    /// For each row, a bit for each four nodes that have been measured.
    pub measured: Bits,
    slots: i32,
    rows: usize,
    /// The length of a row, up to a multiple of four.
    pub row_len: usize,
    slice_step: usize,
}

impl<const D: usize> Window<D> {
    pub fn new(lattice: &Lattice<D>, slots: usize, with_feet: bool) -> Self {
        let (rows, row_len) = (lattice.rows_per_slice(), lattice.row_len().next_multiple_of(4));
        let slice_step = padded::<f64>(rows * (GHOSTS + row_len) + GHOSTS);
        let len = slots.saturating_mul(slice_step);
        Self {
            distances: vec![f64::INFINITY; len],
            to_feet: vec![[f64x2::ZERO; D]; if with_feet { len / 2 } else { 0 }],
            measured: Bits::new(slots * rows, row_len / 4),
            slots: slots as i32,
            rows,
            row_len,
            slice_step,
        }
    }

    /// The fraction of a slice in the place of a node.
    #[inline(always)]
    pub fn slice_start(&self, slice: i32) -> usize {
        slice.rem_euclid(self.slots) as usize * self.slice_step
    }

    /// The fraction of a row in the place of a node. It is even.
    #[inline(always)]
    pub fn row_start(&self, row: usize) -> usize {
        row * (GHOSTS + self.row_len) + GHOSTS
    }

    /// The row of `measured` for the first row of a slice.
    #[inline(always)]
    pub fn first_row(&self, slice: i32) -> usize {
        slice.rem_euclid(self.slots) as usize * self.rows
    }

    /// Makes a slice infinite again.
    pub fn clear(&mut self, slice: i32) {
        let start = self.slice_start(slice);
        self.distances[start..][..self.slice_step].fill(f64::INFINITY);
    }

    /// The distances and the offsets of the row that starts at a place.
    #[inline(always)]
    pub fn row_mut(&mut self, start: usize) -> (&mut [[f64; 2]], &mut [[f64x2; D]]) {
        let to_feet = self.to_feet.get_mut(start / 2..(start + self.row_len) / 2).unwrap_or_default();
        (self.distances[start..][..self.row_len].as_chunks_mut().0, to_feet)
    }
}
