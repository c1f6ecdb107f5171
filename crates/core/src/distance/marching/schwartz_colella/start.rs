//! The first values, in a band around the interface (section 3.4, Eq. 38 to 41).
//!
//! A node's direction is the gradient at its rough projection on the interface. If the gradient's length varies sharply
//! around the node, which marks a kink, it is the longest gradient there instead. The node's distance is that to the
//! first root of the field's quadratic interpolant in that direction.
//!
//! The paper leaves these open:
//!
//! - A node whose ray meets no root is left to the march. Keeping its linear estimate would plant false interfaces.
//! - If it is next to the interface, though, it takes a first-order value, so that no part of the interface is lost.
//! - A root that disagrees with the default method's distance, by which the band was found, counts as none. At a corner
//!   the ray can pass the nearest face by, and in rough data the interpolant has roots where the samples have none.

use super::estimate::Estimate;
use super::samples::Samples;
use crate::distance::marching::near::Near;
use crate::grid::{Lattice, Source};
use crate::simd::{dot, each, fast_max, fast_min};

/// A node with a neighbour across the interface is within a cell of it. This adds room for the error of the default
/// method.
const MAX_ADJACENT_DISTANCE: f64 = 1.25;

/// The ray from such a node is followed for this many cells, since it may meet the interface obliquely.
const MAX_ADJACENT_RAY: f64 = 1.5;

/// The search for a root goes in steps of this many cells, so that it does not step over a sheet one cell thick.
const BRACKET_STEP: f64 = 0.5;

/// False position converges faster than bisection, which would reach the tolerance in 29 steps.
const MAX_ROOT_ITERATIONS: usize = 40;

/// In cells. It is far below the error of the quadratic interpolant.
const ROOT_TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub struct Start {
    /// The half-width of the band in cells, from 1.5 on.
    pub width: f64,
    /// Whether to take the field itself as the distance there, as the paper's test of a wrong weak solution does.
    pub as_given: bool,
}

impl Start {
    /// The paper takes 3 cells, which is no better on a smooth interface and worse at a corner.
    pub const DEFAULT: Self = Self { width: 2.0, as_given: false };

    /// No node further than this from the interface gets a first value.
    pub(super) fn reach(&self) -> f64 {
        if self.as_given { 2.0 * self.width } else { self.width + 0.1 }
    }
}

/// The gradient has a kink if its length falls by this fraction around a node: the paper's `1 / (2√2)`.
const KINK: f64 = 0.353_553_390_593_273_8;

/// How many cells further than the default method's distance a root may be. That distance can itself be too long.
const PLAUSIBLE: std::ops::Range<f64> = -0.75..0.25;

/// The first values, by flat index.
pub fn first_values<const D: usize>(
    lattice: &Lattice<D>,
    near: &Near<D>,
    field: &dyn Source<f64>,
    level: f64,
    start: Start,
    report: &mut dyn FnMut(f64),
) -> Vec<(u32, Estimate)> {
    // In this order, the memory of the samples can serve the patches next.
    let mut first = Vec::with_capacity(near.nodes.len());
    let samples = Samples::new(lattice, field, level);
    for (done, &(index, rough)) in near.nodes.iter().enumerate() {
        let node = lattice.node_at(index as usize);
        first.extend(first_value(lattice, near, &samples, start, node, rough).map(|estimate| (index, estimate)));
        if done % 1024 == 0 {
            report(done as f64 / near.nodes.len() as f64);
        }
    }
    first
}

#[inline(never)]
fn first_value<const D: usize>(
    lattice: &Lattice<D>,
    near: &Near<D>,
    samples: &Samples<D>,
    start: Start,
    node: [usize; D],
    rough: f64,
) -> Option<Estimate> {
    let point = node.map(|index| index as i32);
    let value = samples.value(samples.place(point));
    let normal = direction(samples, point, value, start.reach());
    if value == 0.0 {
        return Some(Estimate::new(0.0, normal.unwrap_or([0.0; D])));
    }
    if start.as_given {
        return (value.abs() <= start.width * lattice.unit)
            .then(|| Estimate::new(value / lattice.unit, normal.unwrap_or([0.0; D])));
    }
    let side = value.signum();
    let touches = rough < MAX_ADJACENT_DISTANCE && lattice.steps(node).any(|step| near.side(step.to) != side);
    let found = normal.and_then(|normal| {
        let along = |t: f64| Some(samples.interpolate(&samples.support(point, each(|a| -side * t * normal[a]))?, 0));
        let distance =
            first_root(|t| Some(side * along(t)?), value.abs(), if touches { MAX_ADJACENT_RAY } else { start.width })?;
        PLAUSIBLE.contains(&(distance - rough)).then_some((distance, normal))
    });
    let (distance, normal) = found.or_else(|| {
        let (distance, away) = touches.then(|| near.upwind_distance(node, &|_| true))?;
        Some((distance, away.map(|component| side * component)))
    })?;
    Some(Estimate::new(side * fast_max(distance, f64::MIN_POSITIVE), normal))
}

/// The unit normal for a node, if the field has a finite slope there.
#[inline(always)]
fn direction<const D: usize>(samples: &Samples<D>, point: [i32; D], value: f64, reach: f64) -> Option<[f64; D]> {
    let own = samples.differences(samples.place(point));
    // Scaling keeps the squares finite and normal.
    let scale = 1.0 / own.iter().fold(fast_max(value.abs(), 1e-300), |size, component| fast_max(size, component.abs()));
    let squared = |vector: [f64; D]| dot(vector.map(|x| x * scale), vector.map(|x| x * scale));
    let (mut shortest, mut longest, mut steepest) = (squared(own), squared(own), own);
    for row in samples.rows(samples.support(point, [0.0; D])?.corner) {
        for gradient in (row..row + 3).map(|place| samples.differences(place)) {
            shortest = fast_min(shortest, squared(gradient));
            if squared(gradient) > longest {
                (longest, steepest) = (squared(gradient), gradient);
            }
        }
    }
    let mut gradient = steepest;
    if shortest > (1.0 - KINK) * (1.0 - KINK) * longest {
        let shift = own.map(|component| -2.0 * (value * scale) * (component * scale) / squared(own));
        let support = (dot(shift, shift) < 4.0 * reach * reach).then(|| samples.support(point, shift));
        gradient = support.flatten().map_or(own, |support| samples.interpolate_differences(&support));
    }
    let length = squared(gradient).sqrt();
    length.is_normal().then(|| gradient.map(|component| component * scale / length))
}

/// The first root up to `limit` of a function that starts from the positive `first`.
#[inline(always)]
fn first_root(function: impl Fn(f64) -> Option<f64>, first: f64, limit: f64) -> Option<f64> {
    let (mut low, mut high) = ((0.0, first), (0.0, first));
    while high.1 > 0.0 {
        if high.0 >= limit {
            return None;
        }
        let t = fast_min(high.0 + BRACKET_STEP, limit);
        (low, high) = (high, (t, function(t).filter(|value| value.is_finite())?));
    }
    // False position. An end that stays has its value scaled down, as Anderson and Björck do, so that both close in.
    let (mut kept, mut latest) = (low, high);
    for _ in 0..MAX_ROOT_ITERATIONS {
        let t = kept.0 + (latest.0 - kept.0) * (kept.1 / (kept.1 - latest.1));
        if (t - latest.0).abs() < ROOT_TOLERANCE || t == kept.0 {
            return Some(t);
        }
        let value = function(t).filter(|value| value.is_finite())?;
        let gain = 1.0 - value / latest.1;
        kept = if (value > 0.0) == (latest.1 > 0.0) {
            (kept.0, kept.1 * if gain > 0.0 { gain } else { 0.5 })
        } else {
            latest
        };
        latest = (t, value);
    }
    Some(latest.0)
}
