//! Differences and interpolation. Everything here follows the grid: it wraps on periodic axes, leans inward at the
//! ends of bounded ones, and uses the true node positions on stretched ones.

mod cubic;
mod interpolant;
mod line;

pub use cubic::Cubic;
pub use interpolant::{Interpolant, Jets, Patch};
pub use line::Line;
