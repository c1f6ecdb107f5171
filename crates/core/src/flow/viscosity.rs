//! The acceleration `∇·(2μD) / ρ`, implicit in time, with both components coupled.
//!
//! Normal stresses are in the cells and shear is at the corners, which makes the matrix symmetric. At 1000:1 the gas beside
//! the liquid is far stiffer than either fluid, and an explicit step would be tens of times shorter than any other limit.
//! A step that is not stiff is Crank and Nicolson's. A stiff one would ring in that, and takes Alexander's two L-stable stages
//! (SIAM J. Numer. Anal. 14, 1977). Both are second order. An open side bears no viscous stress.

use super::Boundary;
use super::conjugate_gradient::{ConjugateGradient, StoppingRule, System};
use super::domain::Domain;
use super::mesh::{Largest, double, narrow, quads, quads_mut, single, widen, within};
use super::mixture::{Mixture, blend};
use wide::f32x4;

/// The largest product of the step and a rate of decay in a step that is not stiff. One that is longer than usual is nearer to the
/// limit of capillary waves, so the bound falls in proportion.
const MAX_CRANK_NICOLSON_STIFFNESS: f64 = 6.0;
/// The diagonal coefficient of Alexander's method.
const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;

/// With a diagonal preconditioner the iterations grow with the cells across the grid. A solve fails only far beyond
/// that: after this many, and so many more for each cell along the two axes.
const BASE_ITERATIONS: u32 = 200;
const ITERATIONS_PER_CELL: u32 = 50;

/// Viscosities are over the larger one.
struct Stresses {
    /// The weight of each corner.
    corners: Vec<f32>,
    /// Viscosity times weight: twice that in the cells, and that at the corners.
    normal: Vec<f32>,
    shear: Vec<f32>,
    /// For the faces: the hoop stress of a unit velocity, the mass and its inverse, and the diagonal of the force.
    hoop: Vec<f32>,
    masses: Vec<f32>,
    inverse_masses: Vec<f32>,
    diagonal: Vec<f32>,
    inverse_diagonal: Vec<f32>,
    /// The normal stress along each axis, and the shear.
    stresses: [Vec<f32>; 3],
    /// The matrix is `factors[0] · mass − factors[1] · force`.
    factors: [f32; 2],
}

pub struct Viscosity {
    stresses: Stresses,
    pub conjugate_gradient: ConjugateGradient,
    /// The velocity at which the force is taken.
    velocity: Vec<f32>,
    is_stiff: bool,
}

/// A step of `dt` from a `velocity`, whose largest value is about `speed`, under the `others` accelerations.
pub struct Problem<'a> {
    pub velocity: &'a [f64],
    pub others: &'a [f64],
    pub dt: f64,
    pub speed: f64,
    pub tolerance: f64,
}

impl Viscosity {
    pub fn new(domain: &Domain) -> Self {
        let (mesh, size) = (domain.mesh, domain.mesh.size());
        let is_open = |axis: usize, face: usize| domain.side(axis, face) == Some(Boundary::Open);
        let corners =
            mesh.tabulate([1, 1], &|[i, j]| if is_open(0, i) || is_open(1, j) { 0.0 } else { domain.radius(i as f64) });
        let [normal, shear, along, across, between] = [(); 5].map(|()| vec![0.0; size]);
        let [hoop, masses, inverse_masses, diagonal, inverse_diagonal, velocity] =
            [(); 6].map(|()| vec![0.0; 2 * size]);
        let (stresses, factors) = ([along, across, between], [0.0; 2]);
        Self {
            stresses: Stresses {
                corners,
                normal,
                shear,
                hoop,
                masses,
                inverse_masses,
                diagonal,
                inverse_diagonal,
                stresses,
                factors,
            },
            conjugate_gradient: ConjugateGradient::new(2 * size, mesh.first),
            velocity,
            is_stiff: false,
        }
    }

    pub fn masses(&self) -> &[f32] {
        &self.stresses.masses
    }

    /// Sets the matrix for a step, and returns whether that is stiff.
    pub fn prepare(&mut self, domain: &Domain, mixture: &Mixture, [dt, usual]: [f64; 2]) -> bool {
        let viscosity = domain.largest_viscosity();
        self.stresses.set_viscosities(domain, mixture, domain.viscosities.map(|own| (own / viscosity) as f32));
        self.is_stiff = 2.0 * dt * viscosity * self.stresses.set_faces(domain, mixture)
            > MAX_CRANK_NICOLSON_STIFFNESS * (usual / dt).min(1.0);
        let diffusion = self.implicit_weight() * dt * viscosity;
        self.stresses.set_factors([1.0, diffusion].map(|factor| (factor / (1.0 + diffusion)) as f32));
        self.is_stiff
    }

    /// Of the step, in each stage.
    fn implicit_weight(&self) -> f64 {
        if self.is_stiff { GAMMA } else { 0.5 }
    }

    /// Improves `mean`, a guess at the mean viscous acceleration over the step.
    pub fn solve(&mut self, domain: &Domain, problem: &Problem, mean: &mut [f64]) -> bool {
        let (implicit, force) = (self.implicit_weight(), domain.largest_viscosity() * problem.speed);
        let max_iterations =
            BASE_ITERATIONS + ITERATIONS_PER_CELL * (domain.mesh.shape[0] + domain.mesh.shape[1]) as u32;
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
    fn load(&mut self, domain: &Domain, problem: &Problem, guess: &[f64], time: f64, of_guess: f64) {
        let (count, factor) = (guess.len() / 4, 1.0 / problem.speed);
        let (start, others, guess) =
            (quads(problem.velocity, 0, count), quads(problem.others, 0, count), quads(guess, 0, count));
        let velocity = quads_mut(&mut self.velocity, 0, count);
        for k in 0..count {
            velocity[k] =
                narrow((double(start[k]) + (double(others[k]) + double(guess[k])) * time) * factor).to_array();
        }
        self.stresses.apply(domain, &mut self.velocity, &mut self.conjugate_gradient.residual, [0.0, -1.0]);
        let (masses, residual) =
            (quads(&self.stresses.masses, 0, count), quads_mut(&mut self.conjugate_gradient.residual, 0, count));
        for k in 0..count {
            residual[k] = (single(residual[k]) - narrow(widen(masses[k]) * double(guess[k]) * of_guess)).to_array();
        }
    }
}

struct Operator<'a>(&'a Domain, &'a mut Stresses);

impl System for Operator<'_> {
    fn apply(&mut self, vector: &mut [f32], product: &mut [f32]) {
        self.1.apply(self.0, vector, product, self.1.factors);
    }

    fn precondition(&mut self, residual: &[f32], correction: &mut [f32]) {
        for ((correction, residual), inverse) in correction.iter_mut().zip(residual).zip(&self.1.inverse_diagonal) {
            *correction = residual * inverse;
        }
    }

    fn weights(&self) -> &[f32] {
        &self.1.inverse_masses
    }
}

impl Stresses {
    #[inline(never)]
    fn set_viscosities(&mut self, domain: &Domain, mixture: &Mixture, viscosities: [f32; 2]) {
        let (mesh, heaviside, back) = (&domain.mesh, &mixture.heaviside, -domain.mesh.step(0));
        let [a, b, c, d] = [
            mesh.view(heaviside, 0),
            mesh.view(heaviside, -1),
            mesh.view(heaviside, back),
            mesh.view(heaviside, back - 1),
        ];
        let (cells, corners) = (mesh.view(&domain.cells, 0), mesh.view(&self.corners, 0));
        let (normal, shear) = (mesh.view_mut(&mut self.normal), mesh.view_mut(&mut self.shear));
        for k in 0..mesh.quads() {
            // Shear goes through the four cells in series. An inviscid one has an infinite fluidity.
            let fluidity = |heaviside: &[[f32; 4]]| f32x4::ONE / blend(viscosities, single(heaviside[k]));
            let sum = (fluidity(a) + fluidity(b)) + (fluidity(c) + fluidity(d));
            normal[k] = (blend(viscosities, single(a[k])) * single(cells[k]) * 2.0).to_array();
            shear[k] = (single(corners[k]) * 4.0 / sum).to_array();
        }
        mesh.wrap(&mut self.normal, domain.periodic);
        if domain.axisymmetric {
            for row in 1..=mesh.shape[0] {
                let (start, squared) = (mesh.first + row * mesh.stride, domain.radius(row as f64).powi(2) as f32);
                let count = mesh.stride / 4;
                let (before, after) = (quads(heaviside, start - mesh.stride, count), quads(heaviside, start, count));
                let (volumes, hoop) =
                    (quads(&domain.volumes[0], start, count), quads_mut(&mut self.hoop, start, count));
                for k in 0..count {
                    let viscosity = blend(viscosities, (single(before[k]) + single(after[k])) * 0.5);
                    hoop[k] = (viscosity * single(volumes[k]) * (2.0 / squared)).to_array();
                }
            }
        }
    }

    /// Returns the largest diagonal over its mass. No rate of decay is much above twice that.
    #[inline(never)]
    fn set_faces(&mut self, domain: &Domain, mixture: &Mixture) -> f64 {
        let (mesh, densities, mut largest) = (&domain.mesh, domain.densities.map(|own| own as f32), Largest::NONE);
        for axis in 0..2 {
            let (start, back) = (axis * mesh.size(), -mesh.step(axis));
            let [along, across] = [axis, 1 - axis].map(|axis| domain.spacing[axis].powi(-2) as f32);
            let (a, b) = (mesh.view(&self.normal, 0), mesh.view(&self.normal, back));
            let (c, d) = (mesh.view(&self.shear, 0), mesh.view(&self.shear, mesh.step(1 - axis)));
            let (before, after) = (mesh.view(&mixture.heaviside, back), mesh.view(&mixture.heaviside, 0));
            let (volumes, hoop) = (mesh.view(&domain.volumes[axis], 0), mesh.view(&self.hoop[start..], 0));
            let (masses, diagonal) =
                (mesh.view_mut(&mut self.masses[start..]), mesh.view_mut(&mut self.diagonal[start..]));
            let inverses = mesh.view_mut(&mut self.inverse_masses[start..]);
            for k in 0..mesh.quads() {
                let mass = blend(densities, (single(before[k]) + single(after[k])) * 0.5) * single(volumes[k]);
                let own =
                    (single(a[k]) + single(b[k])) * along + (single(c[k]) + single(d[k])) * across + single(hoop[k]);
                let inverse = within(volumes[k], f32x4::ONE / mass);
                (masses[k], inverses[k], diagonal[k]) = (mass.to_array(), inverse.to_array(), own.to_array());
                largest.add(own * inverse);
            }
        }
        largest.get()
    }

    #[inline(never)]
    fn set_factors(&mut self, factors: [f32; 2]) {
        self.factors = factors;
        let count = self.masses.len() / 4;
        let (masses, diagonal) = (quads(&self.masses, 0, count), quads(&self.diagonal, 0, count));
        let inverses = quads_mut(&mut self.inverse_diagonal, 0, count);
        for k in 0..count {
            let sum = single(masses[k]) * factors[0] + single(diagonal[k]) * factors[1];
            inverses[k] = within(masses[k], f32x4::ONE / sum).to_array();
        }
    }

    #[inline(never)]
    fn apply(&mut self, domain: &Domain, vector: &mut [f32], product: &mut [f32], [of_mass, of_force]: [f32; 2]) {
        domain.fill_vector(vector, 1);
        self.set_stresses(domain, vector);
        let mesh = &domain.mesh;
        for axis in 0..2 {
            let start = axis * mesh.size();
            mesh.wrap(&mut self.stresses[axis], domain.periodic);
            let [along, across] = [axis, 1 - axis].map(|axis| of_force / domain.spacing[axis] as f32);
            let (before, after) =
                (mesh.view(&self.stresses[axis], -mesh.step(axis)), mesh.view(&self.stresses[axis], 0));
            let (left, right) = (mesh.view(&self.stresses[2], 0), mesh.view(&self.stresses[2], mesh.step(1 - axis)));
            let (masses, hoop) = (mesh.view(&self.masses[start..], 0), mesh.view(&self.hoop[start..], 0));
            let (own, product) = (mesh.view(&vector[start..], 0), mesh.view_mut(&mut product[start..]));
            for k in 0..mesh.quads() {
                let force =
                    (single(after[k]) - single(before[k])) * along + (single(right[k]) - single(left[k])) * across;
                let resistance = single(masses[k]) * of_mass + single(hoop[k]) * of_force;
                product[k] = within(masses[k], resistance * single(own[k]) - force).to_array();
            }
        }
    }

    #[inline(never)]
    fn set_stresses(&mut self, domain: &Domain, vector: &[f32]) {
        let (mesh, (u, v)) = (&domain.mesh, vector.split_at(domain.mesh.size()));
        let ([x, y], down) = (domain.spacing.map(|width| width.recip() as f32), mesh.step(0));
        let (u_left, u_down, u) = (mesh.view(u, -1), mesh.view(u, down), mesh.view(u, 0));
        let (v_up, v_right, v) = (mesh.view(v, -down), mesh.view(v, 1), mesh.view(v, 0));
        let (normal, shear, [xx, yy, xy]) = (mesh.view(&self.normal, 0), mesh.view(&self.shear, 0), &mut self.stresses);
        let (xx, yy, xy) = (mesh.view_mut(xx), mesh.view_mut(yy), mesh.view_mut(xy));
        for k in 0..mesh.quads() {
            let (u, v, normal) = (single(u[k]), single(v[k]), single(normal[k]));
            xx[k] = (normal * (single(u_down[k]) - u) * x).to_array();
            yy[k] = (normal * (single(v_right[k]) - v) * y).to_array();
            xy[k] = (single(shear[k]) * ((u - single(u_left[k])) * y + (v - single(v_up[k])) * x)).to_array();
        }
    }
}
