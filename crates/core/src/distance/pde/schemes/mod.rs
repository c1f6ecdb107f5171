//! The published schemes. Each is a rule for the nodes next to the interface, and a few facts about its steps.
//!
//! To add one, write its file and give it a line in [`with_pde_schemes`](crate::with_pde_schemes). The TypeScript then
//! fails to compile until `ts/distance/methods.ts` has a line for its orders.

mod dupont_liu;
mod frozen;
mod hartmann;
mod nilsson_bai;
mod russo_smereka;
mod sun;
mod sussman;
mod sussman_fatemi;

use super::array::{Array, View};
use super::interface::InitialField;
use crate::grid::Node;

/// The list of the schemes. It calls another macro with each one's variant, public name and definition, so that the
/// enum here and that of the bindings are made from the same list.
#[macro_export]
macro_rules! with_pde_schemes {
    ($then:ident) => {
        $then! {
            Sussman = "sussman" => sussman::SCHEME,
            SussmanFatemi = "sussman-fatemi" => sussman_fatemi::SCHEME,
            RussoSmereka = "russo-smereka" => russo_smereka::SCHEME,
            Rsu = "rsu" => hartmann::RSU,
            Cr1 = "cr1" => hartmann::CR1,
            Cr2 = "cr2" => hartmann::CR2,
            Mscf1 = "mscf1" => sun::MSCF1,
            Mscf2 = "mscf2" => sun::MSCF2,
            Mscf3 = "mscf3" => sun::MSCF3,
            NilssonBai = "nilsson-bai" => nilsson_bai::SCHEME,
            Frozen = "frozen" => frozen::SCHEME,
            DupontLiu = "dupont-liu" => dupont_liu::SCHEME,
        }
    };
}

macro_rules! declare_names {
    ($($variant:ident = $name:literal => $scheme:path,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum SchemeName {
            $($variant,)*
        }

        impl SchemeName {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn scheme(self) -> &'static Scheme {
                match self {
                    $(Self::$variant => &$scheme,)*
                }
            }
        }
    };
}

with_pde_schemes!(declare_names);

/// The step of Hartmann et al., in cells.
const QUARTER_STEP: f64 = 0.25;

/// A step in cells at which the limited differences are stable in 3D, where half a cell is not.
pub const STABLE_STEP_IN_3D: f64 = 0.3;

pub struct Scheme {
    /// Makes the rule for a field and an order.
    pub(super) rule: for<'a> fn(&InitialField<'a, '_>, usize) -> Rule<'a>,
    /// The pseudo-time step for a number of dimensions and an order, in units of the smallest cell.
    pub(super) step: fn(usize, usize) -> f64,
    /// Whether first order takes Runge-Kutta steps too.
    pub(super) always_two_stages: bool,
    /// `S` as a function of the input in cells, if it is not the plain sign. Such a scheme may change signs.
    pub(super) smoothed_sign: Option<fn(f64) -> f64>,
    /// What the input is multiplied by on the way to the steady state.
    pub(super) steady_scale: fn(&InitialField) -> f64,
}

impl Scheme {
    /// A scheme with the plain sign and the step of Hartmann et al., a quarter of a cell.
    const fn new(rule: for<'a> fn(&InitialField<'a, '_>, usize) -> Rule<'a>) -> Self {
        Self {
            rule,
            step: |_, _| QUARTER_STEP,
            always_two_stages: false,
            smoothed_sign: None,
            steady_scale: |initial| initial.scale,
        }
    }
}

/// The step of half a cell that the other papers take. In 3D it is unstable above first order.
pub(super) fn half_step(dimensions: usize, order: usize) -> f64 {
    if dimensions == 3 && order > 1 { STABLE_STEP_IN_3D } else { 0.5 }
}

/// A [`Scheme::steady_scale`] that gives the interface a typical slope of 1, so that the caller's scale does not matter.
fn unit_slope(initial: &InitialField) -> f64 {
    1.0 / initial.typical_gradient_norm()
}

pub(super) enum Rule<'a> {
    /// A fixed value for each node of the interface, or `None` to relax it like any other.
    Pinned(Vec<Option<f64>>),
    Evolving(Box<dyn Evolving + 'a>),
}

impl<'a> Rule<'a> {
    /// Pins each node of the interface to a function of it.
    fn pinned(initial: &InitialField, value: impl FnMut(Node) -> Option<f64>) -> Self {
        Self::Pinned(initial.interface.nodes.iter().copied().map(value).collect())
    }

    pub fn evolving(&mut self) -> &mut (dyn Evolving + 'a) {
        match self {
            // A box of nothing allocates nothing.
            Self::Pinned(_) => Box::leak(Box::new(NoRule)),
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
    fn is_steady(&mut self, changes: &[f64], tolerance: f64) -> bool {
        changes.iter().all(|&change| change <= tolerance)
    }
}

/// The rule that does nothing.
pub(super) struct NoRule;

impl Evolving for NoRule {}
