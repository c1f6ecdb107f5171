//! Adds one axis to a squared distance: `result[x] = min over q of heights[q] + cost[x − q]`.
//!
//! The cost is convex, so the best `q` never decreases as `x` grows. The usual way to use that, a stack of parabolas,
//! is serial, and mispredicts a branch at every step of a mask's jagged outline. Here bisection finds the best `q`
//! only for the first node of each block. The nodes of a block then try every `q` up to that of the next block, all
//! at once. This takes O(n log n) operations, but they are vector operations with no branch between them.

use super::Target;
use crate::grid::{Axis, Bits, ones};
use crate::simd::{Real, Vector, each, load, nearest_integer, store};
use std::ops::Range;

/// The vectors in a block.
const VECTORS: usize = 4;

/// How far past the end of a line its heights are read and its result is written.
pub const SLACK: usize = 16;

/// What becomes of squared distances as they are stored. It is a value and not a type, since every page that measures
/// masks would pay for a second copy of the loops.
#[derive(Clone, Copy)]
pub enum Finish<T: Real> {
    /// For a pass that another will follow.
    Squared,
    /// For the last pass: the signed distance in the caller's units, limited to the band.
    SignedRoot { unit: T::Vector, band: T::Vector },
}

impl<T: Real> Finish<T> {
    pub fn signed_root(unit: f64, band: f64) -> Self {
        Self::SignedRoot { unit: T::Vector::splat(T::from_f64(unit)), band: T::Vector::splat(T::from_f64(band)) }
    }

    #[inline(always)]
    fn finish(&self, squares: [T::Vector; VECTORS], inside: bool) -> [T::Vector; VECTORS] {
        let Self::SignedRoot { unit, band } = *self else { return squares };
        let sign = T::Vector::splat(if inside { -T::ZERO } else { T::ZERO });
        each(|i| (squares[i].sqrt() * unit).fast_min(band).or(sign))
    }
}

/// The transform along one axis, with its scratch space.
///
/// Positions here are *slots*: node `i` is slot `i + 1`, which leaves room for a voxel before the first.
pub struct LineTransform<T> {
    len: usize,
    /// The squared length of an offset of `i - centre` cells.
    cost: Vec<T>,
    centre: usize,
    /// Heights from this up are beyond the band.
    limit: T,
    /// The most cells that the band spans.
    reach: usize,
    /// The best source for the first node of each block.
    sources: Vec<usize>,
    /// Two periods of heights and of results, if the axis is periodic.
    unrolled: Option<[Vec<T>; 2]>,
}

impl<T: Real> LineTransform<T> {
    const BLOCK: usize = VECTORS * T::LANES;

    pub fn new(axis: &Axis, target: Target, reach: f64) -> Self {
        let (spacing, centre) = (axis.width(0), axis.len + 1 + SLACK);
        let length = |i: usize| (i.abs_diff(centre) as f64 - target.half_width()).max(0.0) * spacing;
        Self {
            len: axis.len,
            cost: (0..=2 * centre).map(|i| T::from_f64(length(i) * length(i))).collect(),
            centre,
            limit: T::from_f64(reach * reach),
            reach: (reach / spacing + 1.0).min(axis.len as f64) as usize,
            sources: vec![0; axis.len / Self::BLOCK + 2],
            unrolled: axis.periodic.then(|| std::array::from_fn(|_| vec![T::INFINITY; 2 * axis.len + 2 + SLACK])),
        }
    }

    /// Transforms `heights`, which is in slots with infinity around the line, into `result`, which is in nodes.
    /// Returns whether the band reaches the line.
    #[inline(never)]
    pub fn apply(&mut self, heights: &mut [T], inside: &[u64], result: &mut [T], finish: &Finish<T>) -> bool {
        let len = self.len;
        // The nodes that differ from the one before.
        let mut changes = inside.iter().enumerate().flat_map(|(word, &bits)| {
            let carry = if word == 0 { bits & 1 } else { inside[word - 1] >> 63 };
            ones(word, (bits ^ (bits << 1 | carry)) & Bits::first_columns(len, word))
        });
        let mut run = Run { nodes: 0..0, inside: !Bits::get(inside, 0), closed: [false; 2] };

        let Some([mut twice, mut unrolled]) = self.unrolled.take() else {
            for end in changes {
                run = run.next(end, true);
                self.run(&run, heights, result, finish);
            }
            return self.run(&run.next(len, false), heights, result, finish);
        };

        // A periodic line is cut open where nothing can be reached across the cut: at a change, or at its lowest point.
        twice[1..=len].copy_from_slice(&heights[1..=len]);
        twice[len + 1..=2 * len].copy_from_slice(&heights[1..=len]);
        let first_change = changes.next();
        let cut = first_change
            .unwrap_or_else(|| (0..len).fold(0, |low, i| if twice[i + 1] < twice[low + 1] { i } else { low }));
        let reached = if first_change.is_some() {
            run = Run { nodes: cut..cut, inside: !run.inside, closed: [true; 2] };
            let seam = (Bits::get(inside, 0) != Bits::get(inside, len - 1)).then_some(len);
            for end in changes.chain(seam).chain([cut + len]) {
                run = run.next(end, true);
                self.run(&run, &mut twice, &mut unrolled, finish);
            }
            true
        } else {
            run.nodes.end = cut;
            self.run(&run.next(cut + len, false), &mut twice, &mut unrolled, finish)
        };
        result[cut..len].copy_from_slice(&unrolled[cut..len]);
        result[..cut].copy_from_slice(&unrolled[len..len + cut]);
        self.unrolled = Some([twice, unrolled]);
        reached
    }

    /// Transforms one run, and returns whether the band reaches it.
    #[inline(always)]
    fn run(&mut self, run: &Run, heights: &mut [T], result: &mut [T], finish: &Finish<T>) -> bool {
        let ends = [run.nodes.start, run.nodes.end + 1];
        let saved = [heights[ends[0]], heights[ends[1]]];
        for side in 0..2 {
            if run.closed[side] {
                heights[ends[side]] = T::ZERO;
            }
        }
        let reached = if run.nodes.len() <= Self::BLOCK && run.closed != [false; 2] {
            self.block(heights, ends, run.nodes.start, result, |squared| finish.finish(squared, run.inside));
            true
        } else {
            self.long_run(run, heights, result, finish)
        };
        [heights[ends[0]], heights[ends[1]]] = saved;
        reached
    }

    /// Splits a run into clusters of sources within the band, and fills the gaps that none of them reaches.
    #[inline(never)]
    fn long_run(&mut self, run: &Run, heights: &[T], result: &mut [T], finish: &Finish<T>) -> bool {
        let finish = |squared| finish.finish(squared, run.inside);
        let beyond = finish([T::Vector::splat(T::INFINITY); VECTORS])[0];
        let fill = |result: &mut [T], nodes: Range<usize>| {
            for vector in result[nodes.start..nodes.end + T::LANES - 1].chunks_exact_mut(T::LANES) {
                store(vector, 0, beyond);
            }
        };
        let (mut slot, end, mut done) = (run.nodes.start, run.nodes.end + 2, run.nodes.start);
        let mut reached = false;
        while let Some(first) = self.first_source(heights, slot..end) {
            let mut last = first;
            loop {
                slot = end.min(last + 1 + 2 * self.reach + Self::BLOCK);
                match self.last_source(heights, last + 1..slot) {
                    Some(further) => last = further,
                    None => break,
                }
            }
            let nodes = first.saturating_sub(self.reach + 1).max(done)..run.nodes.end.min(last + self.reach);
            fill(result, done..nodes.start);
            (done, reached) = (nodes.end, true);
            self.cluster(heights, [first, last], nodes, result, finish);
        }
        fill(result, done..run.nodes.end);
        reached
    }

    #[inline(always)]
    fn first_source(&self, heights: &[T], slots: Range<usize>) -> Option<usize> {
        let limit = T::Vector::splat(self.limit);
        let mut slot = slots.start;
        while slot < slots.end {
            let block = &heights[slot..slot + Self::BLOCK];
            let bits = (0..VECTORS)
                .fold(0, |bits, i| bits | load(block, i * T::LANES).simd_lt(limit).to_bitmask() << (i * T::LANES));
            if bits != 0 {
                return Some(slot + bits.trailing_zeros() as usize).filter(|&found| found < slots.end);
            }
            slot += Self::BLOCK;
        }
        None
    }

    #[inline(always)]
    fn last_source(&self, heights: &[T], mut slots: Range<usize>) -> Option<usize> {
        let limit = T::Vector::splat(self.limit);
        while slots.len() >= T::LANES {
            slots.end -= T::LANES;
            let bits = load(heights, slots.end).simd_lt(limit).to_bitmask();
            if bits != 0 {
                return Some(slots.end + bits.ilog2() as usize);
            }
        }
        slots.rfind(|&slot| heights[slot] < self.limit)
    }

    /// Transforms `nodes`, given the first and last slot that can be a source for them.
    #[inline(always)]
    fn cluster(
        &mut self,
        heights: &[T],
        ends: [usize; 2],
        nodes: Range<usize>,
        result: &mut [T],
        finish: impl Fn([T::Vector; VECTORS]) -> [T::Vector; VECTORS] + Copy,
    ) {
        let blocks = nodes.len().div_ceil(Self::BLOCK);
        self.sources[0] = ends[0];
        self.sources[blocks] = ends[1];
        let mut step = blocks.next_power_of_two() / 2;
        while step > 0 {
            let mut block = step;
            while block < blocks {
                let between = [self.sources[block - step], self.sources[blocks.min(block + step)]];
                self.sources[block] = self.best_source(heights, between, nodes.start + block * Self::BLOCK);
                block += 2 * step;
            }
            step /= 2;
        }
        for (block, between) in self.sources[..=blocks].windows(2).enumerate() {
            self.block(heights, [between[0], between[1]], nodes.start + block * Self::BLOCK, result, finish);
        }
    }

    /// The slot from `first` to `last` that gives `node` its least value.
    #[inline(always)]
    fn best_source(&self, heights: &[T], [first, last]: [usize; 2], node: usize) -> usize {
        // Slots past `last` only fill the vector: they can tie, but not win.
        let count = (last - first + 1).next_multiple_of(T::LANES);
        let heights = heights[first..][..count].chunks_exact(T::LANES);
        let costs = self.cost[self.centre + first - node - 1..][..count].chunks_exact(T::LANES);
        let step = T::Vector::splat(T::from_f64(T::LANES as f64));
        let (mut least, mut offsets) = (T::Vector::splat(T::INFINITY), T::Vector::lane_numbers());
        let mut best = offsets;
        for (heights, costs) in heights.zip(costs) {
            let value = load(heights, 0) + load(costs, 0);
            best = best.fast_max(offsets.and(value.simd_lt(least)));
            least = least.fast_min(value);
            offsets = offsets + step;
        }
        let losers = least.min_lane().simd_lt(least).and(T::Vector::splat(T::INFINITY));
        last.min(first + nearest_integer((best + losers).min_lane().first().to_f64()) as usize)
    }

    /// Transforms the block that starts at `node`, trying each slot from `first` to `last`.
    #[inline(always)]
    fn block(
        &self,
        heights: &[T],
        [first, last]: [usize; 2],
        node: usize,
        result: &mut [T],
        finish: impl Fn([T::Vector; VECTORS]) -> [T::Vector; VECTORS],
    ) {
        let heights = &heights[first..last + 1];
        let costs = self.cost[self.centre + node + 1 - last..][..heights.len() + Self::BLOCK - 1].windows(Self::BLOCK);
        let mut least = [T::Vector::splat(T::INFINITY); VECTORS];
        for (&height, costs) in heights.iter().rev().zip(costs) {
            least = each(|i| least[i].fast_min(T::Vector::splat(height) + load(costs, i * T::LANES)));
        }
        let (result, finished) = (&mut result[node..node + Self::BLOCK], finish(least));
        for i in 0..VECTORS {
            store(result, i * T::LANES, finished[i]);
        }
    }
}

/// A stretch of voxels of one kind.
struct Run {
    nodes: Range<usize>,
    inside: bool,
    /// Whether a voxel of the other kind comes just before it, and just after it.
    closed: [bool; 2],
}

impl Run {
    fn next(&self, end: usize, closed: bool) -> Self {
        Self { nodes: self.nodes.end..end, inside: !self.inside, closed: [self.closed[1], closed] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_equals_brute_force() {
        let mut random = crate::random::uniform(3);
        for (len, periodic, target) in [
            (1, false, Target::Faces),
            (70, false, Target::Centers),
            (131, true, Target::Faces),
            (200, false, Target::Faces),
        ] {
            let (mut inside, mut heights, mut side) = (Bits::new(1, len), vec![f64::INFINITY; len + 2 + SLACK], false);
            for node in 0..len {
                side ^= random() < 0.03;
                if side {
                    inside.set(0, node);
                }
                heights[node + 1] = 900.0 * random();
            }
            let (inside, mut result) = (inside.row(0), vec![0.0; len + SLACK]);
            let by_way_of = |node: usize, other: usize| {
                let cells =
                    if periodic { node.abs_diff(other).min(len - node.abs_diff(other)) } else { node.abs_diff(other) };
                let height = if Bits::get(inside, other) == Bits::get(inside, node) { heights[other + 1] } else { 0.0 };
                height + (1.5 * (cells as f64 - target.half_width()).max(0.0)).powi(2)
            };
            let expected: Vec<f64> = (0..len)
                .map(|node| (0..len).map(|other| by_way_of(node, other)).fold(f64::INFINITY, f64::min))
                .collect();
            let mut transform = LineTransform::new(&Axis::uniform(len, 0.0, 1.5, periodic), target, f64::INFINITY);
            transform.apply(&mut heights, inside, &mut result, &Finish::Squared);
            assert_eq!(result[..len], expected, "{len} nodes");
        }
    }
}
