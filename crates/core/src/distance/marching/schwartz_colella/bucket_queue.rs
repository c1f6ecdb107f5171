//! When each node on the front is next worth an estimate.
//!
//! The paper estimates the whole front in every pass, about twelve times for each node that it accepts. Here a node is
//! due when the radius reaches the value that its neighbours' gradients predict for it, or else its last estimate.

use crate::simd::nearest_integer;

/// The step of the radius in cells: the paper's `σ = 1 / (2√5)`.
pub const STEP: f64 = 0.223_606_797_749_978_96;

/// The most steps ahead that a node can be due.
const HORIZON: usize = 16;

/// The radius, counted in steps.
pub type Stage = i32;

/// The first stage whose radius reaches a distance, within the horizon from `now`.
#[inline(always)]
pub fn stage_of(distance: f64, now: Stage) -> Stage {
    nearest_integer(distance * (1.0 / STEP) + 0.5).clamp(now, now + HORIZON as Stage - 1)
}

/// The places of nodes by stage. A node that is moved leaves a stale entry behind.
#[derive(Default)]
pub struct BucketQueue {
    stages: [Vec<u32>; HORIZON],
}

impl BucketQueue {
    #[inline(always)]
    pub fn at(&mut self, stage: Stage) -> &mut Vec<u32> {
        &mut self.stages[stage as usize % HORIZON]
    }

    pub fn is_empty(&self) -> bool {
        self.stages.iter().all(Vec::is_empty)
    }
}
