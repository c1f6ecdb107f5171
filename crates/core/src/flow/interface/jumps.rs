//! The forces that act as a jump `j` of the pressure at the interface: `−j ∇H`, with the same difference and the same
//! density as the pressure gradient. So the pressure balances a constant jump exactly (Francois et al., 2006).
//!
//! For surface tension the jump is `σκ`. A face takes the mean of its two cells, each carried to the interface as if the
//! level sets were parallel.
//!
//! Gravity is `ρg = ∇(ρ g·x) − (g·x) ∇ρ`. If `g·x` in the last term is taken at the nearest point of the interface, it too
//! is a jump, which is constant on a level surface at any slant. The solver keeps `ρg` and the whole pressure, so only the
//! difference between the two forms is added here.

use crate::flow::domain::Domain;
use crate::flow::grid::mesh::{Index, moved};
use crate::flow::interface::level_set::LevelSet;
use crate::flow::interface::mixture::Mixture;
use crate::flow::interface::net_force::{Curved, Pieces};
use crate::simd::lanes::{double, quads, quads_mut, single, widen};
use crate::simd::{dot, each};
use wide::{f32x4, f64x4};

/// In reciprocal cells. A radius below half a cell is noise.
const MAX_CURVATURE: f64 = 2.0;

/// The interface is taken to have at least this fraction of the radius of the level set through a cell. Nearer to the
/// centre of curvature, the level sets are not parallel.
const MIN_RADIUS_RATIO: f64 = 0.5;

pub struct Jumps {
    /// For the cells near the interface. The others hold stale values.
    pub values: Vec<f64>,
    curved: Vec<Curved>,
    pieces: Pieces,
}

impl Jumps {
    pub fn new(domain: &Domain) -> Self {
        Self { values: domain.mesh.zeros(), curved: Vec::new(), pieces: Pieces::default() }
    }

    /// For each cell whose share differs from that of a neighbour.
    #[inline(never)]
    pub fn find(&mut self, domain: &Domain, level_set: &LevelSet, mixture: &Mixture, tension: f64) {
        let (mesh, excess) = (&domain.mesh, domain.densities[1] - domain.densities[0]);
        self.curved.clear();
        let forces = (tension, domain.borne_gravity().map(|part| part * excess));
        let of_cells = if mesh.dimensions == 2 { jump::<2> } else { jump::<3> };
        mesh.for_each_row(0, |row, len| {
            let heaviside =
                |by: isize| quads(&mixture.heaviside, mesh.place(row).wrapping_add_signed(by), len.div_ceil(4));
            let (own, around): (_, [_; 6]) =
                (heaviside(0), each(|i| heaviside(mesh.step(i / 2) * (i as isize % 2 * 2 - 1))));
            for (k, value) in quads_mut(&mut self.values, mesh.place(row), len.div_ceil(4)).iter_mut().enumerate() {
                if around.iter().fold(f32x4::ZERO, |any, other| any | single(other[k]).simd_ne(single(own[k]))).any() {
                    let (lift, curved) =
                        of_cells(domain, level_set, moved(row, mesh.last_axis(), 4 * k as i32), forces);
                    *value = (-lift).to_array();
                    self.curved.extend(curved);
                }
            }
        });
        self.pieces.balance(domain, &mixture.heaviside, &mut self.curved);
        for own in &self.curved {
            let value = &mut quads_mut(&mut self.values, mesh.place(own.cell), 1)[0];
            *value = (own.curvature * tension + double(*value)).to_array();
        }
        mesh.fill(&mut self.values, domain.ghosts(None), None, 1);
    }

    /// Adds the force over the density.
    #[inline(never)]
    pub fn add(&self, domain: &Domain, mixture: &Mixture, acceleration: &mut [f64]) {
        let mesh = &domain.mesh;
        for (axis, acceleration) in acceleration.chunks_mut(mesh.size).enumerate() {
            mesh.planes().each(&mut acceleration[..], |plane, acceleration| {
                let (before, after) =
                    (plane.view(&mixture.heaviside, -mesh.step(axis)), plane.view(&mixture.heaviside, 0));
                let (first, second) = (plane.view(&self.values, -mesh.step(axis)), plane.view(&self.values, 0));
                let mobilities = plane.view(&mixture.mobilities[axis], 0);
                for k in 0..plane.quads {
                    if single(before[k]).simd_ne(single(after[k])).any() {
                        let force = (double(first[k]) + double(second[k])) * 0.5 * (widen(before[k]) - widen(after[k]));
                        acceleration[k] = (double(acceleration[k]) + widen(mobilities[k]) * force).to_array();
                    }
                }
            });
        }
    }
}

/// Near four cells, by central differences: the jump that gravity takes away, and the curvature if there is tension.
/// `weight` is gravity times the jump in density.
#[inline(never)]
fn jump<const D: usize>(
    domain: &Domain,
    level_set: &LevelSet,
    cell: Index,
    (tension, weight): (f64, [f64; 3]),
) -> (f64x4, Option<Curved>) {
    let (place, steps): (_, [isize; D]) = (level_set.mesh.place(cell), each(|axis| level_set.mesh.step(axis)));
    let value = |offset: isize| double(quads(level_set.values(), place.wrapping_add_signed(offset), 1)[0]);
    let (own, scales) = (value(0), domain.spacing.map(f64::recip));
    let gradient: [f64x4; D] = each(|a| (value(steps[a]) - value(-steps[a])) * (0.5 * scales[a]));
    let inverse = f64x4::ONE / (dot(gradient, gradient) + 1e-12).sqrt();
    // A distance has a slope of 1, so a much gentler one is that of a ridge.
    let (normal, distance) = (gradient.map(|slope| slope * inverse), own * inverse);
    let lift = own * inverse.fast_min(f64x4::splat(1.5)) * dot(normal, each(|a| f64x4::splat(weight[a])));
    if tension == 0.0 {
        return (lift, None);
    }
    let second = |a: usize, b: usize| match (steps[a], steps[b]) {
        (s, _) if a == b => ((value(s) + value(-s)) - (own + own)) * (scales[a] * scales[a]),
        (s, t) => ((value(s + t) - value(s - t)) - (value(t - s) - value(-s - t))) * (0.25 * scales[a] * scales[b]),
    };
    let mut hessian = [[f64x4::ZERO; D]; D];
    for a in 0..D {
        for b in 0..=a {
            hessian[a][b] = second(a, b) * inverse;
            hessian[b][a] = hessian[a][b];
        }
    }
    // The sum of the principal curvatures, and that of their squares, are traces of the Hessian in the tangent plane.
    let turned: [f64x4; D] = each(|a| dot(hessian[a], normal));
    let along = dot(turned, normal);
    let sum = (0..D).fold(-along, |sum, a| sum + hessian[a][a]);
    let principal = if D == 3 {
        let squares =
            (0..D).fold(along * along - dot(turned, turned) * 2.0, |sum, a| sum + dot(hessian[a], hessian[a]));
        let gap = (squares * 2.0 - sum * sum).fast_max(f64x4::ZERO).sqrt();
        [(sum + gap) * 0.5, (sum - gap) * 0.5]
    } else {
        [sum, if domain.axisymmetric { normal[0] / domain.radius(f64::from(cell[0]) + 0.5) } else { f64x4::ZERO }]
    };
    let (most, least) = (f64x4::splat(MAX_CURVATURE), f64x4::splat(MIN_RADIUS_RATIO));
    let at_interface = |k: f64x4| (k / (f64x4::ONE - k * distance).fast_max(least)).fast_min(most).fast_max(-most);
    let normal = each(|axis| normal.get(axis).copied().unwrap_or(f64x4::ZERO));
    (lift, Some(Curved { cell, curvature: at_interface(principal[0]) + at_interface(principal[1]), normal }))
}
