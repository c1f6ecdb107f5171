//! The step of the velocity.

pub mod consistent_transport;
pub mod convection;
pub mod far_field;
pub mod mass_defect;
pub mod projection;
pub mod state;
pub mod step;
pub mod stokes;
pub mod terms;
