//! The acceleration `−u·∇u`, by the WENO5 loops of a front, through Shu and Osher's Runge-Kutta stages. Where the
//! density varies, the [`ConsistentTransport`] takes over.
//!
//! The stages are not projected. They get the other accelerations of the last step instead, which is second order.

use crate::flow::domain::Domain;
use crate::flow::grid::planes::Plane;
use crate::flow::grid::vectors::clear;
use crate::flow::momentum::consistent_transport::{ConsistentTransport, is_contrast_high};
use crate::flow::momentum::state::State;
use crate::front::{Integrator, Upwind};
use crate::simd::lanes::{double, narrow, single, widen, within};
use wide::f32x4;

/// Below this Courant number two stages will do: what they let grow, upwinding damps far more.
const MAX_RK2_COURANT: f64 = 0.3;

pub fn integrator_for(courant: f64) -> Integrator {
    if courant < MAX_RK2_COURANT { Integrator::Rk2 } else { Integrator::Rk3 }
}

pub struct Convection {
    pub consistent_transport: ConsistentTransport,
    upwind: Upwind,
}

/// The vectors of a step, in memory that the caller lends.
struct Stages<'a> {
    /// Over the scale of the velocity: that of a stage, that at the start, and the change that other terms make.
    stage: &'a mut [f32],
    start: &'a mut [f32],
    other_change: &'a mut [f32],
    /// The sum of `u·∇u` over the stages so far, each times its weight.
    rates: &'a mut [f32],
}

/// A vector in double precision as two of zeros in single.
fn halves(vector: &mut [f64]) -> (&mut [f32], &mut [f32]) {
    clear(vector);
    let len = vector.len();
    bytemuck::cast_slice_mut(vector).split_at_mut(len)
}

impl Convection {
    pub fn new(domain: &Domain) -> Self {
        let upwind = Upwind::new(domain.mesh.dimensions, domain.mesh.strides, domain.spacing);
        Self { consistent_transport: ConsistentTransport::new(domain), upwind }
    }

    /// Sets `mean` to the mean acceleration over a step, from the `heaviside` of the outer fluid and the `state` at its start.
    /// `usual` is the length of an automatic step, and `speed` about the largest in it. The two `scratch` vectors are left zero.
    pub fn find(
        &mut self,
        domain: &Domain,
        heaviside: &[f32],
        state: &State,
        [dt, usual, speed]: [f64; 3],
        mean: &mut [f64],
        scratch: [&mut [f64]; 2],
    ) {
        let [(stage, start), (other_change, rates)] = scratch.map(halves);
        let mut own = Stages { stage, start, other_change, rates };

        // If the other terms made a large change in the last step, they were balancing a large convection. Reusing that
        // in full would cause another, so it is clamped.
        own.load(domain, state, [1.0 / speed, dt / speed], (0.5 + 0.5 * usual * state.acceleration / speed) as f32);
        if is_contrast_high(domain) {
            domain.fill_velocity(own.start, 1.0 / speed);
        }
        self.consistent_transport.start(domain, heaviside, own.start);
        // The change so far is the sum of the weighted rates times `scale`, which is the product of the stages' weights.
        let (mut scale, mut rate_scale, step) = (1.0f64, 0.0, (dt * speed) as f32);
        for stage in integrator_for(dt * state.cfl_rate).stages() {
            let (weight, time) = (scale.recip() as f32, stage.time as f32);
            own.set_stage(domain, time, rate_scale * step);
            domain.fill_velocity(own.stage, 1.0 / speed);
            domain.planes.each(&mut *own.rates, |plane, rates| self.add_rates(domain, own.stage, plane, weight, rates));
            scale *= stage.weight;
            rate_scale = scale as f32;
            let add_rates = if is_contrast_high(domain) {
                ConsistentTransport::add_rates::<true>
            } else {
                ConsistentTransport::add_rates::<false>
            };
            add_rates(&mut self.consistent_transport, domain, [own.stage, own.start, own.other_change], time, weight);
            self.consistent_transport.finish_stage(
                domain,
                [step, (0.5 * usual * speed) as f32].map(|time| rate_scale * time),
                own.rates,
            );
        }
        let factor = -speed * speed * f64::from(rate_scale);
        domain.planes.each(mean, |plane, mean| {
            let rates = plane.view(own.rates, 0);
            (0..plane.quads).for_each(|k| mean[k] = (widen(rates[k]) * factor).to_array());
        });
        [own.stage, own.start, own.other_change, own.rates].into_iter().for_each(clear);
    }

    /// For a plane of one component.
    #[inline(never)]
    fn add_rates(&self, domain: &Domain, stage: &[f32], plane: Plane, weight: f32, rates: &mut [[f32; 4]]) {
        let (mesh, (axis, own)) = (&domain.mesh, domain.mesh.in_component(plane));
        for (number, rates) in rates.chunks_mut(Upwind::MAX_QUADS).enumerate() {
            let part = Plane { first: own.first + 4 * Upwind::MAX_QUADS * number, quads: rates.len() };
            let (volumes, quarter) = (part.view(&domain.volumes[axis], 0), f32x4::splat(0.25 * weight));
            let component = |along: usize| {
                // Another component is the mean of its four faces around this one.
                let (back, side) = if along == axis { (0, 0) } else { (-mesh.step(axis), mesh.step(along)) };
                let [a, b, c, d] =
                    [0, back, side, back + side].map(|offset| part.view(&stage[along * mesh.size..], offset));
                move |k: usize| {
                    within(volumes[k], ((single(a[k]) + single(b[k])) + (single(c[k]) + single(d[k]))) * quarter)
                }
            };
            self.upwind.add(&stage[axis * mesh.size..], part.first, component, rates);
        }
    }
}

impl Stages<'_> {
    #[inline(never)]
    fn load(&mut self, domain: &Domain, state: &State, [of_velocity, of_others]: [f64; 2], limit: f32) {
        domain.planes.each((&mut self.start[..], &mut self.other_change[..]), |plane, (start, other_change)| {
            let [velocity, by_pressure, by_viscosity] =
                [&state.velocity, &state.pressure_acceleration, &state.viscous_acceleration]
                    .map(|own| plane.view(own, 0));

            for k in 0..plane.quads {
                start[k] = narrow(double(velocity[k]) * of_velocity).to_array();
                let change = narrow((double(by_pressure[k]) + double(by_viscosity[k])) * of_others);
                other_change[k] = change.fast_min(f32x4::splat(limit)).fast_max(f32x4::splat(-limit)).to_array();
            }
        });
    }

    #[inline(never)]
    fn set_stage(&mut self, domain: &Domain, of_other_change: f32, of_rates: f32) {
        domain.planes.each(&mut self.stage[..], |plane, stage| {
            let (start, other_change, rates) =
                (plane.view(self.start, 0), plane.view(self.other_change, 0), plane.view(self.rates, 0));

            for k in 0..plane.quads {
                stage[k] = (single(start[k])
                    + (single(other_change[k]) * of_other_change - single(rates[k]) * of_rates))
                    .to_array();
            }
        });
    }
}
