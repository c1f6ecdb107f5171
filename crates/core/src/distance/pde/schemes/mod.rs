//! The published schemes. Each is a rule for the nodes next to the interface, and a few facts about its steps.
//!
//! To add one, write its file and list it in [`SCHEMES`]; then list its name in `ts/distance/methods.ts`.

mod dupont_liu;
mod frozen;
mod hartmann;
mod nilsson_bai;
mod russo_smereka;
mod sun;
mod sussman;
mod sussman_fatemi;

use super::array::{Array, View};
use super::interface::Initial;
use crate::grid::Node;

pub static SCHEMES: [Scheme; 12] = [
    sussman::SCHEME,
    sussman_fatemi::SCHEME,
    russo_smereka::SCHEME,
    hartmann::RSU,
    hartmann::CR1,
    hartmann::CR2,
    sun::MSCF1,
    sun::MSCF2,
    sun::MSCF3,
    nilsson_bai::SCHEME,
    frozen::SCHEME,
    dupont_liu::SCHEME,
];

pub struct Scheme {
    pub name: &'static str,
    /// Makes the rule for a field and an order.
    pub(super) rule: for<'a> fn(&Initial<'a, '_>, usize) -> Rule<'a>,
    /// The pseudo-time step for a number of dimensions and an order, in units of the smallest cell.
    pub(super) step: fn(usize, usize) -> f64,
    /// Whether first order takes Runge-Kutta steps too.
    pub(super) always_two_stages: bool,
    /// `S` as a function of the input in cells, if it is not the plain sign. Such a scheme may change signs.
    pub(super) smoothed_sign: Option<fn(f64) -> f64>,
    /// What the input is multiplied by on the way to the steady state.
    pub(super) steady_scale: fn(&Initial) -> f64,
}

impl Scheme {
    /// A scheme with the plain sign and the step of Hartmann et al., a quarter of a cell.
    const fn new(name: &'static str, rule: for<'a> fn(&Initial<'a, '_>, usize) -> Rule<'a>) -> Self {
        Self {
            name,
            rule,
            step: |_, _| 0.25,
            always_two_stages: false,
            smoothed_sign: None,
            steady_scale: |initial| initial.scale,
        }
    }
}

/// The step of half a cell that the other papers take. In 3D it is unstable above first order.
pub(super) fn half_step(dimensions: usize, order: usize) -> f64 {
    if dimensions == 3 && order > 1 { 0.3 } else { 0.5 }
}

/// A [`Scheme::steady_scale`] that gives the interface a typical slope of 1, so that the caller's scale does not matter.
fn unit_slope(initial: &Initial) -> f64 {
    1.0 / initial.typical_steepness()
}

pub(super) enum Rule<'a> {
    /// A fixed value for each node of the interface, or `None` to relax it like any other.
    Pinned(Vec<Option<f64>>),
    Evolving(Box<dyn Evolving + 'a>),
}

impl<'a> Rule<'a> {
    /// Pins each node of the interface to a function of it.
    fn pinned(initial: &Initial, value: impl FnMut(Node) -> Option<f64>) -> Self {
        Self::Pinned(initial.interface.nodes.iter().copied().map(value).collect())
    }

    pub fn evolving(&mut self) -> &mut (dyn Evolving + 'a) {
        match self {
            // A box of nothing allocates nothing.
            Self::Pinned(_) => Box::leak(Box::new(Unchanging)),
            Self::Evolving(rule) => rule.as_mut(),
        }
    }
}

/// A rule that takes part in each step. Values are in units of the smallest cell.
pub(super) trait Evolving {
    /// Names the places that the rule advances itself, through [`Self::increments`].
    fn claim(&self, _claim: &mut dyn FnMut(usize)) {}

    /// May change the rates: each node's step times its `S`.
    fn before_step(&mut self, _values: View, _rates: &mut dyn Array) {}

    /// Gives the change of each claimed place in one Euler step.
    fn increments(&self, _values: View, _add: &mut dyn FnMut(usize, f64)) {}

    fn after_step(&mut self, _values: &mut dyn Array) {}

    /// Whether the interface is at rest, given how much each of its nodes changed in the last step.
    fn is_settled(&mut self, changes: &[f64], tolerance: f64) -> bool {
        changes.iter().all(|&change| change <= tolerance)
    }
}

/// The rule that does nothing.
pub(super) struct Unchanging;

impl Evolving for Unchanging {}
