//! The hybrid of the [first-order](super::least_squares) and the [second-order](super::characteristic) estimate
//! (Eq. 29 to 34): `ψ = (1 − η) ψᴴ + η ψᴸ`, and the same with `η²` for the gradient. `η` is the largest magnitude of
//! `hΔψ` within two nodes, up to 1.
//!
//! Departures:
//!
//! - That maximum runs over the offsets `t`. Eq. 33 prints `|t|`, which looks into one corner only and leaves holes.
//! - Characteristics count as converging if `hκ < −1e-9`, not `κ < 0`. Beside a flat face `κ` is rounding noise.
//! - Close to the corner of a fan, too, the first-order estimate is the least over the blocks. That halves the error.
//! - An estimate is limited by the way through each neighbour. Where two diverging fronts meet, no Laplacian shows the
//!   kink yet, and the estimate can follow the later front.
//! - With no Laplacian nearby the paper has no estimate, and a thin band stalls. We take the least over the blocks.
//! - With no block either, a node can take [a first-order value](Estimator::first_order), and so is never left out.

use super::characteristic;
use super::least_squares::{Fit, LeastSquares};
use super::store::Store;
use crate::distance::marching::upwind::{Difference, Upwind};
use crate::simd::{each, fast_min};
use wide::u32x4;

/// Below this magnitude, `hΔψ` is rounding and has no sign.
const FLAT: f64 = 1e-9;

#[derive(Clone, Copy)]
pub struct Estimate {
    pub value: f64,
    pub gradient: [f32; 3],
}

impl Estimate {
    pub fn new<const D: usize>(value: f64, gradient: [f64; D]) -> Self {
        Self { value, gradient: each(|axis| if axis < D { gradient[axis] as f32 } else { 0.0 }) }
    }
}

/// An estimate may exceed the way through a neighbour by this many cells, which keeps that limit off smooth solutions.
const SLACK: f64 = 0.02;

/// Above this `hΔψ`, diverging characteristics are taken to fan out from a corner.
const FAN: f64 = 0.1;

const NEGATIVE: u32 = 1;
const POSITIVE: u32 = 2;
const COMPLETE: u32 = 4;

/// Until its stencil is complete, a Laplacian's entry counts the valid nodes in these units.
pub const COUNT: u32 = 8;

/// A Laplacian's magnitude as an `f32`, with flags in its low bits. Integer maxima and unions then sum up a region.
#[inline(always)]
pub fn pack_laplacian(laplacian: f64) -> u32 {
    let sign = u32::from(laplacian < -FLAT) * NEGATIVE + u32::from(laplacian > FLAT) * POSITIVE;
    (laplacian.abs() as f32).to_bits() & !(COUNT - 1) | COMPLETE | sign
}

pub struct Estimator<const D: usize> {
    strides: [usize; D],
    least_squares: LeastSquares<D>,
}

impl<const D: usize> Estimator<D> {
    pub fn new(strides: [usize; D]) -> Self {
        Self { strides, least_squares: LeastSquares::new(strides) }
    }

    /// For a node that is not valid, and whose distance is about `radius`.
    #[inline(always)]
    pub fn estimate(&self, store: &Store, place: usize, radius: f64) -> Option<Estimate> {
        let side = 1f64.copysign(store.node(place).value);
        let (flags, largest) = self.nearby_laplacians(store, place);
        let converging = if side > 0.0 { NEGATIVE } else { POSITIVE };
        let blocks_only = largest >= FAN || flags & (COMPLETE | converging) != COMPLETE;
        let Fit { mut distance, mut slope, bound } =
            self.least_squares.estimate(store, place, side, radius, blocks_only)?;

        let fraction = if flags & COMPLETE == 0 { 1.0 } else { fast_min(largest, 1.0) };
        if fraction < 1.0
            && let Some((high, high_slope)) = characteristic::estimate(store, self.strides, place, side, slope)
        {
            distance = high + fraction * (distance - high);
            slope = each(|axis| high_slope[axis] + fraction * fraction * (slope[axis] - high_slope[axis]));
        }
        // In noise the estimate can land on the wrong side.
        (distance > 0.0)
            .then(|| Estimate::new(side * fast_min(distance, bound + SLACK), slope.map(|component| side * component)))
    }

    /// The union of the flags of the Laplacians within two nodes, and their largest magnitude.
    #[inline(always)]
    fn nearby_laplacians(&self, store: &Store, place: usize) -> (u32, f64) {
        let (mut flags, mut largest) = (u32x4::ZERO, u32x4::ZERO);
        let corner = place - 2 * self.strides.iter().sum::<usize>();
        for slice in 0..if D == 3 { 5 } else { 1 } {
            for row in 0..5 {
                let [a, b, c] = store.laplacians(corner + slice * self.strides[0] + row * self.strides[D - 2]);
                (flags, largest) = (flags | (a | b | c), largest.max(a.max(b).max(c)));
            }
        }
        let ([a, _, b, _], [c, _, d, _]) = (flags.to_array(), largest.to_array());
        (a | b, f32::from_bits(c.max(d)).into())
    }

    /// Godunov's upwind value, for a node with a valid neighbour along some axis.
    #[inline(never)]
    pub fn first_order(&self, store: &Store, place: usize) -> Estimate {
        let side = 1f64.copysign(store.node(place).value);
        let (mut upwind, mut distance) = (Upwind::<D>::NONE, f64::INFINITY);
        let size = |place: usize| store.node(place).value.abs();
        let pairs = self.strides.map(|stride| [size(place - stride), size(place + stride)]);
        for (axis, [before, after]) in pairs.into_iter().enumerate() {
            if fast_min(before, after).is_finite() {
                distance = upwind.add(axis, Difference { rate: 1.0, base: fast_min(before, after) }, 1.0);
            }
        }
        let slope = pairs.map(|[before, after]| {
            (distance - fast_min(before, after)).max(0.0) * if before <= after { side } else { -side }
        });
        Estimate::new(side * distance, slope)
    }
}
