//! The nodes around one, diagonal neighbours included, and how much its distance may differ from theirs.

use super::{MAX_SLOPE, SHORTEST_STEP};
use crate::grid::Lattice;
use crate::simd::{each, fast_max};

/// The row and the column of a node in its slice.
pub type InSlice = [usize; 2];

pub struct Neighbours<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    shortest_step: f64,
    /// The rows around the present node, and the columns. At an end of an axis, its own stands in for the one that is missing.
    indices: [[usize; 3]; 2],
    /// The squared steps to the slices, rows and columns around it, and the allowances that follow from them.
    squared_steps: [[f64; 3]; 3],
    allowances: [[[f64; 3]; 3]; 3],
}

impl<'a, const D: usize> Neighbours<'a, D> {
    pub fn new(lattice: &'a Lattice<D>) -> Self {
        Self {
            lattice,
            shortest_step: SHORTEST_STEP * lattice.largest_cell(),
            indices: Default::default(),
            squared_steps: Default::default(),
            allowances: Default::default(),
        }
    }

    /// How much two nodes may differ, given their squared separation.
    #[inline(always)]
    pub fn allowance(&self, squared: f64) -> f64 {
        MAX_SLOPE * fast_max(squared.sqrt(), self.shortest_step)
    }

    #[inline(never)]
    pub fn move_to(&mut self, slice: i32, [row, column]: InSlice) {
        let (axis, node) =
            (|direction: usize| &self.lattice.axes[direction.min(D - 1)], [slice, row as i32, column as i32]);
        self.indices = each(|i| each(|side| axis(i + 1).stored(node[i + 1] + side as i32 - 1)));
        let steps = each(|i| [axis(i).width(node[i] - 1).powi(2), 0.0, axis(i).width(node[i]).powi(2)]);
        if std::mem::replace(&mut self.squared_steps, steps) != steps {
            self.allowances = each(|i| each(|j| each(|k| self.allowance(steps[0][i] + steps[1][j] + steps[2][k]))));
        }
    }

    /// Visits the nodes in the slice before (0), in the node's own (1) or in the one after (2), each with its allowance.
    #[inline(always)]
    pub fn visit(&self, slice: usize, mut visit: impl FnMut(InSlice, f64)) {
        for j in if D == 3 { 0..3 } else { 1..2 } {
            for k in 0..3 {
                visit([self.indices[0][j], self.indices[1][k]], self.allowances[slice][j][k]);
            }
        }
    }
}
