//! The store of a narrow band: bricks of 4³ nodes, anywhere on a lattice of cubes that has no edge.
//!
//! The bricks are sorted by their keys. So a slab is a run of them, two stores combine by merging, and a walk finds each
//! brick's neighbours without a search. Nothing is stored for the inside of a closed solid: a brick that is left out has the sign
//! at the end of the brick before it in its row.

use super::WordShape;
use crate::simd::{at, each, hoisted, load, sign_bits};
use std::ops::Range;
use wide::{f32x4, i16x8};

/// Brick coordinates: the indices of a brick's first node, divided by four.
pub type Key = [i32; 3];

/// What is kept for the 64 nodes of a brick, in the order of [`WordShape::BRICK`].
pub trait Brick: Copy + Send + Sync {
    /// A bit for each node that is inside.
    fn inside(&self) -> u64;

    /// Whether it is inside where a gap after it begins.
    #[inline(always)]
    fn ends_inside(&self) -> bool {
        self.inside() >> 3 & 1 == 1
    }
}

impl Brick for u64 {
    #[inline(always)]
    fn inside(&self) -> u64 {
        *self
    }
}

impl Brick for [i16; 64] {
    #[inline(always)]
    fn ends_inside(&self) -> bool {
        self[3] < 0
    }

    #[inline(always)]
    fn inside(&self) -> u64 {
        let vectors = self.as_chunks().0.iter().map(|&eight| i16x8::from(eight));
        vectors.enumerate().fold(0, |bits, (i, vector)| bits | u64::from(vector.to_bitmask()) << (8 * i))
    }
}

impl Brick for [f32; 64] {
    #[inline(always)]
    fn inside(&self) -> u64 {
        let vectors = self.as_chunks().0.iter().map(|&four| f32x4::from(four).simd_lt(f32x4::ZERO));
        vectors.enumerate().fold(0, |bits, (i, vector)| bits | u64::from(vector.to_bitmask()) << (4 * i))
    }
}

/// Signed distances less `level`, from the magnitudes in each row of four nodes. Those are kept above zero and up to `furthest`.
#[inline(always)]
pub fn signed_brick(magnitudes: impl Fn(usize) -> [f64; 4], inside: u64, [furthest, level]: [f64; 2]) -> [f32; 64] {
    let (inside, [tiny, furthest, level]) = (inside.to_le_bytes(), [1e-9, furthest, level].map(hoisted));
    let mut rows = [[0.0; 4]; 16];
    for (row, values) in rows.iter_mut().enumerate() {
        let (own, signs) = (magnitudes(row), sign_bits(&inside, row, false));
        let halves: [_; 2] = each(|i| (((load(&own, 2 * i) + tiny).fast_min(furthest) | signs[i]) - level).to_array());
        *values = each(|i| halves[i / 2][i % 2] as f32);
    }
    bytemuck::cast(rows)
}

/// The indices of a node of a brick.
#[inline(always)]
pub fn node_of(key: Key, node: usize) -> [i32; 3] {
    each(|axis| 4 * key[axis] + WordShape::BRICK.index(node)[axis] as i32)
}

#[inline(always)]
fn row_of([x, y, _]: Key) -> i64 {
    (i64::from(x) << 32) + i64::from(y)
}

/// The order of keys, without the branches of the usual comparison.
#[inline(always)]
pub fn is_before(a: Key, b: Key) -> bool {
    row_of(a) - i64::from(a[2] < b[2]) < row_of(b)
}

#[inline(always)]
pub fn is_same(a: Key, b: Key) -> bool {
    (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) == 0
}

/// The places of the keys whose first coordinate is in a range.
pub fn places_of(keys: &[Key], layers: Range<i32>) -> Range<usize> {
    keys.partition_point(|key| key[0] < layers.start)..keys.partition_point(|key| key[0] < layers.end)
}

pub struct Bricks<B> {
    pub keys: Vec<Key>,
    pub bricks: Vec<B>,
}

impl<B> Default for Bricks<B> {
    fn default() -> Self {
        Self { keys: Vec::new(), bricks: Vec::new() }
    }
}

impl<B: Brick> Bricks<B> {
    #[inline(always)]
    pub fn push(&mut self, key: Key, brick: B) {
        self.keys.push(key);
        self.bricks.push(brick);
    }

    pub fn clear(&mut self) {
        self.keys.clear();
        self.bricks.clear();
    }

    /// Visits the bricks of some parts, which may be in any order, in the order of their keys.
    pub fn for_each_in_order(parts: &[Self], mut visit: impl FnMut(Key, &B)) {
        let mut order = Vec::with_capacity(parts.iter().map(|part| part.keys.len()).sum());
        for (part, own) in (0..).zip(parts) {
            order.extend((0..).zip(&own.keys).map(|(place, &key)| (key, [part, place])));
        }
        sort_by_key(&mut order);
        order.iter().for_each(|&(key, [part, place])| visit(key, &parts[part as usize].bricks[place as usize]));
    }

    /// The store of the bricks of some parts, which may be in any order.
    pub fn sorted(parts: &[Self]) -> Self {
        let count = parts.iter().map(|part| part.keys.len()).sum();
        let mut all = Self { keys: Vec::with_capacity(count), bricks: Vec::with_capacity(count) };
        Self::for_each_in_order(parts, |key, brick| all.push(key, *brick));
        all
    }

    pub fn signs(&self) -> Bricks<u64> {
        Bricks { keys: self.keys.clone(), bricks: self.bricks.iter().map(B::inside).collect() }
    }

    /// The place of a key, or else the place that it would have.
    #[inline(never)]
    pub fn find(&self, key: Key) -> Result<usize, usize> {
        self.find_from(0, self.keys.len(), key)
    }

    /// Like [`Self::find`], for a key that is not before `start`, and is likely to be within `step` places of it.
    #[inline(never)]
    pub fn find_from(&self, mut start: usize, mut step: usize, key: Key) -> Result<usize, usize> {
        while self.keys.get(start + step).is_some_and(|&own| is_before(own, key)) {
            (start, step) = (start + step, 2 * step);
        }
        start += self.keys[start..self.keys.len().min(start + step)].partition_point(|&own| is_before(own, key));
        self.seek(&mut start, key)
    }

    /// Like [`Self::find`], for keys that come in rising order. The `cursor` starts at zero.
    #[inline(always)]
    pub fn seek(&self, cursor: &mut usize, key: Key) -> Result<usize, usize> {
        while let Some(&own) = self.keys.get(*cursor) {
            if !is_before(own, key) {
                return if is_same(own, key) { Ok(*cursor) } else { Err(*cursor) };
            }
            *cursor += 1;
        }
        Err(*cursor)
    }

    /// Whether a brick that is left out is inside, given the place that it would have.
    #[inline(always)]
    pub fn is_gap_inside(&self, key: Key, place: usize) -> bool {
        let is_in_row = self.keys.get(place.wrapping_sub(1)).is_some_and(|&own| row_of(own) == row_of(key));
        is_in_row && at(&self.bricks, place - 1).ends_inside()
    }

    /// The nodes of any brick that are inside, given the outcome of the search for it.
    #[inline(always)]
    pub fn inside(&self, key: Key, found: Result<usize, usize>) -> u64 {
        match found {
            Ok(place) => at(&self.bricks, place).inside(),
            Err(place) => u64::from(self.is_gap_inside(key, place)).wrapping_neg(),
        }
    }
}

/// The one sort of keys, since each other would be much code.
#[inline(never)]
pub fn sort_by_key(items: &mut [(Key, [u32; 2])]) {
    items.sort_unstable_by_key(|&(key, _)| (row_of(key), key[2]));
}

/// Sorts keys, and leaves out those that are repeated.
pub fn distinct(keys: impl Iterator<Item = Key>) -> Vec<Key> {
    let mut items: Vec<_> = keys.map(|key| (key, [0; 2])).collect();
    sort_by_key(&mut items);
    items.chunk_by(|a, b| a.0 == b.0).map(|same| same[0].0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_has_the_sign_at_the_end_of_the_brick_before_it_in_its_row() {
        let (entering, leaving) = (WordShape::BRICK.last(2), WordShape::BRICK.first[2]);
        let part = Bricks { keys: vec![[-1, 5, 9], [0, -7, 0], [-1, 5, -3]], bricks: vec![leaving, 0, entering] };
        let store = Bricks::sorted(&[part]);
        assert_eq!(store.keys, [[-1, 5, -3], [-1, 5, 9], [0, -7, 0]]);
        let expected = [([-1, 5, -4], 0), ([-1, 5, -3], entering), ([-1, 5, 2], u64::MAX), ([-1, 5, 10], 0)];
        let mut cursor = 0;
        for (key, inside) in expected.into_iter().chain([([-1, 6, 2], 0)]) {
            assert_eq!(store.seek(&mut cursor, key), store.find(key));
            assert_eq!(store.inside(key, store.find(key)), inside, "{key:?}");
        }
    }
}
