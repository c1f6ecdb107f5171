//! One part of a call that is split between workers. See `isofront_core::distance::Round`.
//!
//! Its reader takes the indices of the whole grid, and its writers those from its first slice.

use crate::host::Monitor;
use isofront_core::distance::Round;
use isofront_core::grid::Progress;
use wasm_bindgen::prelude::*;

record! {
    /// The slices of the first axis that a part computes.
    Slices = "Slices" {
        first: usize,
        /// The slice after its last.
        end: usize,
        /// How many slices each part but the last has.
        thickness: u32,
    }
}

impl Slices {
    pub fn range(&self) -> std::ops::Range<usize> {
        self.first()..self.end()
    }
}

type Rounds = dyn FnMut(&[u64], &mut Progress) -> Round;

#[wasm_bindgen]
pub struct Part(Box<Rounds>);

impl Part {
    pub fn new(rounds: impl FnMut(&[u64], &mut Progress) -> Round + 'static) -> Self {
        Self(Box::new(rounds))
    }
}

#[wasm_bindgen]
impl Part {
    /// Returns its next message, or nothing once it has written its results.
    pub fn round(&mut self, received: &[u64], monitor: &Monitor) -> Option<Vec<u64>> {
        monitor.watch(|progress| self.0(received, progress)).flatten()
    }
}
