//! Where the two fluids are, and the forces between them.

pub mod contact;
pub mod dual;
pub mod jumps;
pub mod level_set;
pub mod mixture;
pub mod net_force;
pub mod volume;
