//! The upstream central schemes UC3 and UC5: the slope of the polynomial through 4 or 6 nodes, with one more upwind.
//!
//! Hartmann, Meinke and Schröder, J. Comput. Phys. 227 (2008), Eq. 15 and 14. Orders 3 and 5; reach 2 and 3. They are
//! not limited, so they smear least, and ripple beside a kink. Their Eq. 16 swaps the sum and the difference of the two
//! sides; we take the upwind side. At a sharp source they are unstable, and first order stands in.

use crate::front::integrator::{RK3_FIFTH_ORDER_LIMIT, Stability};
use crate::front::scheme::{Scheme, Slopes, constants};
use crate::simd::{Real, dot, each};

/// UC3 is stable a little further than UC5, and is held to the same limit.
const UNLIMITED: Stability = Stability { has_limiter: false, rk3_limit: RK3_FIFTH_ORDER_LIMIT };

pub struct Third<T: Real>([T::Vector; 3]);
pub struct Fifth<T: Real>([T::Vector; 5]);

impl<T: Real> Scheme<T> for Third<T> {
    const REACH: usize = 2;
    const STABILITY: Stability = UNLIMITED;

    fn new() -> Self {
        Self(constants::<T, 3>([-1.0, 5.0, 2.0].map(|weight| weight / 6.0)))
    }

    #[inline(always)]
    fn add_to(&self, sum: T::Vector, speed: T::Vector, cells: Slopes<T>) -> T::Vector {
        sum + speed * dot(self.0, each(|cell| cells[cell]))
    }
}

impl<T: Real> Scheme<T> for Fifth<T> {
    const REACH: usize = 3;
    const STABILITY: Stability = UNLIMITED;

    fn new() -> Self {
        Self(constants::<T, 5>([2.0, -13.0, 47.0, 27.0, -3.0].map(|weight| weight / 60.0)))
    }

    #[inline(always)]
    fn add_to(&self, sum: T::Vector, speed: T::Vector, cells: Slopes<T>) -> T::Vector {
        sum + speed * dot(self.0, each(|cell| cells[cell]))
    }
}
