//! One step of the velocity, with the interface held still.
//!
//! Each term sees the others' accelerations from the last step. Accelerations are kept and not forces, because the
//! pressure gradient of a liquid would fling the gas that has since taken its place.

use super::Fault;
use super::convection::Convection;
use super::domain::{Domain, GHOSTS};
use super::far_field;
use super::interface::Interface;
use super::mesh::{add_scaled, double, largest, quads, widen};
use super::mixture::Mixture;
use super::projection::{self, Projection};
use super::tension::Tension;
use super::viscosity::{self, Viscosity};
use wide::f64x4;

/// How well to solve: the error that may be left in a step of the usual length, over the largest speed, and the share of
/// the first divergence. The next step takes out what is left, so it does not build up.
const ROUGH: [f64; 2] = [3e-2, 0.3];
const USUAL: [f64; 2] = [1e-4, 2e-2];
/// For a step of no length, whose pressure is a result.
const FINE: [f64; 2] = [1e-6, 1e-6];

/// A step of less than this share of the usual one says little about the accelerations in the next.
const SLIVER: f64 = 0.01;

/// What one step hands to the next. A vector has one component after the other, and is zero outside the faces that move.
#[derive(Clone)]
pub struct State {
    pub velocity: Vec<f64>,
    /// The Courant number that it gives a step of unit length.
    pub pace: f64,
    /// In the middle of the last step.
    pub pressure: Vec<f64>,
    /// The accelerations in that step: by pressure, tension and gravity together, and by viscosity.
    pub pushed: Vec<f64>,
    pub dragged: Vec<f64>,
    /// The largest acceleration by all terms, and the rate at which viscosity was bringing the flow to rest.
    pub acceleration: f64,
    pub decay: f64,
}

impl State {
    pub fn at_rest(domain: &Domain) -> Self {
        let [velocity, pushed, dragged] = [(); 3].map(|()| vec![0.0; 2 * domain.mesh.size()]);
        Self {
            velocity,
            pace: 0.0,
            pressure: vec![0.0; domain.mesh.size()],
            pushed,
            dragged,
            acceleration: 0.0,
            decay: 0.0,
        }
    }

    /// Keeps only a `share` of the change in the accelerations since an `earlier` state.
    fn fade_in(&mut self, earlier: &Self, share: f64) {
        let fade = |(new, old): (&mut f64, &f64)| *new = old + share * (*new - old);
        self.pushed.iter_mut().zip(&earlier.pushed).for_each(fade);
        self.dragged.iter_mut().zip(&earlier.dragged).for_each(fade);
        fade((&mut self.acceleration, &earlier.acceleration));
    }
}

/// The terms, and their scratch space.
pub struct Momentum {
    pub mixture: Mixture,
    tension: Tension,
    convection: Convection,
    pub viscosity: Option<Viscosity>,
    pub projection: Projection,
    convected: Vec<f64>,
    others: Vec<f64>,
    forced: Vec<f64>,
    total: Vec<f64>,
}

impl Momentum {
    pub fn new(domain: &Domain) -> Self {
        let [convected, others, forced, total] = [(); 4].map(|()| vec![0.0; 2 * domain.mesh.size()]);
        Self {
            mixture: Mixture::new(domain),
            tension: Tension::new(domain),
            convection: Convection::new(domain),
            viscosity: (domain.viscosities != [0.0; 2]).then(|| Viscosity::new(domain)),
            projection: Projection::new(domain),
            convected,
            others,
            forced,
            total,
        }
    }

    /// Takes the divergence out of a velocity, as an impulse of pressure would.
    pub fn make_solenoidal(&mut self, domain: &Domain, given: &[f64], velocity: &mut [f64]) -> Result<(), Fault> {
        let problem = projection::Problem {
            given,
            velocity: given,
            rate: 0.0,
            tolerance: 1e-4 * largest(given),
            reduction: 1e-8,
        };
        self.projection.prepare(domain, &self.mixture);
        let solved =
            self.projection.solve(domain, &self.mixture, &problem, &mut vec![0.0; domain.mesh.size()], velocity);
        domain.fill_vector(velocity, GHOSTS);
        solved.then_some(()).ok_or(Fault::PressureNotConverged)
    }

    /// A step of `dt`, which may be zero. `usual` is the length of an automatic one, and may be infinite.
    pub fn step(
        &mut self,
        domain: &Domain,
        interface: &Interface,
        [dt, usual]: [f64; 2],
        from: &State,
        to: &mut State,
    ) -> Result<(), Fault> {
        let Self { mixture, convected, others, forced, total, .. } = self;
        // Tolerances go by the usual step, or a sliver of a step would magnify what the last solve left.
        let span = if usual.is_finite() { usual.max(dt) } else { dt.max(1.0) };
        // Forces in balance still leave their rounding.
        let rounding = 1e-14 * (domain.gravity[0].abs() + domain.gravity[1].abs() + domain.surface_tension);
        let (velocity, speed) =
            (&from.velocity[..], largest(&from.velocity) + span * (from.acceleration + rounding) + 1e-100);

        mixture.set_shares(domain, interface, &interface.start);
        self.convection.find(domain, &mixture.shares, from, [dt, span, speed], convected);
        mixture.update(domain, interface);
        self.projection.prepare(domain, mixture);
        let is_stiff = self.viscosity.as_mut().is_some_and(|viscosity| viscosity.prepare(domain, mixture, [dt, usual]));
        to.dragged.copy_from_slice(&from.dragged);
        to.pressure.copy_from_slice(&from.pressure);
        if !domain.is_closed() {
            far_field::set_pressure(domain, mixture, &mut to.pressure);
        }

        // A change of force that viscosity has not seen goes into the velocity undamped. In a creeping flow that is
        // unstable, and so there a rough pass comes first.
        let (passes, rate): (&[_], _) = match dt > 0.0 {
            true => (if is_stiff { &[ROUGH, USUAL] } else { &[USUAL] }, span.recip()),
            false => (&[FINE], 0.0),
        };
        for (pass, &[tolerance, reduction]) in passes.iter().enumerate() {
            let tolerance = tolerance * speed / span;
            if let Some(viscosity) = &mut self.viscosity {
                add_scaled(others, if pass > 0 { &to.pushed } else { &from.pushed }, 1.0, convected);
                if !viscosity.solve(
                    domain,
                    &viscosity::Problem { velocity, others, dt, speed, tolerance },
                    &mut to.dragged,
                ) {
                    return Err(Fault::ViscosityNotConverged);
                }
            }
            add_gravity(domain, [convected, &to.dragged], others, forced);
            if domain.surface_tension > 0.0 {
                self.tension.add(domain, interface, mixture, forced);
            }
            domain.fill_vector(forced, 0);
            let problem = projection::Problem { given: forced, velocity, rate, tolerance, reduction };
            if !self.projection.solve(domain, mixture, &problem, &mut to.pressure, total) {
                return Err(Fault::PressureNotConverged);
            }
            add_scaled(&mut to.pushed, total, -1.0, others);
        }

        add_scaled(&mut to.velocity, velocity, dt, total);
        domain.fill_vector(&mut to.velocity, GHOSTS);
        (to.pace, to.acceleration) = (pace(domain, &to.velocity), largest(total));
        to.decay = self.viscosity.as_ref().map_or(0.0, |viscosity| decay(viscosity.masses(), to, total, speed));
        if dt > 0.0 && dt < SLIVER * span {
            to.fade_in(from, dt / (SLIVER * span));
        }
        Ok(())
    }
}

/// Sets the `sum` of two accelerations, and the same `with` gravity.
#[inline(never)]
fn add_gravity(domain: &Domain, [first, second]: [&[f64]; 2], sum: &mut [f64], with: &mut [f64]) {
    let mesh = &domain.mesh;
    for (start, gravity) in [0, mesh.size()].into_iter().zip(domain.gravity) {
        let (first, second) = (mesh.view(&first[start..], 0), mesh.view(&second[start..], 0));
        let (sum, with) = (mesh.view_mut(&mut sum[start..]), mesh.view_mut(&mut with[start..]));
        for k in 0..mesh.quads() {
            let both = double(first[k]) + double(second[k]);
            (sum[k], with[k]) = (both.to_array(), (both + gravity).to_array());
        }
    }
}

/// The largest `Σ |u| / h`.
#[inline(never)]
pub fn pace(domain: &Domain, velocity: &[f64]) -> f64 {
    let (mesh, [x, y], mut most) = (&domain.mesh, domain.spacing.map(f64::recip), f64x4::ZERO);
    let (u, v) = (mesh.view(velocity, 0), mesh.view(velocity, mesh.size() as isize));
    for k in 0..mesh.quads() {
        most = most.fast_max(double(u[k]).abs() * x + double(v[k]).abs() * y);
    }
    most.fast_reduce_max()
}

/// The rate at which the speed is falling, as far as viscosity accounts for that.
#[inline(never)]
fn decay(masses: &[f32], state: &State, total: &[f64], speed: f64) -> f64 {
    let (count, scale, mut sums) = (masses.len() / 4, speed.recip(), [f64x4::ZERO; 3]);
    let (masses, velocity) = (quads(masses, 0, count), quads(&state.velocity, 0, count));
    let (total, dragged) = (quads(total, 0, count), quads(&state.dragged, 0, count));
    for k in 0..count {
        let momentum = widen(masses[k]) * double(velocity[k]) * scale;
        sums = [
            sums[0] + momentum * double(velocity[k]),
            sums[1] - momentum * double(total[k]),
            sums[2] - momentum * double(dragged[k]),
        ];
    }
    let [energy, loss, dissipation] = sums.map(f64x4::reduce_add);
    (loss.min(dissipation) / energy).max(0.0)
}
