//! The numerics of isofront.
//!
//! Negative is inside, and the last axis of a grid varies fastest. Modules import only from those before them:
//!
//! - [`simd`]: vectors of `f32` or `f64` behind one trait.
//! - [`grid`]: where the nodes are, and how their values stream in and out.
//! - [`stencil`]: differences and interpolation on a grid.
//! - [`distance`]: signed distances from level sets and masks.
//!
//! Arguments are validated by the TypeScript façade. Only faults in the data itself come back as an [`Error`].

pub mod distance;
pub mod grid;
pub mod simd;
pub mod stencil;

/// A fault in the input data, with the flat index of the node that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    NotANumber(usize),
    /// An infinite value next to one of the other sign, which leaves the crossing undefined.
    InfiniteAtInterface(usize),
}
