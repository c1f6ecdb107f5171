//! The nodes of a patch. Each has a small cell, and only those that the march has reached have a record.
//!
//! So a narrow band touches little memory. Records are also made in the order in which the front passes, which keeps
//! those that a pass needs close together.

use super::bucket_queue::Stage;
use crate::simd::{at, at_mut, span};
use wide::{f32x4, u32x4};

/// Due at no stage, and never to be: valid, or another patch's. As an `f32` this is −0.
pub const NEVER: Stage = Stage::MIN;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Node {
    /// In cells. Until the node is valid, this is infinite with the sign of its side.
    pub value: f64,
    pub gradient: [f32; 3],
    pub due: Stage,
}

impl Node {
    #[inline(always)]
    pub fn is_valid(&self) -> bool {
        self.value.is_finite()
    }

    /// The gradient of a valid node, and a zero.
    #[inline(always)]
    pub fn gradient_lanes(&self) -> f32x4 {
        let [x, y, z] = self.gradient;
        f32x4::from_array([x, y, z, f32::from_bits(self.due as u32)])
    }
}

/// The records that nodes share until they are reached: one that the patch does not own, a positive and a negative one.
const SHARED: [Node; 3] = [
    Node { value: f64::INFINITY, gradient: [0.0; 3], due: NEVER },
    Node { value: f64::INFINITY, gradient: [0.0; 3], due: Stage::MAX },
    Node { value: f64::NEG_INFINITY, gradient: [0.0; 3], due: Stage::MAX },
];

pub struct Store {
    /// For each place, its packed Laplacian and the number of its record.
    cells: Vec<[u32; 2]>,
    records: Vec<Node>,
}

impl Store {
    /// The patch owns none of the nodes yet.
    pub fn new(len: usize) -> Self {
        let cells = vec![[0; 2]; len];
        // Room that is never touched costs nothing, and moving the records would need them twice.
        let mut records = Vec::with_capacity(len.min(i32::MAX as usize / size_of::<Node>()));
        records.extend(SHARED);
        Self { cells, records }
    }

    #[inline(always)]
    pub fn own(&mut self, places: std::ops::Range<usize>, is_negative: impl Fn(usize) -> bool) {
        self.cells[places].iter_mut().enumerate().for_each(|(i, cell)| cell[1] = 1 + u32::from(is_negative(i)));
    }

    #[inline(always)]
    pub fn node(&self, place: usize) -> &Node {
        at(&self.records, at(&self.cells, place)[1] as usize)
    }

    #[inline(always)]
    pub fn node_mut(&mut self, place: usize) -> &mut Node {
        let record = &mut at_mut(&mut self.cells, place)[1];
        if let Some(&shared) = SHARED.get(*record as usize) {
            *record = self.records.len() as u32;
            self.records.push(shared);
        }
        at_mut(&mut self.records, *record as usize)
    }

    #[inline(always)]
    pub fn laplacian_mut(&mut self, place: usize) -> &mut u32 {
        &mut at_mut(&mut self.cells, place)[0]
    }

    /// Five packed Laplacians from a place on, in the even lanes.
    #[inline(always)]
    pub fn laplacians(&self, place: usize) -> [u32x4; 3] {
        let cells = span(&self.cells, place, 5);
        [0, 2, 3].map(|first| bytemuck::cast([cells[first], cells[first + 1]]))
    }

    #[inline(always)]
    pub fn nodes(&self, places: std::ops::Range<usize>) -> impl Iterator<Item = &Node> {
        self.cells[places].iter().map(|cell| at(&self.records, cell[1] as usize))
    }
}
