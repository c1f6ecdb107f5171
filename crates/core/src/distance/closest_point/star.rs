//! The field along the grid lines through one node, and how smooth it is there.

use crate::grid::{Lattice, Slab};
use crate::simd::{each, most};
use crate::stencil::Line;
use wide::f64x2;

/// A field is smooth at a node if its slope changes by less than this share of the gradient in a cell…
const GENTLE_BEND: f64 = 0.17;
/// …or if that change is the same at the next nodes, to within this share. A right-angled kink gives 0.7 or more.
const STEADY_BEND: f64 = 0.37;
/// One side of a node counts as straight if it bends less than this share of the bend at the node.
const STRAIGHT: f64 = 0.29;

pub struct Star<'a, const D: usize> {
    pub lines: [Line<'a, D>; D],
    pub node: [i32; D],
    /// Central differences, which are not finite next to an infinity.
    pub gradient: [f64; D],
    pub second: [f64; D],
    /// The wider of the two cells along each axis.
    pub widths: [f64; D],
}

impl<'a, const D: usize> Star<'a, D> {
    #[inline(always)]
    pub fn new(lattice: &'a Lattice<D>, slab: &'a Slab<D>, node: [usize; D], scale: f64) -> Self {
        let (line, zeros) = (Line::through(lattice, slab, node, 0, scale), [0.0; D]);
        let mut star = Self {
            lines: [line; D],
            node: each(|axis| node[axis] as i32),
            gradient: zeros,
            second: zeros,
            widths: zeros,
        };
        for axis in 0..D {
            let (line, index) = (Line::through(lattice, slab, node, axis, scale), node[axis] as i32);
            (star.gradient[axis], star.second[axis]) = line.central(index);
            (star.lines[axis], star.widths[axis]) = (line, most(line.axis.width(index - 1), line.axis.width(index)));
        }
        star
    }

    /// Whether the field hardly bends along an axis, given the length of its gradient.
    #[inline(always)]
    pub fn is_gentle(&self, axis: usize, steepness: f64) -> bool {
        self.second[axis].abs() * self.widths[axis] < GENTLE_BEND * steepness
    }

    /// Looks one node further along each line, for where the field is not gentle.
    #[inline(never)]
    pub fn widen(&self) -> WideStar<'_, D> {
        let mut sides = [[(0.0, 0.0); 2]; D];
        for axis in 0..D {
            sides[axis] = self.lines[axis].one_sided(self.node[axis]);
        }
        WideStar { star: self, sides }
    }

    /// If all its neighbours lie across the interface, the distance from the node to the furthest crossing.
    #[inline(never)]
    pub fn speck_size(&self) -> Option<f64> {
        let mut size = 0.0;
        for (line, node) in self.lines.iter().zip(self.node).filter(|(line, _)| line.axis.len > 1) {
            for side in [-1, 1] {
                let (here, there) = (line.value(node), line.value(node + side));
                if there == 0.0 || here.is_sign_negative() == there.is_sign_negative() {
                    return None;
                }
                size = most(size, here / (here - there) * line.axis.width(node + side.min(0)));
            }
        }
        Some(size)
    }
}

pub struct WideStar<'a, const D: usize> {
    star: &'a Star<'a, D>,
    /// The first and second derivative from each side, along each axis.
    sides: [[(f64, f64); 2]; D],
}

impl<const D: usize> WideStar<'_, D> {
    #[inline(always)]
    pub fn is_smooth(&self, steepness: f64) -> bool {
        let Star { second, widths, .. } = self.star;
        let mut smooth = steepness.is_normal();
        for axis in 0..D {
            let steady =
                |side: usize| (self.sides[axis][side].1 - second[axis]).abs() * widths[axis] < STEADY_BEND * steepness;
            smooth &= steady(0) & steady(1);
        }
        smooth
    }

    /// The most that the slope rises in a cell, and the most that it falls.
    #[inline(always)]
    pub fn bends(&self) -> f64x2 {
        let mut bends = f64x2::ZERO;
        for axis in 0..D {
            for second in [self.sides[axis][0].1, self.star.second[axis], self.sides[axis][1].1] {
                bends = bends.max(f64x2::from_array([second, -second]) * self.star.widths[axis]);
            }
        }
        bends
    }

    /// The gradient, from differences that cross neither a kink nor an infinity where that can be helped.
    #[inline(always)]
    pub fn gradient(&self) -> [f64; D] {
        let mut gradient = self.star.gradient;
        for axis in 0..D {
            let ([before, after], limit) = (self.sides[axis], STRAIGHT * self.star.second[axis].abs());
            if !gradient[axis].is_finite() {
                let slopes = [-1, 0].map(|cell| self.star.lines[axis].secant(self.star.node[axis] + cell));
                gradient[axis] = slopes.into_iter().find(|slope| slope.is_finite()).unwrap_or(0.0);
            } else {
                let straight = usize::from(before.1.abs() < limit) + 2 * usize::from(after.1.abs() < limit);
                gradient[axis] = [gradient[axis], before.0, after.0, gradient[axis]][straight];
            }
        }
        gradient
    }
}
