//! Hartmann, Meinke and Schröder, J. Comput. Phys. 227 (2008). All three are second order at the interface.
//!
//! - RSU: `d = φ / |∇φ|` (Eq. 20), with differences between nodes of the interface only (Eq. 21). Reach: 2.
//! - CR-1 and CR-2 keep that on the concave side. A node on the convex side instead takes the value that best keeps
//!   its crossings in place, given its neighbours across them (Eqs. 27 and 36). Reach: 3.
//!
//! Departures from the text:
//! - Condition (A) of Eq. 21c is applied to each side, as in Sun et al. (2009). Its ε is relative to the differences.
//! - Where both neighbours lie across the interface, or (A) leaves neither, the steeper one-sided difference is used.
//!   As printed, a strip thinner than a cell gives 0/0.
//! - Two nodes that face each other from convex sides, as at an inflection, both keep the value of RSU.

use super::super::interface::{InitialField, Neighbourhood, opposite};
use super::{Rule, Scheme};
use crate::grid::Node;
use crate::simd::{dot, fast_max};

pub const RSU: Scheme = Scheme::new(|initial, _| Rule::Pinned(upwind_distances(initial)));
pub const CR1: Scheme = Scheme::new(|initial, _| constrained(initial, mean_of_ratios));
pub const CR2: Scheme = Scheme::new(|initial, _| constrained(initial, ratio_of_sums));

/// Two differences count as equal down to this ratio. It stands for the ε of condition (A).
const EQUAL_DIFFERENCES: f64 = 0.999;

/// The distances of RSU, for each node of the interface.
pub fn upwind_distances(initial: &InitialField) -> Vec<Option<f64>> {
    initial.interface.nodes.iter().map(|&node| upwind_distance(initial, node)).collect()
}

#[inline(never)]
fn upwind_distance(initial: &InitialField, node: Node) -> Option<f64> {
    initial.distance(node, initial.gradient_norm(node, |along, axis| upwind_slope(initial, node, along, axis)))
}

#[inline(always)]
fn upwind_slope(initial: &InitialField, node: Node, along: &Neighbourhood, axis: usize) -> f64 {
    let (value, Neighbourhood { values, differences, .. }) = (initial.value(node), along);
    if opposite(value, values[0]) && opposite(value, values[1]) {
        return along.steepest();
    }
    let mut sides = [0, 1].map(|side| initial.interface.number(along.nodes[side]).is_some());
    if opposite(values[0], values[1]) {
        // Condition (B): the field turns here, or another interface is close by.
        let beyond = |side: usize| initial.value(initial.interface.layout.step(node, axis, 4 * side as i32 - 2));
        if opposite(differences[0], differences[1]) || (0..2).any(|side| opposite(values[side], beyond(side))) {
            // Condition (A): the clearly gentler side may be across a ridge.
            sides = [0, 1]
                .map(|side| sides[side] && differences[side].abs() >= EQUAL_DIFFERENCES * differences[1 - side].abs());
            if sides == [false; 2] {
                return along.steepest();
            }
        }
    }
    along.slope(sides)
}

/// A neighbour across the interface.
#[derive(Clone, Copy, Default)]
pub struct Across {
    /// The magnitudes of its distance by RSU and of its input value.
    pub distance: f64,
    pub value: f64,
}

/// The magnitude of a node's distance, from that of its input value and from its neighbours across the interface.
pub type Projection = fn(f64, &[Across]) -> f64;

/// Eq. 27.
pub fn mean_of_ratios(value: f64, across: &[Across]) -> f64 {
    across.iter().map(|other| project(value, other)).sum::<f64>() / across.len() as f64
}

/// Eq. 36.
pub fn ratio_of_sums(value: f64, across: &[Across]) -> f64 {
    let mean = |part: fn(&Across) -> f64| across.iter().map(|other| part(other) / across.len() as f64).sum::<f64>();
    project(value, &Across { distance: mean(|other| other.distance), value: mean(|other| other.value) })
}

/// The distance that leaves the crossing with one neighbour where it is.
pub fn project(value: f64, other: &Across) -> f64 {
    value / other.value * other.distance
}

/// A node's distance by a projection, or `None` if it has no neighbour across the interface.
#[inline(never)]
pub fn projected(initial: &InitialField, distances: &[Option<f64>], node: Node, projection: Projection) -> Option<f64> {
    let (mut across, mut count) = ([Across::default(); 6], 0);
    for other in initial.across(node) {
        let distance = distances[initial.interface.number(other)?]?;
        (across[count], count) = (Across { distance: distance.abs(), value: initial.value(other).abs() }, count + 1);
    }
    (count > 0).then(|| initial.bounded(node, projection(initial.value(node).abs(), &across[..count])))
}

fn constrained<'a>(initial: &InitialField, projection: Projection) -> Rule<'a> {
    let (interface, distances) = (initial.interface, upwind_distances(initial));
    let convex: Vec<bool> = interface.nodes.iter().map(|&node| is_on_convex_side(initial, node)).collect();
    let is_convex = |node: Node| interface.number(node).is_some_and(|number| convex[number]);
    let mut plain = distances.iter();
    Rule::pinned(initial, |node| {
        let plain = *plain.next()?;
        let corrected = is_convex(node) && !initial.across(node).any(is_convex);
        corrected.then(|| projected(initial, &distances, node, projection)).flatten().or(plain)
    })
}

/// Whether a node is in the set C of Eq. 28: outside a circle, whichever sign that has, or outside a flat interface.
#[inline(never)]
fn is_on_convex_side(initial: &InitialField, node: Node) -> bool {
    let (layout, value) = (initial.interface.layout, initial.value(node));
    let (mut gradient, mut hessian, mut size) = ([0.0; 3], [[0.0; 3]; 3], 0.0);
    let mut spans = [0.0; 3];
    for a in layout.long_axes() {
        let along = initial.along(node, a);
        (gradient[a], spans[a]) = (along.central(), along.widths[0] + along.widths[1]);
        size = fast_max(size, gradient[a].abs());
        if along.widths[0] * along.widths[1] > 0.0 {
            hessian[a][a] = 2.0 * (along.slope([false, true]) - along.slope([true, false])) / spans[a];
        }
        for b in layout.long_axes().start..a {
            let difference =
                |from: Node| initial.value(layout.step(from, b, 1)) - initial.value(layout.step(from, b, -1));
            hessian[a][b] = 2.0 * (difference(along.nodes[1]) - difference(along.nodes[0])) / (spans[a] * spans[b]);
        }
    }
    // The curvature times a positive factor. `hessian[a][b]` holds both mixed terms.
    let normal = gradient.map(|slope| slope / size);
    let (mut curvature, squared) = (0.0, dot(normal, normal));
    for a in layout.long_axes() {
        curvature += hessian[a][a] * (squared - normal[a] * normal[a]);
        curvature -= (layout.long_axes().start..a).map(|b| hessian[a][b] * normal[a] * normal[b]).sum::<f64>();
    }
    if curvature == 0.0 { value > 0.0 } else { opposite(-curvature, value) }
}
