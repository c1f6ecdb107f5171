//! Statistics of the slope of a field, which tell how far it is from a distance.

use super::band::Quad;
use super::metrics::{Metrics, vectors};
use crate::simd::{Real, Vector, hoisted, load};

/// An advected field is redistanced when its mean slope falls below this. A flatter one turns a small error in its
/// values into a large move of the interface.
const MIN_ADVECTED_SLOPE: f64 = 0.25;

/// It is also redistanced when the slope exceeds this times the half-width of the band in cells. By then the band has
/// been squeezed to little more than a cell.
const MAX_ADVECTED_SLOPE: f64 = 0.75;

/// In that rule, a band counts as no narrower than the narrowest that is allowed, and no wider than the default.
const BAND_CELLS: [f64; 2] = [3.0, 8.0];

/// Under a normal speed or curvature, the mean slope at the interface may change by this much. Their errors grow with
/// that change.
const MAX_MEAN_CHANGE: f64 = 0.125;

/// The slope at any one node may change by this factor. That catches a local kink, which the mean would hide.
const MAX_LOCAL_CHANGE: f64 = 1.5;

/// Each slope is the steeper of the two along each axis, so that a ridge or a thin sheet does not count as flat.
#[derive(Clone, Copy, Default)]
pub struct SlopeStats {
    /// Over the nodes next to the interface: their number, the mean and the extremes of the slope.
    pub nodes: usize,
    pub mean: f64,
    pub gentlest: f64,
    pub steepest: f64,
    /// Over all nodes.
    pub steepest_anywhere: f64,
}

impl SlopeStats {
    /// `on_interface` is told of each quad with a node next to the interface, perhaps twice.
    #[inline(never)]
    pub fn of<T: Real>(
        metrics: &Metrics<T>,
        values: &[T],
        quads: &[Quad],
        on_interface: &mut dyn FnMut(&Quad),
    ) -> Self {
        let [infinity, smallest] = [T::INFINITY, T::from_f64(1e-35)].map(hoisted);
        let zero = T::Vector::splat(T::ZERO);
        let (mut nodes, mut total, mut gentlest, mut steepest, mut anywhere) = (0, zero, infinity, zero, zero);
        for (quad, lane, _) in vectors::<T>(quads) {
            let place = quad.place as usize + lane;
            let own = load(values, place);
            let (mut squared, mut lowest, mut highest) = (zero, own, own);
            for axis in metrics.axes.clone() {
                let around = [place - metrics.strides[axis], place + metrics.strides[axis]].map(|at| load(values, at));
                let [before, after] = metrics.inverse_widths_around(axis, quad, lane);
                let slope = ((own - around[0]).abs() * before).fast_max((around[1] - own).abs() * after);
                squared = squared + slope * slope;
                (lowest, highest) =
                    (lowest.fast_min(around[0].fast_min(around[1])), highest.fast_max(around[0].fast_max(around[1])));
            }
            anywhere = anywhere.fast_max(squared);
            // Not entirely on one side.
            let beside = lowest.fast_max(-highest).simd_lt(smallest);
            if beside.to_bitmask() != 0 {
                let slope = squared.sqrt().and(beside);
                nodes += beside.to_bitmask().count_ones() as usize;
                total = total + slope;
                (gentlest, steepest) = (gentlest.fast_min(beside.select(slope, infinity)), steepest.fast_max(slope));
                on_interface(quad);
            }
        }
        let largest = |vector: T::Vector| -(-vector).min_lane().first().to_f64();
        let sum: f64 = bytemuck::cast_slice::<_, T>(&[total]).iter().map(|lane| lane.to_f64()).sum();
        Self {
            nodes,
            mean: sum / nodes.max(1) as f64,
            gentlest: -largest(-gentlest),
            steepest: largest(steepest),
            steepest_anywhere: largest(anywhere).sqrt(),
        }
    }

    /// Whether a field needs redistancing, given its slopes when it was `fresh` and the half-width of its band in cells.
    ///
    /// A normal speed and curvature read the field's gradient, so they need it to stay near a distance everywhere. A
    /// field that is only `is_advection_only` does not, and each redistancing loses what it holds of details thinner than a cell.
    /// So that waits until it is nearly flat, or so steep that the band is about a cell wide.
    pub fn has_degraded_since(&self, fresh: &Self, is_advection_only: bool, cells: f64) -> bool {
        if is_advection_only {
            return !(MIN_ADVECTED_SLOPE * fresh.mean.min(1.0)
                ..MAX_ADVECTED_SLOPE * cells.clamp(BAND_CELLS[0], BAND_CELLS[1]))
                .contains(&self.mean)
                || self.nodes == 0;
        }
        // Corners and specks keep even a true distance from the slope 1.
        self.nodes == 0
            || (self.mean - fresh.mean).abs() > MAX_MEAN_CHANGE
            || self.steepest > MAX_LOCAL_CHANGE * fresh.steepest.max(1.0)
            || MAX_LOCAL_CHANGE * self.gentlest < fresh.gentlest.min(1.0)
    }
}
