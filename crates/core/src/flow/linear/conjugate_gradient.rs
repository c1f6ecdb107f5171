//! Preconditioned conjugate gradients, in Polak and Ribière's form, which tolerates the rounding of a preconditioner.
//!
//! The vectors are in single precision, and only the sum of the steps is in double.

use crate::flow::grid::planes::{Plane, Planes};
use crate::flow::grid::vectors::copy;
use crate::simd::lanes::{Largest, double, larger, single, widen};
use wide::f32x4;

/// A squared error is zero to single precision if it is below this fraction of the first, or below the square of that
/// share: callers scale their residuals to about 1.
const VANISHING: f64 = 1e-13;

/// A dot product is summed in single precision over this many pairs of vectors at a time, which is short enough to
/// keep its digits.
const PARTIAL_SUM_LEN: usize = 128;

/// A symmetric matrix with no negative eigenvalue. Its results are zero at places that hold no unknown.
pub trait System {
    /// It may set the ghosts of `vector`.
    fn apply(&mut self, vector: &mut [f32], product: &mut [f32]);
    fn precondition(&mut self, residual: &[f32], correction: &mut [f32]);
    /// What each residual is multiplied by before it is held to the tolerance.
    fn weights(&self) -> &[f32];
    /// It is told that the solution has gained `step` times the vector that was last applied. It returns the error that is held to
    /// the tolerance, given the largest weighted `residual`.
    fn advance(&mut self, _step: f64, residual: f64) -> f64 {
        residual
    }
}

/// When to stop.
#[derive(Clone, Copy)]
pub struct StoppingRule {
    pub tolerance: f64,
    pub max_iterations: u32,
}

pub struct ConjugateGradient {
    pub residual: Vec<f32>,
    correction: Vec<f32>,
    /// Between solves it is scratch space.
    pub direction: Vec<f32>,
    product: Vec<f32>,
    /// The loops that hold the unknowns. Each has an even number of quads.
    planes: Planes,
    /// A count over all solves.
    pub iterations: f64,
}

impl ConjugateGradient {
    pub fn new(len: usize, planes: Planes) -> Self {
        let zeros = || vec![0.0; len];
        Self { residual: zeros(), correction: zeros(), direction: zeros(), product: zeros(), planes, iterations: 0.0 }
    }

    /// Like [`Self::solve`], but starts from the best multiple of a guess, which is in [`Self::direction`].
    pub fn solve_from_guess(
        &mut self,
        system: &mut dyn System,
        sum: &mut [f64],
        scale: f64,
        stopping: StoppingRule,
    ) -> bool {
        system.apply(&mut self.direction, &mut self.product);
        let step = (self.dot(&self.direction, &self.residual) / self.dot(&self.direction, &self.product)) as f32;
        step.is_finite() && self.update_solution(step, sum, scale, system.weights()) <= stopping.tolerance
            || self.solve(system, sum, scale, stopping)
    }

    /// Divides the residual by its largest weighted value, and returns that.
    #[inline(never)]
    pub fn normalise(&mut self, weights: &[f32]) -> f64 {
        let mut size = 1e-30;
        let of = |plane: Plane, ()| {
            let (residual, weights, mut largest) =
                (plane.view(&self.residual, 0), plane.view(weights, 0), Largest::NONE);
            (0..plane.quads).for_each(|k| largest.add(single(residual[k]) * single(weights[k])));
            largest.get()
        };
        self.planes.gather((), of, |own| size = larger(size, own));
        self.planes.each(&mut self.residual[..], |_, residual| {
            residual.iter_mut().for_each(|own| *own = (single(*own) / size as f32).to_array())
        });
        size
    }

    /// Adds `scale` times the solution for [`Self::residual`] to `sum`. Returns whether that met the goal.
    pub fn solve(&mut self, system: &mut dyn System, sum: &mut [f64], scale: f64, stopping: StoppingRule) -> bool {
        let (mut step, mut last, mut first) = (0.0, 0.0, VANISHING);
        for iteration in 0..stopping.max_iterations {
            system.precondition(&self.residual, &mut self.correction);
            let residual_dot = self.dot(&self.correction, &self.residual);
            if residual_dot.abs() < VANISHING * first {
                return true;
            } else if iteration == 0 {
                first = first.max(residual_dot);
                copy(self.planes, &mut self.direction, &self.correction);
            } else {
                self.update_direction((-step * self.dot(&self.correction, &self.product) / last).max(0.0));
            }
            self.iterations += 1.0;
            system.apply(&mut self.direction, &mut self.product);
            (step, last) = (residual_dot / self.dot(&self.direction, &self.product), residual_dot);
            if !(step > 0.0 && step.is_finite()) {
                return false;
            }
            let residual = self.update_solution(step as f32, sum, scale, system.weights());
            if system.advance(f64::from(step as f32), residual) <= stopping.tolerance {
                return true;
            }
        }
        false
    }

    #[inline(never)]
    fn dot(&self, a: &[f32], b: &[f32]) -> f64 {
        let mut sum = 0.0;
        let of = |plane: Plane, ()| {
            let mut total = 0.0;
            let [a, b] = [a, b].map(|values| plane.view(values, 0).as_chunks::<2>().0);
            for (a, b) in a.chunks(PARTIAL_SUM_LEN).zip(b.chunks(PARTIAL_SUM_LEN)) {
                let mut sums = [f32x4::ZERO; 2];
                for (a, b) in a.iter().zip(b) {
                    sums = [sums[0] + single(a[0]) * single(b[0]), sums[1] + single(a[1]) * single(b[1])];
                }
                total += widen((sums[0] + sums[1]).to_array()).reduce_add();
            }
            total
        };
        self.planes.gather((), of, |own| sum += own);
        sum
    }

    #[inline(never)]
    fn update_direction(&mut self, factor: f64) {
        let factor = f32x4::splat(factor as f32);
        self.planes.each(&mut self.direction[..], |plane, direction| {
            let correction = plane.view(&self.correction, 0);
            (0..plane.quads)
                .for_each(|k| direction[k] = (single(correction[k]) + factor * single(direction[k])).to_array());
        });
    }

    /// Returns the largest weighted residual.
    #[inline(never)]
    fn update_solution(&mut self, step: f32, sum: &mut [f64], scale: f64, weights: &[f32]) -> f64 {
        let (scaled_step, mut most) = (scale * f64::from(step), 0.0);
        let update = |plane: Plane, (sum, residual): (&mut [[f64; 4]], &mut [[f32; 4]])| {
            let mut largest = Largest::NONE;
            let (direction, product, weights) =
                (plane.view(&self.direction, 0), plane.view(&self.product, 0), plane.view(weights, 0));

            for k in 0..plane.quads {
                sum[k] = (double(sum[k]) + widen(direction[k]) * scaled_step).to_array();
                let left = single(residual[k]) - single(product[k]) * step;
                residual[k] = left.to_array();
                largest.add(left * single(weights[k]));
            }
            largest.get()
        };
        self.planes.gather((sum, &mut self.residual[..]), update, |own| most = larger(most, own));
        most
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MARGIN: usize = 4;

    /// `2 xᵢ − xᵢ₋₁ − xᵢ₊₁`, with zeros past both ends.
    struct Laplacian(Vec<f32>);

    impl System for Laplacian {
        fn apply(&mut self, vector: &mut [f32], product: &mut [f32]) {
            (MARGIN..vector.len() - MARGIN).for_each(|i| product[i] = 2.0 * vector[i] - vector[i - 1] - vector[i + 1]);
        }

        fn precondition(&mut self, residual: &[f32], correction: &mut [f32]) {
            correction.copy_from_slice(residual);
        }

        fn weights(&self) -> &[f32] {
            &self.0
        }
    }

    #[test]
    fn solves_for_a_parabola_in_as_many_iterations_as_it_has_modes() {
        for (max_iterations, converges) in [(7, false), (8, true)] {
            let (mut solver, mut solution) =
                (ConjugateGradient::new(24, Planes::new(Plane { first: MARGIN, quads: 4 }, 1, 0)), [0.0; 24]);
            solver.residual[MARGIN..20].fill(1.0);
            let stopping = StoppingRule { tolerance: 1e-4, max_iterations };
            assert_eq!(solver.solve(&mut Laplacian(vec![1.0; 24]), &mut solution, 1.0, stopping), converges);
            let is_exact = (1..=16).all(|i| (solution[MARGIN - 1 + i] - (i * (17 - i)) as f64 / 2.0).abs() < 1e-3);
            assert_eq!(is_exact, converges);
        }
    }
}
