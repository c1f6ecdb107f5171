//! The numerics of isofront.
//!
//! Negative is inside, and the last axis of a grid varies fastest. Modules import only from those before them:
//!
//! - [`exec`]: blocks of work, which run in turn or on threads.
//! - [`simd`]: vectors of `f32` or `f64` behind one trait.
//! - [`grid`]: where the nodes are, and how their values stream in and out.
//! - [`stencil`]: differences and interpolation on a grid.
//! - [`distance`]: signed distances from level sets and masks, travel times and extension.
//! - [`geometry`]: the size, shape and mesh of an interface. It does not use [`distance`].
//! - [`offset`]: a mesh that is grown or shrunk, by both of those.
//! - [`sparse`]: solids that are kept as a narrow band of bricks.
//! - [`front`]: an interface that moves.
//! - [`flow`]: two fluids that move it.
//!
//! Arguments are validated by the TypeScript façade. Only what depends on the data comes back as an [`Error`].

pub mod distance;
pub mod exec;
pub mod flow;
pub mod front;
pub mod geometry;
pub mod grid;
pub mod offset;
#[cfg(test)]
mod random;
pub mod simd;
pub mod sparse;
pub mod stencil;

/// Why a call has no result. A fault in the data comes with the flat index of its node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Error {
    NotANumber(usize),
    /// An infinite value next to one of the other sign, which leaves the crossing undefined.
    InfiniteAtInterface(usize),
    /// An iteration ended with some value still this far from rest.
    NotConverged(f64),
}
