//! Russo and Smereka, J. Comput. Phys. 163 (2000). The step is [`half_step`], or 0.9 of a cell for first order in 1D.
//!
//! Order 1 (Eqs. 22 and 23): a node with a neighbour of the other sign decays towards `D = φ / |∇φ|`, from central
//! differences. Second order at the interface. Reach: 1. The robust denominator of Eq. 17 takes over only where the
//! central one has clearly cancelled. On smooth data the result is then that of Eq. 23, which is the scheme that later
//! papers tabulate as RS or RSC.
//!
//! Order 2 (section 5): such a node puts its crossings, with the value zero, into its limited second-order stencil.
//! Third order at the interface. Reach: 2. Departures:
//! - A crossing is the root of the cubic `φ(x)`. The paper's inverse cubic `x(φ)` fails where the data turn, and is
//!   less accurate.
//! - The node's step is scaled by its distance to the nearest crossing, and steps are Runge-Kutta. The paper does not
//!   say either; without the first the scheme diverges, and without the second it never settles.

use super::super::array::View;
use super::super::interface::{InitialField, opposite};
use super::super::kernel::MIN_REMAINDER;
use super::{Evolving, Rule, Scheme, half_step, unit_slope};
use crate::grid::{Layout, Node};
use crate::simd::{fast_max, fast_min};
use crate::stencil::{Cubic, minmod};

pub const SCHEME: Scheme = Scheme { step, steady_scale: unit_slope, ..Scheme::new(rule) };

/// The central gradient counts as cancelled below this fraction of the steepest one-sided slope.
const CANCELLED: f64 = 0.67;

/// The step of the paper's example in 1D, in cells.
const STEP_IN_1D: f64 = 0.9;

/// A cubic with a coefficient this many times the values on its cell comes from a much larger value nearby, and says
/// nothing about that cell.
const MAX_CUBIC_COEFFICIENT: f64 = 1e3;

pub fn step(dimensions: usize, order: usize) -> f64 {
    if dimensions == 1 && order == 1 { STEP_IN_1D } else { half_step(dimensions, order) }
}

fn rule<'a>(initial: &InitialField<'a, '_>, order: usize) -> Rule<'a> {
    let layout = initial.interface.layout;
    let (step, crosses) = (step(layout.dimensions, order), |node: &Node| initial.across(*node).next().is_some());
    let nodes = initial.interface.nodes.iter().copied().filter(crosses);
    if order == 2 {
        Rule::Evolving(Box::new(SecondOrderSubcell {
            layout,
            step,
            nodes: nodes.map(|node| SubcellStencil::new(initial, node)).collect(),
        }))
    } else if initial.steady {
        Rule::pinned(initial, |node| distance(initial, node).filter(|&distance| distance == 0.0 || crosses(&node)))
    } else {
        let targets = nodes.filter_map(|node| Some((node.place, distance(initial, node)?))).collect();
        Rule::Evolving(Box::new(FirstOrderSubcell { step, targets }))
    }
}

fn distance(initial: &InitialField, node: Node) -> Option<f64> {
    let central = initial.gradient_norm(node, |along, _| along.central());
    let one_sided =
        initial.interface.layout.long_axes().map(|axis| initial.along(node, axis).steepest()).fold(0.0, fast_max);
    initial.distance(node, if central < CANCELLED * one_sided { one_sided } else { central })
}

struct FirstOrderSubcell {
    step: f64,
    targets: Vec<(usize, f64)>,
}

impl Evolving for FirstOrderSubcell {
    fn claim(&self, claim: &mut dyn FnMut(usize)) {
        self.targets.iter().for_each(|&(place, _)| claim(place));
    }

    fn increments(&self, values: View, add: &mut dyn FnMut(usize, f64)) {
        self.targets.iter().for_each(|&(place, target)| add(place, self.step * (target - values.get(place))));
    }
}

/// A node, and its distance to the crossing behind and ahead along each axis; zero where there is none.
struct SubcellStencil {
    node: Node,
    sign: f64,
    crossings: [[f64; 2]; 3],
}

impl SubcellStencil {
    #[inline(never)]
    fn new(initial: &InitialField, node: Node) -> Self {
        let (layout, value, mut crossings) = (initial.interface.layout, initial.value(node), [[0.0; 2]; 3]);
        for axis in layout.long_axes() {
            let (along, index) = (initial.along(node, axis), node.index[axis] as i32);
            for side in (0..2).filter(|&side| opposite(value, along.values[side])) {
                let size = fast_max(value.abs(), along.values[side].abs());
                let cubic = Cubic::of_cell(&layout.lattice.axes[axis], index + side as i32 - 1, |other| {
                    initial.value(layout.step(node, axis, other - index)) / size
                });
                let linear = value / size / (value / size - along.values[side] / size);
                let towards = |t: f64| if side == 1 { t } else { 1.0 - t };
                let is_bounded = cubic.0.iter().all(|coefficient| coefficient.abs() < MAX_CUBIC_COEFFICIENT);
                let fraction = if is_bounded {
                    towards(cubic.root(towards(linear), (value < 0.0) == (side == 1)))
                } else {
                    linear
                };
                crossings[axis][side] = fast_min(fast_max(fraction, 1e-12), 1.0 - 1e-12) * along.widths[side];
            }
        }
        Self { node, sign: value.signum(), crossings }
    }

    /// Godunov's choice of the limited slopes along one axis, for the magnitude of the field.
    #[inline(always)]
    fn upwind_slope(&self, layout: &Layout, values: View, axis: usize) -> f64 {
        let (along, index) = (&layout.lattice.axes[axis], self.node.index[axis] as i32);
        let value = |steps: i32| self.sign * values.get(layout.step(self.node, axis, steps).place);
        let here = value(0);
        // On each side, going outward: the width and slope of the first interval, and the second divided difference.
        let side = |side: usize| {
            let (out, crossing) = (2 * side as i32 - 1, self.crossings[axis][side]);
            let width = |nth: i32| along.width(index + out * nth + out.min(0));
            let [(first, near), (second, far)] = match crossing > 0.0 {
                true => [(crossing, 0.0), (width(0) - crossing, value(out))],
                false => [(width(0), value(out)), (width(1), value(2 * out))],
            };
            let slope = (near - here) / first;
            (first, slope, ((far - near) / second - slope) / (first + second))
        };
        let sides = [side(0), side(1)];
        let middle = (sides[0].1 + sides[1].1) / (sides[0].0 + sides[1].0);
        sides.iter().fold(0.0, |steepest, &(width, slope, second_difference)| {
            fast_max(steepest, width * minmod(second_difference, middle) - slope)
        })
    }
}

struct SecondOrderSubcell<'a> {
    layout: &'a Layout,
    step: f64,
    nodes: Vec<SubcellStencil>,
}

impl Evolving for SecondOrderSubcell<'_> {
    fn claim(&self, claim: &mut dyn FnMut(usize)) {
        self.nodes.iter().for_each(|stencil| claim(stencil.node.place));
    }

    fn increments(&self, values: View, add: &mut dyn FnMut(usize, f64)) {
        for stencil in &self.nodes {
            let nearest =
                stencil.crossings.as_flattened().iter().filter(|&&gap| gap > 0.0).fold(1.0, |a, &b| fast_min(a, b));
            let slopes = self.layout.long_axes().map(|axis| nearest * stencil.upwind_slope(self.layout, values, axis));
            let change = self.step * (nearest - slopes.map(|slope| slope * slope).sum::<f64>().sqrt());
            // As elsewhere, a step that is not monotone must not reach zero.
            add(
                stencil.node.place,
                stencil.sign * fast_max(change, (MIN_REMAINDER - 1.0) * values.get(stencil.node.place).abs()),
            );
        }
    }
}
