//! Rectilinear grids: uniform, periodic or stretched along each axis.
//!
//! A *slice* is the set of nodes with one index on the first axis, and a *row* is a line along the last axis.

mod axis;
mod bits;
pub mod bricks;
mod layout;
pub mod signs;
mod sort;
mod steps;
mod stream;
mod word;

pub use axis::Axis;
pub use bits::{Bits, ones, runs, set_span, span_words};
pub use layout::{Layout, Node};
pub use sort::sort_places;
pub use steps::{Step, nodes_in};
pub use stream::{BATCH, Progress, RowWriter, Sink, Source};
pub use word::WordShape;

use crate::simd::fast_min;

/// A grid of one to three axes, in the caller's units.
#[derive(Clone, Debug)]
pub struct Grid {
    pub axes: Vec<Axis>,
}

impl Grid {
    /// The axes of more than one node. The others take no part in any distance.
    fn long_axes(&self) -> impl DoubleEndedIterator<Item = (usize, &Axis)> {
        self.axes.iter().enumerate().filter(|(_, axis)| axis.len > 1)
    }

    /// Whether kernels should see this grid as a `Lattice<3>` rather than a `Lattice<2>`.
    #[inline(never)]
    pub fn is_3d(&self) -> bool {
        self.long_axes().count() == 3
    }

    /// Puts the long axes at the end of `axes`, and their numbers likewise. Returns the unit of length that they are in.
    #[inline(never)]
    fn fill_lattice(&self, axes: &mut [Axis], numbers: &mut [Option<usize>]) -> f64 {
        let unit = self.long_axes().map(|(_, axis)| axis.smallest_cell()).reduce(fast_min).unwrap_or(1.0);
        for ((number, axis), slots) in self.long_axes().rev().zip(axes.iter_mut().zip(numbers).rev()) {
            (*slots.0, *slots.1) = (axis.in_units_of(unit), Some(number));
        }
        unit
    }
}

/// A grid as kernels see it: the long axes, padded at the front to `D`, with the first node at 0 and the smallest
/// cell as the unit of length. Squared lengths then stay far from overflow whatever the caller's units are.
#[derive(Clone, Debug)]
pub struct Lattice<const D: usize> {
    pub axes: [Axis; D],
    /// The lattice's unit of length, in the caller's units.
    pub unit: f64,
    /// For each axis, its number in the caller's grid; `None` for padding.
    pub source_axes: [Option<usize>; D],
}

impl<const D: usize> Lattice<D> {
    pub fn new(grid: &Grid) -> Self {
        let (mut axes, mut source_axes) = (std::array::from_fn(|_| Axis::uniform(1, 0.0, 1.0, false)), [None; D]);
        let unit = grid.fill_lattice(&mut axes, &mut source_axes);
        Self { axes, unit, source_axes }
    }

    /// A grid whose caller's frame and units are the lattice's own.
    pub fn as_grid(&self) -> Grid {
        let mut axes = self.axes.to_vec();
        axes.iter_mut().for_each(|axis| axis.origin = 0.0);
        Grid { axes }
    }

    pub fn nodes(&self) -> usize {
        self.slices() * self.slice_len()
    }

    pub fn slices(&self) -> usize {
        self.axes[0].len
    }

    pub fn rows_per_slice(&self) -> usize {
        if D == 3 { self.axes[1].len } else { 1 }
    }

    pub fn row_len(&self) -> usize {
        self.axes[D - 1].len
    }

    pub fn slice_len(&self) -> usize {
        self.rows_per_slice() * self.row_len()
    }

    /// The node at `column` in the row numbered `row` within a slice.
    #[inline(always)]
    pub fn node(slice: usize, row: usize, column: usize) -> [usize; D] {
        let mut node = [row; D];
        node[0] = slice;
        node[D - 1] = column;
        node
    }

    pub fn flat_index(&self, node: [usize; D]) -> usize {
        (0..D).fold(0, |index, axis| index * self.axes[axis].len + node[axis])
    }

    /// The inverse of [`Self::flat_index`].
    #[inline(always)]
    pub fn node_at(&self, index: usize) -> [usize; D] {
        let row = index / self.row_len();
        Self::node(row / self.rows_per_slice(), row % self.rows_per_slice(), index % self.row_len())
    }

    #[inline(always)]
    pub fn position(&self, node: [usize; D]) -> [f64; D] {
        crate::simd::each(|axis| self.axes[axis].position(node[axis] as i32))
    }

    /// Stores a position as a point of the caller's grid, which has these axes.
    #[inline(always)]
    pub fn put_point(&self, axes: &[Axis], position: [f64; D], point: &mut [f64]) {
        for (coordinate, axis) in point.iter_mut().zip(axes) {
            *coordinate = axis.origin;
        }
        for (axis, source) in self.source_axes.iter().enumerate() {
            if let &Some(source) = source {
                point[source] += position[axis] * self.unit;
            }
        }
    }

    pub fn is_stretched(&self) -> bool {
        self.axes.iter().any(|axis| axis.spacing().is_none())
    }

    /// The width of the widest cell on any axis.
    pub fn largest_cell(&self) -> f64 {
        self.axes.iter().map(Axis::largest_cell).fold(1.0, f64::max)
    }
}

/// A stride of at least `len` items that is an odd number of cache lines. At a power of two, the lines of a table
/// would share a cache set and evict one another.
pub fn padded<T>(len: usize) -> usize {
    let cache_line = 64 / size_of::<T>();
    (len.div_ceil(cache_line) | 1) * cache_line
}
