//! Motion along the normal: Godunov's `F |∇φ|`, and the points of the interface at which each node's `F` is taken.
//!
//! A node's point is its projection along the gradient that is upwind from the interface. For a distance that is its
//! closest point, and a speed that is constant along these lines keeps the field a distance.

use super::band::Quad;
use super::metrics::Metrics;
use crate::simd::{Real, Vector, at, hoisted, load, store};

/// A node with a gentler slope than this is on the clamped plateau, and has no direction to the interface.
const MIN_SLOPE: f64 = 1e-3;

/// For each axis and each node of the band, how fast the field rises from the node behind, and from the one ahead.
pub type OneSidedSlopes<T> = [[Vec<[T; 4]>; 2]; 3];

/// Adds `F |∇φ|` to `rates`, for the quads from `start` on.
#[inline(never)]
pub fn add<T: Real>(
    metrics: &Metrics<T>,
    one_sided: &OneSidedSlopes<T>,
    start: usize,
    speeds: &[[T; 4]],
    rates: &mut [[T; 4]],
) {
    let (sign_bit, zero) = (hoisted(T::from_f64(-0.0)), T::Vector::splat(T::ZERO));
    for (number, rates) in rates.iter_mut().enumerate() {
        let (speeds, mut squares) = (at(speeds, number), [zero; 2]);
        for sides in &one_sided[metrics.axes.clone()] {
            let [behind, ahead] = sides.each_ref().map(|one_sided| at(one_sided, start + number));
            for lane in (0..4).step_by(T::LANES) {
                let upwind = |one_sided: &[T; 4]| load(one_sided, lane).xor(load(speeds, lane).and(sign_bit));
                let slope = upwind(behind).fast_max(upwind(ahead)).fast_max(zero);
                squares[lane / 2] = squares[lane / 2] + slope * slope;
            }
        }
        for lane in (0..4).step_by(T::LANES) {
            let sum = load(rates, lane) + load(speeds, lane) * squares[lane / 2].sqrt();
            store(rates, lane, sum);
        }
    }
}

/// For each node of quad `number`, the offset along each axis to the interface, and whether the field slopes there.
///
/// Towards `width`, where the field is clamped, its slope means little, and its value is taken as the distance.
#[inline(always)]
pub fn projections<T: Real>(
    metrics: &Metrics<T>,
    one_sided: &OneSidedSlopes<T>,
    values: &[T],
    (number, quad): (usize, &Quad),
    width: f64,
) -> ([[T; 4]; 3], u32) {
    let constant = |value: f64| T::Vector::splat(T::from_f64(value));
    let (mut offsets, mut sloping, zero) = ([[T::ZERO; 4]; 3], 0, constant(0.0));
    for lane in (0..4).step_by(T::LANES) {
        let value = load(values, quad.place as usize + lane);
        let (sign, mut gradient, mut squared) = (value.and(constant(-0.0)), [zero; 3], zero);
        for axis in metrics.axes.clone() {
            let [behind, ahead] =
                [0, 1].map(|side| load(at::<[T; 4]>(&one_sided[axis][side], number), lane).xor(sign).fast_max(zero));
            gradient[axis] = behind.simd_lt(ahead).select(-ahead, behind);
            squared = squared + gradient[axis] * gradient[axis];
        }
        let gradient_norm = squared.sqrt().fast_max(constant(1e-10));
        let least_slope = (value.abs() * constant(2.0 / width)).fast_min(constant(1.0));
        let fraction = -value.abs() / (gradient_norm.fast_max(least_slope) * gradient_norm);
        metrics.axes.clone().for_each(|axis| store(&mut offsets[axis], lane, fraction * gradient[axis]));
        // A node in the middle of a thin sheet has no slope, but is at the interface already.
        sloping |=
            constant(MIN_SLOPE).simd_lt(gradient_norm).or(value.abs().simd_lt(constant(1.0))).to_bitmask() << lane;
    }
    (offsets, sloping)
}
