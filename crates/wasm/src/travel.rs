//! What travel times from an interface and from points both take.

use crate::host::Reader;
use isofront_core::distance::marching::fast;
use wasm_bindgen::prelude::*;

record! {
    Travel = "Travel" {
        order: usize,
        /// The speed everywhere, unless there are `speeds` for each node.
        speed: f64,
        speeds: Option<Reader>,
        obstacles: Option<Reader>,
    }
}

impl Travel {
    pub fn with_medium<T>(&self, job: impl FnOnce(fast::Medium) -> T) -> T {
        let (speeds, obstacles) = (self.speeds(), self.obstacles());
        let speed = speeds.as_ref().map_or(fast::Speed::Constant(self.speed()), |speeds| fast::Speed::PerNode(speeds));
        job(fast::Medium { speed, obstacles: obstacles.as_ref().map(|reader| reader as _) })
    }
}
