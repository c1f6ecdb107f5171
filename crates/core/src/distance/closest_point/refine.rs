//! Projects a node on the zero set of the cubic interpolant, starting from the nearest point of its disc.
//!
//! Write `x` for the node, `p` for the current guess, `n` and `K` for the normal and the shape operator of the level
//! set through `p`, and `d` for the signed distance to its tangent plane once that is moved to the zero level. The rest
//! of the offset, `r = x − p − ((x − p)·n) n`, vanishes at the closest point. Newton's step towards that point solves
//! `(I + d K) δ = r`, and the distance is `d + r·Kδ / 2` up to third order in `δ`.

use super::site::{Site, scale_for};
use super::{Options, scan};
use crate::grid::{Lattice, Slab};
use crate::simd::{dot, each, least, most};
use crate::stencil::{Interpolant, Jet};

/// Second order refines the nodes within this many cells of the interface. With half as many, the stencils of the
/// next call reach unrefined nodes, and repeated calls drift twenty times as fast.
pub const NEAR_CELLS: f64 = 3.0;

/// A closest point more than this many cells from the nearest site along an axis belongs to something else.
const LARGEST_MOVE: i32 = 2;

/// How far from a site's edge, in nodes, refinement reads the field.
pub const STENCIL_REACH: usize = LARGEST_MOVE as usize + 4;

/// A refined distance is less than the distance to the site by at most this many of the disc's largest radius.
pub const LARGEST_GAIN: f64 = 1.25;

/// The slices on either side of a node that its refinement and the scan may read.
pub fn slices_needed<const D: usize>(lattice: &Lattice<D>, options: Options) -> usize {
    let near = if options.fourth_order { f64::INFINITY } else { NEAR_CELLS * lattice.largest_cell() };
    let cells = least(near, options.band / lattice.unit + lattice.largest_cell()) / lattice.axes[0].smallest_cell();
    // The slack holds the cubic's support and the steps of Newton's method.
    (cells.ceil() as usize).saturating_add(4).max(scan::LOOK_AHEAD)
}

pub struct Projection<const D: usize> {
    /// Positive where the field is.
    pub distance: f64,
    /// The unit normal at the closest point.
    pub normal: [f64; D],
}

/// The level set through a guess, as seen from the node.
struct Tangent<const D: usize> {
    normal: [f64; D],
    /// The reciprocal of the gradient's length.
    inverse_steepness: f64,
    /// How far the guess is from the zero level, along the normal.
    elevation: f64,
    distance: f64,
    residual: [f64; D],
}

impl<const D: usize> Tangent<D> {
    #[inline(always)]
    fn new(jet: &Jet<D>, node: [f64; D], guess: [f64; D]) -> Self {
        let mut inverse_steepness = 1.0 / dot(jet.gradient, jet.gradient).sqrt();
        if !(1e-140 < inverse_steepness && inverse_steepness < 1e140) {
            let scale = scale_for(jet.gradient.iter().fold(0.0, |size, slope| most(size, slope.abs())));
            let gradient: [f64; D] = each(|axis| jet.gradient[axis] * scale);
            inverse_steepness = scale / dot(gradient, gradient).sqrt();
        }
        let normal: [f64; D] = each(|axis| jet.gradient[axis] * inverse_steepness);
        let offset: [f64; D] = each(|axis| node[axis] - guess[axis]);
        let (height, elevation) = (dot(offset, normal), jet.value * inverse_steepness);
        let residual = each(|axis| offset[axis] - height * normal[axis]);
        Self { normal, inverse_steepness, elevation, distance: height + elevation, residual }
    }

    /// Newton's step along the surface, and `K` times it. `None` past the centre of curvature, where it leads away.
    #[inline(always)]
    fn step(&self, hessian: &[[f64; D]; D]) -> Option<([f64; D], [f64; D])> {
        let n = self.normal;
        let hessian: [[f64; D]; D] = each(|a| each(|b| hessian[a][b] * self.inverse_steepness));
        let hn: [f64; D] = each(|a| dot(hessian[a], n));
        let nhn = dot(hn, n);
        let shape: [[f64; D]; D] = each(|a| each(|b| hessian[a][b] - hn[a] * n[b] - n[a] * hn[b] + nhn * n[a] * n[b]));
        // Reaching the zero level turns the normal too, which a long way off moves the residual noticeably.
        let turn = self.distance * self.elevation;
        let residual: [f64; D] = each(|a| self.residual[a] + turn * (hn[a] - nhn * n[a]));

        // The system acts in the tangent plane, where Cayley and Hamilton give its inverse from two traces.
        let trace: f64 = (0..D).map(|a| shape[a][a]).sum();
        let gauss = 0.5 * (trace * trace - (0..D).map(|a| dot(shape[a], shape[a])).sum::<f64>());
        let d = self.distance;
        let determinant = 1.0 + d * trace + d * d * gauss;
        if !(determinant > 1e-4 && 2.0 + d * trace > 0.0) {
            return None;
        }
        let step: [f64; D] = each(|a| ((1.0 + d * trace) * residual[a] - d * dot(shape[a], residual)) / determinant);
        Some((step, each(|a| dot(shape[a], step))))
    }
}

pub struct Refiner<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    interpolant: Interpolant<'a, D>,
    fourth_order: bool,
}

impl<'a, const D: usize> Refiner<'a, D> {
    pub fn new(lattice: &'a Lattice<D>, fourth_order: bool) -> Self {
        Self { lattice, interpolant: Interpolant::new(lattice), fourth_order }
    }

    /// Refines a node in `slice` that is `distance` from the disc of a smooth site, whose nearest point is `guess`.
    /// Returns `None` if the node is too far to need it, or if the result is not to be trusted.
    #[inline(never)]
    pub fn project(
        &self,
        slab: &Slab<D>,
        slice: usize,
        node: [f64; D],
        site: &Site<D>,
        distance: f64,
        mut guess: [f64; D],
    ) -> Option<Projection<D>> {
        let axes = &self.lattice.axes;
        let widths: [f64; D] =
            each(|a| axes[a].spacing().unwrap_or_else(|| axes[a].width(axes[a].cell_at(site.position[a]))));
        // The size of a cell in the direction of the normal, squared.
        let cell = dot::<f64, D>(each(|a| site.normal[a] * widths[a]), each(|a| site.normal[a] * widths[a]));
        if !self.fourth_order && distance * distance > NEAR_CELLS * NEAR_CELLS * cell {
            return None;
        }
        let in_reach = |guess: [f64; D]| {
            let close = |a: usize| match axes[a].spacing() {
                Some(width) => (guess[a] - site.position[a]).abs() <= f64::from(LARGEST_MOVE) * width,
                None => (axes[a].cell_at(guess[a]) - axes[a].cell_at(site.position[a])).abs() <= LARGEST_MOVE,
            };
            (0..D).all(close)
                && (axes[0].periodic
                    || axes[0].cell_at(guess[0]).abs_diff(slice as i32) as usize + 3
                        <= slab.reach() + 3 * usize::from(slab.reach() >= axes[0].len))
        };
        let offset: [f64; D] = each(|a| node[a] - site.position[a]);
        let to_site = dot(offset, offset).sqrt();
        let radius = site.radii.iter().fold(0.0, |largest, &radius| most(largest, radius.into()));
        let accept = |distance: f64, normal: [f64; D]| {
            // The site is on the interface, so the closest point can be no further than it.
            let plausible = (to_site - LARGEST_GAIN * radius..=to_site + 0.01 * radius).contains(&distance.abs());
            plausible.then_some(Projection { distance, normal })
        };

        if !self.fourth_order && in_reach(guess) {
            // This close, the guess is good to second order, and so the tangent plane there is good to fourth.
            let tangent = Tangent::new(&self.interpolant.jet::<false>(slab, guess), node, guess);
            if dot(tangent.residual, tangent.residual) < 0.0064 * cell
                && tangent.elevation * tangent.elevation < 0.0004 * cell
            {
                return accept(tangent.distance, tangent.normal);
            }
        }
        for _ in 0..8 {
            if !in_reach(guess) {
                break;
            }
            let jet = self.interpolant.jet::<true>(slab, guess);
            let tangent = Tangent::new(&jet, node, guess);
            let (step, turn) = tangent.step(&jet.hessian)?;
            if dot(step, step) < 0.0025 * cell && tangent.elevation * tangent.elevation < 1e-5 * cell {
                let normal: [f64; D] = each(|a| tangent.normal[a] + turn[a]);
                let length = dot(normal, normal).sqrt();
                return accept(tangent.distance + 0.5 * dot(tangent.residual, turn), each(|a| normal[a] / length));
            }
            guess = each(|a| guess[a] + step[a] - tangent.elevation * tangent.normal[a]);
        }
        None
    }
}
