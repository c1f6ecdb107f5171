//! Signed distances: negative inside, and ±band beyond the band. Travel times and extension come from the same
//! methods.

pub mod closest_point;
pub mod coverage;
pub mod extend;
mod facets;
pub mod labels;
pub mod marching;
pub mod mask;
mod method;
pub mod pde;
pub mod triangles;

pub use method::{DirectRedistancer, Method, MethodName, Redistancer};

/// What every method for level sets takes.
#[derive(Clone, Copy, Debug)]
pub struct LevelSetOptions {
    /// The field's value at the interface.
    pub level: f64,
    /// Whether the inside is where the field is above the level.
    pub inside_above: bool,
    pub band: f64,
    /// The least magnitude given to a node off the interface, so that its sign survives in the output's precision.
    pub smallest: f64,
}
