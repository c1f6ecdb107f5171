//! The sums that users want of a flow, in their units: where each fluid is, how it moves, and its force on the solids.

use crate::flow::faults::Fault;
use crate::flow::grid::mesh::{for_each_index, moved};
use crate::flow::interface::dual::{DualBox, all_boxes};
use crate::flow::solver::Flow;
use crate::geometry::unwrapped_centre;
use crate::simd::{at, at_mut, dot, each, fast_max};
use std::f64::consts::TAU;

#[derive(Clone, Copy, Default)]
pub struct Phase {
    pub volume: f64,
    /// From the centre of the first cell. Both mean nothing if there is no volume.
    pub centroid: [f64; 3],
    pub velocity: [f64; 3],
}

pub struct Summary {
    pub steps: f64,
    pub max_speed: f64,
    pub surface: f64,
    /// Inside and outside.
    pub phases: [Phase; 2],
}

impl Flow {
    /// A volume in the solver's units times this is the caller's.
    fn unit_volume(&self) -> f64 {
        let domain = &self.domain;
        domain.length.powi(domain.mesh.dimensions as i32) * if domain.axisymmetric { TAU * domain.length } else { 1.0 }
    }

    pub fn summary(&self) -> Summary {
        let (domain, mesh) = (&self.domain, &self.domain.mesh);
        let velocities: Vec<_> = mesh.axes().map(|axis| self.centred_velocity(axis)).collect();
        let mut fastest = 0.0;
        for_each_index(mesh.indices(0), |cell| {
            fastest = fast_max(fastest, velocities.iter().map(|own| at(own, mesh.place(cell)).powi(2)).sum());
        });
        let (mut phases, mut surface) = ([Phase::default(); 2], 0.0);
        let mut layers = [(); 2].map(|()| mesh.shape.map(|len| vec![0.0; len]));
        for_each_index(all_boxes(domain), |low| {
            let own = DualBox::new(domain, low);
            let (inner, area) = own.inside(domain, &own.corners(domain, &self.level_set.mesh, self.level_set.values()));
            let whole = own.inside(domain, &[-1.0; 8]).0;
            surface += area;
            for (side, [volume, moments @ ..]) in [inner, each(|i| whole[i] - inner[i])].into_iter().enumerate() {
                if volume <= 1e-14 * whole[0] {
                    continue;
                }
                let shares: [f64; 3] = each(|a| {
                    own.ends[a][0] + (own.ends[a][1] - own.ends[a][0]) * (moments[a] / volume).clamp(0.0, 1.0)
                });
                let phase = &mut phases[side];
                phase.volume += volume;
                for (axis, velocity) in velocities.iter().enumerate() {
                    let mix = |low: f64, high: f64, a: usize| low + shares[a] * (high - low);
                    let line = |place: usize| mix(*at(velocity, place), *at(velocity, place + mesh.strides[2]), 2);
                    let sheet = |place: usize| mix(line(place), line(place + mesh.strides[1]), 1);
                    phase.velocity[axis] +=
                        volume * mix(sheet(mesh.place(low)), sheet(mesh.place(low) + mesh.strides[0]), 0);
                    phase.centroid[axis] += volume * (f64::from(low[axis]) + shares[axis]);
                    *at_mut(&mut layers[side][axis], low[axis].max(0) as usize) += volume;
                }
            }
        });
        for (phase, layers) in phases.iter_mut().zip(&layers) {
            for axis in mesh.axes() {
                let period = domain.periodic[axis].then_some(mesh.shape[axis] as f64);
                let cells = unwrapped_centre(phase.centroid[axis] / phase.volume, &layers[axis], period);
                phase.centroid[axis] = cells * domain.spacing[axis] * domain.length;
                phase.velocity[axis] *= domain.length / phase.volume;
            }
            phase.volume *= self.unit_volume();
        }
        let (max_speed, surface) = (fastest.sqrt() * domain.length, surface * self.unit_volume() / domain.length);
        Summary { steps: self.history.all_steps, max_speed, surface, phases }
    }

    /// It is the momentum that the discrete equations take from the fluids, so it balances what drives a steady flow.
    pub fn force(&mut self) -> Result<[f64; 3], Fault> {
        let (mean, unit) = (self.mean_pressure()?, self.unit_volume());
        let (domain, mesh, level_set, mut force) = (&self.domain, &self.domain.mesh, &self.level_set, [0.0; 3]);
        let Some(solid) = &domain.solid else { return Ok(force) };
        for_each_index(mesh.indices(0), |cell| {
            // The wall in a cell closes what its faces leave open. This is its area, pointing into the fluid.
            let mut wall = [0.0; 3];
            for axis in mesh.axes() {
                let opening = domain.aperture(axis, moved(cell, axis, 1)) - domain.aperture(axis, cell);
                wall[axis] = opening * f64::from(domain.cells[mesh.place(cell)]) / domain.spacing[axis];
            }
            if wall == [0.0; 3] {
                return;
            }
            let value = |axis: usize, by: i32| level_set.values()[level_set.mesh.place(moved(cell, axis, by))];
            let gradient: [f64; 3] = each(|a| (value(a, 1) - value(a, -1)) / domain.spacing[a]);
            let normal = gradient.map(|slope| slope / (dot(gradient, gradient).sqrt() + 1e-12));
            // Along the contact line, tension pulls in the plane of the interface.
            let pull = domain.surface_tension * fast_max(1.0 - value(0, 0).abs() / domain.largest_cell(), 0.0)
                / domain.largest_cell();
            // The wall is not at the cell's centre, and the weight of the fluid between them adds to the pressure.
            let (place, area) = (mesh.place(cell), dot(wall, wall).sqrt());
            let heaviside = f64::from(self.momentum.mixture.heaviside[place]);
            let density = domain.densities[0] + heaviside * (domain.densities[1] - domain.densities[0]);
            let weight = density * dot(domain.borne_gravity(), wall) / area * solid.distance[place];
            let pressure = self.next.pressure[place] - mean - weight;
            force = each(|a| force[a] - pressure * wall[a] + pull * (wall[a] - dot(wall, normal) * normal[a]));
        });
        if let Some(diffusion) = &mut self.momentum.diffusion {
            let scale = self.next.cfl_rate + 1e-100;
            let velocity: Vec<f32> = self.next.velocity.iter().map(|value| (value / scale) as f32).collect();
            let (mut forces, mut sums) = (mesh.zero_vector(), [0.0; 3]);
            diffusion.stresses.apply_where::<false>(domain, &velocity, &mut forces, [0.0, -1.0, 0.0]);
            for axis in mesh.axes() {
                for_each_index(mesh.indices(0), |face| {
                    if face[axis] > 0 || domain.periodic[axis] {
                        sums[axis] += f64::from(domain.aperture(axis, face) == 0.0)
                            * f64::from(forces[axis * mesh.size + mesh.place(face)]);
                    }
                });
            }
            for &(place, friction) in &diffusion.stresses.viscosity.friction {
                sums[place as usize / mesh.size] += f64::from(friction * velocity[place as usize]);
            }
            force = each(|axis| force[axis] + sums[axis] * scale * domain.largest_viscosity());
        }
        Ok(force.map(|part| part * domain.spacing.iter().product::<f64>() * unit * domain.density * domain.length))
    }
}
