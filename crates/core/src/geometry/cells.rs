//! A whole field, and its cells.

use crate::Error;
use crate::grid::signs::{Signs, next_columns};
use crate::grid::{Bits, Grid, Lattice, Source};
use crate::simd::each;

pub struct Samples {
    pub lattice: Lattice<3>,
    /// Less the level.
    pub values: Vec<f64>,
    signs: Signs,
    /// The first axis of more than one node.
    pub first_axis: usize,
}

/// A cell, whose corner `k` is further along axis `a` if bit `2 − a` of `k` is set. A cell of two dimensions has the
/// first four corners, and one of one dimension the first two.
pub struct Cell {
    pub index: [usize; 3],
    /// Infinities are made finite.
    pub values: [f64; 8],
    /// The positions of its ends along each axis.
    pub ends: [[f64; 2]; 3],
}

impl Cell {
    #[inline(always)]
    pub fn corner(&self, corner: usize) -> [f64; 3] {
        each(|axis| self.ends[axis][corner >> (2 - axis) & 1])
    }
}

/// The point between two of opposite signs at which a linear function is zero.
#[inline(always)]
pub fn crossing((from, a): ([f64; 3], f64), (to, b): ([f64; 3], f64)) -> [f64; 3] {
    let fraction = a / (a - b);
    each(|axis| from[axis] + fraction * (to[axis] - from[axis]))
}

impl Samples {
    pub fn read(grid: &Grid, field: &dyn Source<f64>, level: f64) -> Result<Self, Error> {
        let lattice = Lattice::<3>::new(grid);
        let mut values = vec![0.0; lattice.nodes()];
        field.read(0, &mut values);
        let mut signs = Signs::new(lattice.nodes() / lattice.row_len(), lattice.row_len());
        for (row, values) in values.chunks_mut(lattice.row_len()).enumerate() {
            if level != 0.0 {
                values.iter_mut().for_each(|value| *value -= level);
            }
            signs.classify(row, values)?;
        }
        let first_axis = lattice.axes.iter().position(|axis| axis.len > 1).unwrap_or(3);
        Ok(Self { lattice, values, signs, first_axis })
    }

    /// How many cells an axis has. One of a single node counts as one cell of no width.
    pub fn cells(&self, axis: usize) -> usize {
        let axis = &self.lattice.axes[axis];
        (axis.len - usize::from(!axis.periodic)).max(1)
    }

    #[inline(always)]
    pub fn ends(&self, axis: usize, cell: usize) -> [f64; 2] {
        let along = &self.lattice.axes[axis];
        [along.position(cell as i32), along.position(cell as i32 + i32::from(along.len > 1))]
    }

    /// For one word of a row of cells: a bit for each that is wholly inside, and for each that the interface cuts.
    #[inline(always)]
    pub fn classify(&self, [slice, row]: [usize; 2], word: usize) -> [u64; 2] {
        let (mut all, mut any) = (u64::MAX, 0);
        for corner in 0..4 {
            let [slice, row, _] = self.lattice.stored([slice as i32 + corner / 2, row as i32 + corner % 2, 0]);
            let bits = self.signs.negative.row(slice * self.lattice.rows_per_slice() + row);
            let next = next_columns(bits, word, &self.lattice.axes[2]);
            (all, any) = (all & bits[word] & next, any | bits[word] | next);
        }
        [all, any & !all].map(|bits| bits & Bits::first_columns(self.cells(2), word))
    }

    #[inline(always)]
    pub fn cell(&self, index: [usize; 3]) -> Cell {
        let value = |corner: usize| {
            let node = self.lattice.stored(each(|axis| (index[axis] + (corner >> (2 - axis) & 1)) as i32));
            self.values[self.lattice.flat_index(node)].clamp(-1e300, 1e300)
        };
        Cell { index, values: std::array::from_fn(value), ends: each(|axis| self.ends(axis, index[axis])) }
    }
}
