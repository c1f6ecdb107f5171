//! A flow between its steps. It says how long one may be, and takes it whole or not at all.

use super::convection::is_short;
use super::domain::Domain;
use super::interface::Interface;
use super::mesh::add_scaled;
use super::momentum::{Momentum, State, pace};
use super::volume::Volume;
use super::{Fault, Setup};
use crate::Error;
use crate::grid::Source;

/// Every limit on the step is scaled so that this Courant number suits it.
const USUAL_COURANT: f64 = 0.5;

/// The largest for waves. They were stable at 0.8 for every viscosity that we tried, and not at 1.
const WAVE_COURANT: f64 = 0.75;

/// A step is void if the velocity at its end has a larger Courant number. Three stages of WENO5 are stable up to here.
const OVERRUN: f64 = 1.43;

/// By default, redistancing is due when any fluid has moved this many cells. So it follows nearly every step, and spares
/// a flow at rest. A few steps between redistancings would pump short capillary waves.
const LEAST_TRAVEL: f64 = 0.002;

/// What a flow remembers besides its arrays.
#[derive(Clone, Copy, Default)]
pub struct History {
    /// The largest speed at the start, and the time since.
    pub first_speed: f64,
    pub time: f64,
    /// Since the last redistancing: the steps, and the sum of their Courant numbers.
    pub steps: f64,
    pub travel: f64,
}

pub struct Flow {
    setup: Setup,
    pub(super) domain: Domain,
    pub(super) interface: Interface,
    pub(super) state: State,
    pub(super) history: History,
    /// Scratch space.
    pub(super) momentum: Momentum,
    pub(super) next: State,
    volume: Volume,
    doubled_mean: Vec<f64>,
}

impl Flow {
    /// [`Self::start`] must follow, or else [`Self::load`] if there is no field.
    pub fn new(setup: Setup, field: Option<&dyn Source<f64>>) -> Result<Self, Error> {
        let domain = Domain::new(&setup);
        let interface = Interface::new(&domain, field)?;
        let (state, volume, momentum) = (State::at_rest(&domain), Volume::new(&interface), Momentum::new(&domain));
        let (next, doubled_mean) = (state.clone(), state.velocity.clone());
        Ok(Self { setup, domain, interface, state, history: History::default(), momentum, next, volume, doubled_mean })
    }

    /// Sets the velocity from its components in the cells, and finds the accelerations that the first step needs.
    pub fn start(&mut self, velocity: [&dyn Source<f64>; 2]) -> Result<(), Fault> {
        self.interface.settle(&self.domain);
        self.momentum.mixture.update(&self.domain, &self.interface);
        let given = self.read_velocity(velocity);
        self.momentum.make_solenoidal(&self.domain, &given, &mut self.state.velocity)?;
        self.state.pace = pace(&self.domain, &self.state.velocity);
        self.history.first_speed = self.state.pace;
        self.look_ahead()?;
        std::mem::swap(&mut self.state, &mut self.next);
        Ok(())
    }

    /// Finds the pressure and the accelerations of this moment, as the next state.
    pub(super) fn look_ahead(&mut self) -> Result<(), Fault> {
        self.kick(0.0)
    }

    fn kick(&mut self, dt: f64) -> Result<(), Fault> {
        let usual = USUAL_COURANT / self.paces()[1];
        let outcome = self.momentum.step(&self.domain, &self.interface, [dt, usual], &self.state, &mut self.next);
        if outcome.is_err() {
            // A NaN that is left in the scratch space would spoil the next try.
            self.momentum = Momentum::new(&self.domain);
        }
        outcome
    }

    /// The reciprocal of the longest stable step, and the Courant number of a step of unit length.
    ///
    /// The usual step is within the capillary limit `√((ρ₁ + ρ₂) h³ / 2πσ)` (Brackbill, Kothe and Zemach, 1992), and within
    /// `√(h/g) / 2`. For accuracy, no fluid moves over half a cell from rest in it, and a flow that is dying away loses
    /// no more than a tenth of its speed.
    pub fn paces(&self) -> [f64; 2] {
        let Domain { densities, surface_tension, gravity: [x, y], .. } = self.domain;
        let capillary = (std::f64::consts::TAU * surface_tension / (densities[0] + densities[1])).sqrt();
        let waves = (USUAL_COURANT * capillary).max((x * x + y * y).sqrt().sqrt());
        let (state, first_speed) = (&self.state, self.history.first_speed);
        let decay = if first_speed > 0.0 && state.pace > 1e-9 * first_speed { 10.0 * state.decay } else { 0.0 };
        let change = USUAL_COURANT * decay.max(state.acceleration.sqrt());
        [state.pace.max(waves / WAVE_COURANT), state.pace.max(waves).max(change)]
    }

    /// A hundred times the speed that the lighter fluid would get from all the energy there is.
    fn speed_limit(&self) -> f64 {
        let Domain { densities, surface_tension, gravity, mesh, .. } = self.domain;
        let (gravity, size) = (gravity[0].abs() + gravity[1].abs(), (mesh.shape[0] + mesh.shape[1]) as f64);
        let fall = (gravity * size * self.domain.largest_cell()).sqrt() + gravity * self.history.time;
        100.0 * (self.history.first_speed + fall + surface_tension.sqrt()) / densities[0].min(densities[1]).sqrt()
    }

    /// After a fault, the flow is as it was.
    pub fn step(&mut self, dt: f64) -> Result<(), Fault> {
        if self.paces()[1] == 0.0 {
            return Ok(());
        }
        let outcome = self.try_step(dt);
        if outcome.is_err() {
            self.interface.undo();
        }
        self.interface.settle(&self.domain);
        outcome
    }

    fn try_step(&mut self, dt: f64) -> Result<(), Fault> {
        self.interface.carry(&self.domain, &self.state.velocity, 0.5 * dt, &[1.0]);
        self.kick(dt)?;
        self.interface.undo();
        if self.next.pace * dt > OVERRUN {
            return Err(Fault::Overrun);
        } else if self.next.pace > self.speed_limit() {
            return Err(Fault::BlowUp);
        }

        let Self { domain, interface, state, next, doubled_mean, history, .. } = self;
        add_scaled(doubled_mean, &state.velocity, 1.0, &next.velocity);
        let shares: &[f64] = if is_short(next.pace * dt) { &[1.0, 0.5] } else { &[1.0, 0.25, 2.0 / 3.0] };
        interface.carry(domain, doubled_mean, 0.5 * dt, shares);
        let (mut steps, mut travel) = (history.steps + 1.0, history.travel + next.pace * dt);
        if let Some((method, every)) = self.setup.redistance
            && every.map_or(travel > LEAST_TRAVEL, |every| steps >= f64::from(every))
        {
            interface.redistance(domain, method).map_err(|_| Fault::RedistancingNotConverged)?;
            (steps, travel) = (0.0, 0.0);
        }
        if self.setup.keep_volume {
            self.volume.keep(domain, interface, doubled_mean, 0.5 * dt);
        }
        *history = History { time: history.time + dt, steps, travel, ..*history };
        std::mem::swap(state, next);
        Ok(())
    }

    /// How many iterations the pressure and the viscosity have taken so far.
    pub fn iterations(&self) -> [f64; 2] {
        let Momentum { projection, viscosity, .. } = &self.momentum;
        [projection.conjugate.iterations, viscosity.as_ref().map_or(0.0, |viscosity| viscosity.conjugate.iterations)]
    }
}
