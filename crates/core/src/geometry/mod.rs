//! The size, shape and mesh of the interface where a field has some level. Inside is below it.
//!
//! The grid ends at its outermost nodes, and a periodic axis at the image of its first node.

mod cells;
mod derivatives;
mod measure;
mod mesh;

pub use derivatives::{curvature, normals};
pub use measure::{Measures, measure};
pub use mesh::{Mesh, mesh};
