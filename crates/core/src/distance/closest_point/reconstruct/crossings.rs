//! Where the interface meets the grid, from the signs of the nodes alone.

use super::slab::Slab;
use crate::Error;
use crate::grid::signs::{Signs, next_columns};
use crate::grid::{Lattice, ones};
use std::ops::Range;

pub struct CrossedEdges<const D: usize> {
    /// For each axis, the first node of each edge that the interface crosses.
    pub edges: [Vec<[usize; D]>; D],
    /// The nodes that lie on it.
    pub zeros: Vec<[usize; D]>,
}

impl<const D: usize> Default for CrossedEdges<D> {
    fn default() -> Self {
        Self { edges: std::array::from_fn(|_| Vec::new()), zeros: Vec::new() }
    }
}

impl<const D: usize> CrossedEdges<D> {
    /// Lists what starts in some slices. `signs` has those slices and the next.
    pub fn find(&mut self, lattice: &Lattice<D>, signs: &Signs, slices: Range<usize>) {
        self.edges.iter_mut().chain([&mut self.zeros]).for_each(Vec::clear);
        for (place, slice) in slices.enumerate() {
            (0..lattice.rows_per_slice()).for_each(|row| self.add_row(lattice, (signs, place), slice, row));
        }
    }

    pub fn count(&self) -> usize {
        self.zeros.len() + self.edges.iter().map(Vec::len).sum::<usize>()
    }

    /// Adds the zero nodes of a row, and the edges that lead from it to higher indices.
    #[inline(never)]
    fn add_row(&mut self, lattice: &Lattice<D>, (signs, place): (&Signs, usize), slice: usize, row: usize) {
        let row_signs = |place: usize, row: usize| signs.row(place * lattice.rows_per_slice() + row);
        let here = row_signs(place, row);
        // At the end of a bounded axis the next row is this one, which yields no crossing.
        let next_slice = row_signs(place + 1, row);
        let next_row = if D == 3 { row_signs(place, lattice.axes[1].stored(row as i32 + 1)) } else { here };

        for word in 0..here[0].len() {
            let next_column = |bits| next_columns(bits, word, &lattice.axes[D - 1]);
            let crossed = |negative: u64, zero: u64| (here[0][word] ^ negative) & !(here[1][word] | zero);
            let mut crossings = [crossed(next_row[0][word], next_row[1][word]); D];
            crossings[0] = crossed(next_slice[0][word], next_slice[1][word]);
            crossings[D - 1] = crossed(next_column(here[0]), next_column(here[1]));
            let nodes = |bits: u64| ones(word, bits).map(|column| Lattice::node(slice, row, column));
            nodes(here[1][word]).for_each(|node| self.zeros.push(node));
            for axis in 0..D {
                nodes(crossings[axis]).for_each(|node| self.edges[axis].push(node));
            }
        }
    }

    /// A crossing has no position if an end of its edge is infinite.
    #[inline(never)]
    pub fn check_finite(&self, lattice: &Lattice<D>, slab: &Slab<D>) -> Result<(), Error> {
        for axis in 0..D {
            for &node in &self.edges[axis] {
                let mut next = node;
                next[axis] = lattice.axes[axis].stored(node[axis] as i32 + 1);
                if let Some(end) = [node, next].into_iter().find(|&end| slab.value(end).is_infinite()) {
                    return Err(Error::InfiniteAtInterface(lattice.flat_index(end)));
                }
            }
        }
        Ok(())
    }
}
