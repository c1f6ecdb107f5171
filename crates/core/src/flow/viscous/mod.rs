//! The viscous force, and its implicit step.

mod cut_cells;
pub mod diffusion;
pub mod stresses;
pub mod viscosity;
