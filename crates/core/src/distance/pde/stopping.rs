//! When relaxation counts as steady, and when it has failed to become so.

use crate::grid::Layout;

/// All lengths are in units of the smallest cell.
#[derive(Clone, Copy)]
pub struct Stopping {
    /// The change in a step that counts as rest at first, and in the end.
    strict: f64,
    loose: f64,
    slowness: f64,
}

/// The step is set by the smallest cell, so a grid with long cells is allowed this many times more of them.
pub fn slowness(layout: &Layout) -> f64 {
    layout.lattice.largest_cell().min(30.0)
}

impl Stopping {
    /// The steps, on square cells, in which a transient should have passed any one place.
    const PATIENCE: f64 = 60.0;
    const LIMIT: f64 = 3000.0;

    /// The limiter of the higher orders can chatter for ever, most of all at kinks. So by default their tolerance
    /// gives way where that happens. One that the caller gave does not.
    pub fn new(layout: &Layout, order: usize, tolerance: Option<f64>) -> Self {
        let cell = layout.lattice.largest_cell();
        let [strict, loose] = match tolerance {
            Some(length) => [length / layout.lattice.unit; 2],
            None if order == 1 => [1e-7; 2],
            None => [1e-4, 1e-2 * cell],
        };
        Self { strict, loose, slowness: slowness(layout) }
    }

    /// The change that counts as rest for nodes that have taken this many steps.
    pub fn tolerance(&self, steps: usize) -> f64 {
        let overtime = (steps as f64 / (Self::PATIENCE * self.slowness)).max(1.0);
        (self.strict * overtime.powi(4)).min(self.loose)
    }

    pub fn limit(&self) -> usize {
        (Self::LIMIT * self.slowness) as usize
    }
}
