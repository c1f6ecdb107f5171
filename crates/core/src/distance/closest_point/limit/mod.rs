//! Holds the slope of the result close to that of a distance, which is 1.
//!
//! A node measures to the disc or patch of its nearest site, and so *gains* a little on the distance to the site itself.
//! The gain differs between neighbours: it fades past the rim of a disc, and it jumps where the nearest site changes to
//! one that faces another way. A disc's gain is at most `radius² / 2d` at the distance `d`, so this matters only within a
//! few cells of the interface. There, no node may exceed a neighbour by more than [`MAX_SLOPE`] times their separation.
//!
//! [`slope_violations`] finds the nodes that do, and [`straddle`] the pairs that are too far apart across the interface.
//! [`lowering`] mends them, which may lower others in turn. The outcome is the largest field below the input that obeys the
//! rule. It is unique, so it does not depend on the order of the work, on a band, or on how the grid is cut into layers.

mod lowering;
mod slope_violations;
mod straddle;

use super::slice::{Slice, Window};
use crate::grid::Lattice;
use crate::grid::signs::Signs;
use crate::simd::fast_max;
use lowering::Lowering;
use slope_violations::ViolationFinder;
use straddle::Straddles;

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

/// The rule, in the lengths of one lattice.
#[derive(Clone, Copy)]
struct Rule {
    zone: f64,
    furthest: f64,
    shortest_step: f64,
}

impl Rule {
    fn new(cell: f64, fourth_order: bool) -> Self {
        Self {
            zone: zone(fourth_order) * cell,
            furthest: MAX_LOWERED_DISTANCE * cell,
            shortest_step: SHORTEST_STEP * cell,
        }
    }

    /// How much a node may exceed another, given their squared separation.
    #[inline(always)]
    fn allowance(&self, squared: f64) -> f64 {
        MAX_SLOPE * fast_max(squared.sqrt(), self.shortest_step)
    }
}

/// Finds the faults of slices, and notes them there. It changes no distance.
pub struct Inspector<'a, const D: usize> {
    straddles: Straddles<'a, D>,
    violations: ViolationFinder<'a, D>,
}

impl<'a, const D: usize> Inspector<'a, D> {
    pub fn new(lattice: &'a Lattice<D>, signs: &'a Signs, fourth_order: bool) -> Self {
        let rule = Rule::new(lattice.largest_cell(), fourth_order);
        Self { straddles: Straddles::new(lattice, signs), violations: ViolationFinder::new(lattice, rule) }
    }

    /// Finds all that the last of the first few slices of a layer lets it see. [`Limiter::add`] finds the rest.
    pub fn inspect_last(&mut self, slices: &mut [Slice<D>]) {
        if let [.., before, last] = slices {
            self.straddles.check(Some(before), last);
        }
        if let [.., before, slice, after] = slices {
            slice.slope_violations = self.violations.find([before, slice, after]);
        }
    }
}

/// Mends the slices in order.
pub struct Limiter<'a, const D: usize> {
    inspector: Inspector<'a, D>,
    lowering: Lowering<'a, D>,
}

impl<'a, const D: usize> Limiter<'a, D> {
    pub fn new(lattice: &'a Lattice<D>, signs: &'a Signs, fourth_order: bool) -> Self {
        let lowering = Lowering::new(lattice, Rule::new(lattice.largest_cell(), fourth_order));
        Self { inspector: Inspector::new(lattice, signs, fourth_order), lowering }
    }

    /// Adds the next slice to the window, given its place in its layer. Those that are more than [`reach`] + 2 before it are
    /// then final, and all are after the last.
    #[inline(never)]
    pub fn add(&mut self, window: &mut Window<D>, mut slice: Slice<D>, place: usize, is_last: bool) {
        let newest = slice.number;
        if place == 0 {
            self.inspector.straddles.check(window.0.back_mut(), &mut slice);
        }
        window.0.push_back(slice);
        if place < 2 && window.0.len() > 1 {
            self.find_violations(window, newest - 1);
        }
        // The newest slice stays as it was measured until the straddles into the next have been judged.
        self.lowering.take_in(window, newest - 1);
        if is_last {
            self.find_violations(window, newest);
            self.lowering.take_in(window, newest);
            self.lowering.mend_violations(window, newest);
        }
    }

    /// At either end of the window, a slice stands in for the one that is missing.
    fn find_violations(&mut self, window: &mut Window<D>, number: i32) {
        let place = (number - window.numbers().start) as usize;
        let around = [place.saturating_sub(1), place, (place + 1).min(window.0.len() - 1)];
        window.0[place].slope_violations = self.inspector.violations.find(around.map(|place| &window.0[place]));
    }
}
