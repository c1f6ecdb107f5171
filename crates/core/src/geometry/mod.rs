//! The size, shape and mesh of the interface where a field has some level. Inside is below it.
//!
//! The grid ends at its outermost nodes, and a periodic axis at the image of its first node.

mod brick_mesh;
pub mod cubes;
mod derivatives;
mod layers;
mod marcher;
mod measure;
mod mesh;
mod slabs;

pub use brick_mesh::{CLEARANCE, MeshSink, Placement, Seams, brick_piece};
pub use derivatives::{curvature, normals};
pub use layers::Values;
pub use measure::{Measures, Moments, cell_measures, measure, unwrapped_centre};
pub use mesh::{Mesh, Piece, mesh};
