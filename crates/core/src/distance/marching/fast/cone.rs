//! The singular part of the times around a point source.
//!
//! At an offset `x` from the source, `T = |x| (s + x · ∇s / 2) + O(|x|³)`, with the slowness `s` and its gradient taken
//! at the source. Differences of this cone are wrong by much near its tip, and by a known amount, which is taken out.

use super::seeds::is_gradual;
use crate::distance::marching::upwind::{Difference, Link};
use crate::simd::{dot, each, most};
use wide::f64x2;

/// The cone as seen from one node.
#[derive(Clone, Copy)]
pub struct Cone<const D: usize> {
    /// From the source to the node.
    pub offset: [f64; D],
    /// The slowness at the source, and half its gradient.
    pub slowness: f64,
    pub tilt: [f64; D],
}

impl<const D: usize> Cone<D> {
    pub const NONE: Self = Self { offset: [f64::INFINITY; D], slowness: 0.0, tilt: [0.0; D] };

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
        is_gradual(self.slowness + 2.0 * dot(self.offset, self.tilt), slowness)
    }

    /// For the node that a link leads to: how far the base of the difference along it must move to be exact on the
    /// cone, and the cone's gradient.
    #[inline(always)]
    pub fn correction(&self, axis: usize, direction: f64, link: &Link, second_order: bool) -> (f64, [f64; D]) {
        let (square, mean) = (self.squared_radius(), self.slowness + dot(self.offset, self.tilt));
        let (radius, along) = (square.sqrt(), self.offset[axis]);
        let back = f64x2::from_array([link.widths[0], link.widths[0] + link.widths[1]]) * direction;
        let radii =
            ((f64x2::splat(along) - back) * (f64x2::splat(along) - back) + (square - along * along)).abs().sqrt();
        let [here, behind] = (radii * (f64x2::splat(mean) - back * self.tilt[axis])).to_array();
        let Difference { rate, base } = link.difference(second_order, here, behind);
        let steepness = mean / radius;
        let gradient: [f64; D] = each(|a| steepness * self.offset[a] + radius * self.tilt[a]);
        (radius * mean - base - direction * gradient[axis] / rate, gradient)
    }

    /// What is left of the slowness for the axes that have an upwind neighbour, given the cone's `slopes` along the others.
    ///
    /// The earliest node of a line has no such neighbour, and yet a slope of up to half a cell over the radius. Leaving
    /// that out costs half an order. A steeper slope means that the neighbour is yet to come, or is an obstacle.
    #[inline(always)]
    pub fn less_slopes(&self, slowness: f64, slopes: [f64; D], widths: [f64; D]) -> f64 {
        let (square, radius) = (slowness * slowness, self.squared_radius());
        let slight = |a: usize| slopes[a] * slopes[a] * radius < 0.36 * widths[a] * widths[a] * square;
        let slopes: [f64; D] = each(|axis| if slight(axis) { slopes[axis] } else { 0.0 });
        most(square - dot(slopes, slopes), 0.5 * square).sqrt()
    }
}
