//! The crossing of an edge where the field is smooth: the root of a cubic, and all derivatives there up to the third.

use super::derivatives::{AxisDerivatives, Lines, Probe};
use super::edge::{Crossings, Edges};
use crate::distance::closest_point::surface::patch::{Jet, Patch};
use crate::simd::{dot, each};
use crate::stencil::MAX_ROOT_ITERATIONS;
use wide::f64x2;

/// Convergence is quadratic, so the step after one this short would be lost in rounding.
const LAST_NEWTON_STEP: f64 = 1e-7;

/// What a cubic along an edge adds to the straight line: `t (t − 1) (q₀ + q₁ t)`.
#[derive(Clone, Copy)]
struct CubicCorrection([f64x2; 2]);

impl CubicCorrection {
    /// Takes the values at the two ends and at the two outer nodes.
    #[inline(always)]
    fn through(lines: Lines, [from, to, a, b]: [f64x2; 4]) -> Self {
        Self(each(|power| dot(lines.weights.cubic_correction[power], [to - from, a - from, b - from])))
    }

    /// The value and the first three derivatives, with respect to `t`.
    #[inline(always)]
    fn at(self, t: f64x2) -> [f64x2; 4] {
        let (Self([constant, slope]), arch, tilt) = (self, t * t - t, t + t - 1.0);
        let factor = constant + slope * t;
        let half_second = factor + tilt * slope;
        [arch * factor, tilt * factor + arch * slope, half_second + half_second, slope * 6.0]
    }
}

/// The root of the cubic along two edges. Newton's method alone leaves an edge that the interface grazes, so the root
/// stays bracketed.
#[inline(always)]
fn root([from, to]: [f64x2; 2], cubic_correction: CubicCorrection, mut t: f64x2) -> f64x2 {
    let (mut low, mut high, mut done) = (f64x2::ZERO, f64x2::ONE, f64x2::ZERO);
    for _ in 0..MAX_ROOT_ITERATIONS {
        let [value, slope, ..] = cubic_correction.at(t);
        let value = value + from + t * (to - from);
        let step = value / (slope + to - from);
        let before = (value * (to - from)).simd_lt(f64x2::ZERO);
        (low, high) = (before.select(t, low), before.select(high, t));
        let (next, short) = (t - step, step.abs().simd_lt(f64x2::splat(LAST_NEWTON_STEP)));
        let kept = short | (next.simd_gt(low) & next.simd_lt(high));
        // A lane that is done stays as it is, so that a site does not depend on the one that shares its vector.
        t = done.select(t, kept.select(next, (low + high) * 0.5));
        // A lane that is not a number belongs to a rough edge, and need not be waited for.
        done |= short | value.is_nan();
        if done.all() {
            break;
        }
    }
    t
}

/// The derivatives across two axes at a node: once along each, then twice along the first, then twice along the second.
#[inline(always)]
fn mixed<const D: usize>(
    probe: Probe,
    at_node: &AxisDerivatives<D>,
    lines: &[Lines; D],
    [a, b]: [usize; 2],
) -> [f64x2; 3] {
    let mut along_b = [[f64x2::ZERO; 2]; 2];
    for i in 0..2 {
        let beside = probe.beside(lines[a], i);
        let differences = beside.differences::<2>(lines[b], at_node.value + at_node.differences[a][i]);
        along_b[0][i] = dot(lines[b].weights.central[0], differences) - at_node.slope[b];
        along_b[1][i] = dot(lines[b].weights.central[1], differences) - at_node.second[b];
    }
    let [first, second] = lines[a].weights.central;
    [dot(first, along_b[0]), dot(second, along_b[0]), dot(first, along_b[1])]
}

/// `guess` is the linear root.
#[inline(never)]
pub fn cross<const D: usize>(edges: &Edges<D>, guess: f64x2) -> Crossings<D> {
    let ([from, to], lines) = (&edges.ends, &edges.lines[0]);
    let outer: [Probe; 2] = each(|i| edges.probes[0].moved(lines[0], |index| index.outer[i]));
    let values: [f64x2; 2] = each(|i| outer[i].value());
    let cubic_correction = CubicCorrection::through(lines[0], [from.value, to.value, values[0], values[1]]);
    let t = root([from.value, to.value], cubic_correction, guess);
    let between = |from: f64x2, to: f64x2| from + t * (to - from);

    let (mut jet, per_length, [_, slope, second, third]) =
        (Jet::<D>::ZERO, f64x2::ONE / edges.cell(), cubic_correction.at(t));
    let per_area = per_length * per_length;
    jet.gradient[0] = (to.value - from.value + slope) * per_length;
    (jet.hessian[0][0], jet.third[0][0]) = (second * per_area, third * per_area * per_length);
    for axis in 1..D {
        let weights = lines[axis].weights;
        let (at_from, at_to) = (from.fourth_order(axis, weights), to.fourth_order(axis, weights));
        // How a derivative bulges along the edge is a small correction, for which three nodes across are enough.
        let differences =
            [outer[0].differences::<2>(lines[axis], values[0]), outer[1].differences::<2>(lines[axis], values[1])];
        let cubic_correction = |order: usize, [from, to]: [f64x2; 2]| {
            let central = weights.central[order];
            CubicCorrection::through(lines[0], [from, to, dot(central, differences[0]), dot(central, differences[1])])
                .at(t)
        };
        let slope = cubic_correction(0, [from.slope[axis], to.slope[axis]]);
        jet.gradient[axis] = between(at_from[0], at_to[0]) + slope[0];
        jet.hessian[0][axis] = (at_to[0] - at_from[0] + slope[1]) * per_length;
        jet.hessian[axis][0] = jet.hessian[0][axis];
        jet.hessian[axis][axis] =
            between(at_from[1], at_to[1]) + cubic_correction(1, [from.second[axis], to.second[axis]])[0];
        jet.third[0][axis] = slope[2] * per_area;
        jet.third[axis][0] = (at_to[1] - at_from[1]) * per_length;
        jet.third[axis][axis] = between(at_from[2], at_to[2]);
    }
    if D == 3 {
        let [a, b] = [1, D - 1];
        let (at_from, at_to) = (mixed(edges.probes[0], from, lines, [a, b]), mixed(edges.probes[1], to, lines, [a, b]));
        [jet.hessian[a][b], jet.third[a][b], jet.third[b][a]] = each(|i| between(at_from[i], at_to[i]));
        (jet.hessian[b][a], jet.across) = (jet.hessian[a][b], (at_to[0] - at_from[0]) * per_length);
    }
    describe(t, &jet)
}

/// The derivatives at a node that lies on the interface.
pub fn jet_at_node<const D: usize>(probe: Probe, at_node: &AxisDerivatives<D>, lines: &[Lines; D]) -> Jet<D> {
    let mut jet = Jet::<D>::ZERO;
    for a in 0..D {
        [jet.gradient[a], jet.hessian[a][a], jet.third[a][a]] = at_node.fourth_order(a, lines[a].weights);
        for b in 0..a {
            [jet.hessian[a][b], jet.third[a][b], jet.third[b][a]] = mixed(probe, at_node, lines, [a, b]);
            jet.hessian[b][a] = jet.hessian[a][b];
        }
    }
    for side in 0..if D == 3 { 2 } else { 0 } {
        let beside = probe.beside(lines[0], side);
        let slope =
            |probe: Probe| dot(lines[D - 1].weights.central[0], probe.differences::<2>(lines[D - 1], probe.value()));
        let slopes = each(|i| slope(beside.beside(lines[1], i)) - slope(beside));
        let difference = dot(lines[1].weights.central[0], slopes) - jet.hessian[1][D - 1];
        jet.across += lines[0].weights.central[0][side] * difference;
    }
    jet
}

#[inline(always)]
pub fn describe<const D: usize>(t: f64x2, jet: &Jet<D>) -> Crossings<D> {
    let inverse_norm = f64x2::ONE / dot(jet.gradient, jet.gradient).sqrt();
    let normal = each(|axis| jet.gradient[axis] * inverse_norm);
    Crossings { t, normal, largest_radius: f64x2::splat(f64::INFINITY), patch: Patch::fit(jet, normal, inverse_norm) }
}
