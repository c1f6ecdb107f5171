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
use super::super::interface::{Initial, opposite};
use super::{Evolving, Rule, Scheme, half_step, unit_slope};
use crate::grid::{Layout, Node};
use crate::simd::{least, most};
use crate::stencil::{Cubic, minmod};

pub const SCHEME: Scheme = Scheme { step, steady_scale: unit_slope, ..Scheme::new("russo-smereka", rule) };

/// The central gradient counts as cancelled below this share of the steepest one-sided slope.
const CANCELLED: f64 = 0.67;

pub fn step(dimensions: usize, order: usize) -> f64 {
    if dimensions == 1 && order == 1 { 0.9 } else { half_step(dimensions, order) }
}

fn rule<'a>(initial: &Initial<'a, '_>, order: usize) -> Rule<'a> {
    let layout = initial.interface.layout;
    let (step, crosses) = (step(layout.dimensions, order), |node: &Node| initial.across(*node).next().is_some());
    let nodes = initial.interface.nodes.iter().copied().filter(crosses);
    if order == 2 {
        Rule::Evolving(Box::new(Anchored {
            layout,
            step,
            nodes: nodes.map(|node| Anchors::new(initial, node)).collect(),
        }))
    } else if initial.steady {
        Rule::pinned(initial, |node| distance(initial, node).filter(|&distance| distance == 0.0 || crosses(&node)))
    } else {
        let targets = nodes.filter_map(|node| Some((node.place, distance(initial, node)?))).collect();
        Rule::Evolving(Box::new(Decaying { step, targets }))
    }
}

fn distance(initial: &Initial, node: Node) -> Option<f64> {
    let central = initial.steepness(node, |along, _| along.central());
    let one_sided =
        initial.interface.layout.long_axes().map(|axis| initial.along(node, axis).steepest()).fold(0.0, most);
    initial.distance(node, if central < CANCELLED * one_sided { one_sided } else { central })
}

struct Decaying {
    step: f64,
    targets: Vec<(usize, f64)>,
}

impl Evolving for Decaying {
    fn claim(&self, claim: &mut dyn FnMut(usize)) {
        self.targets.iter().for_each(|&(place, _)| claim(place));
    }

    fn increments(&self, values: View, add: &mut dyn FnMut(usize, f64)) {
        self.targets.iter().for_each(|&(place, target)| add(place, self.step * (target - values.get(place))));
    }
}

/// A node, and its distance to the crossing behind and ahead along each axis; zero where there is none.
struct Anchors {
    node: Node,
    sign: f64,
    crossings: [[f64; 2]; 3],
}

impl Anchors {
    #[inline(never)]
    fn new(initial: &Initial, node: Node) -> Self {
        let (layout, value, mut crossings) = (initial.interface.layout, initial.value(node), [[0.0; 2]; 3]);
        for axis in layout.long_axes() {
            let (along, index) = (initial.along(node, axis), node.index[axis] as i32);
            for side in (0..2).filter(|&side| opposite(value, along.values[side])) {
                let size = most(value.abs(), along.values[side].abs());
                let cubic = Cubic::of_cell(&layout.lattice.axes[axis], index + side as i32 - 1, |other| {
                    initial.value(layout.step(node, axis, other - index)) / size
                });
                let linear = value / size / (value / size - along.values[side] / size);
                let towards = |t: f64| if side == 1 { t } else { 1.0 - t };
                // Next to a much larger value the cubic says nothing about this cell.
                let tame = cubic.0.iter().all(|coefficient| coefficient.abs() < 1e3);
                let share =
                    if tame { towards(cubic.root(towards(linear), (value < 0.0) == (side == 1))) } else { linear };
                crossings[axis][side] = least(most(share, 1e-12), 1.0 - 1e-12) * along.widths[side];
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
        sides.iter().fold(0.0, |steepest, &(width, slope, bend)| most(steepest, width * minmod(bend, middle) - slope))
    }
}

struct Anchored<'a> {
    layout: &'a Layout,
    step: f64,
    nodes: Vec<Anchors>,
}

impl Evolving for Anchored<'_> {
    fn claim(&self, claim: &mut dyn FnMut(usize)) {
        self.nodes.iter().for_each(|anchors| claim(anchors.node.place));
    }

    fn increments(&self, values: View, add: &mut dyn FnMut(usize, f64)) {
        for anchors in &self.nodes {
            let nearest =
                anchors.crossings.as_flattened().iter().filter(|&&gap| gap > 0.0).fold(1.0, |a, &b| least(a, b));
            let slopes = self.layout.long_axes().map(|axis| nearest * anchors.upwind_slope(self.layout, values, axis));
            let change = self.step * (nearest - slopes.map(|slope| slope * slope).sum::<f64>().sqrt());
            // As elsewhere, a step that is not monotone must not reach zero.
            add(anchors.node.place, anchors.sign * most(change, -0.9375 * values.get(anchors.node.place).abs()));
        }
    }
}
