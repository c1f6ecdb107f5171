//! Dupont and Liu's conditional update, as Hartmann et al. (2008) give it in Eq. 40. A node moves only if its whole
//! block of 3ᴰ nodes has one sign, or if it differs from a neighbour by more than 1.1 cells.
//!
//! First order at the interface, which it leaves alone unless the field is steep there. Reach: 1. The sign is that of
//! the current iterate: with the input's, the error is many times that of the paper's Table 4.

use super::super::array::{Array, View};
use super::super::interface::{Initial, opposite};
use super::{Evolving, Rule, Scheme, unit_slope};
use crate::grid::{Layout, Node};

const STEP: f64 = 0.25;

pub const SCHEME: Scheme = Scheme {
    step: |_, _| STEP,
    steady_scale,
    ..Scheme::new("dupont-liu", |initial, _| {
        // The interface can move by a cell, and a block reaches one more.
        Rule::Evolving(Box::new(Conditional {
            layout: initial.interface.layout,
            nodes: initial.interface.surroundings(2),
        }))
    })
};

/// The scheme depends on the field's scale by design, so only an extreme one is taken out.
fn steady_scale(initial: &Initial) -> f64 {
    let unit_slope = unit_slope(initial);
    if initial.scale > 100.0 * unit_slope { unit_slope } else { initial.scale }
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
            let jump = |(other, width): (Node, f64)| (values.get(other.place) - value).abs() > 1.1 * width;
            let mut jumps = || ways.any(|(axis, side)| self.layout.neighbour(node, axis, side).is_some_and(jump));
            rates.set(node.place, if moves || (value != 0.0 && jumps()) { STEP.copysign(value) } else { 0.0 });
        }
    }
}
