//! Adds up the accelerations of a step, by solving for those of viscosity and of the pressure: in turn, or together if it is stiff.

use crate::flow::domain::Domain;
use crate::flow::faults::Fault;
use crate::flow::grid::vectors::{add_scaled, add_to, clear, copy};
use crate::flow::interface::jumps::Jumps;
use crate::flow::interface::mixture::Mixture;
use crate::flow::momentum::projection::{Projected, Projection};
use crate::flow::momentum::state::State;
use crate::flow::momentum::stokes::{Stokes, StokesStep, Unknowns};
use crate::flow::viscous::diffusion::{Diffusion, ViscousStep};
use crate::simd::lanes::double;

/// How well to solve for the pressure. The next step takes out what is left, so it does not build up.
#[derive(Clone, Copy)]
pub struct Accuracy {
    /// The error that may be left in a step of the usual length, over the largest speed.
    pub tolerance: f64,
    /// The fraction of the first divergence that may be left.
    pub reduction: f64,
}

/// For the first guess of a stiff step.
const ROUGH: Accuracy = Accuracy { tolerance: 3e-2, reduction: 0.3 };
/// For an ordinary step, in which the error of the discretisation is larger than this.
const ORDINARY: Accuracy = Accuracy { tolerance: 1e-4, reduction: 2e-2 };
/// For a step of no length, whose pressure is a result.
const FINE: Accuracy = Accuracy { tolerance: 1e-6, reduction: 1e-6 };
/// For the velocity at the start, whose divergence may be as large as itself.
pub const INITIAL: Accuracy = Accuracy { tolerance: 1e-4, reduction: 1e-8 };

/// While `ν dt / h²` in the heavier fluid is below this, a projection is a good guess at the pressure of a stiff step.
const MAX_INERTIAL_DIFFUSION: f64 = 1.0;

/// What is known of a step of `dt`, where the usual one is `span`.
pub struct Terms<'a> {
    pub domain: &'a Domain,
    pub mixture: &'a Mixture,
    pub jumps: &'a Jumps,
    pub convective: &'a [f64],
    pub from: &'a State,
    pub dt: f64,
    pub span: f64,
}

pub struct Buffers<'a> {
    /// Scratch space, for an acceleration that may still have a divergence.
    pub provisional: &'a mut [f64],
    /// It is left with the acceleration by all terms.
    pub total: &'a mut [f64],
    /// These two start as those of the last step.
    pub viscous: &'a mut [f64],
    pub pressure: &'a mut [f64],
}

impl Terms<'_> {
    /// Viscosity sees the last step's pressure, and a projection follows. `speed` is about the largest in the step.
    pub fn split(
        &self,
        (diffusion, projection): (Option<&mut Diffusion>, &mut Projection),
        speed: f64,
        buffers: &mut Buffers,
    ) -> Result<(), Fault> {
        let (Buffers { provisional, total, viscous, pressure }, accuracy) =
            (buffers, if self.dt > 0.0 { ORDINARY } else { FINE });
        if let Some(diffusion) = diffusion {
            // Until it is solved for, `total` holds the other accelerations.
            add_scaled(self.domain.planes, total, &self.from.pressure_acceleration, 1.0, self.convective);
            let step = ViscousStep {
                velocity: &self.from.velocity,
                others: total,
                speed,
                tolerance: accuracy.tolerance * speed / self.span,
            };
            diffusion.crank_nicolson(self.domain, &step, viscous).then_some(()).ok_or(Fault::ViscosityNotConverged)?;
        }
        self.set_forces(Some(viscous), provisional);
        self.project(projection, provisional, (accuracy, speed), pressure, total)
    }

    pub fn couple(
        &self,
        (stokes, diffusion, projection): (&mut Stokes, &mut Diffusion, &mut Projection),
        speed: f64,
        buffers: &mut Buffers,
    ) -> Result<(), Fault> {
        let (&Self { domain, mixture, from, dt, span, .. }, Buffers { provisional, total, viscous, pressure }) =
            (self, buffers);
        let (planes, heavier) = (domain.planes, usize::from(domain.densities[1] > domain.densities[0]));
        if dt * domain.viscosities[heavier] < MAX_INERTIAL_DIFFUSION {
            self.set_forces(Some(viscous), provisional);
            self.project(projection, provisional, (ROUGH, speed), pressure, total)?;
        }
        self.set_forces(None, provisional);
        // Until the viscous acceleration is known, its vector holds the total.
        [&from.pressure_acceleration, self.convective].into_iter().for_each(|term| add_to(planes, viscous, 1.0, term));
        let step = StokesStep { velocity: &from.velocity, forces: provisional, mixture, dt, span };
        let speed = stokes.solve(
            domain,
            (diffusion, projection),
            &step,
            Unknowns { pressure, total: viscous, others: total },
        )?;
        // What is left of the divergence is taken out apart from the forces, whose rounding can be larger than the speed.
        copy(planes, provisional, viscous);
        add_to(planes, viscous, -1.0, total);
        clear(&mut stokes.pressure);
        self.project(projection, provisional, (ORDINARY, speed), &mut stokes.pressure, total)?;
        pressure.iter_mut().zip(&stokes.pressure).for_each(|(own, more)| *own += more);
        Ok(())
    }

    /// Sets the acceleration by all terms but the pressure, and perhaps viscosity.
    fn set_forces(&self, viscous: Option<&[f64]>, forces: &mut [f64]) {
        add_gravity(self.domain, self.convective, viscous, forces);
        self.jumps.add(self.domain, self.mixture, forces);
        self.domain.fill_vector(forces, 0);
    }

    fn project(
        &self,
        projection: &mut Projection,
        given: &[f64],
        (accuracy, speed): (Accuracy, f64),
        pressure: &mut [f64],
        total: &mut [f64],
    ) -> Result<(), Fault> {
        let (rate, tolerance) =
            (if self.dt > 0.0 { self.span.recip() } else { 0.0 }, accuracy.tolerance * speed / self.span);
        let problem =
            Projected { given, velocity: &self.from.velocity, rate, tolerance, reduction: accuracy.reduction };
        let is_solved = projection.with(self.domain, &self.mixture.mobilities).solve(&problem, pressure, total);
        is_solved.then_some(()).ok_or(Fault::PressureNotConverged)
    }
}

/// Sets the `sum` of gravity and one or two accelerations.
#[inline(never)]
fn add_gravity(domain: &Domain, first: &[f64], second: Option<&[f64]>, sum: &mut [f64]) {
    let (second, share) = (second.unwrap_or(first), f64::from(second.is_some()));
    domain.planes.each(&mut sum[..], |plane, sum| {
        let gravity = domain.gravity[plane.first / domain.mesh.size];
        let (first, second) = (plane.view(first, 0), plane.view(second, 0));
        (0..plane.quads).for_each(|k| sum[k] = (double(first[k]) + double(second[k]) * share + gravity).to_array());
    });
}
