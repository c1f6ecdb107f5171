//! Sites: the points where the interface meets a grid line, each with a tangent disc.

use super::disc;
use crate::Error;
use crate::grid::{Lattice, Slab};
use crate::simd::{at, dot, each, least, most};
use crate::stencil::{Cubic, Line};

#[derive(Clone, Copy, Debug)]
#[repr(C, align(16))]
pub struct Site<const D: usize> {
    /// The position, and the unit normal, in whose direction the field rises.
    pub geometry: [[f64; D]; 2],
    /// The disc's extent along each axis; zero for a bare point.
    pub radii: [f32; D],
    /// The one axis along which the site may lie between nodes.
    pub axis: u8,
    /// Whether the field around it is smooth enough to trust a cubic.
    pub smooth: bool,
}

/// A field is smooth at a node if its slope changes by less than this share of the gradient in a cell…
const GENTLE_BEND: f64 = 0.17;
/// …or if that change is the same at the next nodes, to within this share. A right-angled kink gives 0.7 or more.
const STEADY_BEND: f64 = 0.37;

/// An edge keeps its site if the field rises along it by this share of the most that it rises along any axis. The
/// margin below 1 lets the sites of two axes overlap where one takes over from the other.
const SQUARE_ENOUGH: f64 = 0.96;

/// The grid lines through one node.
struct Star<'a, const D: usize> {
    lines: [Line<'a, D>; D],
    node: [i32; D],
    gradient: [f64; D],
    second: [f64; D],
}

impl<'a, const D: usize> Star<'a, D> {
    #[inline(always)]
    fn new(lattice: &'a Lattice<D>, slab: &'a Slab<D>, node: [usize; D], scale: f64) -> Self {
        let line = Line::through(lattice, slab, node, 0, scale);
        let mut star =
            Self { lines: [line; D], node: each(|axis| node[axis] as i32), gradient: [0.0; D], second: [0.0; D] };
        for axis in 0..D {
            star.lines[axis] = Line::through(lattice, slab, node, axis, scale);
            (star.gradient[axis], star.second[axis]) = star.lines[axis].central(node[axis] as i32);
        }
        star
    }

    #[inline(always)]
    fn width(&self, axis: usize) -> f64 {
        most(self.lines[axis].axis.width(self.node[axis]), self.lines[axis].axis.width(self.node[axis] - 1))
    }

    #[inline(always)]
    fn is_gentle(&self, axis: usize, steepness: f64) -> bool {
        self.second[axis].abs() * self.width(axis) < GENTLE_BEND * steepness
    }

    /// False also where the stencil holds an infinity.
    #[inline(never)]
    fn is_smooth(&self, steepness: f64) -> bool {
        (0..D).all(|axis| {
            let (line, node) = (&self.lines[axis], self.node[axis]);
            let change =
                |side: i32| (line.derivatives(node, node + side).1 - self.second[axis]).abs() * self.width(axis);
            self.is_gentle(axis, steepness)
                || (change(-1) < STEADY_BEND * steepness && change(1) < STEADY_BEND * steepness)
        })
    }

    /// The gradient where the field may have a kink.
    fn rough_gradient(&self) -> [f64; D] {
        each(|axis| {
            let (line, node) = (&self.lines[axis], self.node[axis]);
            if self.gradient[axis].is_finite() {
                return self.gradient[axis];
            }
            [node - 1, node].map(|cell| line.secant(cell)).into_iter().find(|slope| slope.is_finite()).unwrap_or(0.0)
        })
    }

    /// If both neighbours along an axis lie across the interface, the distance to the further crossing.
    fn half_thickness(&self, axis: usize) -> Option<f64> {
        let (line, node) = (&self.lines[axis], self.node[axis]);
        let to_crossing = |side: i32| {
            let (here, there) = (line.value(node), line.value(node + side));
            ((here < 0.0) != (there < 0.0)).then(|| here / (here - there) * line.axis.width(node + side.min(0)))
        };
        Some(most(to_crossing(-1)?, to_crossing(1)?))
    }
}

/// A factor that brings values of this size near 1, so that their squares neither overflow nor vanish.
#[inline(always)]
pub fn scale_for(size: f64) -> f64 {
    1.0 / most(size, 1e-300)
}

#[inline(always)]
fn length<const D: usize>(vector: [f64; D]) -> f64 {
    dot(vector, vector).sqrt()
}

/// The unit vector, or `None` if there is no direction.
pub fn direction<const D: usize>(vector: [f64; D]) -> Option<[f64; D]> {
    let length = length(vector);
    length.is_normal().then(|| each(|axis| vector[axis] / length))
}

/// The smaller of two values of one sign, and otherwise zero.
fn minmod(a: f64, b: f64) -> f64 {
    if a * b > 0.0 && a.is_finite() && b.is_finite() { least(a.abs(), b.abs()).copysign(a) } else { 0.0 }
}

impl<const D: usize> Site<D> {
    /// Stands for no site: it is further than any real one, yet its squared distance is finite.
    pub const NONE: Self = Self { geometry: [[1e100; D], [0.0; D]], radii: [0.0; D], axis: 0, smooth: false };

    #[inline(always)]
    pub fn pair(sites: &[Self], numbers: [u32; 2]) -> [&Self; 2] {
        [at(sites, numbers[0] as usize), at(sites, numbers[1] as usize)]
    }

    #[inline(always)]
    pub fn position(&self) -> &[f64; D] {
        &self.geometry[0]
    }

    /// The site on the edge from `node` to the next node along `axis`, whose values have opposite signs.
    ///
    /// Where the interface is nearly flat, the edges that meet it most squarely are enough to cover it with round
    /// discs. With `sparse`, the other edges get no site, which saves a third of the search.
    #[inline(never)]
    pub fn on_edge(
        lattice: &Lattice<D>,
        slab: &Slab<D>,
        node: [usize; D],
        axis: usize,
        sparse: bool,
    ) -> Result<Option<Self>, Error> {
        let cell = node[axis] as i32;
        let mut ends = [node; 2];
        ends[1][axis] = lattice.axes[axis].stored(cell + 1);
        let values: [f64; 2] = each(|end| slab.values()[slab.place(ends[end])]);
        if let Some(end) = values.iter().position(|value| value.is_infinite()) {
            return Err(Error::InfiniteAtInterface(lattice.flat_index(ends[end])));
        }
        let scale = scale_for(most(values[0].abs(), values[1].abs()));
        let [from, to] = [values[0] * scale, values[1] * scale];
        let stars = [Star::new(lattice, slab, ends[0], scale), Star::new(lattice, slab, ends[1], scale)];
        let width = lattice.axes[axis].width(cell);

        let guess = from / (from - to);
        let between =
            |t: f64, [a, b]: [[f64; D]; 2]| -> [f64; D] { each(|other| a[other] + t * (b[other] - a[other])) };
        let estimate = between(guess, [stars[0].gradient, stars[1].gradient]);
        let steepness = length(estimate);
        let gentle = (0..D)
            .fold(true, |all, other| all & stars[0].is_gentle(other, steepness) & stars[1].is_gentle(other, steepness));
        let inner = |other: usize| {
            let along = &lattice.axes[other];
            along.has(node[other] as i32 - 1) && along.has(node[other] as i32 + 1 + i32::from(other == axis))
        };
        if sparse && gentle && (0..D).all(inner) {
            let rise: [f64; D] = each(|other| estimate[other].abs() * stars[0].width(other));
            // On a curved interface, the sites that cover this spot may be where another axis is the steepest.
            let bend = (0..D)
                .map(|other| {
                    0.5 * (stars[0].second[other].abs() + stars[1].second[other].abs()) * stars[0].width(other).powi(2)
                })
                .fold(0.0, most);
            if rise[axis] + bend < SQUARE_ENOUGH * rise.into_iter().fold(0.0, most) {
                return Ok(None);
            }
        }

        let cross = |cubic: Cubic, gradients: [[f64; D]; 2]| {
            let t = cubic.root(guess, values[0] < 0.0);
            let mut gradient = between(t, gradients);
            gradient[axis] = cubic.slope(t) / width;
            (t, gradient)
        };
        let (mut t, mut gradient) = cross(stars[0].lines[axis].cubic(cell), [stars[0].gradient, stars[1].gradient]);
        let smooth = steepness.is_normal() && (gentle || stars.iter().all(|star| star.is_smooth(steepness)));
        let mut radii = disc::radii(lattice, node);
        if !smooth {
            // The flatter of the two parabolas through the edge does not straddle a kink, unless the edge does.
            let bend = 0.5 * width * width * minmod(stars[0].second[axis], stars[1].second[axis]);
            let parabola = Cubic([from, to - from - bend, bend, 0.0]);
            (t, gradient) = cross(parabola, [stars[0].rough_gradient(), stars[1].rough_gradient()]);
            // A disc must not stick out from a speck or a thread that is thinner than a cell.
            let sides = (0..D).filter(|&other| other != axis);
            let nearer = stars.iter().zip([t, 1.0 - t]).filter(|&(_, gap)| gap < 0.51).map(|(star, _)| star);
            for limit in nearer.flat_map(|star| sides.clone().filter_map(|side| star.half_thickness(side))) {
                radii = radii.map(|radius| radius.min(limit as f32));
            }
        }

        let mut position = lattice.position(node);
        // Keep the site off both nodes by a rounding error, so that only a zero node is at distance zero.
        let gap = 2.0 * f64::EPSILON * (position[axis] + width);
        position[axis] += least(most(t * width, gap), width - gap);
        let normal = direction(gradient).unwrap_or_else(|| each(|other| if other == axis { to.signum() } else { 0.0 }));
        Ok(Some(Self { geometry: [position, normal], radii, axis: axis as u8, smooth }))
    }

    /// The site on a node whose value is zero. There is none if all its neighbours are zero too.
    #[inline(never)]
    pub fn on_node(lattice: &Lattice<D>, slab: &Slab<D>, node: [usize; D]) -> Option<Self> {
        let (mut lowest, mut highest, mut size) = (0.0, 0.0, 0.0);
        for axis in 0..D {
            let line = Line::through(lattice, slab, node, axis, 1.0);
            for value in [line.value(node[axis] as i32 - 1), line.value(node[axis] as i32 + 1)] {
                (lowest, highest) = (least(lowest, value), most(highest, value));
                size = if value.is_finite() { most(size, value.abs()) } else { size };
            }
        }
        if lowest == highest {
            return None;
        }
        let position = lattice.position(node);
        let star = Star::new(lattice, slab, node, scale_for(size));
        let steepness = length(star.gradient);
        let smooth = steepness.is_normal() && star.is_smooth(steepness);
        // Where the field touches zero without crossing it, as at the corner of a box, there is no tangent.
        let crosses = lowest < 0.0 && highest > 0.0;
        Some(match direction(star.rough_gradient()) {
            Some(normal) if crosses => {
                Self { geometry: [position, normal], radii: disc::radii(lattice, node), axis: 0, smooth }
            }
            _ => Self { geometry: [position, [0.0; D]], ..Self::NONE },
        })
    }
}
