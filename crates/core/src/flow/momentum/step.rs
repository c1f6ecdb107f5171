//! One step of the velocity, with the interface held still.
//!
//! Each term sees the others' accelerations from the last step. Accelerations are kept and not forces, because the
//! pressure gradient of a liquid would fling the gas that has since taken its place.

use crate::flow::domain::Domain;
use crate::flow::faults::Fault;
use crate::flow::grid::planes::Plane;
use crate::flow::grid::vectors::{add_scaled, add_to, copy, largest};
use crate::flow::interface::jumps::Jumps;
use crate::flow::interface::level_set::LevelSet;
use crate::flow::interface::mixture::Mixture;
use crate::flow::momentum::consistent_transport::is_contrast_high;
use crate::flow::momentum::convection::Convection;
use crate::flow::momentum::far_field::set_far_pressure;
use crate::flow::momentum::projection::{Projected, Projection};
use crate::flow::momentum::state::{State, cfl_rate};
use crate::flow::momentum::stokes::Stokes;
use crate::flow::momentum::terms::{Buffers, INITIAL, Terms};
use crate::flow::viscous::diffusion::Diffusion;
use crate::simd::each;
use crate::simd::lanes::{double, widen};
use wide::f64x4;

/// Forces in balance still leave their rounding, which is this fraction of them.
const FORCE_ROUNDING: f64 = 1e-14;

/// A step of less than this fraction of the usual one says little about the accelerations in the next.
const SHORT_STEP: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct StepLength {
    /// It may be zero.
    pub dt: f64,
    /// The length of an automatic step, which may be infinite.
    pub usual: f64,
    /// Whether the interface has moved for it. If not, it only finds the pressure.
    pub is_taken: bool,
}

/// The terms, and their scratch space.
pub struct Momentum {
    pub mixture: Mixture,
    pub jumps: Jumps,
    convection: Convection,
    pub diffusion: Option<Diffusion>,
    pub projection: Projection,
    /// It is made for the first stiff step.
    stokes: Option<Stokes>,
    convective: Vec<f64>,
}

impl Momentum {
    pub fn new(domain: &Domain) -> Self {
        Self {
            mixture: Mixture::new(domain),
            jumps: Jumps::new(domain),
            convection: Convection::new(domain),
            diffusion: (domain.viscosities != [0.0; 2]).then(|| Diffusion::new(domain)),
            projection: Projection::new(domain),
            stokes: None,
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
        let problem = Projected {
            given,
            velocity: driven,
            rate: 1.0,
            tolerance: INITIAL.tolerance * (largest(domain.planes, given) + domain.driven_rate),
            reduction: INITIAL.reduction,
        };
        let solved =
            self.projection.with(domain, &self.mixture.mobilities).solve(&problem, &mut domain.mesh.zeros(), velocity);
        // What is left of a velocity that was all divergence is only the error of the solve.
        if largest(domain.planes, velocity) < INITIAL.reduction * largest(domain.planes, given) {
            velocity.fill(0.0);
        }
        domain.fill_velocity(velocity, 1.0);
        solved.then_some(()).ok_or(Fault::PressureNotConverged)
    }

    pub fn step(
        &mut self,
        domain: &Domain,
        level_set: &LevelSet,
        StepLength { dt, usual, is_taken }: StepLength,
        from: &State,
        to: &mut State,
    ) -> Result<(), Fault> {
        let Self { mixture, convective, .. } = self;
        // To save memory, two vectors of the new state hold other values until their own are known.
        let (provisional, total) = (&mut to.velocity[..], &mut to.pressure_acceleration[..]);
        let planes = domain.planes;
        // Tolerances go by the usual step, or a sliver of a step would magnify what the last solve left.
        let span = if usual.is_finite() { usual.max(dt) } else { dt.max(1.0) };
        let rounding = FORCE_ROUNDING
            * (domain.gravity.map(f64::abs).iter().sum::<f64>() + domain.surface_tension + domain.added_pressure());
        let (velocity, speed) = (
            &from.velocity[..],
            largest(planes, &from.velocity).max(domain.driven_rate) + span * (from.acceleration + rounding) + 1e-100,
        );

        mixture.set_heaviside(domain, level_set, &level_set.start);
        self.convection.find(domain, &mixture.heaviside, from, [dt, span, speed], convective, [provisional, total]);
        mixture.update(domain, level_set);
        // A very short step leaves its defect of mass to the next.
        let is_short = is_taken && dt < SHORT_STEP * span;
        to.heaviside.copy_from_slice(if is_short { &from.heaviside } else { &mixture.heaviside });
        if is_taken && !is_short && is_contrast_high(domain) {
            self.convection.consistent_transport.repay(
                domain,
                [&from.heaviside, &to.heaviside],
                [dt, speed],
                convective,
            );
        }
        if let Some(solid) = &domain.solid {
            solid.add_drag(velocity, span, convective);
        }

        let is_stiff =
            self.diffusion.as_mut().is_some_and(|diffusion| diffusion.prepare(domain, level_set, mixture, [dt, usual]));
        copy(planes, &mut to.viscous_acceleration, &from.viscous_acceleration);
        to.pressure.copy_from_slice(&from.pressure);
        set_far_pressure(domain, level_set, mixture, velocity, &mut to.pressure);
        self.jumps.find(domain, level_set, mixture, domain.surface_tension);

        let terms = Terms { domain, mixture, jumps: &self.jumps, convective, from, dt, span };
        let mut buffers =
            Buffers { provisional, total, viscous: &mut to.viscous_acceleration, pressure: &mut to.pressure };
        match self.diffusion.as_mut() {
            Some(diffusion) if is_stiff => {
                let stokes = self.stokes.get_or_insert_with(|| Stokes::new(domain));
                terms.couple((stokes, diffusion, &mut self.projection), speed, &mut buffers)?;
            }
            diffusion => terms.split((diffusion, &mut self.projection), speed, &mut buffers)?,
        }

        add_scaled(planes, &mut to.velocity, velocity, dt, total);
        domain.fill_velocity(&mut to.velocity, 1.0);
        (to.cfl_rate, to.acceleration) = (cfl_rate(domain, &to.velocity), largest(planes, total));
        to.decay =
            self.diffusion.as_ref().map_or(0.0, |diffusion| decay(domain, &diffusion.stresses.masses, to, speed));
        for term in [convective, &to.viscous_acceleration] {
            add_to(planes, &mut to.pressure_acceleration, -1.0, term);
        }
        if dt > 0.0 && dt < SHORT_STEP * span {
            to.blend_with(from, dt / (SHORT_STEP * span));
        }
        Ok(())
    }
}

/// The rate at which the speed is falling, as far as viscosity accounts for that. The state's acceleration by pressure must
/// still hold the total.
#[inline(never)]
fn decay(domain: &Domain, masses: &[f32], state: &State, speed: f64) -> f64 {
    let (scale, mut sums) = (speed.recip(), [f64x4::ZERO; 3]);
    let of = |plane: Plane, ()| {
        let mut sums = [f64x4::ZERO; 3];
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
        sums
    };
    domain.planes.gather((), of, |own| sums = each(|i| sums[i] + own[i]));
    let [energy, loss, dissipation] = sums.map(f64x4::reduce_add);
    (loss.min(dissipation) / energy).max(0.0)
}
