//! WENO5 for Hamilton-Jacobi equations (Jiang and Peng, SIAM J. Sci. Comput. 21, 2000). Order 5; reach 3.
//!
//! The three third-order slopes are blended with the weights `(1, 6, 3) / (ε + β)²`, where `β` is the smoothness
//! indicator of each stencil. That gives UC5 where the
//! field is smooth, and drops a stencil that spans a kink. `ε` is 1e-6, for a field whose slope is about 1. The weights
//! are multiplied through, which leaves one division.

use crate::front::integrator::{RK3_FIFTH_ORDER_LIMIT, Stability};
use crate::front::scheme::{Scheme, Slopes, constants};
use crate::simd::Real;

pub struct Weno<T: Real>([T::Vector; 3]);

impl<T: Real> Scheme<T> for Weno<T> {
    const REACH: usize = 3;
    const STABILITY: Stability = Stability { has_limiter: true, rk3_limit: RK3_FIFTH_ORDER_LIMIT };
    const DIVISOR: f64 = 6.0;

    fn new() -> Self {
        // The indicator below is four times the usual one.
        Self(constants::<T, 3>([13.0 / 3.0, 4e-6, 3.0]))
    }

    #[inline(always)]
    fn add_to(&self, sum: T::Vector, speed: T::Vector, v: Slopes<T>) -> T::Vector {
        let [ratio, epsilon, three] = self.0;
        let (a, b, c, d) = (v[1] - v[0], v[2] - v[1], v[3] - v[2], v[4] - v[3]);
        let (x, y, z) = (a - b, b - c, c - d);
        let denominator = |second_difference: T::Vector, first_difference: T::Vector| {
            let indicator =
                ratio * second_difference * second_difference + (first_difference * first_difference + epsilon);
            indicator * indicator
        };
        let (first, middle, last) = (denominator(x, x - (b + b)), denominator(y, b + c), denominator(z, z + (c + c)));
        let (upwind, tripled) = (middle * last, three * first);
        let (central, downwind) = (tripled * (last + last), tripled * middle);
        let shift = (upwind + upwind) * (y - x) + downwind * (z - y);
        (sum + speed * (three * (v[2] + v[2]) + (b + (c + c)))) + speed * (shift / (upwind + downwind + central))
    }
}
