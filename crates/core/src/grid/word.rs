//! A box of 64 nodes, so that one word has a bit for each. They are numbered in C order.

use crate::simd::each;

pub struct WordShape {
    pub sides: [usize; 3],
    /// What a step along each axis adds to the number of a node.
    pub steps: [usize; 3],
    /// For each axis, the nodes that come first along it.
    pub first: [u64; 3],
}

impl WordShape {
    /// A part of a row of a dense grid.
    pub const ROW: Self = Self { sides: [1, 1, 64], steps: [64, 64, 1], first: [u64::MAX, u64::MAX, 1] };
    pub const BRICK: Self =
        Self { sides: [4; 3], steps: [16, 4, 1], first: [0xffff, 0x000f_000f_000f_000f, 0x1111_1111_1111_1111] };

    #[inline(always)]
    pub fn index(&self, node: usize) -> [usize; 3] {
        each(|axis| node / self.steps[axis] % self.sides[axis])
    }

    /// From the first node along an axis to the last.
    #[inline(always)]
    pub const fn span(&self, axis: usize) -> usize {
        (self.sides[axis] - 1) * self.steps[axis]
    }

    #[inline(always)]
    pub fn last(&self, axis: usize) -> u64 {
        self.first[axis] << self.span(axis)
    }

    /// Each node gets the bit of the one before it along an axis, which for some is in the word `before`.
    #[inline(always)]
    pub fn behind(&self, own: u64, before: u64, axis: usize) -> u64 {
        (own << (self.steps[axis] % 64) & !self.first[axis]) | (before >> self.span(axis) & self.first[axis])
    }

    /// Each node gets the bit of the one after it.
    #[inline(always)]
    pub fn ahead(&self, own: u64, after: u64, axis: usize) -> u64 {
        (own >> (self.steps[axis] % 64) & !self.last(axis)) | (after << self.span(axis) & self.last(axis))
    }
}
