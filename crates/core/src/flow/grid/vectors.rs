//! Plain arithmetic on whole arrays.

use crate::exec;
use crate::flow::grid::planes::{Plane, Planes};
use crate::simd::Real;
use crate::simd::lanes::{double, narrow};
use wide::f64x4;

/// The largest magnitude. NaN is passed over.
#[inline(never)]
pub fn largest(planes: Planes, values: &[f64]) -> f64 {
    let mut most = f64x4::ZERO;
    let of = |plane: Plane, ()| {
        plane.view(values, 0).iter().fold(f64x4::ZERO, |most, &quad| most.fast_max(double(quad).abs()))
    };
    planes.gather((), of, |own| most = most.fast_max(own));
    most.fast_reduce_max()
}

/// `sum = first + factor · second`
#[inline(never)]
pub fn add_scaled(planes: Planes, sum: &mut [f64], first: &[f64], factor: f64, second: &[f64]) {
    planes.each(sum, |plane, sum| {
        let (first, second) = (plane.view(first, 0), plane.view(second, 0));
        (0..plane.quads).for_each(|k| sum[k] = (double(first[k]) + double(second[k]) * factor).to_array());
    });
}

/// `sum += factor · values`
#[inline(never)]
pub fn add_to(planes: Planes, sum: &mut [f64], factor: f64, values: &[f64]) {
    planes.each(sum, |plane, sum| {
        let values = plane.view(values, 0);
        (0..plane.quads).for_each(|k| sum[k] = (double(sum[k]) + double(values[k]) * factor).to_array());
    });
}

/// `result = factor · values`, in single precision.
#[inline(never)]
pub fn set_narrowed(planes: Planes, result: &mut [f32], factor: f64, values: &[f64]) {
    planes.each(result, |plane, result| {
        let values = plane.view(values, 0);
        (0..plane.quads).for_each(|k| result[k] = narrow(double(values[k]) * factor).to_array());
    });
}

#[inline(never)]
pub fn copy<T: Real>(planes: Planes, result: &mut [T], values: &[T]) {
    planes.each(result, |plane, result| result.copy_from_slice(plane.view(values, 0)));
}

/// It clears the ghosts too.
#[inline(never)]
pub fn clear<T: Real>(values: &mut [T]) {
    exec::for_each(values.chunks_mut(values.len().div_ceil(exec::threads()).max(1)), |part| part.fill(T::ZERO));
}
