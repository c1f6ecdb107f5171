//! The distances of one slice, and the window in which the latest few wait until nothing can lower them any more.

use crate::grid::{Bits, Lattice};
use crate::simd::{at, at_mut};
use std::ops::Range;
use wide::f64x2;

/// Values before each row, which stay infinite, so that a vector can be loaded one node off either end.
const GHOSTS: usize = 2;

/// A node that has not been measured is infinite. Those in the zone have their signs for a while, and others do not.
pub struct Slice<const D: usize> {
    /// Slices are numbered on past the ends of a periodic axis.
    pub number: i32,
    pub distances: Vec<f64>,
    /// For each pair of `distances`, the offsets from the nodes to their closest points. Empty if those are not wanted.
    pub closest_point_offsets: Vec<[f64x2; D]>,
    /// For each row, a bit for each four nodes that have been measured.
    pub measured: Bits,
    /// The length of a row, up to a multiple of four.
    pub row_len: usize,
    /// The row and the column of each node that is too far from the interface, and the most that it may hold.
    pub caps: Vec<([usize; 2], f64)>,
    /// The runs of quads that are near the interface, each with its row.
    pub zone: Vec<(usize, Range<usize>)>,
}

impl<const D: usize> Slice<D> {
    #[inline(never)]
    pub fn new(lattice: &Lattice<D>, with_points: bool) -> Self {
        let (rows, row_len) = (lattice.rows_per_slice(), lattice.row_len().next_multiple_of(4));
        let len = rows.saturating_mul(GHOSTS + row_len).saturating_add(GHOSTS);
        Self {
            number: 0,
            distances: vec![f64::INFINITY; len],
            closest_point_offsets: vec![[f64x2::ZERO; D]; if with_points { len / 2 } else { 0 }],
            measured: Bits::new(rows, row_len / 4),
            row_len,
            caps: Vec::new(),
            zone: Vec::new(),
        }
    }

    /// The index of a row's first node in `distances`. It is even.
    #[inline(always)]
    pub fn row_start(&self, row: usize) -> usize {
        row * (GHOSTS + self.row_len) + GHOSTS
    }

    #[inline(always)]
    pub fn distance(&self, [row, column]: [usize; 2]) -> f64 {
        *at(&self.distances, self.row_start(row) + column)
    }

    /// Brings the magnitude of a node that has been measured down to a cap. Returns whether it was above that.
    #[inline(always)]
    pub fn lower(&mut self, [row, column]: [usize; 2], cap: f64) -> bool {
        let place = self.row_start(row) + column;
        let distance = at_mut(&mut self.distances, place);
        let is_above = distance.abs() > cap && distance.is_finite();
        if is_above {
            *distance = cap;
        }
        is_above
    }

    /// The distances and the offsets of a row.
    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> (&mut [[f64; 2]], &mut [[f64x2; D]]) {
        let start = self.row_start(row);
        let offsets = self.closest_point_offsets.get_mut(start / 2..(start + self.row_len) / 2).unwrap_or_default();
        (self.distances[start..][..self.row_len].as_chunks_mut().0, offsets)
    }
}

/// Consecutive slices.
#[derive(Default)]
pub struct Window<const D: usize>(pub Vec<Slice<D>>);

impl<const D: usize> Window<D> {
    #[inline(always)]
    pub fn numbers(&self) -> Range<i32> {
        self.0.first().map_or(0..0, |first| first.number..first.number + self.0.len() as i32)
    }

    #[inline(always)]
    pub fn slice(&mut self, number: i32) -> &mut Slice<D> {
        let place = (number - self.numbers().start) as usize;
        &mut self.0[place]
    }
}
