//! The singular part of the times around a point source.
//!
//! At an offset `x` from the source, `T = |x| (s + x · ∇s / 2) + O(|x|³)`, with the slowness `s` and its gradient taken
//! at the source. Differences of this cone are wrong by much near its tip, and by a known amount, which is taken out.

use super::seeds::is_smooth;
use crate::distance::marching::upwind::{Difference, Link};
use crate::simd::{dot, each, fast_max};
use wide::f64x2;

/// The earliest node of a grid line is within half a cell of the point of that line nearest to the source. This is the
/// square of that, with a margin of a fifth.
const MAX_SQUARED_OFFSET: f64 = 0.36;

/// The axes with an upwind neighbour keep at least this fraction of the squared slowness, as they do along a diagonal.
const MIN_SQUARED_REMAINDER: f64 = 0.5;

/// The cone as seen from one node.
#[derive(Clone, Copy)]
pub struct Cone<const D: usize> {
    /// From the source to the node.
    pub offset: [f64; D],
    /// The slowness at the source, and half its gradient.
    pub slowness: f64,
    pub half_gradient: [f64; D],
}

impl<const D: usize> Cone<D> {
    pub const NONE: Self = Self { offset: [f64::INFINITY; D], slowness: 0.0, half_gradient: [0.0; D] };

    #[inline(always)]
    pub fn exists(&self) -> bool {
        self.slowness > 0.0
    }

    #[inline(always)]
    pub fn squared_radius(&self) -> f64 {
        dot(self.offset, self.offset)
    }

    #[inline(always)]
    pub fn moved(mut self, axis: usize, by: f64) -> Self {
        self.offset[axis] += by;
        self
    }

    /// Whether the slowness at the node is still like the cone's. If not, neither are the times.
    #[inline(always)]
    pub fn fits(&self, slowness: f64) -> bool {
        is_smooth(self.slowness + 2.0 * dot(self.offset, self.half_gradient), slowness)
    }

    /// For the node that a link leads to: how far the base of the difference along it must move to be exact on the
    /// cone, and the cone's gradient.
    #[inline(always)]
    pub fn correction(&self, axis: usize, direction: f64, link: &Link, second_order: bool) -> (f64, [f64; D]) {
        let (square, mean) = (self.squared_radius(), self.slowness + dot(self.offset, self.half_gradient));
        let (radius, along) = (square.sqrt(), self.offset[axis]);
        let back = f64x2::from_array([link.widths[0], link.widths[0] + link.widths[1]]) * direction;
        let radii =
            ((f64x2::splat(along) - back) * (f64x2::splat(along) - back) + (square - along * along)).abs().sqrt();
        let [here, behind] = (radii * (f64x2::splat(mean) - back * self.half_gradient[axis])).to_array();
        let Difference { rate, base } = link.difference(second_order, here, behind);
        let gradient_norm = mean / radius;
        let gradient: [f64; D] = each(|a| gradient_norm * self.offset[a] + radius * self.half_gradient[a]);
        (radius * mean - base - direction * gradient[axis] / rate, gradient)
    }

    /// What is left of the slowness for the axes that have an upwind neighbour, given the cone's `slopes` along the others.
    ///
    /// The earliest node of a line has no such neighbour, and yet a slope of up to half a cell over the radius. Leaving
    /// that out costs half an order. A steeper slope means that the neighbour is yet to come, or is an obstacle.
    #[inline(always)]
    pub fn remaining_slowness(&self, slowness: f64, slopes: [f64; D], widths: [f64; D]) -> f64 {
        let (square, radius) = (slowness * slowness, self.squared_radius());
        let slight = |a: usize| slopes[a] * slopes[a] * radius < MAX_SQUARED_OFFSET * widths[a] * widths[a] * square;
        let slopes: [f64; D] = each(|axis| if slight(axis) { slopes[axis] } else { 0.0 });
        fast_max(square - dot(slopes, slopes), MIN_SQUARED_REMAINDER * square).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Axis;

    #[test]
    fn a_corrected_difference_has_the_exact_slope_of_the_cone() {
        let cone = Cone { offset: [3.0, 4.0], slowness: 2.0, half_gradient: [0.0; 2] };
        let (link, time) = (Link::new(&Axis::uniform(9, 0.0, 1.0, false), 1, 2, 1), |x: f64| 2.0 * x.hypot(4.0));
        for second_order in [false, true] {
            let Difference { rate, base } = link.difference(second_order, time(2.0), time(1.0));
            let (shift, _) = cone.correction(0, 1.0, &link, second_order);
            assert!((rate * (time(3.0) - base - shift) - 1.2).abs() < 1e-13);
        }
    }
}
