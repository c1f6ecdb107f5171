//! Dupont and Liu's conditional update, as Hartmann et al. (2008) give it in Eq. 40. A node moves only if its whole
//! block of 3ᴰ nodes has one sign, or if it differs from a neighbour by more than 1.1 cells.
//!
//! First order at the interface, which it leaves alone unless the field is steep there. Reach: 1. The sign is that of
//! the current iterate: with the input's, the error is many times that of the paper's Table 4.

use super::super::array::{Array, View};
use super::super::interface::{InitialField, opposite};
use super::{Evolving, QUARTER_STEP, Rule, Scheme, unit_slope};
use crate::grid::{Layout, Node};

pub const SCHEME: Scheme = Scheme {
    steady_scale,
    ..Scheme::new(|initial, _| {
        // The interface can move by a cell, and a block reaches one more.
        Rule::Evolving(Box::new(Conditional {
            layout: initial.interface.layout,
            nodes: initial.interface.surroundings(2),
        }))
    })
};

/// The slope above which a node next to the interface moves, from Eq. 40.
const MAX_FROZEN_SLOPE: f64 = 1.1;

/// A field that is steeper than this is rescaled for the steady state, which would otherwise take too many steps to
/// reach.
const MAX_KEPT_SLOPE: f64 = 100.0;

/// The scheme depends on the field's scale by design, so only an extreme one is taken out.
fn steady_scale(initial: &InitialField) -> f64 {
    let unit_slope = unit_slope(initial);
    if initial.scale > MAX_KEPT_SLOPE * unit_slope { unit_slope } else { initial.scale }
}

struct Conditional<'a> {
    layout: &'a Layout,
    nodes: Vec<Node>,
}

impl Evolving for Conditional<'_> {
    fn before_step(&mut self, values: View, rates: &mut dyn Array) {
        for &node in &self.nodes {
            let value = values.get(node.place);
            let mut moves = value != 0.0;
            self.layout.block(node, 1, |other| moves = moves && opposite(-value, values.get(other.place)));
            let mut ways = self.layout.long_axes().flat_map(|axis| [(axis, -1), (axis, 1)]);
            let jump = |(other, width): (Node, f64)| (values.get(other.place) - value).abs() > MAX_FROZEN_SLOPE * width;
            let mut jumps = || ways.any(|(axis, side)| self.layout.neighbour(node, axis, side).is_some_and(jump));
            rates.set(node.place, if moves || (value != 0.0 && jumps()) { QUARTER_STEP.copysign(value) } else { 0.0 });
        }
    }
}
