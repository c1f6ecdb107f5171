//! A flow between its steps. It says how long one may be, and takes it whole or not at all.

use crate::distance::Redistancer;
use crate::flow::domain::Domain;
use crate::flow::faults::Fault;
use crate::flow::interface::level_set::LevelSet;
use crate::flow::interface::volume::{Corrected, VolumeCorrection};
use crate::flow::momentum::convection::integrator_for;
use crate::flow::momentum::state::State;
use crate::flow::momentum::step::{Momentum, StepLength};
use crate::flow::setup::Setup;
use crate::front::RK3_FIFTH_ORDER_LIMIT;
use crate::simd::dot;

/// Every limit on the step is scaled so that this Courant number suits it.
const DEFAULT_COURANT: f64 = 0.5;

/// The largest for waves. They were stable at 0.8 for every viscosity that we tried, and not at 1.
const WAVE_COURANT: f64 = 0.75;

/// A flow that is dying away loses at most the reciprocal of this fraction of its speed in a step, so that its decay is resolved.
const STEPS_PER_DECAY_TIME: f64 = 10.0;

/// Once a flow has slowed to this fraction of its first speed, its decay is no longer worth resolving.
const NEGLIGIBLE_SPEED: f64 = 1e-9;

/// A speed counts as a blow-up at this many times the bound from energy, which is far above any physical overshoot.
const BLOW_UP_FACTOR: f64 = 100.0;

/// The fraction of the usual step that stands in for a moment.
const MOMENT: f64 = 0.1;

/// The two limits on a step, each as a Courant number for a step of unit length.
#[derive(Clone, Copy)]
pub struct CflRates {
    /// A step is stable up to the reciprocal of this.
    pub stability: f64,
    /// This also takes in the limits of accuracy. An automatic step is the caller's Courant number over it.
    pub accuracy: f64,
}

/// By default, redistancing is due once the interface has moved so many cells. Each one moves it a little where it bends sharply, so
/// fewer are better. But short waves grow unless the forces see a fresh distance, or viscosity damps them within a step. The first
/// figure is for no viscosity, where it spares only a flow at rest, and the second for a creeping flow or one without waves.
const TRAVEL_BETWEEN_REDISTANCINGS: [f64; 2] = [0.002, 0.2];

/// The most with a contact angle, which is set as a slope of the level set and so needs that to be a distance.
const TRAVEL_AT_A_CONTACT_ANGLE: f64 = 0.02;

/// Viscosity counts as damping the shortest waves once `ν / h²` times this is their limit on the step.
const WAVE_DAMPING: f64 = 3.0;

/// Nor is it due before the travel of this much of the usual step, so that shorter steps bring hardly more of it.
const STEP_BETWEEN_REDISTANCINGS: f64 = 0.4;

/// So the correction of volume moves an interface by at most a fifth of a cell in a step.
const MAX_VOLUME_PASSES: u32 = 4;

/// What a flow remembers besides its arrays.
#[derive(Clone, Copy, Default)]
pub struct History {
    /// The largest speed at the start, and the time since.
    pub first_speed: f64,
    pub time: f64,
    /// Since the last redistancing: the steps, and the sum of their Courant numbers near the interface.
    pub steps: f64,
    pub travel: f64,
    pub all_steps: f64,
    /// See [`Corrected::owed`].
    pub owed_volume: f64,
}

pub struct Flow {
    pub(super) setup: Setup,
    pub(super) redistancer: Box<dyn Redistancer>,
    pub(super) domain: Domain,
    pub(super) level_set: LevelSet,
    pub(super) state: State,
    pub(super) history: History,
    /// Scratch space.
    pub(super) momentum: Momentum,
    pub(super) next: State,
    pub(super) volume: VolumeCorrection,
}

impl Flow {
    /// Makes the present state that which the next step starts from.
    pub(super) fn commit(&mut self) {
        self.level_set.commit(&mut self.domain, &self.state.velocity);
    }

    /// Finds the pressure and the accelerations of this moment, as the next state. In a creeping flow those would magnify every
    /// small imbalance of the velocity, and so a short step stands in for the moment.
    pub(super) fn solve_pressure(&mut self) -> Result<(), Fault> {
        let (short, Domain { viscosities, densities, .. }) = (MOMENT * self.usual_step(), &self.domain);
        let diffusion = short * (viscosities[0] / densities[0]).max(viscosities[1] / densities[1]);
        self.advance_momentum(
            if self.history.time > 0.0 && short.is_finite() && diffusion > 1.0 { short } else { 0.0 },
            false,
        )
    }

    fn advance_momentum(&mut self, dt: f64, is_taken: bool) -> Result<(), Fault> {
        let length = StepLength { dt, usual: self.usual_step(), is_taken };
        let outcome = self.momentum.step(&self.domain, &self.level_set, length, &self.state, &mut self.next);
        if outcome.is_err() {
            // A NaN that is left in the scratch space would spoil the next try.
            self.momentum = Momentum::new(&self.domain);
        }
        outcome
    }

    /// The usual step is within the capillary limit `√((ρ₁ + ρ₂) h³ / 2πσ)` (Brackbill, Kothe and Zemach, 1992), and within
    /// `√(h/g) / 2`. For accuracy, no fluid moves over half a cell from rest in it, and a flow that is dying away loses
    /// no more than a tenth of its speed.
    pub fn cfl_rates(&self) -> CflRates {
        let waves = self.wave_rate();
        let (state, first_speed) = (&self.state, self.history.first_speed);
        let decay = if first_speed > 0.0 && state.cfl_rate > NEGLIGIBLE_SPEED * first_speed {
            STEPS_PER_DECAY_TIME * state.decay
        } else {
            0.0
        };
        let change = DEFAULT_COURANT * decay.max(state.acceleration.sqrt());
        CflRates {
            stability: state.cfl_rate.max(waves / WAVE_COURANT),
            accuracy: state.cfl_rate.max(waves).max(change),
        }
    }

    /// The limit that waves set on a step, in the form of [`CflRates`].
    fn wave_rate(&self) -> f64 {
        let Domain { densities, surface_tension, gravity, .. } = self.domain;
        let capillary = (std::f64::consts::TAU * surface_tension / (densities[0] + densities[1])).sqrt();
        (DEFAULT_COURANT * capillary).max(dot(gravity, gravity).sqrt().sqrt())
    }

    /// How far the interface may go between two redistancings, if it crosses cells at this `rate`.
    fn travel_between_redistancings(&self, rate: f64) -> f64 {
        let ([least, most], Domain { viscosities, densities, .. }) = (TRAVEL_BETWEEN_REDISTANCINGS, &self.domain);
        let diffusion =
            (viscosities[0] + viscosities[1]) / (densities[0] + densities[1]) / self.domain.largest_cell().powi(2);
        let most = if self.domain.has_contact_angle() { TRAVEL_AT_A_CONTACT_ANGLE } else { most };
        let waves = self.wave_rate();
        let damping = if waves > 0.0 { WAVE_DAMPING * diffusion / waves } else { 1.0 };
        (most * damping * damping).max(STEP_BETWEEN_REDISTANCINGS * rate * self.usual_step()).max(least).min(most)
    }

    /// It is infinite if nothing moves or will.
    fn usual_step(&self) -> f64 {
        DEFAULT_COURANT / self.cfl_rates().accuracy
    }

    /// A multiple of the speed that the lighter fluid would get from all the energy there is.
    fn speed_limit(&self) -> f64 {
        let (Domain { densities, surface_tension, gravity, .. }, mesh) = (&self.domain, self.domain.mesh);
        let (gravity, size) = (
            gravity.map(f64::abs).iter().sum::<f64>() + self.domain.added_pressure(),
            mesh.shape.iter().sum::<usize>() as f64,
        );
        let fall = (gravity * size * self.domain.largest_cell()).sqrt() + gravity * self.history.time;
        BLOW_UP_FACTOR * (self.history.first_speed + self.domain.driven_rate + fall + surface_tension.sqrt())
            / densities[0].min(densities[1]).sqrt()
    }

    /// After a fault, the flow is as it was.
    pub fn step(&mut self, dt: f64) -> Result<(), Fault> {
        let outcome = if self.cfl_rates().accuracy == 0.0 { Ok(()) } else { self.try_step(dt) };
        match outcome {
            Ok(()) => self.history.all_steps += 1.0,
            Err(_) => self.level_set.undo(),
        }
        self.commit();
        outcome
    }

    fn try_step(&mut self, dt: f64) -> Result<(), Fault> {
        let (state, history) = (&self.state, self.history);
        let rate = self
            .level_set
            .advect(&self.domain, &state.velocity, 0.5 * dt, integrator_for(state.cfl_rate * dt))
            .min(state.cfl_rate);
        let (mut steps, mut travel) = (history.steps + 1.0, history.travel + rate * dt);
        if let Some((method, every)) = self.setup.redistance
            && every.map_or(travel > self.travel_between_redistancings(rate), |every| steps >= f64::from(every))
        {
            self.level_set
                .redistance(&self.domain, method, &*self.redistancer)
                .map_err(|_| Fault::RedistancingNotConverged)?;
            (steps, travel) = (0.0, 0.0);
        }
        self.advance_momentum(dt, true)?;
        if self.next.cfl_rate * dt > RK3_FIFTH_ORDER_LIMIT {
            return Err(Fault::CflExceeded);
        } else if self.next.cfl_rate > self.speed_limit() {
            return Err(Fault::BlowUp);
        }

        let Self { domain, level_set, state, next, history, .. } = self;
        level_set.advect(domain, &next.velocity, 0.5 * dt, integrator_for(next.cfl_rate * dt));
        let mut owed_volume = 0.0;
        for pass in (0..MAX_VOLUME_PASSES).filter(|_| self.setup.keep_volume) {
            let Corrected { is_unfinished, owed } =
                self.volume.correct(domain, level_set, [&state.velocity, &next.velocity], dt, history.owed_volume);
            owed_volume = owed;
            // At a contact angle the margins do not follow a shift exactly, and a second pass takes up the difference.
            if !is_unfinished && (pass > 0 || !domain.has_contact_angle()) {
                break;
            }
        }
        *history = History { time: history.time + dt, steps, travel, owed_volume, ..*history };
        std::mem::swap(state, next);
        Ok(())
    }

    /// How many iterations the pressure and the viscosity have taken so far.
    pub fn iterations(&self) -> [f64; 2] {
        let Momentum { projection, diffusion, .. } = &self.momentum;
        [
            projection.conjugate_gradient.iterations,
            diffusion.as_ref().map_or(0.0, |diffusion| diffusion.conjugate_gradient.iterations),
        ]
    }

    /// How many viscous solves its stiff steps have taken so far.
    pub fn stiff_solves(&self) -> f64 {
        self.momentum.diffusion.as_ref().map_or(0.0, |diffusion| diffusion.stiff_solves)
    }
}
