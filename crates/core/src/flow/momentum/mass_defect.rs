//! Gives back the momentum that is lost where the level set, and not the fluxes, has the last word on the density.
//!
//! The fluxes smear some liquid into the gas, and that gas takes on the liquid's velocity. When the level set puts the liquid back,
//! the gas keeps what it gained, and no liquid has paid for it. A raindrop would then feel a fraction of its drag. So each mixed
//! face compares its momentum with what the fluxes and the forces left it, and hands the difference to the liquid beside it.

use crate::exec;
use crate::flow::domain::Domain;
use crate::flow::interface::mixture::blend;
use crate::flow::momentum::consistent_transport::{ConsistentTransport, LEAD_SWEEPS, MixedFaces};
use crate::simd::lanes::{double, narrow, quads, quads_mut, single, widen};
use wide::f32x4;

/// Below this ratio of the densities, the defect is too small to be worth a second projection.
const MIN_DENSITY_RATIO: f64 = 16.0;

/// A face counts as at least this dense when it is handed momentum, so that a speck is not flung by it.
const MIN_DENSITY: f32 = 0.5;

/// Whether a step of `dt` needs this. A lighter fluid that is creeping has no momentum to speak of.
pub fn has_mass_defect(domain: &Domain, dt: f64) -> bool {
    let lighter = usize::from(domain.densities[1] < domain.densities[0]);
    domain.densities[lighter] * MIN_DENSITY_RATIO < 1.0 && dt * domain.viscosities[lighter] < domain.densities[lighter]
}

impl ConsistentTransport {
    /// Adds the acceleration that makes up the defect to both `accelerations`: the total, and that by convection. The `heavisides`
    /// are those of the middle of the step and of its end, and `speed` is the unit in which the fluxes were found.
    #[inline(never)]
    pub fn repay(
        &mut self,
        domain: &Domain,
        heavisides: [&[f32]; 2],
        [dt, speed]: [f64; 2],
        accelerations: [&mut [f64]; 2],
    ) {
        let (mesh, fluids, [total, convective]) = (&domain.mesh, domain.densities.map(|own| own as f32), accelerations);
        let density = |faces: &MixedFaces, heaviside: &[f32]| {
            let [before, after] =
                [mesh.strides[faces.axis], 0].map(|by| single(quads(heaviside, faces.place - by, 1)[0]));
            blend(fluids, (before + after) * 0.5)
        };
        let volume = |faces: &MixedFaces| single(quads(&domain.volumes[faces.axis], faces.place, 1)[0]);
        exec::for_each_mut(&mut self.mixed, |faces| {
            let [change, convected] = [&*total, &*convective]
                .map(|own| narrow(double(quads(own, faces.axis * mesh.size + faces.place, 1)[0]) * (dt / speed)));
            let [middle, last] = heavisides.map(|own| density(faces, own));
            faces.kept = faces.lanes
                & ((faces.kept + middle * (change - convected) - last * (change - faces.lead)) * volume(faces));
        });
        // From here on, `kept` is the momentum that a face holds for the liquid, and `lead` is that over the weights of those who share it.
        for _ in 0..LEAD_SWEEPS {
            exec::for_each_mut(&mut self.mixed, |faces| {
                let mut weights = faces.own_weight(domain, &self.densities);
                faces.for_each_denser(domain, &self.densities, 1.0, |_, weight| weights += weight);
                faces.lead = faces.lanes & (faces.kept / weights);
            });
            self.publish(domain, |faces| faces.lead);
            exec::for_each_mut(&mut self.mixed, |faces| {
                let mut held = faces.lead * faces.own_weight(domain, &self.densities);
                faces.for_each_denser(domain, &self.densities, -1.0, |offset, weight| {
                    held += weight * faces.get(domain, &self.leads, offset)
                });
                faces.kept = held;
            });
        }
        for faces in &self.mixed {
            let mass = density(faces, heavisides[1]).fast_max(f32x4::splat(MIN_DENSITY)) * volume(faces);
            let gain = widen((faces.lanes & (faces.kept / mass)).to_array()) * (speed / dt);
            for vector in [&mut *total, &mut *convective] {
                let own = &mut quads_mut(vector, faces.axis * mesh.size + faces.place, 1)[0];
                *own = (double(*own) + gain).to_array();
            }
        }
    }
}
