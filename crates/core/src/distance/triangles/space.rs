//! Points, and the order that keeps near ones together.

use crate::simd::{dot, each};

pub type Point = [f64; 3];

#[inline(always)]
pub fn minus(a: Point, b: Point) -> Point {
    each(|axis| a[axis] - b[axis])
}

#[inline(always)]
pub fn cross(u: Point, v: Point) -> Point {
    each(|a| u[(a + 1) % 3] * v[(a + 2) % 3] - u[(a + 2) % 3] * v[(a + 1) % 3])
}

#[inline(always)]
pub fn norm(vector: Point) -> f64 {
    dot(vector, vector).sqrt()
}

/// The normal of a triangle, twice as long as its area.
#[inline(always)]
pub fn normal([a, b, c]: [Point; 3]) -> Point {
    cross(minus(b, a), minus(c, a))
}

/// An order of some triangles in which each aligned run of 2ᵏ is compact, so that a tree over them needs no pointers.
pub fn compact_order(triangles: &mut dyn Iterator<Item = [Point; 3]>) -> Vec<u32> {
    let centre = |[a, b, c]: [Point; 3]| each(|axis| (a[axis] + b[axis] + c[axis]) as f32);
    let mut items: Vec<_> = triangles.map(centre).zip(0..).collect();
    halve(&mut items);
    items.iter().map(|item| item.1).collect()
}

fn halve(items: &mut [([f32; 3], u32)]) {
    if items.len() <= 4 {
        return;
    }
    let (mut low, mut high) = (items[0].0, items[0].0);
    // A sample is enough to find the longest side.
    for (centre, _) in items.iter().step_by(1 + items.len() / 64) {
        (low, high) = (each(|a| low[a].min(centre[a])), each(|a| high[a].max(centre[a])));
    }
    let axis = (1..3).fold(0, |best, a| if high[a] - low[a] > high[best] - low[best] { a } else { best });
    let middle = items.len().next_power_of_two() / 2;
    items.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (first, second) = items.split_at_mut(middle);
    halve(first);
    halve(second);
}

/// A box of nodes, from `low` up to but not including `high`.
#[derive(Clone, Copy)]
pub struct Block {
    pub low: [usize; 3],
    pub high: [usize; 3],
}

/// The positions of a grid's nodes along each axis.
#[derive(Clone)]
pub struct Nodes(pub [Vec<f64>; 3]);

impl Nodes {
    pub fn shape(&self) -> [usize; 3] {
        each(|axis| self.0[axis].len())
    }

    /// The centre of a block, and half of its size.
    #[inline(always)]
    pub fn extent(&self, block: &Block) -> [Point; 2] {
        let [low, high]: [Point; 2] = [each(|a| self.0[a][block.low[a]]), each(|a| self.0[a][block.high[a] - 1])];
        [each(|axis| 0.5 * (low[axis] + high[axis])), each(|axis| 0.5 * (high[axis] - low[axis]))]
    }
}

impl Block {
    /// Its two halves across its longest side, cut at a multiple of `step` nodes, unless it is no larger than that.
    #[inline(always)]
    pub fn halves(&self, size: Point, step: usize) -> Option<[Self; 2]> {
        let long = (0..3).filter(|&axis| self.high[axis] - self.low[axis] > step);
        let axis = long.reduce(|best, axis| if size[axis] > size[best] { axis } else { best })?;
        let mut halves = [*self; 2];
        halves[0].high[axis] = self.low[axis] + (self.high[axis] - self.low[axis]).next_power_of_two() / 2;
        halves[1].low[axis] = halves[0].high[axis];
        Some(halves)
    }
}
