//! Methods that start from the nodes [`near`] the interface and give the others their values in order of distance.
//!
//! - [`fast`] accepts one node at a time, and also gives travel times.
//! - [`schwartz_colella`] accepts a thin shell at a time, so that parts of the grid can advance independently.

pub mod fast;
mod near;
pub mod schwartz_colella;
mod upwind;
