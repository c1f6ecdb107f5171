//! Differences and interpolation. Everything here follows the grid: it wraps on periodic axes, leans inward at the
//! ends of bounded ones, and uses the true node positions on stretched ones.

mod cubic;
pub mod eno;
mod linear;
mod weights;

pub use cubic::{Cubic, MAX_ROOT_ITERATIONS};
pub use linear::{PlainSampler, multilinear};
pub use weights::{AxisWeights, Weights};

use crate::simd::fast_min;

/// The smaller of two values of one sign, and otherwise zero.
#[inline(always)]
pub fn minmod(a: f64, b: f64) -> f64 {
    if a * b > 0.0 && a.is_finite() && b.is_finite() { fast_min(a.abs(), b.abs()).copysign(a) } else { 0.0 }
}
