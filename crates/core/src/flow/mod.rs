//! Two incompressible fluids, planar or axisymmetric (Sussman, Fatemi, Smereka and Osher, 1995):
//!
//! `ρ (u_t + u·∇u) = −∇p + ∇·(2μD) − σ κ ∇H + ρ g`, `∇·u = 0`, `φ_t + u·∇φ = 0`,
//!
//! where `H(φ)` rises from 0 inside to 1 outside over a fixed thickness, and blends `ρ` and `μ`.
//!
//! The paper solves for a stream function at the corners of the cells. We keep the velocity on the faces of a staggered
//! [`mesh`] and solve for the pressure. A step of the [`solver`] is second order:
//!
//! 1. The [`level_set`] moves half a step, and sets the [`mixture`] and the [`tension`].
//! 2. The [`momentum`] takes a whole step: [`convection`], [`viscosity`], and a [`projection`].
//! 3. The interface takes the whole step from its start, with the mean velocity, and keeps its [`volume`].
//!
//! For a wave on the interface this is the leapfrog scheme, which neither damps nor excites it.
//!
//! Inside, lengths are in units of the smallest cell and densities in units of the larger one. What accumulates is in
//! double precision. Convection and the iterations find only changes, and do so in single precision.

mod conjugate_gradient;
mod consistent_transport;
mod convection;
mod domain;
mod far_field;
mod level_set;
mod mesh;
mod mixture;
mod momentum;
mod multigrid;
mod projection;
mod solver;
mod tension;
mod transfer;
mod viscosity;
mod volume;

use crate::distance::Method;
use crate::grid::Grid;

pub use solver::{CflRates, Flow};

#[derive(Clone, Copy, PartialEq)]
pub enum Boundary {
    Slip,
    NoSlip,
    Open,
    Periodic,
}

/// In the caller's units.
#[derive(Clone)]
pub struct Setup {
    /// Two evenly spaced axes of two or more nodes, which are the centres of the cells.
    pub grid: Grid,
    /// For each axis, the low side and the high one.
    pub boundaries: [[Boundary; 2]; 2],
    /// Whether the first axis is a radius, whose first cell starts at 0.
    pub axisymmetric: bool,
    /// Inside and outside.
    pub densities: [f64; 2],
    pub viscosities: [f64; 2],
    pub surface_tension: f64,
    pub gravity: [f64; 2],
    pub keep_volume: bool,
    /// A method, and after how many steps it is due. Without a number, it is due after any motion.
    pub redistance: Option<(Method, Option<u32>)>,
}

/// Why a step was not taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// The flow sped up within the step, until that was too long for it.
    CflExceeded,
    /// The speed is beyond any that the forces can account for.
    BlowUp,
    PressureNotConverged,
    ViscosityNotConverged,
    RedistancingNotConverged,
}
