//! Preconditioned conjugate gradients, in Polak and Ribière's form, which bears the rounding of a preconditioner.
//!
//! The vectors are in single precision, and only the sum of the steps is in double.

use super::mesh::{Largest, double, quads, quads_mut, single, widen};
use wide::f32x4;

/// A squared error is zero to single precision if it is below this share of the first, or below the square of that
/// share: callers scale their residuals to about 1.
const VANISHING: f64 = 1e-13;

/// A symmetric matrix with no negative eigenvalue. Its results are zero at places that hold no unknown.
pub trait System {
    /// It may set the ghosts of `vector`.
    fn apply(&mut self, vector: &mut [f32], image: &mut [f32]);
    fn precondition(&mut self, residual: &[f32], correction: &mut [f32]);
    /// What each residual is multiplied by before it is held to the tolerance.
    fn weights(&self) -> &[f32];
}

/// When to stop.
#[derive(Clone, Copy)]
pub struct Goal {
    pub tolerance: f64,
    pub most_iterations: u32,
}

pub struct Conjugate {
    pub residual: Vec<f32>,
    correction: Vec<f32>,
    direction: Vec<f32>,
    image: Vec<f32>,
    /// The places at either end that hold no unknown.
    margin: usize,
    /// A count over all solves.
    pub iterations: f64,
}

impl Conjugate {
    pub fn new(len: usize, margin: usize) -> Self {
        let zeros = || vec![0.0; len];
        Self { residual: zeros(), correction: zeros(), direction: zeros(), image: zeros(), margin, iterations: 0.0 }
    }

    /// Adds `scale` times the solution for [`Self::residual`] to `sum`. Returns whether that met the goal.
    pub fn solve(&mut self, system: &mut dyn System, sum: &mut [f64], scale: f64, goal: Goal) -> bool {
        let (mut step, mut last, mut first) = (0.0, 0.0, VANISHING);
        for iteration in 0..goal.most_iterations {
            system.precondition(&self.residual, &mut self.correction);
            let alignment = self.dot(&self.correction, &self.residual);
            if alignment.abs() < VANISHING * first {
                return true;
            } else if iteration == 0 {
                first = first.max(alignment);
                self.direction.copy_from_slice(&self.correction);
            } else {
                self.turn((-step * self.dot(&self.correction, &self.image) / last).max(0.0));
            }
            self.iterations += 1.0;
            system.apply(&mut self.direction, &mut self.image);
            (step, last) = (alignment / self.dot(&self.direction, &self.image), alignment);
            if !(step > 0.0 && step.is_finite()) {
                return false;
            }
            if self.descend(step as f32, sum, scale, system.weights()) <= goal.tolerance {
                return true;
            }
        }
        false
    }

    #[inline(always)]
    fn count(&self) -> usize {
        (self.residual.len() - 2 * self.margin) / 4
    }

    #[inline(never)]
    fn dot(&self, a: &[f32], b: &[f32]) -> f64 {
        let [a, b] = [a, b].map(|values| quads(values, self.margin, self.count()).as_chunks::<2>().0);
        let mut total = 0.0;
        // Short sums keep their digits.
        for (a, b) in a.chunks(128).zip(b.chunks(128)) {
            let mut sums = [f32x4::ZERO; 2];
            for (a, b) in a.iter().zip(b) {
                sums = [sums[0] + single(a[0]) * single(b[0]), sums[1] + single(a[1]) * single(b[1])];
            }
            total += widen((sums[0] + sums[1]).to_array()).reduce_add();
        }
        total
    }

    #[inline(never)]
    fn turn(&mut self, factor: f64) {
        let (count, factor) = (self.count(), f32x4::splat(factor as f32));
        let correction = quads(&self.correction, self.margin, count);
        for (direction, &correction) in quads_mut(&mut self.direction, self.margin, count).iter_mut().zip(correction) {
            *direction = (single(correction) + factor * single(*direction)).to_array();
        }
    }

    /// Returns the largest weighted residual.
    #[inline(never)]
    fn descend(&mut self, step: f32, sum: &mut [f64], scale: f64, weights: &[f32]) -> f64 {
        let (start, count, mut largest) = (self.margin, self.count(), Largest::NONE);
        let (direction, image) = (quads(&self.direction, start, count), quads(&self.image, start, count));
        let (sum, residual) = (quads_mut(sum, start, count), quads_mut(&mut self.residual, start, count));
        let (weights, stride) = (quads(weights, start, count), scale * f64::from(step));
        for k in 0..count {
            sum[k] = (double(sum[k]) + widen(direction[k]) * stride).to_array();
            let left = single(residual[k]) - single(image[k]) * step;
            residual[k] = left.to_array();
            largest.add(left * single(weights[k]));
        }
        largest.get()
    }
}
