//! Four values at a time, in single or double precision.

use crate::simd::{span, span_mut};
use wide::{f32x4, f64x4};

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

/// The larger of two magnitudes, or NaN if either is.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if b > a || b.is_nan() { b } else { a }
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
