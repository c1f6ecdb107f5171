//! The acceleration `∇·(2μD) / ρ`, implicit in time, with all components coupled.
//!
//! At 1000:1 the gas beside the liquid is far stiffer than either fluid, and an explicit step would be tens of times shorter
//! than any other limit. A step that is not stiff is Crank and Nicolson's. A stiff one would ring in that, and takes
//! Alexander's two L-stable stages (SIAM J. Numer. Anal. 14, 1977). Both are second order.
//!
//! The friction of a solid is stiff in any step, and Crank and Nicolson's takes it at its end. It acts only where the
//! velocity is of the order of a cell's width, so that too is second order.

use crate::flow::domain::Domain;
use crate::flow::interface::level_set::LevelSet;
use crate::flow::interface::mixture::Mixture;
use crate::flow::linear::conjugate_gradient::{ConjugateGradient, StoppingRule};
use crate::flow::viscous::stresses::{Operator, Stresses};
use crate::simd::lanes::{double, narrow, single, widen};

/// The largest product of the step and a rate of decay in a step that is not stiff. One that is longer than usual is nearer to the
/// limit of capillary waves, so the bound falls in proportion.
const MAX_CRANK_NICOLSON_STIFFNESS: f64 = 6.0;
/// The diagonal coefficient of Alexander's method.
const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;

/// Multigrid pays once the viscous part of the diagonal is this many times the mass.
const MIN_MULTIGRID_STIFFNESS: f64 = 16.0;

/// A solve fails only far beyond the iterations of a diagonal preconditioner: after this many, and so many more for each
/// cell along the axes.
const BASE_ITERATIONS: u32 = 200;
const ITERATIONS_PER_CELL: u32 = 50;

pub struct Diffusion {
    pub stresses: Stresses,
    pub conjugate_gradient: ConjugateGradient,
    is_stiff: bool,
}

/// A step of `dt` from a `velocity`, whose largest value is about `speed`, under the `others` accelerations.
pub struct ViscousStep<'a> {
    pub velocity: &'a [f64],
    pub others: &'a [f64],
    pub dt: f64,
    pub speed: f64,
    pub tolerance: f64,
}

impl Diffusion {
    pub fn new(domain: &Domain) -> Self {
        let conjugate_gradient =
            ConjugateGradient::new(domain.mesh.dimensions * domain.mesh.size, domain.planes.clone());
        Self { stresses: Stresses::new(domain), conjugate_gradient, is_stiff: false }
    }

    /// Sets the matrix for a step, and returns whether that is stiff.
    pub fn prepare(&mut self, domain: &Domain, level_set: &LevelSet, mixture: &Mixture, [dt, usual]: [f64; 2]) -> bool {
        let viscosity = domain.largest_viscosity();
        self.stresses.set_viscosity(domain, level_set);
        let stiffness = dt * viscosity * self.stresses.set_faces(domain, mixture);
        self.is_stiff = 2.0 * stiffness > MAX_CRANK_NICOLSON_STIFFNESS * (usual / dt).min(1.0);
        let (diffusion, implicit) = (self.implicit_weight() * dt * viscosity, self.implicit_weight() * stiffness);
        let factors = [1.0, diffusion, if self.is_stiff { diffusion } else { 2.0 * diffusion }];
        // Each level has a quarter of the stiffness of the last.
        let levels = (implicit > MIN_MULTIGRID_STIFFNESS).then(|| (implicit as u64).max(1).ilog2() as usize / 2);
        self.stresses.set_factors(domain, factors.map(|factor| (factor / (1.0 + diffusion)) as f32), levels);
        self.is_stiff
    }

    /// Of the step, in each stage.
    fn implicit_weight(&self) -> f64 {
        if self.is_stiff { GAMMA } else { 0.5 }
    }

    /// Improves `mean`, a guess at the mean viscous acceleration over the step.
    pub fn solve(&mut self, domain: &Domain, problem: &ViscousStep, mean: &mut [f64]) -> bool {
        let (implicit, force) = (self.implicit_weight(), domain.largest_viscosity() * problem.speed);
        let max_iterations = BASE_ITERATIONS + ITERATIONS_PER_CELL * domain.mesh.shape.iter().sum::<usize>() as u32;
        let stopping = StoppingRule { tolerance: problem.tolerance / force, max_iterations };
        // Each stage's time, and its weight in the mean. The second starts from the result of the first.
        for (time, weight) in [(implicit, 1.0), (1.0, GAMMA)].into_iter().take(1 + usize::from(self.is_stiff)) {
            self.load(domain, problem, mean, time * problem.dt, force.recip());
            let scale = weight * force / (1.0 + implicit * problem.dt * domain.largest_viscosity());
            if !self.conjugate_gradient.solve(&mut Operator(domain, &mut self.stresses), mean, scale, stopping) {
                return false;
            }
        }
        true
    }

    /// Sets the residual of a `guess`, with the force taken at the velocity that it gives after `time`.
    #[inline(never)]
    fn load(&mut self, domain: &Domain, problem: &ViscousStep, guess: &[f64], time: f64, of_guess: f64) {
        let (ConjugateGradient { residual, direction: velocity, .. }, factor) =
            (&mut self.conjugate_gradient, 1.0 / problem.speed);
        for plane in &domain.planes {
            let (start, others, guess) =
                (plane.view(problem.velocity, 0), plane.view(problem.others, 0), plane.view(guess, 0));
            let velocity = plane.view_mut(velocity);
            for k in 0..plane.quads {
                velocity[k] =
                    narrow((double(start[k]) + (double(others[k]) + double(guess[k])) * time) * factor).to_array();
            }
        }
        match domain.driven.is_empty() {
            true => domain.fill_vector(velocity, 1),
            false => domain.fill_velocity(velocity, factor),
        }
        self.stresses.apply(domain, velocity, residual, [0.0, -1.0, -1.0]);
        for plane in &domain.planes {
            let (masses, guess, residual) =
                (plane.view(&self.stresses.masses, 0), plane.view(guess, 0), plane.view_mut(residual));
            for k in 0..plane.quads {
                residual[k] = (single(residual[k]) - narrow(widen(masses[k]) * double(guess[k]) * of_guess)).to_array();
            }
        }
        for &(place, friction) in self.stresses.viscosity.friction.iter().filter(|_| !self.is_stiff) {
            residual[place as usize] -=
                friction * ((problem.others[place as usize] + guess[place as usize]) * time * factor) as f32;
        }
    }
}
