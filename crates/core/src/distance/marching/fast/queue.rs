//! A priority queue of numbered slots, as a tournament tree.
//!
//! Each operation walks one path of a fixed length with vector minima, so there is no branch to mispredict, which is
//! what a heap spends its time on. A key's low bits are replaced by its slot, so that the minimum names its owner. Times
//! that agree in all the other bits, to about eleven digits, come out in the order of their slots.

use crate::simd::{Vector, at, at_mut};
use wide::f64x2;

const EMPTY: f64x2 = f64x2::splat(f64::INFINITY);

pub struct Queue {
    /// The root is at 1, and the children of `i` are from `4i` on. The two lanes are two trees, of even and odd slots.
    tree: Vec<f64x2>,
    /// The place of the first leaf, and their number.
    leaves: usize,
}

impl Queue {
    pub fn new() -> Self {
        Self { tree: vec![EMPTY; 8], leaves: 4 }
    }

    /// The slots are numbered below this.
    #[inline(always)]
    pub fn capacity(&self) -> usize {
        2 * self.leaves
    }

    #[inline(never)]
    pub fn grow(&mut self) {
        let old = std::mem::replace(self, Self { tree: vec![EMPTY; 8 * self.leaves], leaves: 4 * self.leaves });
        for (slot, &key) in bytemuck::cast_slice::<_, f64>(&old.tree[old.leaves..]).iter().enumerate() {
            if key.is_finite() {
                self.lower(slot, key);
            }
        }
    }

    /// Enters a slot, or moves it forward. The time is positive and finite.
    #[inline(always)]
    pub fn lower(&mut self, slot: usize, time: f64) {
        let key = f64::from_bits(time.to_bits() & !(self.capacity() as u64 - 1) | slot as u64);
        let key = f64x2::splat(key).fast_max(only_in(slot ^ 1));
        let mut place = self.leaves + slot / 2;
        while place > 0 {
            let entry = at_mut(&mut self.tree, place);
            *entry = entry.fast_min(key);
            place /= 4;
        }
    }

    /// The key of the earliest slot; infinite if there is none.
    #[inline(always)]
    pub fn first_key(&self) -> f64 {
        at(&self.tree, 1).min_lane().first()
    }

    /// Removes the slot with the earliest time.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        let key = self.first_key();
        if key == f64::INFINITY {
            return None;
        }
        let slot = key.to_bits() as usize & (self.capacity() - 1);
        let mut place = self.leaves + slot / 2;
        let mut least = at(&self.tree, place).fast_max(only_in(slot));
        while place > 1 {
            let family = at_mut(self.tree.as_chunks_mut::<4>().0, place / 4);
            family[place % 4] = least;
            let sibling = |number: usize| family[(place ^ number) % 4];
            least = least.fast_min(sibling(1).fast_min(sibling(2)).fast_min(sibling(3)));
            place /= 4;
        }
        *at_mut(&mut self.tree, 1) = least;
        Some(slot)
    }
}

/// Infinity in a slot's lane, and zero in the other.
#[inline(always)]
fn only_in(slot: usize) -> f64x2 {
    static LANES: [[f64; 2]; 2] = [[f64::INFINITY, 0.0], [0.0, f64::INFINITY]];
    f64x2::from_array(LANES[slot % 2])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_slots_in_order_of_their_lowest_times_while_it_grows() {
        let (mut queue, count) = (Queue::new(), 500);
        let time = |slot: usize| (1 + slot * 313 % count) as f64;
        for slot in 0..count {
            if slot == queue.capacity() {
                queue.grow();
            }
            queue.lower(slot, time(slot) + if slot % 3 == 0 { 700.0 } else { 0.0 });
        }
        (0..count).step_by(3).for_each(|slot| queue.lower(slot, time(slot)));
        let popped: Vec<f64> = std::iter::from_fn(|| queue.pop()).map(time).collect();
        assert_eq!(popped, (1..=count).map(|rank| rank as f64).collect::<Vec<_>>());
    }
}
