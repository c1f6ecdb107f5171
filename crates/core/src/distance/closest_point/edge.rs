//! Finds where the interface crosses a grid edge, and its normal there.

use super::site::{Site, direction, scale_for};
use super::star::{Star, WideStar};
use super::{corner, disc};
use crate::grid::{Lattice, Slab};
use crate::simd::{dot, each, least, most};
use crate::stencil::{Cubic, minmod};

/// An edge keeps its site if the field rises along it by this share of the most that it rises along any axis.
const SQUARE_ENOUGH: f64 = 0.96;

/// A field bends one way only if it bends the other way by less than this share.
const ONE_WAY: f64 = 0.31;

/// The edge from a node to the next one along an axis.
pub struct Edge<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    slab: &'a Slab<'a, D>,
    node: [usize; D],
    axis: usize,
    width: f64,
    scale: f64,
    /// The field at both ends, scaled like that in the stars.
    values: [f64; 2],
    stars: [Star<'a, D>; 2],
}

/// A point of the interface on an edge.
struct Crossing<const D: usize> {
    /// The fraction of the way along.
    t: f64,
    gradient: [f64; D],
}

impl<'a, const D: usize> Edge<'a, D> {
    /// Fails with the end at which the field is infinite.
    #[inline(always)]
    pub fn new(lattice: &'a Lattice<D>, slab: &'a Slab<D>, node: [usize; D], axis: usize) -> Result<Self, [usize; D]> {
        let next = lattice.axes[axis].stored(node[axis] as i32 + 1);
        let ends = [node, each(|other| if other == axis { next } else { node[other] })];
        let values: [f64; 2] = each(|end| slab.values()[slab.place(ends[end])]);
        if let Some(end) = values.iter().position(|value| value.is_infinite()) {
            return Err(ends[end]);
        }
        let scale = scale_for(most(values[0].abs(), values[1].abs()));
        let stars = [Star::new(lattice, slab, ends[0], scale), Star::new(lattice, slab, ends[1], scale)];
        let width = lattice.axes[axis].width(node[axis] as i32);
        Ok(Self { lattice, slab, node, axis, width, scale, values: each(|end| values[end] * scale), stars })
    }

    /// The site of an edge whose ends have opposite signs.
    ///
    /// Where the interface is nearly flat, the edges that meet it most squarely are enough to cover it with round
    /// discs. With `sparse`, the other edges get no site, which saves a third of the search.
    #[inline(always)]
    pub fn find_site(&self, sparse: bool) -> Option<Site<D>> {
        let [first, second] = &self.stars;
        let estimate = between(self.linear_root(), [first.gradient, second.gradient]);
        let steepness = dot(estimate, estimate).sqrt();
        let mut gentle = steepness.is_normal();
        for axis in 0..D {
            gentle &= first.is_gentle(axis, steepness) & second.is_gentle(axis, steepness);
        }
        if sparse && gentle && self.is_oblique(estimate) {
            return None;
        }
        if !gentle {
            let wide = [first.widen(), second.widen()];
            if !(wide[0].is_smooth(steepness) & wide[1].is_smooth(steepness)) {
                return Some(self.rough_site(&wide));
            }
        }
        let cubic = first.lines[self.axis].cubic(first.node[self.axis]);
        Some(self.site(self.cross(cubic, [first.gradient, second.gradient]), true))
    }

    #[inline(always)]
    fn linear_root(&self) -> f64 {
        self.values[0] / (self.values[0] - self.values[1])
    }

    /// Whether the edges along another axis meet the interface more squarely, here and at the sites all around.
    #[inline(always)]
    fn is_oblique(&self, gradient: [f64; D]) -> bool {
        let [first, second] = &self.stars;
        let (mut steepest, mut bend, mut inner) = (0.0, 0.0, true);
        for (a, axis) in self.lattice.axes.iter().enumerate() {
            let width = first.widths[a];
            steepest = most(steepest, gradient[a].abs() * width);
            bend = most(bend, 0.5 * (first.second[a].abs() + second.second[a].abs()) * width * width);
            inner &= axis.has(first.node[a] - 1) & axis.has(second.node[a] + 1);
        }
        inner && gradient[self.axis].abs() * self.width + bend < SQUARE_ENOUGH * steepest
    }

    #[inline(always)]
    fn cross(&self, profile: Cubic, gradients: [[f64; D]; 2]) -> Crossing<D> {
        let t = profile.root(self.linear_root(), self.values[0] < self.values[1]);
        let (gradient, slope) = (between(t, gradients), profile.slope(t) / self.width);
        Crossing { t, gradient: each(|axis| if axis == self.axis { slope } else { gradient[axis] }) }
    }

    #[inline(never)]
    fn rough_site(&self, wide: &[WideStar<D>; 2]) -> Site<D> {
        let ([from, to], [first, second]) = (self.values, &self.stars);
        // The flatter of the two parabolas through the edge does not straddle a kink, unless the edge does.
        let bend = 0.5 * self.width * self.width * minmod(first.second[self.axis], second.second[self.axis]);
        let parabola = Cubic([from, to - from - bend, bend, 0.0]);
        let mut site = self.site(self.cross(parabola, [wide[0].gradient(), wide[1].gradient()]), false);

        // At a corner the field bends one way only. Noise and blurred edges do not, and are spared the search.
        let [rise, fall] = wide[0].bends().max(wide[1].bends()).to_array();
        if least(rise, fall) < ONE_WAY * most(rise, fall)
            && let Some(tip) = corner::find_tip(self.lattice, self.slab, self.node, self.scale, &site)
        {
            site.set_tip(tip);
        }
        // A disc must not stick out from a speck that is smaller than a cell. There the field bends back on every axis.
        let bends_back =
            |end: usize| (0..D).fold(true, |all, axis| all & (self.stars[end].second[axis] * self.values[end] <= 0.0));
        for size in (0..2).filter(|&end| bends_back(end)).filter_map(|end| self.stars[end].speck_size()) {
            if !site.has_tip() {
                site.radii = site.radii.map(|radius| radius.min(size as f32));
            }
        }
        site
    }

    #[inline(always)]
    fn site(&self, Crossing { t, gradient }: Crossing<D>, smooth: bool) -> Site<D> {
        let (start, width) = (self.lattice.position(self.node), self.width);
        // Keep the site off both nodes by a rounding error, so that only a zero node is at distance zero.
        let gap = 2.0 * f64::EPSILON * (start[self.axis] + width);
        let along = start[self.axis] + least(most(t * width, gap), width - gap);
        let position = each(|axis| if axis == self.axis { along } else { start[axis] });
        let normal = direction(gradient).unwrap_or_else(|| each(|axis| f64::from(axis == self.axis)));
        let radii = disc::radii(each(|axis| if axis == self.axis { width } else { self.stars[0].widths[axis] }));
        Site::new(position, normal, radii, self.axis, smooth)
    }
}

#[inline(always)]
fn between<const D: usize>(t: f64, [a, b]: [[f64; D]; 2]) -> [f64; D] {
    each(|axis| a[axis] + t * (b[axis] - a[axis]))
}
