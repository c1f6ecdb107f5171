//! Sussman, Smereka and Osher (1994), as Russo and Smereka (2000) give it in Eqs. 5 and 19: no rule for the interface,
//! and `S = φ / √(φ² + h²)`. Orders 2 and 3 take Runge-Kutta steps. Reach: its order.
//!
//! Differences cross the interface, so it drifts with every step and there is no steady state. Asked for one, the
//! scheme steps until the slope at the interface has stopped improving.

use super::super::interface::InitialField;
use super::super::stopping::anisotropy;
use super::{Evolving, Rule, Scheme, russo_smereka, unit_slope};

pub const SCHEME: Scheme = Scheme {
    step: russo_smereka::step,
    smoothed_sign: Some(sign),
    steady_scale: unit_slope,
    ..Scheme::new(|initial, order| {
        Rule::Evolving(Box::new(StallDetector::new(
            initial,
            sign,
            russo_smereka::step(initial.interface.layout.dimensions, order),
        )))
    })
};

/// The residual is judged over windows of this many steps on square cells, in which information crosses a stencil.
const WINDOW_STEPS: f64 = 8.0;

/// A residual that falls by less than this factor from one window to the next has stopped improving.
const STALLED_RATIO: f64 = 0.95;

/// A node almost on the interface hardly moves whatever its slope is. Adding this to its rate keeps it from counting.
const MIN_RATE: f64 = 1e-3;

fn sign(cells: f64) -> f64 {
    if cells.abs() > 1e9 { cells.signum() } else { cells / (cells * cells + 1.0).sqrt() }
}

/// Tells when a scheme that never comes to rest has done what it can.
pub struct StallDetector {
    /// For each node of the interface, its change in a step if its slope were out by 1.
    rates: Vec<f64>,
    /// The mean of `||∇φ| − 1|` over the interface, after each step so far.
    residuals: Vec<f64>,
    /// The steps in which information crosses about four of the widest cells.
    window: usize,
}

impl StallDetector {
    /// It is done when the worst residual in a window is below this, or has stopped improving.
    const SMALL: f64 = 1e-3;

    pub fn new(initial: &InitialField, sign: fn(f64) -> f64, step: f64) -> Self {
        let cells = |node| initial.value(node) * initial.scale / initial.interface.layout.cell_range(node)[1];
        Self {
            rates: initial.interface.nodes.iter().map(|&node| step * sign(cells(node)).abs()).collect(),
            residuals: Vec::new(),
            window: (WINDOW_STEPS * anisotropy(initial.interface.layout)) as usize,
        }
    }
}

impl Evolving for StallDetector {
    fn is_steady(&mut self, changes: &[f64], _: f64) -> bool {
        let sum: f64 = changes.iter().zip(&self.rates).map(|(change, rate)| change / (rate + MIN_RATE)).sum();
        self.residuals.push(sum / changes.len().max(1) as f64);
        let mut worst =
            self.residuals.rchunks_exact(self.window).map(|window| window.iter().copied().fold(0.0, f64::max));
        worst.next().is_some_and(|recent| {
            recent < Self::SMALL || worst.next().is_some_and(|earlier| recent > STALLED_RATIO * earlier)
        })
    }
}
