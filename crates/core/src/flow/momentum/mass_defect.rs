//! Gives back the momentum that is lost where the level set, and not the fluxes, has the last word on the density.
//!
//! The fluxes smear some liquid into the gas, and that gas takes on the liquid's velocity. When the level set puts the liquid back,
//! the gas keeps what it gained, and no liquid has paid for it. A raindrop would then feel a fraction of its drag. So each mixed
//! face compares its momentum with what the fluxes brought it, and hands the difference to the liquid beside it.

use crate::exec;
use crate::flow::domain::Domain;
use crate::flow::interface::mixture::blend;
use crate::flow::momentum::consistent_transport::{ConsistentTransport, LEAD_SWEEPS, MixedFaces};
use crate::simd::lanes::{double, narrow, quads, quads_mut, single, widen};
use wide::f32x4;

/// A face counts as at least this dense when it is handed momentum, so that a speck is not flung by it.
const MIN_DENSITY: f32 = 0.5;

impl ConsistentTransport {
    /// Adds what makes up the defect to the `convective` acceleration. The `heavisides` are those of the last step and of this one,
    /// and `speed` is the unit in which the fluxes were found.
    #[inline(never)]
    pub fn repay(&mut self, domain: &Domain, heavisides: [&[f32]; 2], [dt, speed]: [f64; 2], convective: &mut [f64]) {
        let (mesh, fluids) = (&domain.mesh, domain.densities.map(|own| own as f32));
        let density = |faces: &MixedFaces, heaviside: &[f32]| {
            let [before, after] =
                [mesh.strides[faces.axis], 0].map(|by| single(quads(heaviside, faces.place - by, 1)[0]));
            blend(fluids, (before + after) * 0.5)
        };
        let volume = |faces: &MixedFaces| single(quads(&domain.volumes[faces.axis], faces.place, 1)[0]);
        exec::for_each_mut(&mut self.mixed, |faces| {
            let change = narrow(double(quads(convective, faces.axis * mesh.size + faces.place, 1)[0]) * (dt / speed));
            let [before, now] = heavisides.map(|own| density(faces, own));
            faces.brought =
                faces.lanes & ((faces.brought + (now - before) * faces.lead - now * change) * volume(faces));
        });
        // From here on, `brought` is the momentum that a face holds for the liquid, and `lead` is that over the weights of those who share it.
        for _ in 0..LEAD_SWEEPS {
            exec::for_each_mut(&mut self.mixed, |faces| {
                let mut weights = faces.own_weight(domain, &self.densities);
                faces.for_each_denser(domain, &self.densities, 1.0, |_, weight| weights += weight);
                faces.lead = faces.lanes & (faces.brought / weights);
            });
            self.publish(domain, |faces| faces.lead);
            exec::for_each_mut(&mut self.mixed, |faces| {
                let mut held = faces.lead * faces.own_weight(domain, &self.densities);
                faces.for_each_denser(domain, &self.densities, -1.0, |offset, weight| {
                    held += weight * faces.get(domain, &self.leads, offset)
                });
                faces.brought = held;
            });
        }
        for faces in &self.mixed {
            let mass = density(faces, heavisides[1]).fast_max(f32x4::splat(MIN_DENSITY)) * volume(faces);
            let gain = widen((faces.lanes & (faces.brought / mass)).to_array()) * (speed / dt);
            let own = &mut quads_mut(convective, faces.axis * mesh.size + faces.place, 1)[0];
            *own = (double(*own) + gain).to_array();
        }
    }
}
