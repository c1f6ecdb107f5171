//! The acceleration `−u·∇u`, by the WENO5 loops of a front, through Shu and Osher's Runge-Kutta stages. Where the
//! density varies, the [`ConsistentTransport`] takes over.
//!
//! The stages are not projected. They get the other accelerations of the last step instead, which is second order.

use super::consistent_transport::ConsistentTransport;
use super::domain::{Domain, GHOSTS};
use super::mesh::{double, narrow, quads, quads_mut, single, widen, within};
use super::momentum::State;
use crate::front::band::{CHUNK, Marks, Quad};
use crate::front::integrator::Integrator;
use crate::front::metrics::Metrics;
use crate::front::schemes::SchemeName;
use crate::front::transport::{AdvectingVelocity, Chunk, Kernel};
use wide::f32x4;

/// Below this Courant number two stages will do: what they let grow, upwinding damps far more.
const MAX_RK2_COURANT: f64 = 0.3;

pub fn integrator_for(courant: f64) -> Integrator {
    if courant < MAX_RK2_COURANT { Integrator::Rk2 } else { Integrator::Rk3 }
}

pub struct Convection {
    consistent_transport: ConsistentTransport,
    metrics: Metrics<f32>,
    kernel: Kernel<f32>,
    /// Over the scale of the velocity: that of a stage, that at the start, and the change that other terms make.
    stage: Vec<f32>,
    start: Vec<f32>,
    other_change: Vec<f32>,
    /// The sum of `u·∇u` over the stages so far, each times its weight.
    rates: Vec<f32>,
}

impl Convection {
    pub fn new(domain: &Domain) -> Self {
        let [stage, start, other_change, rates] = [(); 4].map(|()| vec![0.0; 2 * domain.mesh.size()]);
        let inverse_widths = [1.0, domain.spacing[0], domain.spacing[1]].map(|width| vec![(1.0 / width) as f32]);
        let metrics =
            Metrics { axes: 1..3, strides: [0, domain.mesh.stride, 1], stretched: [false; 3], inverse_widths };
        Self {
            consistent_transport: ConsistentTransport::new(domain),
            metrics,
            kernel: SchemeName::Weno5.kernel(),
            stage,
            start,
            other_change,
            rates,
        }
    }

    /// Sets `mean` to the mean acceleration over a step, from the `heaviside` of the outer fluid and the `state` at its start.
    /// `usual` is the length of an automatic step, and `speed` about the largest in it.
    pub fn find(
        &mut self,
        domain: &Domain,
        heaviside: &[f32],
        state: &State,
        [dt, usual, speed]: [f64; 3],
        mean: &mut [f64],
    ) {
        self.consistent_transport.start(domain, heaviside);
        // If the other terms made a large change in the last step, they were balancing a large convection. Reusing that
        // in full would cause another, so it is clamped.
        self.load(state, [1.0 / speed, dt / speed], (0.5 + 0.5 * usual * state.acceleration / speed) as f32);
        // The change so far is the sum of the weighted rates times `scale`, which is the product of the stages' weights.
        let (mut scale, mut rate_scale, step) = (1.0f64, 0.0, (dt * speed) as f32);
        for stage in integrator_for(dt * state.cfl_rate).stages() {
            let (weight, time) = (scale.recip() as f32, stage.time as f32);
            self.set_stage(time, rate_scale * step);
            domain.fill_vector(&mut self.stage, GHOSTS);
            for axis in 0..2 {
                (0..domain.mesh.quads()).step_by(CHUNK).for_each(|first| self.add_rates(domain, axis, first, weight));
            }
            scale *= stage.weight;
            rate_scale = scale as f32;
            self.consistent_transport.add_rates(domain, [&self.stage, &self.start, &self.other_change], time, weight);
            self.consistent_transport.finish_stage(
                domain,
                [step, (0.5 * usual * speed) as f32].map(|time| rate_scale * time),
                &mut self.rates,
            );
        }
        let factor = -speed * speed * f64::from(rate_scale);
        for (mean, &rates) in mean.as_chunks_mut().0.iter_mut().zip(self.rates.as_chunks().0) {
            *mean = (widen(rates) * factor).to_array();
        }
    }

    #[inline(never)]
    fn load(&mut self, state: &State, [of_velocity, of_others]: [f64; 2], limit: f32) {
        let count = self.start.len() / 4;
        let (velocity, pressure_acceleration, viscous_acceleration) = (
            quads(&state.velocity, 0, count),
            quads(&state.pressure_acceleration, 0, count),
            quads(&state.viscous_acceleration, 0, count),
        );
        let (start, other_change) = (quads_mut(&mut self.start, 0, count), quads_mut(&mut self.other_change, 0, count));
        for k in 0..count {
            start[k] = narrow(double(velocity[k]) * of_velocity).to_array();
            let change = narrow((double(pressure_acceleration[k]) + double(viscous_acceleration[k])) * of_others);
            other_change[k] = change.fast_min(f32x4::splat(limit)).fast_max(f32x4::splat(-limit)).to_array();
        }
        self.rates.fill(0.0);
    }

    #[inline(never)]
    fn set_stage(&mut self, of_other_change: f32, of_rates: f32) {
        let count = self.stage.len() / 4;
        let (start, other_change, rates) =
            (quads(&self.start, 0, count), quads(&self.other_change, 0, count), quads(&self.rates, 0, count));
        for (k, stage) in self.stage.as_chunks_mut().0.iter_mut().enumerate().take(count) {
            *stage = (single(start[k]) + (single(other_change[k]) * of_other_change - single(rates[k]) * of_rates))
                .to_array();
        }
    }

    /// For one component, and a chunk that starts so many quads into a loop.
    #[inline(never)]
    fn add_rates(&mut self, domain: &Domain, axis: usize, first: usize, weight: f32) {
        let (mesh, other) = (&domain.mesh, 1 - axis);
        let (count, place) = ((mesh.quads() - first).min(CHUNK), mesh.first + 4 * first);
        let component = |axis: usize, offset: isize| {
            quads(&self.stage, (axis * mesh.size() + place).wrapping_add_signed(offset), count)
        };
        let (back, side, own) = (-mesh.step(axis), mesh.step(other), component(axis, 0));
        let [a, b, c, d] =
            [component(other, 0), component(other, back), component(other, side), component(other, back + side)];
        let (volumes, quarter) = (quads(&domain.volumes[axis], place, count), f32x4::splat(0.25 * weight));
        let (mut advecting_terms, mut places) = ([[[0.0; 4]; CHUNK]; 2], [Quad { place: 0, index: [0; 3] }; CHUNK]);
        // A bit for each quad with a lane whose sign bit is clear, and for each with one whose sign bit is set.
        let mut sides = [[0u64; 2]; 2];
        for k in (0..count).rev() {
            let across = (single(a[k]) + single(b[k])) + (single(c[k]) + single(d[k]));
            for (i, advecting) in [single(own[k]) * weight, across * quarter].into_iter().enumerate() {
                let advecting = within(volumes[k], advecting);
                let signs = u64::from(advecting.to_bitmask());
                sides[i] = [2 * sides[i][0] + ((30 - signs) >> 4), 2 * sides[i][1] + ((15 + signs) >> 4)];
                advecting_terms[i][k] = advecting.to_array();
            }
            places[k].place = (place + 4 * k) as u32;
        }
        let (values, marks) = (&self.stage[axis * mesh.size()..], Marks { follows: u64::MAX, ..Marks::default() });
        let chunk = Chunk { metrics: &self.metrics, values, quads: &places[..count], marks };
        let rates = self.rates[axis * mesh.size() + place..].as_chunks_mut().0;
        for (i, along) in [axis, other].into_iter().enumerate() {
            let advecting = AdvectingVelocity { values: &advecting_terms[i], sides: sides[i] };
            (0..2).for_each(|side| (self.kernel)(&chunk, 1 + along, side, advecting, rates));
        }
    }
}
