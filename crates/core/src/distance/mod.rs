//! Signed distances: negative inside, and ±band beyond the band.

pub mod closest_point;
pub mod mask;
