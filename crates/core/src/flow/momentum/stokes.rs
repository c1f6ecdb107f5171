//! The pressure of a stiff step, solved for together with the viscous stress.
//!
//! A projection takes it that only inertia resists a change of pressure. Where `ν dt / h²` is large, viscosity resists far more,
//! and the pressure would take thousands of steps to catch up. So this runs conjugate gradients on the pressure, and each of its
//! products is a viscous solve (Uzawa's method).
//!
//! The preconditioner is Cahouet and Chabard's: a Poisson solve, plus `2μ dt` times the divergence. Its faces have the mobility that
//! viscosity leaves them, as in Darcy's law, so it holds in long channels and in pores too.

use crate::flow::domain::Domain;
use crate::flow::faults::Fault;
use crate::flow::grid::vectors::{add_to, largest};
use crate::flow::interface::mixture::Mixture;
use crate::flow::linear::conjugate_gradient::{ConjugateGradient, StoppingRule, System};
use crate::flow::momentum::projection::{Projection, Projector, ROUNDING, accelerate};
use crate::flow::viscous::diffusion::{Diffusion, MAX_VISCOUS_REDUCTION, ViscousStep};
use crate::simd::lanes::{double, narrow, single, within};
use crate::simd::{fast_clamp, fast_min};

/// The share of its first divergence that a step may leave. A projection takes that out, and the next step goes on from there.
const STEP_REDUCTION: f64 = 0.1;

/// The least and the most that this may come to in a step of the usual length, over the largest speed.
const PRESSURE_TOLERANCE: [f64; 2] = [1e-3, 3e-2];

/// The same for a bound on the error of the viscous solve.
const VISCOUS_TOLERANCE: f64 = 5e-4;

/// How far a round lowers the divergence before it starts afresh from the true forces.
const ROUND_REDUCTION: f64 = 1e-3;
const MAX_ROUNDS: u32 = 12;
const MAX_ITERATIONS: u32 = 40;

/// The error that is left after an iteration is taken to be this share of its change.
const CHANGE_SHARE: f64 = 0.3;

/// The share of a divergence that the preconditioner's Poisson solve may leave.
const POISSON_REDUCTION: f64 = 0.1;

pub struct Stokes {
    solver: ConjugateGradient,
    mobilities: [Vec<f32>; 3],
    /// Between solves it is scratch space.
    pub pressure: Vec<f64>,
}

/// A step of `dt` from a `velocity`, where the usual one is `span`. The `forces` are the accelerations by all but pressure and viscosity.
pub struct StokesStep<'a> {
    pub velocity: &'a [f64],
    pub forces: &'a [f64],
    pub mixture: &'a Mixture,
    pub dt: f64,
    pub span: f64,
}

/// What a stiff step changes.
pub struct Unknowns<'a> {
    /// It starts as a guess, whose ghosts hold the pressure of the open sides.
    pub pressure: &'a mut [f64],
    /// The mean acceleration by all terms. It starts as a guess.
    pub total: &'a mut [f64],
    /// It is left with the acceleration by all terms but viscosity.
    pub others: &'a mut [f64],
}

/// The matrix that gives the outflow from each cell for a pressure: the Schur complement.
struct Complement<'a> {
    domain: &'a Domain,
    diffusion: &'a mut Diffusion,
    projector: Projector<'a>,
    scratch: &'a mut [f64],
    dt: f64,
    /// The acceleration so far, and that by the last pressure, which is over `scale`.
    total: &'a mut [f64],
    response: &'a mut [f64],
    scale: f64,
    /// These are over the scale too.
    viscous_tolerance: f64,
    error: f64,
    has_failed: bool,
}

impl System for Complement<'_> {
    fn apply(&mut self, pressure: &mut [f32], outflows: &mut [f32]) {
        self.domain.mesh.wrap(pressure, self.domain.periodic);
        self.has_failed |=
            !self.diffusion.respond_to_pressure(self.domain, pressure, self.viscous_tolerance, self.response);
        self.domain.fill_vector(self.response, 0);
        self.projector.inflows([self.response, self.response], 0.0, Some(-1.0), outflows);
    }

    fn precondition(&mut self, inflows: &[f32], pressure: &mut [f32]) {
        self.projector.estimate(inflows, POISSON_REDUCTION, self.scratch);
        let factor = (self.dt * self.domain.largest_viscosity()) as f32;
        let (weights, normal, smooth) =
            (self.projector.weights(), &self.diffusion.stresses.viscosity.normal, &*self.scratch);
        self.domain.mesh.planes().each(&mut pressure[..], |plane, pressure| {
            let (weights, viscosity) = (plane.view(weights, 0), plane.view(normal, 0));
            let (inflows, smooth) = (plane.view(inflows, 0), plane.view(smooth, 0));
            for k in 0..plane.quads {
                let local =
                    single(inflows[k]) * single(weights[k]) * single(weights[k]) * single(viscosity[k]) * factor;
                pressure[k] = within(weights[k], narrow(double(smooth[k])) + local).to_array();
            }
        });
    }

    fn weights(&self) -> &[f32] {
        self.projector.weights()
    }

    /// A smooth divergence stands for a large error, so the last change must be small too.
    fn advance(&mut self, step: f64, divergence: f64) -> f64 {
        add_to(self.domain.planes, self.total, step * self.scale, self.response);
        self.error = divergence.max(CHANGE_SHARE * step * largest(self.domain.planes, self.response));
        self.error
    }
}

impl Stokes {
    pub fn new(domain: &Domain) -> Self {
        let mesh = domain.mesh;
        Self {
            solver: ConjugateGradient::new(mesh.size, mesh.planes()),
            mobilities: Default::default(),
            pressure: mesh.zeros(),
        }
    }

    /// Returns about the largest speed in the step.
    pub fn solve(
        &mut self,
        domain: &Domain,
        (diffusion, projection): (&mut Diffusion, &mut Projection),
        &StokesStep { velocity, forces, mixture, dt, span }: &StokesStep,
        Unknowns { pressure, total, others }: Unknowns,
    ) -> Result<f64, Fault> {
        self.mobilities.clone_from(&mixture.mobilities);
        if diffusion.stresses.uses_multigrid {
            diffusion.slow_down(domain, &mut self.mobilities);
        }
        let mut matrix = Complement {
            domain,
            diffusion,
            projector: projection.with(domain, &self.mobilities),
            scratch: &mut self.pressure,
            dt,
            total,
            response: others,
            scale: 1.0,
            viscous_tolerance: 0.0,
            error: 0.0,
            has_failed: false,
        };
        let planes = domain.planes;
        let damping = 1.0
            + dt * fast_min(domain.viscosities[0] / domain.densities[0], domain.viscosities[1] / domain.densities[1]);
        let first_speed = largest(planes, velocity).max(domain.driven_rate) + 1e-100;
        let (mut speed, mut is_done) = (first_speed, false);
        for _ in 0..=MAX_ROUNDS {
            domain.mesh.wrap(pressure, domain.periodic);
            let force = accelerate(domain, &mixture.mobilities, forces, pressure, matrix.response);
            if is_done {
                return Ok(speed);
            }
            let tolerance = |share: f64, speed: f64| (share * speed / span).max(ROUNDING * force / damping);
            let allowed = |first: f64, speed: f64| {
                fast_clamp(
                    STEP_REDUCTION * first,
                    tolerance(PRESSURE_TOLERANCE[0], speed),
                    tolerance(PRESSURE_TOLERANCE[1], speed),
                )
            };
            let step = ViscousStep {
                velocity,
                others: matrix.response,
                speed: speed + force / domain.largest_viscosity(),
                tolerance: tolerance(VISCOUS_TOLERANCE, speed),
            };
            matrix.has_failed = !matrix.diffusion.alexander(domain, &step, matrix.total);
            domain.fill_vector(matrix.total, 0);
            let first = largest(planes, matrix.total);
            matrix.scale =
                matrix.projector.inflows([matrix.total, velocity], span.recip(), None, &mut self.solver.residual);
            matrix.error = 0.0;
            if matrix.scale > tolerance(0.0, 0.0) && !matrix.has_failed {
                let wanted = (allowed(matrix.scale, speed) / matrix.scale).max(ROUND_REDUCTION);
                matrix.viscous_tolerance = wanted.min(STEP_REDUCTION);
                let (scale, stopping) =
                    (matrix.scale, StoppingRule { tolerance: wanted, max_iterations: MAX_ITERATIONS });
                matrix.error = 1.0;
                self.solver.solve(&mut matrix, pressure, scale, stopping);
            }
            if matrix.has_failed || matrix.scale.is_nan() {
                return Err(Fault::ViscosityNotConverged);
            }
            speed = first_speed.max(dt * largest(planes, matrix.total));
            is_done =
                (matrix.error * matrix.scale).max(10.0 * MAX_VISCOUS_REDUCTION * first) <= allowed(matrix.scale, speed);
        }
        Err(Fault::PressureNotConverged)
    }
}
