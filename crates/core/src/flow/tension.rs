//! Surface tension, `−σ κ ∇H`, with the same difference and the same density as the pressure gradient.
//!
//! So a jump in pressure balances a constant curvature exactly (Francois et al., J. Comput. Phys. 213, 2006). A face
//! takes the mean curvature of its two cells, each carried to the interface as if the level sets were parallel.
//! Interpolating at the nearest point of the interface instead makes short waves grow.

use super::domain::Domain;
use super::interface::Interface;
use super::mesh::{double, quads, quads_mut, single, widen};
use super::mixture::Mixture;
use wide::f64x4;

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
    pub fn add(&mut self, domain: &Domain, interface: &Interface, mixture: &Mixture, acceleration: &mut [f64]) {
        let (mesh, factor) = (&domain.mesh, 0.5 * domain.surface_tension);
        self.find_curvatures(domain, interface, mixture);
        mesh.fill(&mut self.curvatures, domain.ghosts(None), None, [1; 2]);
        for (axis, acceleration) in acceleration.chunks_mut(mesh.size()).enumerate() {
            let (before, after) = (mesh.view(&mixture.shares, -mesh.step(axis)), mesh.view(&mixture.shares, 0));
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
    fn find_curvatures(&mut self, domain: &Domain, interface: &Interface, mixture: &Mixture) {
        let (mesh, count) = (&domain.mesh, domain.mesh.shape[1].div_ceil(4));
        for row in 0..mesh.shape[0] as i32 {
            let shares = |i: i32, j: i32| quads(&mixture.shares, mesh.place([row + i, j]), count);
            let (own, around) = (shares(0, 0), [shares(-1, 0), shares(1, 0), shares(0, -1), shares(0, 1)]);
            let curvatures = quads_mut(&mut self.curvatures, mesh.place([row, 0]), count);
            for k in 0..count {
                let [a, b, c, d] = around.map(|other| single(other[k]).simd_ne(single(own[k])));
                if (a | b | c | d).any() {
                    curvatures[k] = curvature(domain, interface, [row, 4 * k as i32]).to_array();
                }
            }
        }
    }
}

/// The curvature of the interface near four cells, by central differences.
#[inline(never)]
fn curvature(domain: &Domain, interface: &Interface, [row, column]: [i32; 2]) -> f64x4 {
    let value = |i: i32, j: i32| double(quads(interface.values(), interface.mesh.place([row + i, column + j]), 1)[0]);
    let ([a, b], own) = (domain.spacing.map(f64::recip), value(0, 0));
    let (x, y) = ((value(1, 0) - value(-1, 0)) * (0.5 * a), (value(0, 1) - value(0, -1)) * (0.5 * b));
    let xx = ((value(1, 0) + value(-1, 0)) - (own + own)) * (a * a);
    let yy = ((value(0, 1) + value(0, -1)) - (own + own)) * (b * b);
    let xy = ((value(1, 1) - value(1, -1)) - (value(-1, 1) - value(-1, -1))) * (0.25 * a * b);
    let inverse = f64x4::ONE / (x * x + y * y + 1e-12).sqrt();
    let in_plane = (xx * y * y + yy * x * x - x * y * (xy + xy)) * inverse * inverse * inverse;
    // A radius below half a cell is noise, and the parallel level sets cannot shrink by more than half.
    let (most, least) = (f64x4::splat(2.0), f64x4::splat(0.5));
    let carried = |k: f64x4| (k / (f64x4::ONE - k * own * inverse).fast_max(least)).fast_min(most).fast_max(-most);
    let around = || carried(x * inverse / domain.radius(f64::from(row) + 0.5));
    carried(in_plane) + if domain.axisymmetric { around() } else { f64x4::ZERO }
}
