//! Where the values of a plane grid are stored, and the loops over them.
//!
//! A cell shares its place with the face on its low side along each axis, and with the corner between those. So there is
//! one more row and column than there are cells. Ghosts surround them. A loop runs over all rows at once, four places at
//! a time and through the ghosts between the rows, where its coefficients are zero.

use crate::simd::{Real, at, at_mut, span, span_mut};
use wide::{f32x4, f64x4};

#[derive(Clone, Copy)]
pub struct StaggeredMesh {
    pub shape: [usize; 2],
    pub stride: usize,
    /// The place of the first cell.
    pub first: usize,
}

/// How values go on past one side.
#[derive(Clone, Copy, PartialEq)]
pub enum Ghosts {
    Untouched,
    Wrapped,
    Even,
    Odd,
    Constant,
}

impl StaggeredMesh {
    pub fn new(shape: [usize; 2], ghosts: usize) -> Self {
        let stride = (shape[1] + 1 + 2 * ghosts).next_multiple_of(8);
        Self { shape, stride, first: (ghosts + 1) * stride }
    }

    /// The length of an array.
    #[inline(always)]
    pub fn size(&self) -> usize {
        2 * self.first + 4 * self.quads()
    }

    /// How many passes a loop takes.
    #[inline(always)]
    pub fn quads(&self) -> usize {
        (self.shape[0] + 1) * self.stride / 4
    }

    /// From a place to the next along an axis.
    #[inline(always)]
    pub fn step(&self, axis: usize) -> isize {
        if axis == 0 { self.stride as isize } else { 1 }
    }

    #[inline(always)]
    pub fn place(&self, [row, column]: [i32; 2]) -> usize {
        self.first.wrapping_add_signed(row as isize * self.stride as isize + column as isize)
    }

    /// An array with the `value` of each index up to `extra` past the last cell along each axis, and zero elsewhere.
    #[inline(never)]
    pub fn tabulate(&self, extra: [usize; 2], value: &dyn Fn([usize; 2]) -> f64) -> Vec<f32> {
        let mut values = vec![0.0; self.size()];
        for row in 0..self.shape[0] + extra[0] {
            for column in 0..self.shape[1] + extra[1] {
                values[self.first + row * self.stride + column] = value([row, column]) as f32;
            }
        }
        values
    }

    /// The values at an offset from each place of a loop.
    #[inline(always)]
    pub fn view<'a, T>(&self, values: &'a [T], offset: isize) -> &'a [[T; 4]] {
        quads(values, self.first.wrapping_add_signed(offset), self.quads())
    }

    #[inline(always)]
    pub fn view_mut<'a, T>(&self, values: &'a mut [T]) -> &'a mut [[T; 4]] {
        quads_mut(values, self.first, self.quads())
    }

    /// Sets so many layers of ghosts along each axis. The values are on the faces across the axis `faces`, or else in the cells.
    #[inline(never)]
    pub fn fill<T: Real>(&self, values: &mut [T], rules: [[Ghosts; 2]; 2], faces: Option<usize>, depths: [i32; 2]) {
        for axis in [1, 0] {
            let (len, own) = (self.shape[axis] as i32, i32::from(faces == Some(axis)));
            let (along, across) = (self.step(axis), self.step(1 - axis) as usize);
            // Rows go last, and take the ghosts of their ends along.
            let margin = if axis == 0 { depths[1] } else { 0 };
            let (start, count) = (self.place([0, -margin]), self.shape[1 - axis] + 1 + 2 * margin as usize);
            // From the inside out, so that a short axis reads ghosts that are already set.
            for layer in 1 - own..=depths[axis] {
                for (side, rule) in rules[axis].into_iter().enumerate() {
                    let (end, outward) = if side == 0 { (0, -1) } else { (len - 1 + own, 1) };
                    let ghost = end + outward * layer;
                    let source = match rule {
                        Ghosts::Untouched => continue,
                        Ghosts::Wrapped => ghost.rem_euclid(len),
                        Ghosts::Constant => end,
                        Ghosts::Even | Ghosts::Odd => end - outward * (layer - 1 + own),
                    };
                    let [to, from] = [ghost, source].map(|index| start.wrapping_add_signed(index as isize * along));
                    let sign = T::from_f64(if rule == Ghosts::Odd { -1.0 } else { 1.0 });
                    if to != from {
                        (0..count).for_each(|line| {
                            *at_mut(values, to + line * across) = sign * *at(values, from + line * across)
                        });
                    } else if rule == Ghosts::Odd {
                        (0..count).for_each(|line| *at_mut(values, to + line * across) = T::ZERO);
                    }
                }
            }
        }
    }

    /// Sets one layer of ghost cells along the periodic axes.
    #[inline(always)]
    pub fn wrap<T: Real>(&self, values: &mut [T], periodic: [bool; 2]) {
        if periodic[0] || periodic[1] {
            let rules = periodic.map(|wraps| [if wraps { Ghosts::Wrapped } else { Ghosts::Untouched }; 2]);
            self.fill(values, rules, None, [1; 2]);
        }
    }
}

/// `count` groups of four from `start` on. A loop up to `count` then needs no check of its indices.
#[inline(always)]
pub fn quads<T>(values: &[T], start: usize, count: usize) -> &[[T; 4]] {
    span(span(values, start, 4 * count).as_chunks().0, 0, count)
}

/// See [`quads`].
#[inline(always)]
pub fn quads_mut<T>(values: &mut [T], start: usize, count: usize) -> &mut [[T; 4]] {
    span_mut(span_mut(values, start, 4 * count).as_chunks_mut().0, 0, count)
}

#[inline(always)]
pub fn single(values: [f32; 4]) -> f32x4 {
    f32x4::from_array(values)
}

#[inline(always)]
pub fn double(values: [f64; 4]) -> f64x4 {
    f64x4::from_array(values)
}

#[inline(always)]
pub fn widen(values: [f32; 4]) -> f64x4 {
    #[cfg(not(target_arch = "wasm32"))]
    return double(values.map(f64::from));
    #[cfg(target_arch = "wasm32")]
    {
        use core::arch::wasm32::{f64x2_promote_low_f32x4, u64x2_shuffle};
        let low = bytemuck::cast(values);
        bytemuck::cast([f64x2_promote_low_f32x4(low), f64x2_promote_low_f32x4(u64x2_shuffle::<1, 1>(low, low))])
    }
}

#[inline(always)]
pub fn narrow(values: f64x4) -> f32x4 {
    #[cfg(not(target_arch = "wasm32"))]
    return single(values.to_array().map(|value| value as f32));
    #[cfg(target_arch = "wasm32")]
    {
        use core::arch::wasm32::{f32x4_demote_f64x2_zero, u64x2_shuffle, v128};
        let [low, high]: [v128; 2] = bytemuck::cast(values);
        bytemuck::cast(u64x2_shuffle::<0, 2>(f32x4_demote_f64x2_zero(low), f32x4_demote_f64x2_zero(high)))
    }
}

/// `values` where the weight is positive, and zero elsewhere.
#[inline(always)]
pub fn within(weights: [f32; 4], values: f32x4) -> f32x4 {
    values & single(weights).simd_gt(f32x4::ZERO)
}

/// The largest magnitude so far. As integers, magnitudes keep their order, and NaN is above them all.
#[derive(Clone, Copy)]
pub struct Largest(wide::u32x4);

impl Largest {
    pub const NONE: Self = Self(wide::u32x4::ZERO);

    #[inline(always)]
    pub fn add(&mut self, values: f32x4) {
        self.0 = self.0.max(bytemuck::cast(values.abs()));
    }

    #[inline(always)]
    pub fn get(self) -> f64 {
        f32::from_bits(self.0.reduce_max()).into()
    }
}

/// The largest magnitude in an array whose length is a multiple of four. NaN is passed over.
#[inline(never)]
pub fn largest(values: &[f64]) -> f64 {
    values.as_chunks().0.iter().fold(f64x4::ZERO, |most, &quad| most.fast_max(double(quad).abs())).fast_reduce_max()
}

/// `sum = first + factor · second`
#[inline(never)]
pub fn add_scaled(sum: &mut [f64], first: &[f64], factor: f64, second: &[f64]) {
    for ((sum, &first), &second) in sum.as_chunks_mut().0.iter_mut().zip(first.as_chunks().0).zip(second.as_chunks().0)
    {
        *sum = (double(first) + double(second) * factor).to_array();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ghosts_mirror_about_a_wall_and_wrap_around_a_seam() {
        let mesh = StaggeredMesh::new([3, 4], 2);
        let column = |rule: Ghosts, faces: Option<usize>| -> Vec<f32> {
            let mut values = mesh.tabulate([1, 0], &|[row, _]| 1.0 + row as f64);
            mesh.fill(&mut values, [[rule; 2], [Ghosts::Untouched; 2]], faces, [2, 0]);
            (-2..5).map(|row| values[mesh.place([row, 1])]).collect()
        };
        assert_eq!(column(Ghosts::Even, None), [2.0, 1.0, 1.0, 2.0, 3.0, 3.0, 2.0]);
        assert_eq!(column(Ghosts::Wrapped, None), [2.0, 3.0, 1.0, 2.0, 3.0, 1.0, 2.0]);
        // The faces 0 and 3 lie on the walls.
        assert_eq!(column(Ghosts::Odd, Some(0)), [-3.0, -2.0, 0.0, 2.0, 3.0, 0.0, -3.0]);
    }
}
