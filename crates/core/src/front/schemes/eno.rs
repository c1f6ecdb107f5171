//! ENO of any order (Osher and Shu, SIAM J. Numer. Anal. 28, 1991). The reach is the order; order 1 is plain upwinding.
//!
//! Newton's polynomial starts on the upwind cell, and grows one node at a time to the side with the smaller difference.
//!
//! At order 5 the choice leans by a factor of 2 towards the stencil of UC5 (Shu, J. Sci. Comput. 5, 1990). Otherwise
//! smooth data can pick unstable stencils and lose the order. Sussman et al. reconstruct edge values instead of slopes.

use super::{Scheme, Slopes, constants};
use crate::simd::{Real, Vector};

pub struct Eno<T: Real, const ORDER: usize>([T::Vector; 5]);

impl<T: Real, const ORDER: usize> Scheme<T> for Eno<T, ORDER> {
    const REACH: usize = ORDER;

    fn new() -> Self {
        Self(constants::<T, 5>([1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0]))
    }

    #[inline(always)]
    fn add_to(&self, sum: T::Vector, speed: T::Vector, mut row: Slopes<T>) -> T::Vector {
        let (inverse_factorials, one) = (self.0, self.0[0]);
        // The stencil has `behind` nodes upwind and `ahead` downwind, and `product` is that of their negated offsets.
        let (mut slope, mut behind, mut ahead, mut product) = (row[ORDER - 1], one, T::Vector::splat(T::ZERO), one);
        for level in 1..ORDER {
            // The row stays centred on the stencil: its two middle differences are the candidates.
            let half = ORDER - level;
            for i in 0..2 * half {
                row[i] = row[i + 1] - row[i];
            }
            let (mut back, mut forth) = (row[half - 1].magnitude(), row[half].magnitude());
            if ORDER > 3 {
                let lopsided = ahead.below(behind);
                (back, forth) = (lopsided.choose(back + back, back), lopsided.choose(forth, forth + forth));
            }
            let grows_back = back.below(forth);
            for i in 0..2 * half - 1 {
                row[i] = grows_back.choose(row[i], row[i + 1]);
            }
            slope = slope + row[half - 1] * product * inverse_factorials[level];
            (behind, ahead) = (behind + grows_back.and(one), ahead + (one - grows_back.and(one)));
            product = product * grows_back.choose(behind, -ahead);
        }
        sum + speed * slope
    }
}
