//! Two incompressible fluids, in a plane, around an axis or in space (Sussman, Fatemi, Smereka and Osher, 1995):
//!
//! `ρ (u_t + u·∇u) = −∇p + ∇·(2μD) − σ κ ∇H + ρ g`, `∇·u = 0`, `φ_t + u·∇φ = 0`,
//!
//! where `H(φ)` rises from 0 inside to 1 outside over a fixed thickness, and blends `ρ` and `μ`.
//!
//! The paper solves for a stream function at the corners of the cells. We keep the velocity on the faces of a staggered
//! [`mesh`] and solve for the pressure. A step of the [`solver`] is second order:
//!
//! 1. The [`level_set`] moves half a step with the old velocity, and is redistanced.
//! 2. It sets the [`mixture`] and the [`jumps`], and the [`momentum`] takes a whole step: [`convection`], [`viscosity`], and
//!    a [`projection`].
//! 3. The level set moves the other half with the new velocity, and keeps its [`volume`].
//!
//! For a wave on the interface this is the leapfrog scheme, which neither damps nor excites it. That holds only because the
//! forces see a fresh distance. The level sets beside the interface move less than it does, so forces that were taken from
//! them would lag, and feed the shortest waves.
//!
//! Inside, lengths are in units of the smallest cell and densities in units of the larger one. What accumulates is in
//! double precision. Convection and the iterations find only changes, and do so in single precision.

mod conjugate_gradient;
mod consistent_transport;
mod contact;
mod convection;
mod domain;
mod dual;
mod far_field;
mod jumps;
mod lanes;
mod level_set;
mod mesh;
mod mixture;
mod momentum;
mod multigrid;
mod projection;
mod sides;
mod solid;
mod solver;
mod stresses;
mod summary;
mod transfer;
mod viscosities;
mod viscosity;
mod volume;

use crate::distance::Method;
use crate::grid::Grid;

pub use solver::{CflRates, Flow};
pub use summary::{Phase, Summary};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Boundary {
    #[default]
    Slip,
    NoSlip,
    Open,
    Inflow,
    Periodic,
}

#[derive(Clone, Default)]
pub struct SideSetup {
    pub kind: Boundary,
    /// The sign of the level set in the fluid that enters. An inflow must have one.
    pub fluid: Option<f64>,
    /// For an inflow or a wall that slides: for each axis, one value or one for each cell along the side.
    pub velocity: Vec<Vec<f64>>,
}

/// In the caller's units.
#[derive(Clone)]
pub struct Setup {
    /// Two or three evenly spaced axes of two or more nodes, which are the centres of the cells.
    pub grid: Grid,
    /// For each axis, the low side and the high one.
    pub sides: [[SideSetup; 2]; 3],
    /// Whether the first axis is a radius, whose first cell starts at 0.
    pub axisymmetric: bool,
    /// Inside and outside.
    pub densities: [f64; 2],
    pub viscosities: [f64; 2],
    pub surface_tension: f64,
    pub gravity: [f64; 3],
    /// The cosine of the contact angle, which is measured through the inner fluid.
    pub wetting: f64,
    pub keep_volume: bool,
    /// A method, and after how many steps it is due. Without a number, it is due after any motion.
    pub redistance: Option<(Method, Option<u32>)>,
}

/// Why a flow cannot start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    /// The solids leave no cell through which fluid could move.
    NoFluid,
    /// A solid covers all of an inflow.
    InflowBlocked,
    /// More is pumped into a space than out of it, and it has no open side.
    NoWayOut,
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
