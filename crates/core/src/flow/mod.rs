//! Two incompressible fluids, in a plane, around an axis or in space (Sussman, Fatemi, Smereka and Osher, 1995):
//!
//! `ρ (u_t + u·∇u) = −∇p + ∇·(2μD) − σ κ ∇H + ρ g`, `∇·u = 0`, `φ_t + u·∇φ = 0`,
//!
//! where `H(φ)` rises from 0 inside to 1 outside over a fixed thickness, and blends `ρ` and `μ`.
//!
//! The paper solves for a stream function at the corners of the cells. We keep the velocity on the faces of a staggered
//! [`grid`] and solve for the pressure. A step of the [`solver`] is second order:
//!
//! 1. The [`interface`] moves half a step with the old velocity, and is redistanced.
//! 2. It sets the densities and the forces, and the [`momentum`] takes a whole step: convection, the [`viscous`] stress, and
//!    a projection.
//! 3. The interface moves the other half with the new velocity, and keeps its volume.
//!
//! For a wave on the interface this is the leapfrog scheme, which neither damps nor excites it. That holds only because the
//! forces see a fresh distance. The level sets beside the interface move less than it does, so forces that were taken from
//! them would lag, and feed the shortest waves.
//!
//! Inside, lengths are in units of the smallest cell and densities in units of the larger one. What accumulates is in
//! double precision. Convection and the iterations find only changes, and do so in single precision.
//!
//! Each of these uses only those before it: [`grid`], [`linear`], [`boundary`], [`domain`], [`interface`], [`viscous`], [`momentum`]
//! and [`solver`].

mod boundary;
mod domain;
mod faults;
mod grid;
mod interface;
mod linear;
mod momentum;
mod setup;
mod solver;
mod start;
mod summary;
mod transfer;
mod viscous;

pub use faults::{Fault, NotStarted, Refusal};
pub use setup::{Boundary, Setup, SideSetup};
pub use solver::{CflRates, Flow};
pub use start::Start;
pub use summary::{Phase, Summary};
