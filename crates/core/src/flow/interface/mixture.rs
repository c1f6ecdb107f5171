//! The smoothed step between the fluids, and the density that follows from it.
//!
//! The step is the integral of a hat, one cell wide on either side. As the paper's sine does, it gives a flat interface
//! the same mass wherever that lies between the nodes. A face takes the mean of its two cells.

use crate::flow::domain::Domain;
use crate::flow::interface::level_set::LevelSet;
use crate::simd::lanes::{double, narrow, quads, quads_mut, single};
use wide::{f32x4, f64x4};

/// A property of the mixture. This form is exact in either fluid, however small its value.
#[inline(always)]
pub fn blend([inner, outer]: [f32; 2], fraction: f32x4) -> f32x4 {
    (f32x4::ONE - fraction) * inner + fraction * outer
}

pub struct Mixture {
    /// The smoothed Heaviside function, which is the fraction of the outer fluid, in each cell and in a layer of ghosts.
    pub heaviside: Vec<f32>,
    /// For each face, the acceleration that a unit drop in pressure across it gives.
    pub mobilities: [Vec<f32>; 3],
}

impl Mixture {
    pub fn new(domain: &Domain) -> Self {
        Self { heaviside: domain.mesh.zeros(), mobilities: domain.slopes.each_ref().map(|like| vec![0.0; like.len()]) }
    }

    /// For these values of the interface's field.
    #[inline(never)]
    pub fn set_heaviside(&mut self, domain: &Domain, level_set: &LevelSet, values: &[f64]) {
        let (mesh, scale) = (&domain.mesh, domain.largest_cell().recip());
        mesh.for_each_row(0, |row, len| {
            let distances = quads(values, level_set.mesh.place(row), len.div_ceil(4));
            for (fraction, &distance) in
                quads_mut(&mut self.heaviside, mesh.place(row), len.div_ceil(4)).iter_mut().zip(distances)
            {
                let x = (double(distance) * scale).fast_max(-f64x4::ONE).fast_min(f64x4::ONE);
                *fraction = narrow(x + (f64x4::ONE - x * x.abs()) * 0.5).to_array();
            }
        });
        mesh.fill(&mut self.heaviside, domain.ghosts(None), None, 1);
    }

    pub fn update(&mut self, domain: &Domain, level_set: &LevelSet) {
        self.set_heaviside(domain, level_set, level_set.values());
        self.set_mobilities(domain);
    }

    #[inline(never)]
    pub fn set_mobilities(&mut self, domain: &Domain) {
        let (mesh, densities) = (&domain.mesh, domain.densities.map(|density| density as f32));
        for axis in mesh.axes() {
            mesh.planes().each(&mut self.mobilities[axis][..], |plane, mobilities| {
                let (before, after) = (plane.view(&self.heaviside, -mesh.step(axis)), plane.view(&self.heaviside, 0));
                let slopes = plane.view(&domain.slopes[axis], 0);
                for k in 0..plane.quads {
                    let density = blend(densities, (single(before[k]) + single(after[k])) * 0.5);
                    mobilities[k] = (single(slopes[k]) / density).to_array();
                }
            });
        }
    }

    pub fn density(&self, domain: &Domain, place: usize) -> f64 {
        blend(domain.densities.map(|density| density as f32), f32x4::splat(self.heaviside[place])).to_array()[0].into()
    }
}
