//! ENO of any order (Osher and Shu, SIAM J. Numer. Anal. 28, 1991). The reach is the order; order 1 is plain upwinding.
//!
//! Newton's polynomial starts on the upwind cell, and grows one node at a time to the side with the smaller difference.
//!
//! Order 5 is that of Sussman et al. (1995), section 3.1: the difference of the values at the two edges of the node's
//! own cell, each reconstructed in that way from the nodes. It keeps corners better than ENO5 on slopes does. We lean
//! its choices by a factor of 2 towards the stencil of UC5 (Shu, J. Sci. Comput. 5, 1990), which lowers the error
//! on Zalesak's disk.

use crate::front::integrator::{RK3_DIFFUSIVE_LIMIT, Stability};
use crate::front::scheme::{REACH, Scheme, Slopes, constants};
use crate::simd::{Real, Vector, each};

pub struct Eno<T: Real, const ORDER: usize>([T::Vector; 5]);

impl<T: Real, const ORDER: usize> Scheme<T> for Eno<T, ORDER> {
    const REACH: usize = ORDER;
    const STABILITY: Stability = Stability { has_limiter: true, rk3_limit: RK3_DIFFUSIVE_LIMIT };

    fn new() -> Self {
        Self(constants::<T, 5>([1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0]))
    }

    #[inline(always)]
    fn add_to(&self, sum: T::Vector, speed: T::Vector, cells: Slopes<T>) -> T::Vector {
        if ORDER < 5 {
            return sum + speed * self.reconstruct(cells);
        }
        // The values of the nodes, from that of this one.
        let mut values = [T::Vector::splat(T::ZERO); 2 * REACH];
        for node in (0..REACH).rev() {
            values[node] = values[node + 1] - cells[node];
        }
        for node in REACH..2 * REACH - 1 {
            values[node + 1] = values[node] + cells[node];
        }
        sum + speed * (self.reconstruct(each(|node| values[node + 1])) - self.reconstruct(each(|node| values[node])))
    }
}

impl<T: Real, const ORDER: usize> Eno<T, ORDER> {
    /// From the means of a function over consecutive cells, its value at the end of the middle one.
    #[inline(always)]
    fn reconstruct(&self, mut row: Slopes<T>) -> T::Vector {
        let (inverse_factorials, one) = (self.0, self.0[0]);
        // The stencil has `behind` nodes upwind and `ahead` downwind, and `product` is that of their negated offsets.
        let (mut slope, mut behind, mut ahead, mut product) = (row[ORDER - 1], one, T::Vector::splat(T::ZERO), one);
        for level in 1..ORDER {
            // The row stays centred on the stencil: its two middle differences are the candidates.
            let half = ORDER - level;
            for i in 0..2 * half {
                row[i] = row[i + 1] - row[i];
            }
            let (mut back, mut forth) = (row[half - 1].abs(), row[half].abs());
            if ORDER > 3 {
                let lopsided = ahead.simd_lt(behind);
                (back, forth) = (lopsided.select(back + back, back), lopsided.select(forth, forth + forth));
            }
            let grows_back = back.simd_lt(forth);
            for i in 0..2 * half - 1 {
                row[i] = grows_back.select(row[i], row[i + 1]);
            }
            slope = slope + row[half - 1] * product * inverse_factorials[level];
            (behind, ahead) = (behind + grows_back.and(one), ahead + (one - grows_back.and(one)));
            product = product * grows_back.select(behind, -ahead);
        }
        slope
    }
}
