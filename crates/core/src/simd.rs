//! 128-bit vectors of either precision, and the unchecked accessors that the innermost loops use.

use std::ops::{Add, Div, Mul, Neg, Sub};
use wide::{f32x4, f64x2};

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
pub trait Real: Arithmetic + PartialOrd + bytemuck::Pod {
    type Vector: Vector<Self>;
    const LANES: usize;
    const ZERO: Self;
    const INFINITY: Self;

    fn from_f64(value: f64) -> Self;
    fn to_f64(self) -> f64;
}

/// `Real::LANES` values. No lane may be NaN in a comparison: platforms disagree about the result.
pub trait Vector<T>: Arithmetic + bytemuck::Pod {
    fn splat(value: T) -> Self;
    /// `0, 1, 2, …`
    fn lane_numbers() -> Self;
    fn least(self, other: Self) -> Self;
    fn most(self, other: Self) -> Self;
    fn root(self) -> Self;
    /// All bits set in the lanes where `self < other`.
    fn below(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// One bit per lane of a comparison.
    fn bits(self) -> u32;
    /// The smallest lane, in every lane.
    fn least_lane(self) -> Self;
    fn first(self) -> T;
    /// Transposes the square made of the first `Real::LANES` rows.
    fn transposed(rows: [Self; 4]) -> [Self; 4];
}

macro_rules! real {
    ($scalar:ty, $vector:ty, $lanes:expr, $least_lane:expr, $transposed:expr) => {
        impl Real for $scalar {
            type Vector = $vector;
            const LANES: usize = $lanes;
            const ZERO: Self = 0.0;
            const INFINITY: Self = <$scalar>::INFINITY;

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
            fn least(self, other: Self) -> Self {
                self.fast_min(other)
            }
            fn most(self, other: Self) -> Self {
                self.fast_max(other)
            }
            fn root(self) -> Self {
                self.sqrt()
            }
            fn below(self, other: Self) -> Self {
                self.simd_lt(other)
            }
            fn and(self, other: Self) -> Self {
                self & other
            }
            fn or(self, other: Self) -> Self {
                self | other
            }
            fn bits(self) -> u32 {
                self.to_bitmask()
            }
            fn least_lane(self) -> Self {
                $least_lane(self)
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
    |v: f32x4| {
        let [a, b, c, d] = v.to_array();
        let pairs = v.fast_min(f32x4::from_array([c, d, a, b]));
        let [a, b, c, d] = pairs.to_array();
        pairs.fast_min(f32x4::from_array([b, a, d, c]))
    },
    f32x4::transpose
);
real!(
    f64,
    f64x2,
    2,
    |v: f64x2| {
        let [a, b] = v.to_array();
        v.fast_min(f64x2::from_array([b, a]))
    },
    |[a, b, c, d]: [f64x2; 4]| {
        let [a, b] = f64x2::transpose([a, b]);
        [a, b, c, d]
    }
);

#[inline(always)]
pub fn load<T: Real>(values: &[T], at: usize) -> T::Vector {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[at..at + T::LANES]))
}

#[inline(always)]
pub fn store<T: Real>(values: &mut [T], at: usize, vector: T::Vector) {
    values[at..at + T::LANES].copy_from_slice(bytemuck::cast_slice(std::slice::from_ref(&vector)));
}

/// The smaller value. Unlike `f64::min`, this needs no NaN handling, which is slow in WebAssembly.
#[inline(always)]
pub fn least(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

/// The larger value; see [`least`].
#[inline(always)]
pub fn most(a: f64, b: f64) -> f64 {
    if a < b { b } else { a }
}

/// The integer nearest to a value of magnitude below 2³¹, without the range checks of a cast.
#[inline(always)]
pub fn nearest_integer(value: f64) -> i32 {
    // Adding 1.5 · 2⁵² leaves the rounded value in the low bits of the mantissa.
    (value + 6_755_399_441_055_744.0).to_bits() as i32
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
