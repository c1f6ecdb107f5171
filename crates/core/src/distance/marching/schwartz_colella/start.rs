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
use crate::exec::Blocks;
use crate::grid::signs::Signs;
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

/// The nodes of the band in one block of work.
const BLOCK_NODES: usize = 1024;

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
    let (nodes, signs, count) = (&near.nodes, &near.signs, near.nodes.len().div_ceil(BLOCK_NODES));
    let nodes_of = |block: usize| &nodes[block * BLOCK_NODES..nodes.len().min((block + 1) * BLOCK_NODES)];
    Blocks::new(count, 0).run(
        || (),
        |_, _| {},
        |block, found: &mut Vec<First>, ()| {
            let first =
                |&(index, rough)| first_value(lattice, signs, &samples, start, lattice.node_at(index as usize), rough);
            found.extend(nodes_of(block).iter().map(first));
        },
        |block, found| {
            for (&(index, _), found) in nodes_of(block).iter().zip(found.drain(..)) {
                match found {
                    First::Found(estimate) => first.push((index, estimate)),
                    First::Upwind(side) => {
                        let (distance, away) = near.upwind_distance(lattice.node_at(index as usize), &|_| true);
                        first.push((index, on_side(side, distance, away.map(|component| side * component))));
                    }
                    First::LeftToMarch => {}
                }
            }
            report((block + 1) as f64 / count as f64);
        },
    );
    first
}

/// What a node of the band starts with.
enum First {
    Found(Estimate),
    /// A first-order value on this side. It reads the field, which only the calling thread can do.
    Upwind(f64),
    LeftToMarch,
}

fn on_side<const D: usize>(side: f64, distance: f64, normal: [f64; D]) -> Estimate {
    Estimate::new(side * fast_max(distance, f64::MIN_POSITIVE), normal)
}

#[inline(never)]
fn first_value<const D: usize>(
    lattice: &Lattice<D>,
    signs: &Signs,
    samples: &Samples<D>,
    start: Start,
    node: [usize; D],
    rough: f64,
) -> First {
    let point = node.map(|index| index as i32);
    let value = samples.value(samples.place(point));
    let normal = direction(samples, point, value, start.reach());
    if value == 0.0 {
        return First::Found(Estimate::new(0.0, normal.unwrap_or([0.0; D])));
    }
    if start.as_given {
        let estimate = Estimate::new(value / lattice.unit, normal.unwrap_or([0.0; D]));
        return if value.abs() <= start.width * lattice.unit { First::Found(estimate) } else { First::LeftToMarch };
    }
    let side = value.signum();
    let touches = rough < MAX_ADJACENT_DISTANCE && lattice.steps(node).any(|step| signs.side(lattice, step.to) != side);
    let found = normal.and_then(|normal| {
        let along = |t: f64| Some(samples.interpolate(&samples.support(point, each(|a| -side * t * normal[a]))?, 0));
        let distance =
            first_root(|t| Some(side * along(t)?), value.abs(), if touches { MAX_ADJACENT_RAY } else { start.width })?;
        PLAUSIBLE.contains(&(distance - rough)).then_some((distance, normal))
    });
    match found {
        Some((distance, normal)) => First::Found(on_side(side, distance, normal)),
        None if touches => First::Upwind(side),
        None => First::LeftToMarch,
    }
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
