//! What bounds the fluids: the sides of the box, and solid bodies.

pub mod side;
pub mod solid;
