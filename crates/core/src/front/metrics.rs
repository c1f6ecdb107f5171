//! The sizes of the cells, laid out for vectors of nodes.

use super::band::Quad;
use super::scheme::REACH;
use crate::grid::Layout;
use crate::simd::{Real, Vector, at, load};
use std::ops::Range;

pub struct Metrics<T> {
    pub axes: Range<usize>,
    pub strides: [usize; 3],
    pub stretched: [bool; 3],
    /// For each cell, ghosts included.
    pub inverse_widths: [Vec<T>; 3],
}

impl<T: Real> Metrics<T> {
    pub fn new(layout: &Layout) -> Self {
        let axes = layout.lattice.axes.each_ref();
        let inverse_widths = axes.map(|axis| {
            (-(REACH as i32)..(axis.len + REACH + 4) as i32).map(|cell| T::from_f64(1.0 / axis.width(cell))).collect()
        });
        let stretched = axes.map(|axis| axis.spacing().is_none());
        Self { axes: layout.long_axes(), strides: layout.strides, stretched, inverse_widths }
    }

    /// Of the cell that starts at an offset from each node, for the vector that starts at a lane of a quad.
    #[inline(always)]
    pub fn inverse_width(&self, axis: usize, quad: &Quad, lane: usize, offset: isize) -> T::Vector {
        let (table, cell) =
            (&self.inverse_widths[axis], (quad.index[axis] as usize + REACH).wrapping_add_signed(offset));
        if axis == 2 { load(table, cell + lane) } else { T::Vector::splat(*at(table, cell)) }
    }

    /// Of the cells before and after each node.
    #[inline(always)]
    pub fn inverse_widths_around(&self, axis: usize, quad: &Quad, lane: usize) -> [T::Vector; 2] {
        [self.inverse_width(axis, quad, lane, -1), self.inverse_width(axis, quad, lane, 0)]
    }
}

/// Each vector of some quads: the quad, its first lane, and where it starts in an array with a value for each node.
#[inline(always)]
pub fn vectors<T: Real>(quads: &[Quad]) -> impl Iterator<Item = (&Quad, usize, usize)> {
    (0..4 * quads.len()).step_by(T::LANES).map(|first| (at(quads, first / 4), first % 4, first))
}
