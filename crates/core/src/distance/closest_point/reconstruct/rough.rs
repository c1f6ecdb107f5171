//! The crossing of an edge where the field has a kink nearby, or is noise.

use super::derivatives::{AxisDerivatives, Lines};
use super::edge::{Crossings, Edges};
use crate::distance::closest_point::surface::patch::Patch;
use crate::simd::{dot, each};
use wide::f64x2;

/// One side of a node counts as straight if its second difference is less than this fraction of that at the node.
const STRAIGHT: f64 = 0.29;

/// A difference that is this many times the values on the edge is treated as infinite, since its square may overflow.
const LARGEST: f64 = 1e100;

/// The smaller of two values of one sign, times its ratio to the larger. Otherwise zero.
#[inline(always)]
fn limited_mean(a: f64x2, b: f64x2) -> f64x2 {
    let (smaller, larger) = (a.abs().fast_min(b.abs()), a.abs().fast_max(b.abs()));
    (smaller * smaller / larger).copysign(a)
        & (a * b).simd_gt(f64x2::ZERO)
        & (a + b).abs().simd_lt(f64x2::splat(LARGEST))
}

/// The gradient, from differences that cross neither a kink nor an infinity where that can be helped.
#[inline(always)]
fn gradient<const D: usize>(derivatives: &AxisDerivatives<D>, lines: &[Lines; D]) -> [f64x2; D] {
    let mut gradient = derivatives.slope;
    for axis in 0..D {
        let (weights, second, third_differences) =
            (lines[axis].weights, derivatives.second[axis], derivatives.third_differences[axis]);
        let straight: [f64x2; 2] =
            each(|side| (second + third_differences[side]).abs().simd_lt(second.abs() * STRAIGHT));
        for side in 0..2 {
            gradient[axis] +=
                (weights.one_sided[side] * third_differences[side]) & straight[side] & !straight[1 - side];
        }
        let finite = gradient[axis].abs().simd_lt(f64x2::splat(LARGEST));
        if !finite.all() {
            let secants: [f64x2; 2] = each(|side| derivatives.differences[axis][side] / weights.near[side]);
            let usable: [f64x2; 2] = each(|side| secants[side].abs().simd_lt(f64x2::splat(LARGEST)));
            gradient[axis] = finite.select(gradient[axis], usable[0].select(secants[0], secants[1] & usable[1]));
        }
    }
    gradient
}

#[inline(always)]
fn describe<const D: usize>(t: f64x2, gradient: [f64x2; D], largest_radius: f64x2) -> Crossings<D> {
    let length = dot(gradient, gradient).sqrt();
    let some = length.simd_gt(f64x2::splat(1e-100));
    Crossings {
        t,
        normal: each(|axis| (gradient[axis] / length) & some),
        largest_radius: largest_radius & some,
        patch: Patch::FLAT,
    }
}

pub fn at_node<const D: usize>(derivatives: &AxisDerivatives<D>, lines: &[Lines; D]) -> Crossings<D> {
    describe(f64x2::ZERO, gradient(derivatives, lines), f64x2::splat(f64::INFINITY))
}

/// If all the neighbours of a node lie across the interface, the distance to the furthest crossing. Otherwise infinity.
#[inline(always)]
fn speck_size<const D: usize>(derivatives: &AxisDerivatives<D>, lines: &[Lines; D]) -> f64x2 {
    let (mut size, mut alone) = (f64x2::ZERO, f64x2::ZERO.simd_eq(f64x2::ZERO));
    for axis in 0..D {
        for side in 0..2 {
            let (fraction, offset) =
                (-derivatives.value / derivatives.differences[axis][side], lines[axis].weights.near[side].abs());
            let crossed = fraction.simd_ge(f64x2::ZERO) & fraction.simd_lt(f64x2::ONE);
            alone &= crossed | offset.simd_eq(f64x2::ZERO);
            size = size.fast_max((fraction * offset) & crossed);
        }
        if !alone.any() {
            break;
        }
    }
    alone.select(size, f64x2::splat(f64::INFINITY))
}

#[inline(never)]
pub fn cross<const D: usize>(edges: &Edges<D>) -> Crossings<D> {
    let ([from, to], cell) = (&edges.ends, edges.cell());
    // The field is taken to bend along the edge only as far as both ends agree that it does. Discs are flat, so a root
    // that trusted one end would push a thin feature outward in every call.
    let second_difference = limited_mean(from.second[0] * cell * cell, to.second[0] * cell * cell) * 0.5;
    let difference = to.value - from.value;
    let slope = ((difference - second_difference) * (difference - second_difference)
        - second_difference * from.value * 4.0)
        .abs()
        .sqrt()
        .copysign(difference);
    let half_sum = (difference - second_difference + slope) * -0.5;
    let t = ((difference - second_difference) * difference).simd_gt(f64x2::ZERO).select(
        from.value / half_sum,
        (slope - difference + second_difference) / (second_difference + second_difference),
    );
    let ends = [gradient(from, &edges.lines[0]), gradient(to, &edges.lines[1])];
    let mut gradient: [f64x2; D] = each(|axis| ends[0][axis] + t * (ends[1][axis] - ends[0][axis]));
    gradient[0] = slope / cell;
    describe(t, gradient, speck_size(from, &edges.lines[0]).fast_min(speck_size(to, &edges.lines[1])))
}
