//! Finds the pressure whose gradient over the density takes the divergence out of an acceleration.
//!
//! The residual is taken in double precision, and solved for in single, for as many rounds as the tolerance needs.

use super::conjugate::{Conjugate, Goal, System};
use super::domain::Domain;
use super::mesh::{double, narrow, widen};
use super::mixture::Mixture;
use super::multigrid::Multigrid;
use wide::f64x4;

/// How far one round can lower the residual.
const ROUND: f64 = 1e-5;
const MOST_ROUNDS: u32 = 12;
const MOST_ITERATIONS: u32 = 50;

/// The residual that rounding leaves, over the largest term of an acceleration.
const ROUNDING: f64 = 2e-14;

pub struct Projection {
    multigrid: Multigrid,
    pub conjugate: Conjugate,
    /// For each cell, the volume that it gains.
    gains: Vec<f64>,
}

/// What is to have no divergence: `given − mobility · Δp + rate · velocity`.
pub struct Problem<'a> {
    pub given: &'a [f64],
    pub velocity: &'a [f64],
    pub rate: f64,
    /// The most divergence to leave, and the largest share of that at the start. A smooth residual stands for a large
    /// error, and so a small one must be reduced too, unless it is as small as the rounding of the velocity.
    pub tolerance: f64,
    pub reduction: f64,
}

impl Projection {
    pub fn new(domain: &Domain) -> Self {
        let size = domain.mesh.size();
        let conjugate = Conjugate::new(size, domain.mesh.first);
        Self { multigrid: Multigrid::new(domain), conjugate, gains: vec![0.0; size] }
    }

    /// Must follow a change of the mixture.
    pub fn prepare(&mut self, domain: &Domain, mixture: &Mixture) {
        self.multigrid.set_conductances(&domain.areas, &mixture.mobilities);
    }

    /// Improves `pressure`, whose ghosts hold that of the open sides, and sets the `acceleration` that it leaves.
    pub fn solve(
        &mut self,
        domain: &Domain,
        mixture: &Mixture,
        problem: &Problem,
        pressure: &mut [f64],
        acceleration: &mut [f64],
    ) -> bool {
        let mut tolerance = problem.tolerance;
        for round in 0..MOST_ROUNDS {
            domain.mesh.wrap(pressure, domain.periodic);
            let floor = ROUNDING * accelerate(domain, mixture, problem.given, pressure, acceleration);
            let [residual, total] = self.find_gains(domain, problem, acceleration);
            if round == 0 {
                // `clamp` would link the formatting of floats, for its panic.
                tolerance = (problem.reduction * residual).max(1e-9 * tolerance).min(tolerance);
            }
            tolerance = tolerance.max(floor);
            if !total.is_finite() || residual <= tolerance {
                return total.is_finite();
            }
            self.load(domain, total, residual);
            let goal = Goal { tolerance: ROUND.max(0.9 * tolerance / residual), most_iterations: MOST_ITERATIONS };
            // If rounding stalls a round, the next starts afresh from the true residual.
            self.conjugate.solve(&mut self.multigrid, pressure, residual, goal);
        }
        false
    }

    /// Returns the largest gain over its cell's volume, and the sum of the gains.
    #[inline(never)]
    fn find_gains(&mut self, domain: &Domain, problem: &Problem, acceleration: &[f64]) -> [f64; 2] {
        let (mesh, rate) = (&domain.mesh, problem.rate);
        let (gains, weights) = (mesh.view_mut(&mut self.gains), mesh.view(self.multigrid.weights(), 0));
        let (mut largest, mut total) = (f64x4::ZERO, f64x4::ZERO);
        for axis in 0..2 {
            let (start, step) = ((axis * mesh.size()) as isize, mesh.step(axis));
            let face = |offset: isize| {
                let [a, u] = [mesh.view(acceleration, start + offset), mesh.view(problem.velocity, start + offset)];
                let area = mesh.view(&domain.areas[axis], offset);
                move |k: usize| widen(area[k]) * (double(a[k]) + double(u[k]) * rate)
            };
            let (before, after) = (face(0), face(step));
            for k in 0..mesh.quads() {
                let mut gain = before(k) - after(k);
                if axis == 1 {
                    let weight = widen(weights[k]);
                    gain = (gain + double(gains[k])) & weight.simd_gt(f64x4::ZERO);
                    (largest, total) = (largest.fast_max((gain * weight).abs()), total + gain);
                }
                gains[k] = gain.to_array();
            }
        }
        [largest.fast_reduce_max(), total.reduce_add()]
    }

    /// Sets the residual to the gains over `scale`. In a closed box they must sum to zero, rounding included.
    #[inline(never)]
    fn load(&mut self, domain: &Domain, total: f64, scale: f64) {
        let (mesh, [rows, columns]) = (&domain.mesh, domain.mesh.shape.map(|len| len as f64));
        let mean = if domain.is_closed() { total / (rows * columns * domain.radius(0.5 * rows)) } else { 0.0 };
        let (gains, cells, factor) = (mesh.view(&self.gains, 0), mesh.view(&domain.cells, 0), 1.0 / scale);
        let residual = mesh.view_mut(&mut self.conjugate.residual);
        for k in 0..mesh.quads() {
            residual[k] = narrow((double(gains[k]) - widen(cells[k]) * mean) * factor).to_array();
        }
    }
}

/// Returns the largest term. The acceleration is zero where there is no face to move.
#[inline(never)]
fn accelerate(domain: &Domain, mixture: &Mixture, given: &[f64], pressure: &[f64], acceleration: &mut [f64]) -> f64 {
    let (mesh, mut largest) = (&domain.mesh, f64x4::ZERO);
    for (axis, (given, out)) in given.chunks(mesh.size()).zip(acceleration.chunks_mut(mesh.size())).enumerate() {
        let (before, after) = (mesh.view(pressure, -mesh.step(axis)), mesh.view(pressure, 0));
        let (given, mobilities, out) =
            (mesh.view(given, 0), mesh.view(&mixture.mobilities[axis], 0), mesh.view_mut(out));
        for k in 0..mesh.quads() {
            let (mobility, after) = (widen(mobilities[k]), double(after[k]));
            let given = double(given[k]) & mobility.simd_gt(f64x4::ZERO);
            out[k] = (given - mobility * (after - double(before[k]))).to_array();
            largest = largest.fast_max(given.abs() + mobility * after.abs());
        }
    }
    largest.fast_reduce_max()
}
