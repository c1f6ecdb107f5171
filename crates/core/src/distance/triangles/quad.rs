//! Four values in either precision.

use crate::simd::Arithmetic;
use wide::{f32x4, f64x4};

/// Unlike [`crate::simd::Vector`], this has four lanes in double precision too, so that both share one layout.
pub trait Quad: Arithmetic + bytemuck::Pod + Send + Sync {
    fn splat(value: f64) -> Self;
    fn pack(values: [f64; 4]) -> Self;
    fn unpack(self) -> [f64; 4];
    /// One lane, in all four.
    fn lane(&self, lane: usize) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    /// All bits set in the lanes where `self < other`.
    fn lt(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// One bit for each lane of a comparison.
    fn bits(self) -> u32;
}

macro_rules! quad {
    ($vector:ty, $scalar:ty) => {
        #[allow(clippy::unnecessary_cast, reason = "the casts are needed in one of the two precisions")]
        impl Quad for $vector {
            #[inline(always)]
            fn splat(value: f64) -> Self {
                <$vector>::splat(value as $scalar)
            }
            #[inline(always)]
            fn pack(values: [f64; 4]) -> Self {
                Self::from_array(values.map(|value| value as $scalar))
            }
            #[inline(always)]
            fn unpack(self) -> [f64; 4] {
                self.to_array().map(|value| value as f64)
            }
            #[inline(always)]
            fn lane(&self, lane: usize) -> Self {
                <$vector>::splat(self.as_array()[lane % 4])
            }
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                self.fast_min(other)
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                self.fast_max(other)
            }
            #[inline(always)]
            fn abs(self) -> Self {
                self.abs()
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                self.sqrt()
            }
            #[inline(always)]
            fn lt(self, other: Self) -> Self {
                self.simd_lt(other)
            }
            #[inline(always)]
            fn and(self, other: Self) -> Self {
                self & other
            }
            #[inline(always)]
            fn xor(self, other: Self) -> Self {
                self ^ other
            }
            #[inline(always)]
            fn bits(self) -> u32 {
                self.to_bitmask()
            }
        }
    };
}

quad!(f32x4, f32);
quad!(f64x4, f64);
