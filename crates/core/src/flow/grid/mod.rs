//! Where the values of a flow are stored.

pub mod frame;
pub mod mesh;
pub mod planes;
pub mod vectors;
