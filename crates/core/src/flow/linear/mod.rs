//! Solvers for symmetric matrices on the grid.

pub mod conjugate_gradient;
pub mod multigrid;
