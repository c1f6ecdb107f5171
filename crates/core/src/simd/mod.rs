//! 128-bit vectors of either precision, and small helpers for the innermost loops.

pub mod lanes;

use std::ops::{Add, Div, Mul, Neg, Sub};
use wide::{f32x4, f64x2, u32x4};

/// The four operations, for scalars and vectors alike.
pub trait Arithmetic:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
}

impl<T> Arithmetic for T where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T> + Neg<Output = T>
{
}

/// `f32` or `f64`.
pub trait Real: Arithmetic + PartialOrd + bytemuck::Pod + Send + Sync {
    type Vector: Vector<Self>;
    const LANES: usize;
    const ZERO: Self;
    const INFINITY: Self;
    const EPSILON: f64;
    /// The magnitudes whose squares, and small sums of them, are normal numbers.
    const SAFE: [f64; 2];

    fn from_f64(value: f64) -> Self;
    fn to_f64(self) -> f64;
}

/// `Real::LANES` values. No lane may be NaN in a comparison: platforms disagree about the result.
pub trait Vector<T>: Arithmetic + bytemuck::Pod + Send + Sync {
    fn splat(value: T) -> Self;
    /// `0, 1, 2, …`
    fn lane_numbers() -> Self;
    fn fast_min(self, other: Self) -> Self;
    fn fast_max(self, other: Self) -> Self;
    fn sqrt(self) -> Self;
    /// All bits set in the lanes where `self < other`.
    fn simd_lt(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn abs(self) -> Self;
    /// For a comparison: `yes` where it holds, and `no` elsewhere.
    fn select(self, yes: Self, no: Self) -> Self;
    /// One bit per lane of a comparison.
    fn to_bitmask(self) -> u32;
    /// The smallest lane, in every lane.
    fn min_lane(self) -> Self;
    fn first(self) -> T;
    /// Transposes the square made of the first `Real::LANES` rows.
    fn transposed(rows: [Self; 4]) -> [Self; 4];
}

macro_rules! real {
    ($scalar:ty, $vector:ty, $lanes:expr, $safe:expr, $min_lane:expr, $transposed:expr) => {
        impl Real for $scalar {
            type Vector = $vector;
            const LANES: usize = $lanes;
            const ZERO: Self = 0.0;
            const INFINITY: Self = <$scalar>::INFINITY;
            const EPSILON: f64 = <$scalar>::EPSILON as f64;
            const SAFE: [f64; 2] = $safe;

            fn from_f64(value: f64) -> Self {
                value as $scalar
            }
            fn to_f64(self) -> f64 {
                self.into()
            }
        }

        impl Vector<$scalar> for $vector {
            fn splat(value: $scalar) -> Self {
                <$vector>::splat(value)
            }
            fn lane_numbers() -> Self {
                Self::from_array(std::array::from_fn(|lane| lane as $scalar))
            }
            fn fast_min(self, other: Self) -> Self {
                self.fast_min(other)
            }
            fn fast_max(self, other: Self) -> Self {
                self.fast_max(other)
            }
            fn sqrt(self) -> Self {
                self.sqrt()
            }
            fn simd_lt(self, other: Self) -> Self {
                self.simd_lt(other)
            }
            fn and(self, other: Self) -> Self {
                self & other
            }
            fn or(self, other: Self) -> Self {
                self | other
            }
            fn xor(self, other: Self) -> Self {
                self ^ other
            }
            fn abs(self) -> Self {
                self.abs()
            }
            fn select(self, yes: Self, no: Self) -> Self {
                self.select(yes, no)
            }
            fn to_bitmask(self) -> u32 {
                self.to_bitmask()
            }
            fn min_lane(self) -> Self {
                $min_lane(self)
            }
            fn first(self) -> $scalar {
                self.to_array()[0]
            }
            fn transposed(rows: [Self; 4]) -> [Self; 4] {
                $transposed(rows)
            }
        }
    };
}

real!(
    f32,
    f32x4,
    4,
    [1e-17, 1e17],
    |v: f32x4| {
        let [a, b, c, d] = v.to_array();
        let pairs = v.fast_min(f32x4::from_array([c, d, a, b]));
        let [a, b, c, d] = pairs.to_array();
        pairs.fast_min(f32x4::from_array([b, a, d, c]))
    },
    |rows| bytemuck::cast(transpose_words(bytemuck::cast(rows)))
);
real!(
    f64,
    f64x2,
    2,
    [1e-150, 1e150],
    |v: f64x2| {
        let [a, b] = v.to_array();
        v.fast_min(f64x2::from_array([b, a]))
    },
    |[a, b, c, d]: [f64x2; 4]| {
        let [a, b] = f64x2::transpose([a, b]);
        [a, b, c, d]
    }
);

/// Transposes four by four 32-bit values. On WebAssembly, `wide` does this a lane at a time.
#[inline(always)]
pub fn transpose_words(rows: [u32x4; 4]) -> [u32x4; 4] {
    #[cfg(not(target_arch = "wasm32"))]
    return u32x4::transpose(rows);
    #[cfg(target_arch = "wasm32")]
    {
        use core::arch::wasm32::{u32x4_shuffle, u64x2_shuffle, v128};
        let [a, b, c, d]: [v128; 4] = bytemuck::cast(rows);
        let (low, high) = (u32x4_shuffle::<0, 4, 1, 5>, u32x4_shuffle::<2, 6, 3, 7>);
        let (first, second) = (u64x2_shuffle::<0, 2>, u64x2_shuffle::<1, 3>);
        let [e, f, g, h] = [low(a, b), low(c, d), high(a, b), high(c, d)];
        bytemuck::cast([first(e, f), second(e, f), first(g, h), second(g, h)])
    }
}

/// Four of the eight lanes of two vectors.
#[inline(always)]
pub fn across<const A: usize, const B: usize, const C: usize, const D: usize>(low: f32x4, high: f32x4) -> f32x4 {
    #[cfg(not(target_arch = "wasm32"))]
    return f32x4::from_array([A, B, C, D].map(|lane| [low, high][lane / 4].to_array()[lane % 4]));
    #[cfg(target_arch = "wasm32")]
    bytemuck::cast(core::arch::wasm32::u32x4_shuffle::<A, B, C, D>(bytemuck::cast(low), bytemuck::cast(high)))
}

/// The vectors that are up to `reach` values before and after a place, for the price of one check of the bounds.
pub struct Around<'a, const N: usize> {
    values: &'a [f32],
    offsets: [usize; N],
    reach: usize,
    /// How many places there are, from `reach` on.
    places: usize,
}

impl<'a, const N: usize> Around<'a, N> {
    #[inline(always)]
    pub fn new(values: &'a [f32], offsets: [usize; N]) -> Self {
        let reach = offsets.into_iter().fold(0, usize::max);
        Self {
            values,
            offsets,
            reach,
            places: values.len().saturating_sub(reach).saturating_sub(reach).saturating_sub(3),
        }
    }

    /// The vector at a place, and for each offset the sum of those before and after it.
    #[inline(always)]
    pub fn sums(&self, place: usize) -> (f32x4, [f32x4; N]) {
        if place.wrapping_sub(self.reach) >= self.places {
            trap();
        }
        // SAFETY: `reach <= place` and `place + reach + 4 <= len`, and no offset is above `reach`.
        let read = |index: usize| unsafe { self.values.as_ptr().add(index).cast::<f32x4>().read_unaligned() };
        (read(place), each(|i| read(place - self.offsets[i]) + read(place + self.offsets[i])))
    }
}

#[inline(always)]
pub fn load<T: Real>(values: &[T], at: usize) -> T::Vector {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(span(values, at, T::LANES)))
}

#[inline(always)]
pub fn store<T: Real>(values: &mut [T], at: usize, vector: T::Vector) {
    span_mut(values, at, T::LANES).copy_from_slice(bytemuck::cast_slice(std::slice::from_ref(&vector)));
}

/// Indexing that traps without a message. The usual panic keeps the index and the length alive for its text, which
/// costs registers that V8 cannot spare in a tight loop.
#[inline(always)]
pub fn at<T>(items: &[T], index: usize) -> &T {
    items.get(index).unwrap_or_else(|| trap())
}

/// See [`at`].
#[inline(always)]
pub fn at_mut<T>(items: &mut [T], index: usize) -> &mut T {
    items.get_mut(index).unwrap_or_else(|| trap())
}

/// `len` items from `start` on; see [`at`].
#[inline(always)]
pub fn span<T>(items: &[T], start: usize, len: usize) -> &[T] {
    items.get(start..).and_then(|rest| rest.get(..len)).unwrap_or_else(|| trap())
}

/// See [`span`].
#[inline(always)]
pub fn span_mut<T>(items: &mut [T], start: usize, len: usize) -> &mut [T] {
    items.get_mut(start..).and_then(|rest| rest.get_mut(..len)).unwrap_or_else(|| trap())
}

#[inline(always)]
fn trap() -> ! {
    #[cfg(target_arch = "wasm32")]
    core::arch::wasm32::unreachable();
    #[cfg(not(target_arch = "wasm32"))]
    panic!("index out of bounds");
}

/// The sign bits of the four nodes of a quad, given a bit for each node of its row that is negative, or else positive.
#[inline(always)]
pub fn sign_bits(negative: &[u8], quad: usize, flipped: bool) -> [f64x2; 2] {
    static SIGNS: [[f64; 2]; 4] = [[0.0, 0.0], [-0.0, 0.0], [0.0, -0.0], [-0.0, -0.0]];
    let bits = usize::from(at(negative, quad / 2) >> (quad % 2 * 4)) ^ if flipped { 15 } else { 0 };
    each(|half| f64x2::from_array(SIGNS[bits >> (2 * half) & 3]))
}

/// Lengthens a buffer. This is out of line because `resize` unrolls into much code.
#[cold]
#[inline(never)]
pub fn grow<T: Copy>(items: &mut Vec<T>, len: usize, value: T) {
    while items.len() < len {
        items.push(value);
    }
}

/// A value in every lane, for use in a loop. V8 rebuilds a vector constant on every pass, with several instructions,
/// unless it has been through memory.
#[inline(always)]
pub fn hoisted<T: Real>(value: T) -> T::Vector {
    std::hint::black_box(T::Vector::splat(value))
}

/// The smaller value. Unlike `f64::min`, this needs no NaN handling, which is slow in WebAssembly.
#[inline(always)]
pub fn fast_min(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

/// The nearest value from `low` to `high`; see [`fast_min`].
#[inline(always)]
pub fn fast_clamp(value: f64, low: f64, high: f64) -> f64 {
    fast_min(fast_max(value, low), high)
}

/// The larger value; see [`fast_min`].
#[inline(always)]
pub fn fast_max(a: f64, b: f64) -> f64 {
    if a < b { b } else { a }
}

/// Adding 1.5 · 2⁵² to a value leaves the nearest integer in the low bits of the mantissa.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// The integer nearest to a value of magnitude below 2³¹, without the range checks of a cast.
#[inline(always)]
pub fn nearest_integer(value: f64) -> i32 {
    (value + ROUNDER).to_bits() as i32
}

#[inline(always)]
pub fn dot<T: Arithmetic, const D: usize>(a: [T; D], b: [T; D]) -> T {
    let mut sum = a[0] * b[0];
    for axis in 1..D {
        sum = sum + a[axis] * b[axis];
    }
    sum
}

/// Like `std::array::from_fn`, but certain to be inlined, which keeps small arrays in registers.
#[inline(always)]
pub fn each<T: Copy, const D: usize>(mut entry: impl FnMut(usize) -> T) -> [T; D] {
    let mut array = [entry(0); D];
    for index in 1..D {
        array[index] = entry(index);
    }
    array
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_agrees_with_the_standard_library() {
        for value in [-2e9, -2.5, -0.5, -0.49, 0.0, 0.5, 1.5, 7.51, 2e9] {
            assert_eq!(f64::from(nearest_integer(value)), f64::round_ties_even(value), "{value}");
        }
    }

    #[test]
    fn the_smallest_lane_is_found_in_any_position() {
        for lane in 0..4 {
            assert_eq!(
                f32x4::from_array(each(|i| if i == lane { -1.0 } else { i as f32 })).min_lane().to_array(),
                [-1.0; 4]
            );
            assert_eq!(
                f64x2::from_array(each(|i| if i == lane % 2 { -1.0 } else { 3.0 })).min_lane().to_array(),
                [-1.0; 2]
            );
        }
    }
}
