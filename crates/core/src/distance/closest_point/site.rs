//! Sites: the points where the interface meets a grid line, each with a tangent disc.

use super::disc;
use crate::Error;
use crate::grid::{Lattice, Slab};
use crate::simd::{dot, each, least, most};
use crate::stencil::{Cubic, Line};

#[derive(Clone, Copy, Debug)]
pub struct Site<const D: usize> {
    pub position: [f64; D],
    /// The direction in which the field rises.
    pub normal: [f64; D],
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
        let lines: [_; D] = each(|axis| Line::through(lattice, slab, node, axis, scale));
        let node: [_; D] = each(|axis| node[axis] as i32);
        let derivatives: [_; D] = each(|axis| lines[axis].derivatives(node[axis], node[axis]));
        Self { lines, node, gradient: each(|axis| derivatives[axis].0), second: each(|axis| derivatives[axis].1) }
    }

    /// False also where the stencil holds an infinity.
    #[inline(always)]
    fn is_smooth(&self, steepness: f64) -> bool {
        (0..D).all(|axis| {
            let (line, node, second) = (&self.lines[axis], self.node[axis], self.second[axis]);
            let width = line.axis.width(node).max(line.axis.width(node - 1));
            let steady =
                |side: i32| (line.derivatives(node, node + side).1 - second).abs() * width < STEADY_BEND * steepness;
            second.abs() * width < GENTLE_BEND * steepness || (steady(-1) && steady(1))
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
    pub const NONE: Self = Self { position: [1e100; D], normal: [0.0; D], radii: [0.0; D], axis: 0, smooth: false };

    /// The site on the edge from `node` to the next node along `axis`, whose values have opposite signs.
    #[inline(never)]
    pub fn on_edge(lattice: &Lattice<D>, slab: &Slab<D>, node: [usize; D], axis: usize) -> Result<Self, Error> {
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

        let cross = |cubic: Cubic, gradients: [[f64; D]; 2]| {
            let t = cubic.root(from / (from - to), values[0] < 0.0);
            let mut gradient: [f64; D] =
                each(|other| gradients[0][other] + t * (gradients[1][other] - gradients[0][other]));
            gradient[axis] = cubic.slope(t) / width;
            (t, gradient)
        };
        let (mut t, mut gradient) = cross(stars[0].lines[axis].cubic(cell), [stars[0].gradient, stars[1].gradient]);
        let steepness = length(gradient);
        let smooth = steepness.is_normal() && stars[0].is_smooth(steepness) && stars[1].is_smooth(steepness);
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
        Ok(Self { position, normal, radii, axis: axis as u8, smooth })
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
        let point = Self { position: lattice.position(node), ..Self::NONE };
        let star = Star::new(lattice, slab, node, scale_for(size));
        let steepness = length(star.gradient);
        let smooth = steepness.is_normal() && star.is_smooth(steepness);
        // Where the field touches zero without crossing it, as at the corner of a box, there is no tangent.
        let crosses = lowest < 0.0 && highest > 0.0;
        Some(match direction(star.rough_gradient()) {
            Some(normal) if crosses => Self { normal, radii: disc::radii(lattice, node), smooth, ..point },
            _ => point,
        })
    }
}
