//! Where the values of a grid of two or three axes are stored, and the loops over them.
//!
//! A cell shares its place with the face on its low side along each axis, and with the edges between those. So each axis
//! has one more place than it has cells, and ghosts around that. A loop runs over a whole plane at once, four places at a
//! time and through the ghosts between the rows, where its coefficients are zero.
//!
//! A vector has one such array for each axis, one after the other.

use crate::flow::grid::planes::{Plane, Planes};
use crate::simd::{Real, at, at_mut, each, span_mut};
use std::ops::Range;

/// The last entry is 0 on a grid of two axes.
pub type Index = [i32; 3];

#[derive(Clone, Copy)]
pub struct StaggeredMesh {
    pub dimensions: usize,
    /// An axis that is not there has one cell, and a stride of 0.
    pub shape: [usize; 3],
    pub strides: [usize; 3],
    /// The place of the first cell.
    pub first: usize,
    /// The length of an array.
    pub size: usize,
}

/// How values go on past one side.
#[derive(Clone, Copy, PartialEq)]
pub enum Ghosts {
    Wrapped,
    Even,
    Odd,
    /// The mirror image times a factor.
    Scaled(f64),
    Constant,
}

pub type Rules = [[Ghosts; 2]; 3];

/// Visits the indices of a box in C order.
#[inline(always)]
pub fn for_each_index([a, b, c]: [Range<i32>; 3], mut visit: impl FnMut(Index)) {
    a.for_each(|i| b.clone().for_each(|j| c.clone().for_each(|k| visit([i, j, k]))));
}

#[inline(always)]
pub fn moved(index: Index, axis: usize, by: i32) -> Index {
    each(|a| index[a] + if a == axis { by } else { 0 })
}

impl StaggeredMesh {
    pub fn new(dimensions: usize, shape: [usize; 3], ghosts: usize) -> Self {
        let row = (shape[dimensions - 1] + 1 + 2 * ghosts).next_multiple_of(8);
        let strides = if dimensions == 2 { [row, 1, 0] } else { [row * (shape[1] + 1 + 2 * ghosts), row, 1] };
        let first = (ghosts + 1) * strides[0];
        Self { dimensions, shape, strides, first, size: 2 * first + (shape[0] + 1) * strides[0] }
    }

    pub fn axes(&self) -> Range<usize> {
        0..self.dimensions.min(3)
    }

    /// The sides of a cell or of the box: each axis, with 0 for its low side and then 1 for its high one.
    #[inline(always)]
    pub fn sides(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..2 * self.dimensions).map(|number| (number / 2, number % 2))
    }

    /// The axis that rows lie along.
    pub fn last_axis(&self) -> usize {
        if self.dimensions == 2 { 1 } else { 2 }
    }

    /// The loops over the array of one component.
    #[inline(always)]
    pub fn planes(&self) -> Planes {
        let rows = self.last_axis() - 1;
        let first = Plane { first: self.first, quads: (self.shape[rows] + 1) * self.strides[rows] / 4 };
        Planes::new(first, if rows == 0 { 1 } else { self.shape[0] + 1 }, self.strides[0])
    }

    /// The loops over a whole vector.
    pub fn vector_planes(&self) -> Planes {
        self.planes().repeated(self.dimensions, self.size)
    }

    /// The axis that a loop over a vector belongs to, and the same loop over the array of that component.
    #[inline(always)]
    pub fn in_component(&self, plane: Plane) -> (usize, Plane) {
        (plane.first / self.size, Plane { first: plane.first % self.size, ..plane })
    }

    pub fn zeros<T: Real>(&self) -> Vec<T> {
        vec![T::ZERO; self.size]
    }

    pub fn zero_vector<T: Real>(&self) -> Vec<T> {
        vec![T::ZERO; self.dimensions * self.size]
    }

    /// From a place to the next along an axis.
    #[inline(always)]
    pub fn step(&self, axis: usize) -> isize {
        *at(&self.strides, axis) as isize
    }

    #[inline(always)]
    pub fn place(&self, index: Index) -> usize {
        self.first.wrapping_add_signed((0..3).map(|axis| index[axis] as isize * self.step(axis)).sum())
    }

    /// The indices of the cells, with one more along each axis that has a bit in `extra`.
    #[inline(always)]
    pub fn indices(&self, extra: usize) -> [Range<i32>; 3] {
        [0, 1, 2].map(|axis| 0..(self.shape[axis] + (extra >> axis & 1)) as i32)
    }

    /// Visits the start of each row of those indices, with its length.
    #[inline(always)]
    pub fn for_each_row(&self, extra: usize, mut visit: impl FnMut(Index, usize)) {
        let mut indices = self.indices(extra);
        let len = std::mem::replace(&mut indices[self.last_axis()], 0..1).len();
        for_each_index(indices, |index| visit(index, len));
    }

    /// An array with the `value` of each of those indices, and zero elsewhere.
    #[inline(never)]
    pub fn tabulate(&self, extra: usize, value: &dyn Fn(Index) -> f64) -> Vec<f32> {
        let mut values = self.zeros();
        for_each_index(self.indices(extra), |index| values[self.place(index)] = value(index) as f32);
        values
    }

    /// The indices across an axis whose ghosts are set along it. Later axes go first, and so their ghosts are taken along.
    pub fn across(&self, axis: usize, depths: [i32; 3]) -> [Range<i32>; 3] {
        [0, 1, 2].map(|other| match depths[other] * i32::from(other > axis) {
            _ if other == axis || other >= self.dimensions => 0..1,
            depth => -depth..self.shape[other] as i32 + 1 + depth,
        })
    }

    /// Sets so many layers of ghosts along each axis. The values are on the faces across the axis `faces`, or else in the cells.
    pub fn fill<T: Real>(&self, values: &mut [T], rules: Rules, faces: Option<usize>, depth: i32) {
        self.axes().rev().for_each(|axis| self.fill_axis(values, axis, rules[axis], faces == Some(axis), [depth; 3]));
    }

    #[inline(never)]
    pub fn fill_axis<T: Real>(
        &self,
        values: &mut [T],
        axis: usize,
        rules: [Ghosts; 2],
        on_faces: bool,
        depths: [i32; 3],
    ) {
        let (len, own, across) = (self.shape[axis] as i32, i32::from(on_faces), self.across(axis, depths));
        let inner = if axis == self.last_axis() { axis - 1 } else { self.last_axis() };
        let (outer, start) = (3 - axis - inner, self.place(each(|a| across[a].start)));
        let (count, step) = (across[inner].len(), self.strides[inner]);
        // From the inside out, so that a short axis reads ghosts that are already set.
        for layer in 1 - own..=depths[axis] {
            for (side, rule) in rules.into_iter().enumerate() {
                let (end, outward) = if side == 0 { (0, -1) } else { (len - 1 + own, 1) };
                let ghost = end + outward * layer;
                let source = match rule {
                    Ghosts::Wrapped => ghost.rem_euclid(len),
                    Ghosts::Constant => end,
                    Ghosts::Even | Ghosts::Odd | Ghosts::Scaled(_) => end - outward * (layer - 1 + own),
                };
                let sign = T::from_f64(match rule {
                    Ghosts::Odd => -1.0,
                    Ghosts::Scaled(factor) => factor,
                    _ => 1.0,
                });
                for line in (0..across[outer].len()).map(|line| start + line * self.strides[outer]) {
                    let [to, from] =
                        [ghost, source].map(|index| line.wrapping_add_signed(index as isize * self.step(axis)));
                    if to != from && step == 1 {
                        values.copy_within(from..from + count, to);
                        if sign != T::from_f64(1.0) {
                            span_mut(values, to, count).iter_mut().for_each(|value| *value = sign * *value);
                        }
                    } else if to != from {
                        (0..count).for_each(|i| *at_mut(values, to + i * step) = sign * *at(values, from + i * step));
                    } else if rule == Ghosts::Odd {
                        (0..count).for_each(|i| *at_mut(values, to + i * step) = T::ZERO);
                    }
                }
            }
        }
    }

    /// Sets one layer of ghost cells along the periodic axes.
    #[inline(always)]
    pub fn wrap<T: Real>(&self, values: &mut [T], periodic: [bool; 3]) {
        for axis in self.axes().rev().filter(|&axis| periodic[axis]) {
            self.fill_axis(values, axis, [Ghosts::Wrapped; 2], false, [1; 3]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ghosts_mirror_about_a_wall_and_wrap_around_a_seam() {
        for (mesh, axis) in [(StaggeredMesh::new(2, [3, 4, 1], 2), 0), (StaggeredMesh::new(3, [2, 3, 5], 2), 1)] {
            let column = |rule: Ghosts, faces: Option<usize>| -> Vec<f32> {
                let mut values = mesh.tabulate(1 << axis, &|index| 1.0 + f64::from(index[axis]));
                mesh.fill_axis(&mut values, axis, [rule; 2], faces.is_some(), [2; 3]);
                (-2..5).map(|i| values[mesh.place(moved([0; 3], axis, i))]).collect()
            };
            assert_eq!(column(Ghosts::Even, None), [2.0, 1.0, 1.0, 2.0, 3.0, 3.0, 2.0]);
            assert_eq!(column(Ghosts::Wrapped, None), [2.0, 3.0, 1.0, 2.0, 3.0, 1.0, 2.0]);
            // The faces 0 and 3 lie on the walls.
            assert_eq!(column(Ghosts::Odd, Some(0)), [-3.0, -2.0, 0.0, 2.0, 3.0, 0.0, -3.0]);
        }
    }
}
