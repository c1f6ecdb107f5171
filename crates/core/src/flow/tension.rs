//! Surface tension, `−σ κ ∇H`, with the same difference and the same density as the pressure gradient.
//!
//! So a jump in pressure balances a constant curvature exactly (Francois et al., J. Comput. Phys. 213, 2006). A face
//! takes the mean curvature of its two cells, each carried to the interface as if the level sets were parallel.
//! Interpolating at the nearest point of the interface instead makes short waves grow.

use super::domain::Domain;
use super::level_set::LevelSet;
use super::mesh::{double, quads, quads_mut, single, widen};
use super::mixture::Mixture;
use wide::f64x4;

/// In reciprocal cells. A radius below half a cell is noise.
const MAX_CURVATURE: f64 = 2.0;

/// The interface is taken to have at least this fraction of the radius of the level set through a cell. Nearer to the
/// centre of curvature, the level sets are not parallel.
const MIN_RADIUS_RATIO: f64 = 0.5;

pub struct Tension {
    /// For the cells near the interface. The others hold stale values.
    curvatures: Vec<f64>,
}

impl Tension {
    pub fn new(domain: &Domain) -> Self {
        Self { curvatures: vec![0.0; domain.mesh.size()] }
    }

    /// Adds the force over the density.
    #[inline(never)]
    pub fn add(&mut self, domain: &Domain, level_set: &LevelSet, mixture: &Mixture, acceleration: &mut [f64]) {
        let (mesh, factor) = (&domain.mesh, 0.5 * domain.surface_tension);
        self.find_curvatures(domain, level_set, mixture);
        mesh.fill(&mut self.curvatures, domain.ghosts(None), None, [1; 2]);
        for (axis, acceleration) in acceleration.chunks_mut(mesh.size()).enumerate() {
            let (before, after) = (mesh.view(&mixture.heaviside, -mesh.step(axis)), mesh.view(&mixture.heaviside, 0));
            let (first, second) = (mesh.view(&self.curvatures, -mesh.step(axis)), mesh.view(&self.curvatures, 0));
            let (mobilities, acceleration) = (mesh.view(&mixture.mobilities[axis], 0), mesh.view_mut(acceleration));
            for k in 0..mesh.quads() {
                if single(before[k]).simd_ne(single(after[k])).any() {
                    let force = (double(first[k]) + double(second[k])) * factor * (widen(before[k]) - widen(after[k]));
                    acceleration[k] = (double(acceleration[k]) + widen(mobilities[k]) * force).to_array();
                }
            }
        }
    }

    /// For each cell whose share differs from that of a neighbour.
    #[inline(never)]
    fn find_curvatures(&mut self, domain: &Domain, level_set: &LevelSet, mixture: &Mixture) {
        let (mesh, count) = (&domain.mesh, domain.mesh.shape[1].div_ceil(4));
        for row in 0..mesh.shape[0] as i32 {
            let heaviside = |i: i32, j: i32| quads(&mixture.heaviside, mesh.place([row + i, j]), count);
            let (own, around) =
                (heaviside(0, 0), [heaviside(-1, 0), heaviside(1, 0), heaviside(0, -1), heaviside(0, 1)]);
            let curvatures = quads_mut(&mut self.curvatures, mesh.place([row, 0]), count);
            for k in 0..count {
                let [a, b, c, d] = around.map(|other| single(other[k]).simd_ne(single(own[k])));
                if (a | b | c | d).any() {
                    curvatures[k] = curvature(domain, level_set, [row, 4 * k as i32]).to_array();
                }
            }
        }
    }
}

/// The curvature of the interface near four cells, by central differences.
#[inline(never)]
fn curvature(domain: &Domain, level_set: &LevelSet, [row, column]: [i32; 2]) -> f64x4 {
    let value = |i: i32, j: i32| double(quads(level_set.values(), level_set.mesh.place([row + i, column + j]), 1)[0]);
    let ([a, b], own) = (domain.spacing.map(f64::recip), value(0, 0));
    let (x, y) = ((value(1, 0) - value(-1, 0)) * (0.5 * a), (value(0, 1) - value(0, -1)) * (0.5 * b));
    let xx = ((value(1, 0) + value(-1, 0)) - (own + own)) * (a * a);
    let yy = ((value(0, 1) + value(0, -1)) - (own + own)) * (b * b);
    let xy = ((value(1, 1) - value(1, -1)) - (value(-1, 1) - value(-1, -1))) * (0.25 * a * b);
    let inverse = f64x4::ONE / (x * x + y * y + 1e-12).sqrt();
    let in_plane = (xx * y * y + yy * x * x - x * y * (xy + xy)) * inverse * inverse * inverse;
    let (most, least) = (f64x4::splat(MAX_CURVATURE), f64x4::splat(MIN_RADIUS_RATIO));
    let at_interface = |k: f64x4| (k / (f64x4::ONE - k * own * inverse).fast_max(least)).fast_min(most).fast_max(-most);
    let around = || at_interface(x * inverse / domain.radius(f64::from(row) + 0.5));
    at_interface(in_plane) + if domain.axisymmetric { around() } else { f64x4::ZERO }
}
