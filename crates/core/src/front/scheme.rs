//! What a scheme for upwind-biased slopes must provide. It turns the slopes of the cells around a node into the slope at
//! the node.
//!
//! On a stretched grid the cells' slopes are the true ones and the coefficients stay those of equal cells. That is exact
//! for a plane, and adds an error of second order in proportion to the growth from one cell to the next.

use super::integrator::Stability;
use crate::simd::{Real, hoisted};

/// The most nodes that a scheme reads to one side.
pub const REACH: usize = 5;

/// The slopes of consecutive cells, from upwind on. With a reach of `r`, the first `2r − 1` are set, and the middle one
/// of those ends at the node.
pub type Slopes<T> = [<T as Real>::Vector; 2 * REACH - 1];

pub trait Scheme<T: Real> {
    /// How many nodes it reads upwind. It reads one less downwind.
    const REACH: usize;
    const STABILITY: Stability;
    /// The speed comes divided by this, which spares the loop a register.
    const DIVISOR: f64 = 1.0;
    /// The value holds the constants, which must not be rebuilt in the loop.
    fn new() -> Self;
    /// `sum + speed · slope`. A scheme with a long chain of operations can keep these two off its end.
    fn add_to(&self, sum: T::Vector, speed: T::Vector, cells: Slopes<T>) -> T::Vector;
}

pub fn constants<T: Real, const N: usize>(values: [f64; N]) -> [T::Vector; N] {
    values.map(|value| hoisted(T::from_f64(value)))
}
