//! How far the field is from a distance.

use super::band::Quad;
use super::metrics::{Metrics, vectors};
use crate::simd::{Real, Vector, hoisted, load};

/// Each slope is the steeper of the two along each axis, so that a ridge or a thin sheet does not count as flat.
#[derive(Clone, Copy, Default)]
pub struct Survey {
    /// Over the nodes next to the interface: their number, the mean and the extremes of the slope.
    pub nodes: usize,
    pub mean: f64,
    pub gentlest: f64,
    pub steepest: f64,
    /// Over all nodes.
    pub steepest_anywhere: f64,
}

impl Survey {
    /// `meet` is told of each quad with a node next to the interface, perhaps twice.
    #[inline(never)]
    pub fn of<T: Real>(metrics: &Metrics<T>, values: &[T], quads: &[Quad], meet: &mut dyn FnMut(&Quad)) -> Self {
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
                let slope = ((own - around[0]).magnitude() * before).most((around[1] - own).magnitude() * after);
                squared = squared + slope * slope;
                (lowest, highest) = (lowest.least(around[0].least(around[1])), highest.most(around[0].most(around[1])));
            }
            anywhere = anywhere.most(squared);
            // Not entirely on one side.
            let beside = lowest.most(-highest).below(smallest);
            if beside.bits() != 0 {
                let slope = squared.root().and(beside);
                nodes += beside.bits().count_ones() as usize;
                total = total + slope;
                (gentlest, steepest) = (gentlest.least(beside.choose(slope, infinity)), steepest.most(slope));
                meet(quad);
            }
        }
        let largest = |vector: T::Vector| -(-vector).least_lane().first().to_f64();
        let sum: f64 = bytemuck::cast_slice::<_, T>(&[total]).iter().map(|lane| lane.to_f64()).sum();
        Self {
            nodes,
            mean: sum / nodes.max(1) as f64,
            gentlest: -largest(-gentlest),
            steepest: largest(steepest),
            steepest_anywhere: largest(anywhere).sqrt(),
        }
    }

    /// Whether a field needs redistancing, given its survey when it was `fresh` and the half-width of its band in cells.
    ///
    /// A normal speed and curvature read the field's gradient, so they need it to stay near a distance everywhere. A
    /// field that is only `carried` does not, and each redistancing loses what it holds of details thinner than a cell.
    /// So that waits until it is nearly flat, or so steep that the band is about a cell wide.
    pub fn has_worn_since(&self, fresh: &Self, carried: bool, cells: f64) -> bool {
        if carried {
            return !(0.25 * fresh.mean.min(1.0)..0.75 * cells.clamp(3.0, 8.0)).contains(&self.mean) || self.nodes == 0;
        }
        // Corners and specks keep even a true distance from the slope 1.
        self.nodes == 0
            || (self.mean - fresh.mean).abs() > 0.125
            || self.steepest > 1.5 * fresh.steepest.max(1.0)
            || 1.5 * self.gentlest < fresh.gentlest.min(1.0)
    }
}
