//! A box of nodes with its ghosts, and its half of a pass: estimate the nodes that are due, then take in new values.

use super::Work;
use super::bucket_queue::{BucketQueue, STEP, Stage, stage_of};
use super::estimate::{self, Estimate, Estimator};
use super::store::{NEVER, Node, Store};
use crate::grid::sort_places;
use crate::simd::each;

/// An estimate reads values this far away: a Laplacian two nodes off needs one more.
pub const GHOSTS: i32 = 3;

/// One more layer is never valid, and takes the writes that a ghost makes to its neighbours.
const PADDING: i32 = GHOSTS + 1;

/// A node is due this many cells before its predicted value, which errs upward where characteristics converge.
const DUE_MARGIN: f64 = 0.05;

/// A node that has no estimate waits this many cells past its first-order value, and then takes that.
pub const FALLBACK_DELAY: f64 = 3.0 * STEP;

pub struct Patch<const D: usize> {
    /// The first node that it owns, and how many along each axis.
    pub corner: [i32; D],
    pub shape: [i32; D],
    strides: [usize; D],
    pub store: Store,
    estimator: Estimator<D>,
    queue: BucketQueue,
    due: [Vec<u32>; 2],
    /// The values that become valid at the end of this pass, by place.
    pub arrivals: Vec<(u32, Estimate)>,
    /// How many of them are valid already.
    committed: usize,
    pub work: Work,
}

impl<const D: usize> Patch<D> {
    /// A patch that owns no node yet.
    pub fn new(corner: [i32; D], shape: [i32; D]) -> Self {
        let (mut strides, mut len) = ([0; D], 1usize);
        for axis in (0..D).rev() {
            // An odd stride keeps neighbouring rows out of one cache set.
            (strides[axis], len) = (len, len.saturating_mul((shape[axis] + 2 * PADDING) as usize | 1));
        }
        Self {
            corner,
            shape,
            strides,
            store: Store::new(len),
            estimator: Estimator::new(strides),
            queue: BucketQueue::default(),
            due: Default::default(),
            arrivals: Vec::new(),
            committed: 0,
            work: Work::default(),
        }
    }

    /// Takes charge of the row that starts at `first`, given which of its nodes are negative.
    #[inline(never)]
    pub fn own_row(&mut self, first: [i32; D], is_negative: impl Fn(usize) -> bool) {
        self.store.own(self.row(first), |i| is_negative(first[D - 1] as usize + i));
    }

    /// The places of the row that starts at `first`.
    pub fn row(&self, first: [i32; D]) -> std::ops::Range<usize> {
        let start = self.place(first) as usize;
        start..start + self.shape[D - 1] as usize
    }

    #[inline(always)]
    pub fn place(&self, node: [i32; D]) -> u32 {
        (0..D).map(|axis| (node[axis] - self.corner[axis] + PADDING) as u32 * self.strides[axis] as u32).sum()
    }

    /// The inverse of [`Self::place`].
    #[inline(always)]
    pub fn node_at(&self, mut place: u32) -> [i32; D] {
        each(|axis| {
            let index = place / self.strides[axis] as u32;
            place %= self.strides[axis] as u32;
            index as i32 + self.corner[axis] - PADDING
        })
    }

    pub fn has_work(&mut self, stage: Stage) -> bool {
        !self.queue.at(stage).is_empty()
    }

    pub fn is_done(&self) -> bool {
        self.queue.is_empty()
    }

    /// Estimates the nodes that are due, and lists those within the radius as arrivals. All see the values
    /// from before the pass.
    pub fn estimate_front(&mut self, stage: Stage) {
        let [mut due, mut scratch] = std::mem::take(&mut self.due);
        due.clear();
        std::mem::swap(&mut due, self.queue.at(stage));
        sort_places(&mut due, &mut scratch);
        let reach = GHOSTS as u32 * self.strides.iter().sum::<usize>() as u32;
        for places in due.chunks(32) {
            // No later estimate can see the arrivals this far back, and their surroundings are still in the cache.
            self.commit_before(places[0] - reach, stage);
            self.work.estimates += places.iter().filter(|&&place| self.consider(place, stage)).count();
        }
        self.work.accepted += self.arrivals.len();
        self.due = [due, scratch];
    }

    /// Returns whether the node was due.
    #[inline(never)]
    fn consider(&mut self, place: u32, stage: Stage) -> bool {
        if self.store.node(place as usize).due != stage {
            return false;
        }
        let radius = f64::from(stage) * STEP;
        let (estimate, ready_at) = match self.estimator.estimate(&self.store, place as usize, radius) {
            Some(estimate) => (estimate, estimate.value.abs()),
            None => {
                let estimate = self.estimator.first_order(&self.store, place as usize);
                (estimate, if estimate.value.abs() + FALLBACK_DELAY <= radius { radius } else { radius + 0.5 * STEP })
            }
        };
        let node = self.store.node_mut(place as usize);
        if ready_at <= radius {
            node.due = NEVER;
            self.arrivals.push((place, estimate));
        } else {
            node.due = stage_of(ready_at, stage).max(stage + 1);
            self.queue.at(node.due).push(place);
        }
        true
    }

    /// Makes the arrivals valid. Their order does not matter.
    pub fn commit(&mut self, stage: Stage) {
        self.commit_before(u32::MAX, stage);
        self.arrivals.clear();
        self.committed = 0;
    }

    fn commit_before(&mut self, end: u32, stage: Stage) {
        while let Some(&(place, estimate)) = self.arrivals.get(self.committed).filter(|arrival| arrival.0 < end) {
            self.validate(place as usize, estimate, stage);
            self.committed += 1;
        }
    }

    #[inline(never)]
    fn validate(&mut self, place: usize, Estimate { value, gradient }: Estimate, stage: Stage) {
        *self.store.node_mut(place) = Node { value, gradient, due: NEVER };
        self.count_in(place);
        let side = 1f64.copysign(value);
        for axis in 0..D {
            let stride = self.strides[axis];
            for (next, direction) in [(place - stride, -1.0), (place + stride, 1.0)] {
                self.count_in(next);
                let due = stage_of(side * (value + direction * f64::from(gradient[axis])) - DUE_MARGIN, stage);
                if due < self.store.node(next).due {
                    self.store.node_mut(next).due = due;
                    self.queue.at(due).push(next as u32);
                }
            }
        }
    }

    /// Counts one more valid node in the stencil of the Laplacian at a place, and takes the Laplacian once all are.
    #[inline(always)]
    fn count_in(&mut self, place: usize) {
        let entry = self.store.laplacian_mut(place);
        *entry += estimate::COUNT;
        if *entry == (2 * D as u32 + 1) * estimate::COUNT {
            let value = |place: usize| self.store.node(place).value;
            let second_difference =
                |stride: usize| (value(place - stride) + value(place + stride)) - 2.0 * value(place);
            let laplacian = (0..D).map(|axis| second_difference(self.strides[axis])).sum();
            *self.store.laplacian_mut(place) = estimate::pack_laplacian(laplacian);
        }
    }
}
