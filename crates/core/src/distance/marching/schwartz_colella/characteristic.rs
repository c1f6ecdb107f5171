//! The second-order estimate (Eq. 20 to 28): follow the gradient back to the first plane of nodes, and interpolate the
//! gradient and the distance there by a quadratic.
//!
//! Departures:
//!
//! - The quadratic is centred on the node nearest to the ray's foot. Eq. 22 subtracts the half that it should add,
//!   and then the method does not converge.
//! - Eq. 21 divides by the largest component of the gradient, where its magnitude is meant.

use super::store::Store;
use crate::simd::{dot, each, nearest_integer};
use wide::f32x4;

/// At a kink the gradient can vanish. Below this it is only the rounding of single precision, and gives no direction.
const MIN_SLOPE: f64 = 1e-6;

/// A quadratic's value at the foot of a ray, as a weighted sum of valid nodes.
struct Foot {
    places: [usize; 9],
    weights: [f64; 9],
    /// The length of the ray.
    length: f64,
}

/// The unsigned distance and its gradient, given a first-order `slope`, if all the nodes that it needs are valid.
#[inline(never)]
pub fn estimate<const D: usize>(
    store: &Store,
    strides: [usize; D],
    place: usize,
    side: f64,
    mut slope: [f64; D],
) -> Option<(f64, [f64; D])> {
    let terms = if D == 3 { 9 } else { 3 };
    // The first round corrects the direction, the second gives the gradient, and the third the distance.
    for round in 0..3 {
        let Foot { places, weights, length } = trace(store, strides, place, slope)?;
        let node = |term: usize| store.node(places[term]);
        if round == 2 {
            let centre = node(0).value;
            let rest: f64 = (1..terms).map(|term| weights[term] * (node(term).value - centre)).sum();
            return Some((side * (centre + rest) + length, slope));
        }
        let centre = node(0).gradient_lanes();
        let term = |term: usize| f32x4::splat(weights[term] as f32) * (node(term).gradient_lanes() - centre);
        let gradient = (centre + (2..terms).fold(term(1), |sum, next| sum + term(next))).to_array();
        slope = each(|axis| side * f64::from(gradient[axis]));
    }
    None
}

/// The weights are those of the differences from the first node.
#[inline(always)]
fn trace<const D: usize>(store: &Store, strides: [usize; D], place: usize, slope: [f64; D]) -> Option<Foot> {
    let main = (1..D).fold(0, |main, axis| if slope[axis].abs() > slope[main].abs() { axis } else { main });
    if slope[main].abs() < MIN_SLOPE {
        return None;
    }
    let ray: [f64; D] = each(|axis| -slope[axis] / slope[main].abs());
    let steps: [i32; D] = each(|axis| nearest_integer(ray[axis]));
    let centre = place.wrapping_add_signed((0..D).map(|axis| steps[axis] as isize * strides[axis] as isize).sum());
    let mut foot = Foot { places: [centre; 9], weights: [0.0; 9], length: dot(ray, ray).sqrt() };
    let is_valid = |place: usize| store.node(place).is_valid();

    let (mut complete, mut product) = (is_valid(centre), 1.0);
    for turn in 1..D {
        let axis = (main + turn) % D;
        let y = ray[axis] - f64::from(steps[axis]);
        let (before, after) = (centre - strides[axis], centre + strides[axis]);
        (foot.places[2 * turn - 1], foot.weights[2 * turn - 1]) = (before, 0.5 * y * (y - 1.0));
        (foot.places[2 * turn], foot.weights[2 * turn]) = (after, 0.5 * y * (y + 1.0));
        (complete, product) = (complete & is_valid(before) & is_valid(after), product * y);
    }
    if D == 3 {
        // The mixed derivative is the mean over the quadrants whose far corner is valid.
        let sides = |quadrant: usize| [1 + quadrant / 2, 3 + quadrant % 2];
        let corners: [usize; 4] = each(|q| foot.places[sides(q)[0]] + foot.places[sides(q)[1]] - centre);
        let valid = corners.map(|corner| i32::from(is_valid(corner)));
        let count: i32 = valid.iter().sum();
        let fraction = product * [0.0, 1.0, 0.5, 1.0 / 3.0, 0.25][count as usize];
        for quadrant in 0..4 {
            let weight = fraction * f64::from(valid[quadrant] * [1, -1, -1, 1][quadrant]);
            let corner = if valid[quadrant] == 1 { corners[quadrant] } else { centre };
            (foot.places[5 + quadrant], foot.weights[5 + quadrant]) = (corner, weight);
            sides(quadrant).into_iter().for_each(|side| foot.weights[side] -= weight);
        }
        complete &= count > 0;
    }
    complete.then_some(foot)
}
