//! Smooths a level set near its zeros by lowering the sum of its squared Laplacian, while every node keeps its sign.
//!
//! Unlike a blur, this hardly shrinks a curved shape: the distance to a sphere is already at rest. The steps are those of
//! Nesterov's accelerated descent, each followed by the constraints. A fixed number of them removes steps of a voxel and
//! leaves larger features. The terraces of thick slices are many cells wide, and go on coarser grids first.

use crate::simd::{Around, at, at_mut, dot, each, hoisted, load, span, store};
use wide::f32x4;

/// Nodes up to this far from the interface may change. All lengths here are in the thickest cell.
pub const FREE_DEPTH: f32 = 2.5;

/// The steps on cubic cells. More make a ball no rounder, and round off corners further.
const STEPS: usize = 30;

/// The steps on each grid if the cells are flat, where a step does less along the thick axis.
const FLAT_STEPS: usize = 50;

/// An axis is coarsened while its cells are thinner than this.
const THIN: f32 = 0.3;

/// A node that is deeper than all around it keeps this share of its depth, and so do its neighbours on the other side. So
/// a thin vessel or gap keeps its width.
const KEPT_DEPTH: f32 = 0.8;

/// Any other node keeps this depth, which holds the surface off its centre.
const LEAST_DEPTH: f32 = 0.004;

pub struct LevelSet {
    pub values: Vec<f32>,
    /// The last length is a multiple of four. An axis of one node takes no part.
    pub shape: [usize; 3],
    pub widths: [f32; 3],
}

impl LevelSet {
    /// Zero along an axis of one node.
    #[inline(never)]
    pub fn strides(&self) -> [usize; 3] {
        let [slices, rows, len] = self.shape;
        [if slices > 1 { rows * len } else { 0 }, if rows > 1 { len } else { 0 }, 1]
    }

    pub fn node_at(&self, place: usize) -> [usize; 3] {
        [place / self.shape[2] / self.shape[1], place / self.shape[2] % self.shape[1], place % self.shape[2]]
    }

    /// The starts of the vectors from which so many steps along each axis stay in the array.
    #[inline(never)]
    pub fn inner_vectors(&self, steps: usize) -> impl Iterator<Item = usize> + use<> {
        let rim = (steps * self.strides().iter().sum::<usize>()).div_ceil(4);
        (rim..(self.values.len() / 4).saturating_sub(rim)).map(|vector| 4 * vector)
    }

    #[inline(never)]
    fn vectors_where(&self, steps: usize, holds: &dyn Fn(usize) -> bool) -> Vec<usize> {
        let mut starts = Vec::new();
        self.inner_vectors(steps).filter(|&start| holds(start)).for_each(|start| starts.push(start));
        starts
    }

    #[inline(never)]
    pub fn smoothed(mut self) -> Self {
        let limits = self.limits();
        self.smooth(&limits, if self.widths.iter().all(|&width| width > 0.7) { STEPS } else { FLAT_STEPS });
        self
    }

    /// For each node the least depth that it must keep, with its sign, or zero if it may not change.
    #[inline(never)]
    fn limits(&self) -> Vec<f32> {
        let (mut limits, mut ridges) = (vec![0.0; self.values.len()], vec![0.0; self.values.len()]);
        let [free, kept, least, sign] = [FREE_DEPTH, KEPT_DEPTH, LEAST_DEPTH, -0.0].map(hoisted);
        let (near, strides) =
            (self.vectors_where(4, &|start| load(&self.values, start).abs().simd_lt(free).any()), self.strides());
        for &start in &near {
            let value = load(&self.values, start);
            store(
                &mut ridges,
                start,
                value & greatest_around(&self.values, start, strides, value & sign).simd_le(value.abs()),
            );
        }
        for &start in &near {
            let value = load(&self.values, start);
            let (depth, side) = (value.abs(), value & sign);
            let is_thin = f32x4::ZERO
                .simd_lt(load::<f32>(&ridges, start).abs() + greatest_around(&ridges, start, strides, side ^ sign));
            store(&mut limits, start, (is_thin.select(kept * depth, least) | side) & depth.simd_lt(free));
        }
        limits
    }

    /// Whether a node is at least `depth` nodes from the sides of the box.
    #[inline(never)]
    pub fn is_inner(&self, place: usize, depth: usize) -> bool {
        self.node_at(place)
            .into_iter()
            .zip(self.shape)
            .all(|(index, len)| len == 1 || (index >= depth && index + depth < len))
    }

    #[inline(never)]
    fn smooth(&mut self, limits: &[f32], steps: usize) {
        let thinnest = (0..3).filter(|&axis| self.shape[axis] > 1 && self.widths[axis] < THIN);
        if let Some(axis) = thinnest.reduce(|a, b| if self.widths[b] < self.widths[a] { b } else { a }) {
            self.smooth_every_other(axis, limits, steps);
        }
        let (strides, mut is_read) = (self.strides(), vec![false; self.values.len() / 4]);
        let is_free = |start: usize| load(limits, start).simd_ne(f32x4::ZERO).any();
        let starts =
            self.vectors_where(4, &|start| is_free(start) && self.is_inner(start, 2) && self.is_inner(start + 3, 2));
        let mut free = Vec::with_capacity(starts.len());
        for start in starts {
            free.push(Free { start, limit: load(limits, start).to_array(), settled: [0.0; 4] });
            for stride in [0, strides[0], strides[1], 4] {
                *at_mut(&mut is_read, (start - stride) / 4) = true;
                *at_mut(&mut is_read, (start + stride) / 4) = true;
            }
        }
        let read = self.vectors_where(1, &|start| *at(&is_read, start / 4));
        let weights: [f32; 3] = each(|a| if strides[a] > 0 { 1.0 / (self.widths[a] * self.widths[a]) } else { 0.0 });
        // Scaled so that the largest eigenvalue is 1, which is the longest stable step.
        let stencil = Laplacian { strides, weights: weights.map(|weight| 0.25 * weight / weights.iter().sum::<f32>()) };
        let mut bends = vec![0.0; self.values.len()];
        for step in 0..=steps {
            stencil.apply(&self.values, &read, &mut bends);
            // The last step has no momentum, and so ends within the constraints.
            let momentum = if step < steps { step as f32 / (step + 3) as f32 } else { 0.0 };
            stencil.descend(&bends, momentum, &mut free, &mut self.values);
        }
    }

    /// Smooths the grid of every other node along an axis, and interpolates the change.
    #[inline(never)]
    fn smooth_every_other(&mut self, axis: usize, limits: &[f32], steps: usize) {
        let (mut shape, mut widths) = (self.shape, self.widths);
        (shape[axis], widths[axis]) = (shape[axis].div_ceil(2), 2.0 * widths[axis]);
        shape[2] = shape[2].next_multiple_of(4);
        let size = shape[0] * shape[1] * shape[2];
        let (mut coarse, mut coarse_limits) = (Self { values: vec![0.0; size], shape, widths }, vec![0.0; size]);
        let place_in = |shape: [usize; 3], [a, b, c]: [usize; 3]| (a * shape[1] + b) * shape[2] + c.min(shape[2] - 1);
        for place in 0..size {
            let mut node = coarse.node_at(place);
            node[axis] *= 2;
            let fine = place_in(self.shape, node);
            *at_mut(&mut coarse.values, place) = *at(&self.values, fine);
            *at_mut(&mut coarse_limits, place) = *at(limits, fine);
        }
        let before = coarse.values.clone();
        coarse.smooth(&coarse_limits, steps);
        for place in (0..limits.len()).filter(|&place| limits[place] != 0.0) {
            let mut node = self.node_at(place);
            let index = node[axis];
            for half in [index / 2, index.div_ceil(2).min(shape[axis] - 1)] {
                node[axis] = half;
                let from = place_in(shape, node);
                *at_mut(&mut self.values, place) += 0.5 * (at(&coarse.values, from) - at(&before, from));
            }
        }
    }
}

/// The greatest value within a node of each of four, after its sign has been flipped by `side`, or zero.
#[inline(never)]
fn greatest_around(values: &[f32], start: usize, [slice, row, _]: [usize; 3], side: f32x4) -> f32x4 {
    (0..std::hint::black_box(9)).fold(f32x4::ZERO, |most, line| {
        let three = span(values, start + line / 3 * slice + line % 3 * row - slice - row - 1, 6);
        (0..3).fold(most, |most, i| most.fast_max(load(three, i) ^ side))
    })
}

/// A vector with some node that may change.
struct Free {
    start: usize,
    limit: [f32; 4],
    /// The result of the last step.
    settled: [f32; 4],
}

struct Laplacian {
    strides: [usize; 3],
    /// They add up to a quarter.
    weights: [f32; 3],
}

impl Laplacian {
    /// The function that gives the Laplacian of `values` at a vector.
    #[inline(always)]
    fn of<'a>(&self, values: &'a [f32]) -> impl Fn(usize) -> f32x4 + use<'a> {
        let (around, weights) = (Around::new(values, self.strides), self.weights.map(f32x4::splat));
        let half = hoisted(0.5f32);
        move |start| {
            let (own, sums) = around.sums(start);
            dot(weights, sums) - half * own
        }
    }

    #[inline(never)]
    fn apply(&self, values: &[f32], starts: &[usize], result: &mut [f32]) {
        let (laplacian, result) = (self.of(values), result.as_chunks_mut().0);
        starts.iter().for_each(|&start| *at_mut(result, start / 4) = laplacian(start).to_array());
    }

    /// One step from `values`, which run ahead of the last step's result by the momentum.
    #[inline(never)]
    fn descend(&self, bends: &[f32], momentum: f32, free: &mut [Free], values: &mut [f32]) {
        let (laplacian, [momentum, sign, zero]) = (self.of(bends), [momentum, -0.0, 0.0].map(hoisted));
        for Free { start, limit, settled } in free {
            let (slot, limit) = (at_mut(values.as_chunks_mut().0, *start / 4), f32x4::from_array(*limit));
            let (value, side) = (f32x4::from_array(*slot), limit & sign);
            let stepped = ((value - laplacian(*start)) ^ side).fast_max(limit ^ side) ^ side;
            *slot = limit
                .simd_eq(zero)
                .select(value, stepped + momentum * (stepped - f32x4::from_array(*settled)))
                .to_array();
            *settled = stepped.to_array();
        }
    }
}
