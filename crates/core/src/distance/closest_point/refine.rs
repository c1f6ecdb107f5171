//! Projects a node on the zero set of the cubic interpolant, starting from the nearest point of its disc.
//!
//! Write `x` for the node, `p` for the current guess, `n` and `K` for the normal and the shape operator of the level
//! set through `p`, and `d` for the signed distance to its tangent plane once that is moved to the zero level. The rest
//! of the offset, `r = x − p − ((x − p)·n) n`, vanishes at the closest point. Newton's step towards that point solves
//! `(I + d K) δ = r`, and the distance is `d + r·Kδ / 2` up to third order in `δ`.

use super::{Options, scan};
use crate::grid::{Lattice, Slab, ones};
use crate::simd::{dot, each, least};
use crate::stencil::{Interpolant, Jets, Patch};
use wide::f64x2;

/// Second order refines the nodes within this many cells of the interface. The cubics of a later call then stand on
/// refined nodes, and repeated calls do not move the interface.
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
    let cells =
        least(near, options.common.band / lattice.unit + lattice.largest_cell()) / lattice.axes[0].smallest_cell();
    // The slack holds the cubic's support and the steps of Newton's method.
    (cells.ceil() as usize).saturating_add(4).max(scan::LOOK_AHEAD)
}

/// Two nodes to refine, with a lane for each.
#[derive(Clone, Copy)]
pub struct Query<const D: usize> {
    pub node: [f64x2; D],
    /// The position of the nearest site, and the nearest point of its disc.
    pub site: [f64x2; D],
    pub foot: [f64x2; D],
    /// The best closest point so far.
    pub guess: [f64x2; D],
    /// The size of a cell in the direction of the normal, squared.
    pub cell: f64x2,
    /// The disc's largest radius.
    pub radius: f64x2,
    /// A bit for each lane that is still to be refined.
    pub wanted: u32,
    pub jets: Jets<D>,
    /// The result, which is positive where the field is, and zero if there is none to trust.
    pub distance: f64x2,
    /// The unit normal at the closest point.
    pub normal: [f64x2; D],
}

impl<const D: usize> Query<D> {
    pub const EMPTY: Self = {
        let (zero, zeros) = (f64x2::ZERO, [f64x2::ZERO; D]);
        Self {
            node: zeros,
            site: zeros,
            foot: zeros,
            guess: zeros,
            cell: zero,
            radius: zero,
            wanted: 0,
            jets: Jets::ZERO,
            distance: zero,
            normal: zeros,
        }
    };

    /// Takes the result in the wanted lanes in which it has `converged`.
    #[inline(always)]
    fn settle(&mut self, converged: f64x2, distance: f64x2, normal: [f64x2; D]) {
        const LANES: [[u64; 2]; 4] = [[0, 0], [!0, 0], [0, !0], [!0, !0]];
        let taken = converged & bytemuck::cast::<_, f64x2>(LANES[self.wanted as usize % 4]);
        self.distance |= taken & distance;
        self.normal = each(|axis| self.normal[axis] | (taken & normal[axis]));
        self.wanted &= !taken.to_bitmask();
    }
}

/// The level set through a guess, as seen from the node.
struct Tangent<const D: usize> {
    normal: [f64x2; D],
    /// The reciprocal of the gradient's length.
    inverse_steepness: f64x2,
    /// How far the guess is from the zero level, along the normal.
    elevation: f64x2,
    distance: f64x2,
    residual: [f64x2; D],
}

struct Step<const D: usize> {
    /// `δ` and `Kδ`.
    step: [f64x2; D],
    turn: [f64x2; D],
    /// The lanes in which it leads to a minimum. Past the centre of curvature it does not.
    convex: u32,
}

impl<const D: usize> Tangent<D> {
    #[inline(always)]
    fn new(query: &Query<D>) -> Self {
        let Jets { value, gradient, .. } = &query.jets;
        // Scale first, so that the squares neither overflow nor vanish.
        let scale = f64x2::ONE / (1..D).fold(gradient[0].abs(), |sum, axis| sum + gradient[axis].abs());
        let scaled: [f64x2; D] = each(|axis| gradient[axis] * scale);
        let inverse_length = f64x2::ONE / dot(scaled, scaled).sqrt();
        let normal: [f64x2; D] = each(|axis| scaled[axis] * inverse_length);
        let offset: [f64x2; D] = each(|axis| query.node[axis] - query.guess[axis]);
        let inverse_steepness = scale * inverse_length;
        let (height, elevation) = (dot(offset, normal), *value * inverse_steepness);
        let residual = each(|axis| offset[axis] - height * normal[axis]);
        Self { normal, inverse_steepness, elevation, distance: height + elevation, residual }
    }

    /// Newton's step. It also corrects the elevation and the distance for how the field bends on the way to its zero.
    #[inline(always)]
    fn step(&mut self, hessian: &[[f64x2; D]; D]) -> Step<D> {
        let (n, d) = (self.normal, self.distance);
        let mut hn = n;
        for a in 0..D {
            hn[a] = dot(hessian[a], n) * self.inverse_steepness;
        }
        let nhn = dot(hn, n);
        let (mut shape, mut residual) = (*hessian, self.residual);
        let (mut trace, mut trace_of_square) = (f64x2::ZERO, f64x2::ZERO);
        for a in 0..D {
            for b in 0..D {
                shape[a][b] = hessian[a][b] * self.inverse_steepness - hn[a] * n[b] - n[a] * (hn[b] - nhn * n[b]);
            }
            trace += shape[a][a];
            trace_of_square += dot(shape[a], shape[a]);
            // Reaching the zero level turns the normal too, which a long way off moves the residual noticeably.
            residual[a] += d * self.elevation * (hn[a] - nhn * n[a]);
        }
        // The system acts in the tangent plane, where Cayley and Hamilton give its inverse from the two traces.
        let diagonal = f64x2::ONE + d * trace;
        let determinant = diagonal + d * d * (trace * trace - trace_of_square) * 0.5;
        let convex = determinant.simd_gt(f64x2::splat(1e-4)) & diagonal.simd_gt(-f64x2::ONE);
        let (inverse, mut step, mut turn) = (f64x2::ONE / determinant, n, n);
        for a in 0..D {
            step[a] = (diagonal * residual[a] - d * dot(shape[a], residual)) * inverse;
        }
        for a in 0..D {
            turn[a] = dot(shape[a], step);
        }
        let further = nhn * self.elevation * self.elevation * 0.5;
        (self.elevation, self.distance) =
            (self.elevation + further, d + further - self.elevation * dot(hn, self.residual));
        Step { step, turn, convex: convex.to_bitmask() }
    }
}

pub struct Refiner<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    interpolant: Interpolant<'a, D>,
    patch: Patch<D>,
    fourth_order: bool,
}

impl<'a, const D: usize> Refiner<'a, D> {
    pub fn new(lattice: &'a Lattice<D>, fourth_order: bool) -> Self {
        Self { lattice, interpolant: Interpolant::new(lattice), patch: Patch::EMPTY, fourth_order }
    }

    /// Settles queries from one slice. Each stage runs over all of them, so that their long chains of dependent
    /// operations overlap.
    #[inline(never)]
    pub fn refine(&mut self, slab: &Slab<D>, slice: usize, queries: &mut [Query<D>]) {
        let [low, high] = self.window(slab, slice).map(f64x2::splat);
        let confine = |query: &mut Query<D>| {
            query.wanted &= (query.guess[0].simd_ge(low) & query.guess[0].simd_le(high)).to_bitmask()
        };
        if !self.fourth_order {
            for query in queries.iter_mut() {
                confine(query);
                self.evaluate::<false>(slab, query);
            }
            for query in queries.iter_mut() {
                // This close, the guess is good to second order, and so the tangent plane there is good to fourth.
                let Tangent { normal, elevation, distance, residual, .. } = Tangent::new(query);
                let aligned = dot(residual, residual).simd_lt(query.cell * 0.0144);
                query.settle(aligned & (elevation * elevation).simd_lt(query.cell * 0.0009), distance, normal);
            }
        }
        for _ in 0..8 {
            let mut any = false;
            for query in queries.iter_mut().filter(|query| query.wanted != 0) {
                confine(query);
                query.wanted &= self.still_close(query);
                self.evaluate::<true>(slab, query);
                any = true;
            }
            if !any {
                break;
            }
            queries.iter_mut().filter(|query| query.wanted != 0).for_each(newton_step);
        }
    }

    #[inline(always)]
    fn evaluate<const HESSIAN: bool>(&mut self, slab: &Slab<D>, query: &mut Query<D>) {
        for lane in ones(0, query.wanted.into()) {
            self.interpolant.evaluate::<HESSIAN>(slab, &query.guess, lane, &mut self.patch, &mut query.jets);
        }
    }

    /// The span of the first axis within which the slab can interpolate for the nodes of a slice.
    fn window(&self, slab: &Slab<D>, slice: usize) -> [f64; 2] {
        let axis = &self.lattice.axes[0];
        let (slice, reach) = (slice as i32, slab.reach() as i32);
        let limit = |side: i32| match slab.reach() < axis.len && axis.has(slice + side * reach) {
            true => axis.position(slice + side * (reach - 3)),
            false => f64::from(side) * f64::INFINITY,
        };
        [limit(-1), limit(1)]
    }

    /// The lanes whose guess has not strayed from the site.
    #[inline(always)]
    fn still_close(&self, query: &Query<D>) -> u32 {
        self.lattice.axes.iter().enumerate().fold(3, |lanes, (a, axis)| {
            let (guess, site) = (query.guess[a], query.site[a]);
            let close = |lane: usize| {
                let [to, from] = [guess, site].map(|x| x.to_array()[lane]);
                let moved = (axis.cell_at(to) - axis.cell_at(from)).abs();
                u32::from(moved <= LARGEST_MOVE && (to - from).abs() <= 3.0 * axis.width(axis.cell_at(from))) << lane
            };
            lanes
                & match axis.spacing() {
                    Some(width) => {
                        (guess - site).abs().simd_le(f64x2::splat(f64::from(LARGEST_MOVE) * width)).to_bitmask()
                    }
                    None => close(0) | close(1),
                }
        })
    }
}

#[inline(never)]
fn newton_step<const D: usize>(query: &mut Query<D>) {
    let mut tangent = Tangent::new(query);
    let Step { step, turn, convex } = tangent.step(&query.jets.hessian);
    query.wanted &= convex;
    query.guess = each(|axis| query.guess[axis] + step[axis] - tangent.elevation * tangent.normal[axis]);
    // What the last step leaves out is of third order in its length, so that length must be of second order.
    let (stepped, turned) = (dot(step, step), dot(turn, turn));
    let short =
        stepped.simd_lt(query.cell * 0.0025) & (stepped * stepped).simd_lt(query.cell * (turned + query.cell * 1e-12));
    let converged = short & (tangent.elevation * tangent.elevation).simd_lt(query.cell * 1e-5);
    if converged.to_bitmask() & query.wanted == 0 {
        return;
    }
    let distance = tangent.distance + dot(tangent.residual, turn) * 0.5;
    let normal: [f64x2; D] = each(|axis| tangent.normal[axis] + turn[axis]);
    let inverse_length = f64x2::ONE / dot(normal, normal).sqrt();
    // The site is on the interface, so the closest point can be no further than it.
    let offset: [f64x2; D] = each(|axis| query.node[axis] - query.site[axis]);
    let gain = dot(offset, offset).sqrt() - distance.abs();
    let plausible = gain.simd_ge(query.radius * -0.01) & gain.simd_le(query.radius * LARGEST_GAIN);
    query.settle(converged, distance & plausible, each(|axis| normal[axis] * inverse_length));
}
