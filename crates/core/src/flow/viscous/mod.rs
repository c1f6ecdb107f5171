//! The viscous force, and its implicit step.

pub mod diffusion;
pub mod stresses;
pub mod viscosity;
