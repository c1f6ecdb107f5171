//! When relaxation counts as steady, and when it has failed to become so.

use crate::grid::Layout;

/// Longer cells than this earn no more steps, so that a run which cannot converge still ends soon.
const MAX_ANISOTROPY: f64 = 30.0;

/// The first-order scheme is monotone and converges fully, so it is held to about the rounding of single precision.
const FIRST_ORDER_TOLERANCE: f64 = 1e-7;

/// For higher orders: a tolerance below their error on a smooth interface, and one above the chatter of their limiter.
const HIGH_ORDER_TOLERANCES: [f64; 2] = [1e-4, 1e-2];

/// All lengths are in units of the smallest cell.
#[derive(Clone, Copy)]
pub struct Stopping {
    /// The change in a step that counts as rest at first, and in the end.
    strict: f64,
    loose: f64,
    anisotropy: f64,
}

/// The step is set by the smallest cell, so a grid with long cells is allowed this many times more of them.
pub fn anisotropy(layout: &Layout) -> f64 {
    layout.lattice.largest_cell().min(MAX_ANISOTROPY)
}

impl Stopping {
    /// The steps, on square cells, in which a transient should have passed any one place.
    const TRANSIENT_STEPS: f64 = 60.0;
    /// A node that still moves after fifty times as many steps will not come to rest.
    const MAX_STEPS: f64 = 3000.0;

    /// The limiter of the higher orders can chatter for ever, most of all at kinks. So by default their tolerance
    /// gives way where that happens. One that the caller gave does not.
    pub fn new(layout: &Layout, order: usize, tolerance: Option<f64>) -> Self {
        let cell = layout.lattice.largest_cell();
        let [strict, loose] = match tolerance {
            Some(length) => [length / layout.lattice.unit; 2],
            None if order == 1 => [FIRST_ORDER_TOLERANCE; 2],
            None => [HIGH_ORDER_TOLERANCES[0], HIGH_ORDER_TOLERANCES[1] * cell],
        };
        Self { strict, loose, anisotropy: anisotropy(layout) }
    }

    /// The change that counts as rest for nodes that have taken this many steps.
    pub fn tolerance(&self, steps: usize) -> f64 {
        let overtime = (steps as f64 / (Self::TRANSIENT_STEPS * self.anisotropy)).max(1.0);
        (self.strict * overtime.powi(4)).min(self.loose)
    }

    pub fn limit(&self) -> usize {
        (Self::MAX_STEPS * self.anisotropy) as usize
    }
}
