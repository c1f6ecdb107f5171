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
pub struct Agenda {
    stages: [Vec<u32>; HORIZON],
}

impl Agenda {
    #[inline(always)]
    pub fn at(&mut self, stage: Stage) -> &mut Vec<u32> {
        &mut self.stages[stage as usize % HORIZON]
    }

    pub fn is_empty(&self) -> bool {
        self.stages.iter().all(Vec::is_empty)
    }
}

/// Sorts places, by radix. Going through the nodes in their order in memory keeps a large front in the cache.
#[inline(never)]
pub fn sort(places: &mut Vec<u32>, scratch: &mut Vec<u32>) {
    let bits = places.iter().fold(0, |all, place| all | place);
    scratch.resize(places.len(), 0);
    for shift in (0..32).step_by(8).take_while(|shift| bits >> shift != 0) {
        let digit = |place: u32| (place >> shift) as usize % 256;
        let (mut starts, mut total) = ([0; 256], 0);
        places.iter().for_each(|&place| starts[digit(place)] += 1);
        starts.iter_mut().for_each(|start| (*start, total) = (total, total + *start));
        for &place in places.iter() {
            scratch[starts[digit(place)]] = place;
            starts[digit(place)] += 1;
        }
        std::mem::swap(places, scratch);
    }
}
