//! The acceleration `∇·(2μD) / ρ`, implicit in time, with all components coupled.
//!
//! At 1000:1 the gas beside the liquid is far stiffer than either fluid, and an explicit step would be tens of times shorter
//! than any other limit. A step that is not stiff is Crank and Nicolson's. A stiff one would ring in that, and takes
//! Alexander's two L-stable stages (SIAM J. Numer. Anal. 14, 1977). Both are second order.
//!
//! The friction of a solid is stiff in any step, and Crank and Nicolson's takes it at its end. It acts only where the
//! velocity is of the order of a cell's width, so that too is second order.

use crate::flow::domain::Domain;
use crate::flow::grid::vectors::{clear, largest, set_narrowed};
use crate::flow::interface::level_set::LevelSet;
use crate::flow::interface::mixture::Mixture;
use crate::flow::linear::conjugate_gradient::{ConjugateGradient, StoppingRule};
use crate::flow::viscous::stresses::{Operator, Stresses};
use crate::simd::fast_clamp;
use crate::simd::lanes::{double, narrow, single, widen, within};
use wide::f32x4;

/// The largest product of the step and a rate of decay in a step that is not stiff. One that is longer than usual is nearer to the
/// limit of capillary waves, so the bound falls in proportion.
const MAX_CRANK_NICOLSON_STIFFNESS: f64 = 6.0;
/// The diagonal coefficient of Alexander's method.
const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;

/// Multigrid pays once the viscous part of the diagonal is this many times the mass.
const MIN_MULTIGRID_STIFFNESS: f64 = 16.0;

/// How far a stiff solve can lower its error in single precision.
pub const MAX_VISCOUS_REDUCTION: f64 = 1e-6;

/// It lowers a small error this far too, or errors would add up over the steps of a smooth flow. The second is for a correction.
const MIN_REDUCTION: [f64; 2] = [1e-3, 0.1];

/// A solve fails only far beyond the iterations of a diagonal preconditioner: after this many, and so many more for each
/// cell along the axes.
const BASE_ITERATIONS: u32 = 200;
const ITERATIONS_PER_CELL: u32 = 50;

pub struct Diffusion {
    pub stresses: Stresses,
    pub conjugate_gradient: ConjugateGradient,
    /// The step that the matrix is for, and what the matrix has been divided by.
    dt: f64,
    divisor: f64,
    /// How many times it has solved the two stages of a stiff step, which does that for each iteration of its pressure.
    pub stiff_solves: f64,
}

/// A step from a `velocity`, whose largest value is about `speed`, under the `others` accelerations.
pub struct ViscousStep<'a> {
    pub velocity: &'a [f64],
    pub others: &'a [f64],
    pub speed: f64,
    pub tolerance: f64,
}

impl Diffusion {
    pub fn new(domain: &Domain) -> Self {
        let conjugate_gradient = ConjugateGradient::new(domain.mesh.dimensions * domain.mesh.size, domain.planes);
        Self { stresses: Stresses::new(domain), conjugate_gradient, dt: 0.0, divisor: 1.0, stiff_solves: 0.0 }
    }

    /// Sets the matrix for a step, and returns whether that is stiff.
    pub fn prepare(&mut self, domain: &Domain, level_set: &LevelSet, mixture: &Mixture, [dt, usual]: [f64; 2]) -> bool {
        let viscosity = domain.largest_viscosity();
        self.stresses.set_viscosity(domain, level_set);
        let stiffness = dt * viscosity * self.stresses.set_faces(domain, mixture);
        let is_stiff = 2.0 * stiffness > MAX_CRANK_NICOLSON_STIFFNESS * (usual / dt).min(1.0);
        let weight = if is_stiff { GAMMA } else { 0.5 };
        let (diffusion, implicit) = (weight * dt * viscosity, weight * stiffness);
        (self.dt, self.divisor) = (dt, 1.0 + diffusion);
        let factors = [1.0, diffusion, if is_stiff { diffusion } else { 2.0 * diffusion }];
        // Each level has a quarter of the stiffness of the last.
        let levels = (implicit > MIN_MULTIGRID_STIFFNESS).then(|| (implicit as u64).max(1).ilog2() as usize / 2);
        self.stresses.set_factors(domain, factors.map(|factor| (factor / self.divisor) as f32), levels);
        is_stiff
    }

    fn stopping(domain: &Domain, tolerance: f64) -> StoppingRule {
        let max_iterations = BASE_ITERATIONS + ITERATIONS_PER_CELL * domain.mesh.shape.iter().sum::<usize>() as u32;
        StoppingRule { tolerance, max_iterations }
    }

    /// For a step that is not stiff: improves `mean`, a guess at the mean viscous acceleration over it.
    pub fn crank_nicolson(&mut self, domain: &Domain, step: &ViscousStep, mean: &mut [f64]) -> bool {
        let (force, time) = (domain.largest_viscosity() * step.speed, 0.5 * self.dt);
        let (velocity, factor) = (&mut self.conjugate_gradient.direction, 1.0 / step.speed);
        domain.planes.each(&mut velocity[..], |plane, velocity| {
            let (start, others, guess) =
                (plane.view(step.velocity, 0), plane.view(step.others, 0), plane.view(mean, 0));

            for k in 0..plane.quads {
                velocity[k] =
                    narrow((double(start[k]) + (double(others[k]) + double(guess[k])) * time) * factor).to_array();
            }
        });
        self.load(domain, step.speed, mean, -force.recip());
        for &(place, friction) in &self.stresses.viscosity.friction {
            self.conjugate_gradient.residual[place as usize] -=
                friction * ((step.others[place as usize] + mean[place as usize]) * time * factor) as f32;
        }
        let (scale, operator) = (force / self.divisor, &mut Operator(domain, &mut self.stresses));
        self.conjugate_gradient.solve(operator, mean, scale, Self::stopping(domain, step.tolerance / scale))
    }

    /// For a stiff step: replaces `total`, a guess at its mean acceleration by all terms.
    pub fn alexander(&mut self, domain: &Domain, step: &ViscousStep, total: &mut [f64]) -> bool {
        let force = domain.largest_viscosity() * step.speed;
        set_narrowed(domain.planes, &mut self.conjugate_gradient.direction, step.speed.recip(), step.velocity);
        self.load(domain, step.speed, step.others, force.recip());
        let size = largest(domain.planes, total) + 1e-300;
        set_narrowed(domain.planes, &mut self.conjugate_gradient.direction, size.recip(), total);
        self.respond(domain, force, true, step.tolerance, total)
    }

    /// For a stiff step: sets `total` to the mean acceleration that a `pressure` alone would give.
    pub fn respond_to_pressure(
        &mut self,
        domain: &Domain,
        pressure: &[f32],
        tolerance: f64,
        total: &mut [f64],
    ) -> bool {
        let mesh = &domain.mesh;
        domain.planes.each(&mut self.conjugate_gradient.residual[..], |plane, forces| {
            let (axis, own) = mesh.in_component(plane);
            let (before, after, areas) =
                (own.view(pressure, -mesh.step(axis)), own.view(pressure, 0), own.view(&domain.areas[axis], 0));
            let masses = plane.view(&self.stresses.masses, 0);
            (0..plane.quads).for_each(|k| {
                forces[k] = within(masses[k], (single(before[k]) - single(after[k])) * single(areas[k])).to_array()
            });
        });
        self.respond(domain, 1.0, false, tolerance, total)
    }

    /// The mean acceleration by the force in the residual, which is in some `unit`. With the matrix B of a stage, the two stages
    /// come to `γ y + (1 − γ) B⁻¹ M y`, where `y` is B⁻¹ times the force.
    fn respond(&mut self, domain: &Domain, unit: f64, has_guess: bool, tolerance: f64, total: &mut [f64]) -> bool {
        self.stiff_solves += 1.0;
        let Self { stresses, conjugate_gradient: solver, divisor, .. } = self;
        let scale = GAMMA * unit * solver.normalise(&stresses.compliances) / *divisor;
        let tolerance =
            fast_clamp(tolerance, MAX_VISCOUS_REDUCTION * scale, MIN_REDUCTION[usize::from(!has_guess)] * scale);
        clear(total);
        let solve = if has_guess { ConjugateGradient::solve_from_guess } else { ConjugateGradient::solve };
        if !solve(solver, &mut Operator(domain, stresses), total, scale, Self::stopping(domain, tolerance / scale)) {
            return false;
        }
        set_narrowed(domain.planes, &mut solver.direction, scale.recip(), total);
        domain.planes.each(&mut solver.residual[..], |plane, forces| {
            let (masses, first) = (plane.view(&stresses.masses, 0), plane.view(&solver.direction, 0));
            (0..plane.quads).for_each(|k| forces[k] = (single(masses[k]) * single(first[k])).to_array());
        });
        let second = scale * (1.0 - GAMMA) / GAMMA * solver.normalise(&stresses.compliances) / *divisor;

        second <= tolerance
            || solver.solve_from_guess(
                &mut Operator(domain, stresses),
                total,
                second,
                Self::stopping(domain, tolerance / second),
            )
    }

    /// Lowers the `mobilities` of the faces to what viscosity leaves of them in a stiff step, if the drop in pressure is smooth.
    #[inline(never)]
    pub fn slow_down(&self, domain: &Domain, mobilities: &mut [Vec<f32>; 3]) {
        for axis in domain.mesh.axes() {
            domain.mesh.planes().each(&mut mobilities[axis][..], |plane, mobilities| {
                let compliances = plane.view(&self.stresses.compliances[axis * domain.mesh.size..], 0);
                let (volumes, slopes) = (plane.view(&domain.volumes[axis], 0), plane.view(&domain.slopes[axis], 0));
                for k in 0..plane.quads {
                    let inertia = f32x4::ONE / single(mobilities[k]);
                    let resistance =
                        self.divisor as f32 / (single(compliances[k]) * single(volumes[k]) * single(slopes[k]));
                    let friction = (resistance - inertia).fast_max(f32x4::ZERO) / GAMMA as f32;
                    mobilities[k] = within(volumes[k], f32x4::ONE / (inertia + friction)).to_array();
                }
            });
            domain.mesh.wrap(&mut mobilities[axis], domain.periodic);
        }
    }

    /// Sets the residual to the viscous force of the velocity in the solver's direction, which is over `speed`. It adds the force
    /// that an `acceleration` stands for, times a `factor`.
    #[inline(never)]
    fn load(&mut self, domain: &Domain, speed: f64, acceleration: &[f64], factor: f64) {
        let ConjugateGradient { residual, direction: velocity, .. } = &mut self.conjugate_gradient;
        match domain.driven.is_empty() {
            true => domain.fill_vector(velocity, 1),
            false => domain.fill_velocity(velocity, speed.recip()),
        }
        self.stresses.apply(domain, velocity, residual, [0.0, -1.0, -1.0]);
        domain.planes.each(&mut residual[..], |plane, residual| {
            let (masses, acceleration) = (plane.view(&self.stresses.masses, 0), plane.view(acceleration, 0));
            for k in 0..plane.quads {
                residual[k] =
                    (single(residual[k]) + narrow(widen(masses[k]) * double(acceleration[k]) * factor)).to_array();
            }
        });
    }
}
