//! One step of the velocity, with the interface held still.
//!
//! Each term sees the others' accelerations from the last step. Accelerations are kept and not forces, because the
//! pressure gradient of a liquid would fling the gas that has since taken its place.

use super::Fault;
use super::convection::Convection;
use super::domain::Domain;
use super::far_field;
use super::jumps::Jumps;
use super::lanes::{double, widen};
use super::level_set::LevelSet;
use super::mesh::{add_scaled, largest};
use super::mixture::Mixture;
use super::projection::{self, Projection};
use super::viscosity::{self, Viscosity};
use crate::simd::each;
use wide::f64x4;

/// How well to solve for the pressure. The next step takes out what is left, so it does not build up.
#[derive(Clone, Copy)]
struct Accuracy {
    /// The error that may be left in a step of the usual length, over the largest speed.
    tolerance: f64,
    /// The fraction of the first divergence that may be left.
    reduction: f64,
}

/// For a predictor, which only has to show the viscous solve roughly how the forces have changed.
const ROUGH: Accuracy = Accuracy { tolerance: 3e-2, reduction: 0.3 };
/// For an ordinary step, in which the error of the discretisation is larger than this.
const ORDINARY: Accuracy = Accuracy { tolerance: 1e-4, reduction: 2e-2 };
/// For a step of no length, whose pressure is a result.
const FINE: Accuracy = Accuracy { tolerance: 1e-6, reduction: 1e-6 };
/// For the velocity at the start, whose divergence may be as large as itself.
const INITIAL: Accuracy = Accuracy { tolerance: 1e-4, reduction: 1e-8 };

/// Forces in balance still leave their rounding, which is this fraction of them.
const FORCE_ROUNDING: f64 = 1e-14;

/// A step of less than this fraction of the usual one says little about the accelerations in the next.
const SHORT_STEP: f64 = 0.01;

/// What one step hands to the next. A vector has one component after the other, and is zero outside the faces that move.
#[derive(Clone)]
pub struct State {
    pub velocity: Vec<f64>,
    /// The Courant number that it gives a step of unit length.
    pub cfl_rate: f64,
    /// In the middle of the last step.
    pub pressure: Vec<f64>,
    /// The accelerations in that step: that by pressure, which includes tension and gravity, and that by viscosity.
    pub pressure_acceleration: Vec<f64>,
    pub viscous_acceleration: Vec<f64>,
    /// The largest acceleration by all terms, and the rate at which viscosity was bringing the flow to rest.
    pub acceleration: f64,
    pub decay: f64,
}

impl State {
    pub fn at_rest(domain: &Domain) -> Self {
        let [velocity, pressure_acceleration, viscous_acceleration] = [(); 3].map(|()| domain.mesh.zero_vector());
        Self {
            velocity,
            cfl_rate: 0.0,
            pressure: domain.mesh.zeros(),
            pressure_acceleration,
            viscous_acceleration,
            acceleration: 0.0,
            decay: 0.0,
        }
    }

    /// Keeps only a `fraction` of the change in the pressure and the accelerations since an `earlier` state.
    fn blend_with(&mut self, earlier: &Self, fraction: f64) {
        let fade = |(new, old): (&mut f64, &f64)| *new = old + fraction * (*new - old);
        self.pressure.iter_mut().zip(&earlier.pressure).for_each(fade);
        self.pressure_acceleration.iter_mut().zip(&earlier.pressure_acceleration).for_each(fade);
        self.viscous_acceleration.iter_mut().zip(&earlier.viscous_acceleration).for_each(fade);
        fade((&mut self.acceleration, &earlier.acceleration));
    }
}

/// The terms, and their scratch space.
pub struct Momentum {
    pub mixture: Mixture,
    pub jumps: Jumps,
    convection: Convection,
    pub viscosity: Option<Viscosity>,
    pub projection: Projection,
    convective: Vec<f64>,
}

impl Momentum {
    pub fn new(domain: &Domain) -> Self {
        Self {
            mixture: Mixture::new(domain),
            jumps: Jumps::new(domain),
            convection: Convection::new(domain),
            viscosity: (domain.viscosities != [0.0; 2]).then(|| Viscosity::new(domain)),
            projection: Projection::new(domain),
            convective: domain.mesh.zero_vector(),
        }
    }

    /// Takes the divergence out of a velocity, as an impulse of pressure would. `driven` is zero but for the sides that move.
    pub fn make_solenoidal(
        &mut self,
        domain: &Domain,
        [given, driven]: [&[f64]; 2],
        velocity: &mut [f64],
    ) -> Result<(), Fault> {
        let problem = projection::Problem {
            given,
            velocity: driven,
            rate: 1.0,
            tolerance: INITIAL.tolerance * (largest(&domain.planes, given) + domain.driven_rate),
            reduction: INITIAL.reduction,
        };
        self.projection.prepare(domain, &self.mixture);
        let solved = self.projection.solve(domain, &self.mixture, &problem, &mut domain.mesh.zeros(), velocity);
        // What is left of a velocity that was all divergence is only the error of the solve.
        if largest(&domain.planes, velocity) < INITIAL.reduction * largest(&domain.planes, given) {
            velocity.fill(0.0);
        }
        domain.fill_velocity(velocity, 1.0);
        solved.then_some(()).ok_or(Fault::PressureNotConverged)
    }

    /// A step of `dt`, which may be zero. `usual` is the length of an automatic one, and may be infinite.
    pub fn step(
        &mut self,
        domain: &Domain,
        level_set: &LevelSet,
        [dt, usual]: [f64; 2],
        from: &State,
        to: &mut State,
    ) -> Result<(), Fault> {
        let Self { mixture, convective, .. } = self;
        // To save memory, two vectors of the new state hold other values until their own are known.
        let (provisional, total) = (&mut to.velocity[..], &mut to.pressure_acceleration[..]);
        let planes = &domain.planes[..];
        // Tolerances go by the usual step, or a sliver of a step would magnify what the last solve left.
        let span = if usual.is_finite() { usual.max(dt) } else { dt.max(1.0) };
        let rounding = FORCE_ROUNDING * (domain.gravity.map(f64::abs).iter().sum::<f64>() + domain.surface_tension);
        let (velocity, speed) = (
            &from.velocity[..],
            largest(planes, &from.velocity).max(domain.driven_rate) + span * (from.acceleration + rounding) + 1e-100,
        );

        mixture.set_heaviside(domain, level_set, &level_set.start);
        self.convection.find(domain, &mixture.heaviside, from, [dt, span, speed], convective, [provisional, total]);
        if let Some(solid) = &domain.solid {
            solid.add_drag(velocity, span, convective);
        }
        mixture.update(domain, level_set);
        self.projection.prepare(domain, mixture);
        let is_stiff =
            self.viscosity.as_mut().is_some_and(|viscosity| viscosity.prepare(domain, level_set, mixture, [dt, usual]));
        to.viscous_acceleration.copy_from_slice(&from.viscous_acceleration);
        to.pressure.copy_from_slice(&from.pressure);
        far_field::set_pressure(domain, level_set, mixture, &mut to.pressure);
        self.jumps.find(domain, level_set, mixture, domain.surface_tension);

        // A change of force that viscosity has not seen goes into the velocity undamped. In a creeping flow that is
        // unstable, and so there a rough pass comes first.
        let (passes, rate): (&[_], _) = match dt > 0.0 {
            true => (if is_stiff { &[ROUGH, ORDINARY] } else { &[ORDINARY] }, span.recip()),
            false => (&[FINE], 0.0),
        };
        for (pass, &Accuracy { tolerance, reduction }) in passes.iter().enumerate() {
            let tolerance = tolerance * speed / span;
            if let Some(viscosity) = &mut self.viscosity {
                // Until it is solved for, `total` holds the other accelerations.
                match pass {
                    0 => add_scaled(planes, total, &from.pressure_acceleration, 1.0, convective),
                    _ => subtract(domain, total, &to.viscous_acceleration),
                }
                if !viscosity.solve(
                    domain,
                    &viscosity::Problem { velocity, others: total, dt, speed, tolerance },
                    &mut to.viscous_acceleration,
                ) {
                    return Err(Fault::ViscosityNotConverged);
                }
            }
            add_gravity(domain, [convective, &to.viscous_acceleration], provisional);
            self.jumps.add(domain, mixture, provisional);
            domain.fill_vector(provisional, 0);
            let problem = projection::Problem { given: provisional, velocity, rate, tolerance, reduction };
            if !self.projection.solve(domain, mixture, &problem, &mut to.pressure, total) {
                return Err(Fault::PressureNotConverged);
            }
        }

        add_scaled(planes, &mut to.velocity, velocity, dt, total);
        domain.fill_velocity(&mut to.velocity, 1.0);
        (to.cfl_rate, to.acceleration) = (cfl_rate(domain, &to.velocity), largest(planes, total));
        to.decay =
            self.viscosity.as_ref().map_or(0.0, |viscosity| decay(domain, &viscosity.stresses.masses, to, speed));
        for term in [convective, &to.viscous_acceleration] {
            subtract(domain, &mut to.pressure_acceleration, term);
        }
        if dt > 0.0 && dt < SHORT_STEP * span {
            to.blend_with(from, dt / (SHORT_STEP * span));
        }
        Ok(())
    }
}

/// Sets the `sum` of two accelerations and gravity.
#[inline(never)]
fn add_gravity(domain: &Domain, [first, second]: [&[f64]; 2], sum: &mut [f64]) {
    for plane in &domain.planes {
        let gravity = domain.gravity[plane.first / domain.mesh.size];
        let (first, second, sum) = (plane.view(first, 0), plane.view(second, 0), plane.view_mut(sum));
        (0..plane.quads).for_each(|k| sum[k] = (double(first[k]) + double(second[k]) + gravity).to_array());
    }
}

#[inline(never)]
fn subtract(domain: &Domain, total: &mut [f64], term: &[f64]) {
    for plane in &domain.planes {
        let (total, term) = (plane.view_mut(total), plane.view(term, 0));
        (0..plane.quads).for_each(|k| total[k] = (double(total[k]) - double(term[k])).to_array());
    }
}

/// The largest `Σ |u| / h` of a cell, with the faster of its faces along each axis, or else that of a side that moves.
#[inline(never)]
pub fn cfl_rate(domain: &Domain, velocity: &[f64]) -> f64 {
    let (mesh, mut most) = (&domain.mesh, f64x4::splat(domain.driven_rate));
    // A plane counts its last axis twice, the second time for nothing.
    let axes = [0, 1, mesh.last_axis()];
    let scales = [0, 1, 2].map(|axis| f64::from(axis < mesh.dimensions) / domain.spacing[axis]);
    for plane in mesh.planes() {
        let faces: [[_; 2]; 3] =
            each(|i| each(|side| plane.view(&velocity[axes[i] * mesh.size..], side as isize * mesh.step(i))));
        let cells = plane.view(&domain.cells, 0);
        for k in 0..plane.quads {
            let rate = |i: usize| double(faces[i][0][k]).abs().fast_max(double(faces[i][1][k]).abs()) * scales[i];
            most = most.fast_max((rate(0) + rate(1) + rate(2)) & widen(cells[k]).simd_gt(f64x4::ZERO));
        }
    }
    most.fast_reduce_max()
}

/// The rate at which the speed is falling, as far as viscosity accounts for that. The state's acceleration by pressure must
/// still hold the total.
#[inline(never)]
fn decay(domain: &Domain, masses: &[f32], state: &State, speed: f64) -> f64 {
    let (scale, mut sums) = (speed.recip(), [f64x4::ZERO; 3]);
    for plane in &domain.planes {
        let (masses, velocity) = (plane.view(masses, 0), plane.view(&state.velocity, 0));
        let (total, viscous_acceleration) =
            (plane.view(&state.pressure_acceleration, 0), plane.view(&state.viscous_acceleration, 0));
        for k in 0..plane.quads {
            let momentum = widen(masses[k]) * double(velocity[k]) * scale;
            sums = [
                sums[0] + momentum * double(velocity[k]),
                sums[1] - momentum * double(total[k]),
                sums[2] - momentum * double(viscous_acceleration[k]),
            ];
        }
    }
    let [energy, loss, dissipation] = sums.map(f64x4::reduce_add);
    (loss.min(dissipation) / energy).max(0.0)
}
