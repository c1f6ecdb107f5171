//! The nodes around a thin feature, which get their times from the distance as the seeds do.
//!
//! The front from a feature that is a few cells across is sharply curved for its first cells. Differences there make an
//! error of a third of a cell, which the march would carry across the whole grid.

use super::cells::Cells;
use super::seeds::way;
use crate::distance::marching::near::Near;
use crate::grid::{Bits, Lattice, nodes_in};
use crate::simd::each;

/// A feature is thin if a grid line that meets it squarely has at most this many nodes in it.
const THIN: i32 = 5;

/// An edge meets the interface squarely if the distances of its ends add up to this fraction of its length.
const SQUARELY: f64 = 0.7;

/// The slowness on the way to a node may differ from its own by this fraction, for the straight way to be the fastest.
const EVEN: f64 = 0.1;

/// Sets the flat indices of the nodes within two steps of a seed in `marks`, if a thin feature is next to it.
#[inline(never)]
pub fn mark_around<const D: usize>(lattice: &Lattice<D>, near: &Near<D>, seed: [usize; D], marks: &mut Bits) {
    let side = near.side(seed);
    let distance = |node: [usize; D]| {
        let found = near.nodes.binary_search_by_key(&(lattice.flat_index(node) as u32), |&(index, _)| index);
        found.map_or(0.0, |number| near.nodes[number].1)
    };
    let is_thin = lattice.steps(seed).any(|step| {
        let nth =
            |count: i32| each(|axis| seed[axis] as i32 + i32::from(axis == step.axis) * count * step.direction as i32);
        near.side(step.to) == -side
            && (2..THIN + 2).any(|count| near.side(lattice.stored(nth(count))) == side)
            && distance(seed) + distance(step.to) > SQUARELY * step.width
    });
    if is_thin {
        let around = nodes_in(seed.map(|index| index as i32 - 2..index as i32 + 3));
        around.for_each(|node| marks.set(0, lattice.flat_index(lattice.stored(node))));
    }
}

/// Whether the slowness is nearly the same on the way from a node to its closest point.
pub fn is_even<const D: usize>(lattice: &Lattice<D>, cells: &Cells<D>, node: [usize; D], foot: [f64; D]) -> bool {
    let own = cells.slowness(node);
    way(lattice, node, foot, 1).all(|other| (cells.slowness(other) - own).abs() <= EVEN * own)
}
