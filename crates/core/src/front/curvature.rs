//! The term `κ |∇φ| = Δφ − n·Hn` of motion by curvature, from central differences. Order 2; reach 1, diagonals included.

use super::metrics::vectors;
use super::transport::Chunk;
use crate::simd::{Real, Vector, hoisted, load, store};

/// Subtracts `coefficient · κ |∇φ|` from `rates`.
pub fn subtract<T: Real>(chunk: &Chunk<T>, coefficient: T, rates: &mut [T]) {
    let run = if chunk.metrics.axes.len() == 3 { subtract_in::<T, 3> } else { subtract_in::<T, 2> };
    // A line has no curvature.
    if chunk.metrics.axes.len() > 1 {
        run(chunk, coefficient, rates);
    }
}

#[inline(never)]
fn subtract_in<T: Real, const D: usize>(
    &Chunk { metrics, values, quads, .. }: &Chunk<T>,
    coefficient: T,
    rates: &mut [T],
) {
    let (coefficient, tiny, zero) = (hoisted(coefficient), hoisted(T::from_f64(1e-12)), T::Vector::splat(T::ZERO));
    let dimensions = hoisted(T::from_f64(D as f64));
    for (quad, lane, first) in vectors::<T>(quads) {
        let place = quad.place as usize + lane;
        let (own, mut gradient, mut inverse_spans) = (load(values, place), [zero; 3], [zero; 3]);
        let (mut laplacian, mut along, mut squared) = (zero, zero, zero);
        for a in 3 - D..3 {
            let (stride, [before, after]) = (metrics.strides[a], metrics.inverse_widths_around(a, quad, lane));
            let slopes = [(own - load(values, place - stride)) * before, (load(values, place + stride) - own) * after];
            let share = before / (before + after);
            (gradient[a], inverse_spans[a]) = (slopes[1] + share * (slopes[0] - slopes[1]), share * after);
            let second = (slopes[1] - slopes[0]) * (inverse_spans[a] + inverse_spans[a]);
            laplacian = laplacian + second;
            (along, squared) = (along + second * gradient[a] * gradient[a], squared + gradient[a] * gradient[a]);
            for b in 3 - D..a {
                let rise =
                    |from: usize| load(values, from + metrics.strides[b]) - load(values, from - metrics.strides[b]);
                let mixed = (rise(place + stride) - rise(place - stride)) * inverse_spans[a] * inverse_spans[b];
                along = along + (mixed + mixed) * gradient[a] * gradient[b];
            }
        }
        // With no normal, every direction counts alike. Otherwise the last node of a shrinking ball would never go.
        let across = laplacian - (along + laplacian * tiny) / (squared + dimensions * tiny);
        store(rates, first, load(rates, first) - coefficient * across);
    }
}
