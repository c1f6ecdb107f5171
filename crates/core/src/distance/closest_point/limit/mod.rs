//! Holds the slope of the result close to that of a distance, which is 1.
//!
//! A node measures to the disc or patch of its nearest site, and so *gains* a little on the distance to the site itself.
//! The gain differs between neighbours: it fades past the rim of a disc, and it jumps where the nearest site changes to
//! one that faces another way. A disc's gain is at most `radius² / 2d` at the distance `d`, so this matters only within a
//! few cells of the interface. There, no node may exceed a neighbour by more than [`MAX_SLOPE`] times their separation.
//!
//! The [`inspector`] caps the nodes that do, and [`lowering`] applies the caps, which may lower others in turn. The outcome is
//! the largest field below the caps that obeys the rule. It is unique, so it does not depend on the order of the work, on a band,
//! or on how the grid is cut into layers.

mod inspector;
mod lowering;
mod neighbours;
mod slope_violations;

use crate::grid::Lattice;
use crate::simd::fast_max;

pub use inspector::Inspector;
pub use lowering::Lowering;

/// This leaves alone the errors of a smooth interface, whose slope is within a few hundredths of 1.
const MAX_SLOPE: f64 = 1.08;

/// Beyond the zone no node gains more than this many cells, so the slope there stays below 1.1.
pub const MAX_GAIN: f64 = 0.095;

/// No step between neighbours counts as shorter than this fraction of the widest cell. That bounds how many slices one node
/// can affect, where cells are very unequal.
const SHORTEST_STEP: f64 = 0.125;

/// No node is lowered to more than this many cells. The lowering that spreads from one node has died out by then.
const MAX_LOWERED_DISTANCE: f64 = 8.0;

/// At second order the limiter works within this many cells of the interface. Further out, a disc gains less than
/// [`MAX_GAIN`].
const SECOND_ORDER_ZONE: f64 = 5.0;

/// Only nodes within this many cells of the interface are searched for a fault. The patches of fourth order gain more than
/// discs where the interface is convex.
pub const fn zone(fourth_order: bool) -> f64 {
    if fourth_order { MAX_LOWERED_DISTANCE } else { SECOND_ORDER_ZONE }
}

/// How many slices away a node can lower another.
pub fn reach<const D: usize>(lattice: &Lattice<D>) -> usize {
    let (axis, cell) = (&lattice.axes[0], lattice.largest_cell());
    ((MAX_LOWERED_DISTANCE * cell / (MAX_SLOPE * fast_max(axis.smallest_cell(), SHORTEST_STEP * cell))) as usize)
        .min(axis.len)
}
