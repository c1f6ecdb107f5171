//! The term `κ |∇φ| = Δφ − n·Hn` of motion by curvature, from central differences. Order 2; reach 1, diagonals included.
//!
//! A mixed derivative takes the two quadrants that the level set runs through, and not all four. The ridge in the middle
//! of a thin diagonal sheet then does not pass for curvature.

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
    let [coefficient, tiny] = [coefficient, T::from_f64(T::EPSILON.powf(1.5))].map(hoisted);
    let zero = T::Vector::splat(T::ZERO);
    for (quad, lane, first) in vectors::<T>(quads) {
        let place = quad.place as usize + lane;
        let (own, mut gradient, mut second_derivatives) = (load(values, place), [zero; 3], [zero; 3]);
        let (mut differences, mut inverses) = ([[zero; 2]; 3], [[zero; 2]; 3]);
        let (mut laplacian, mut along, mut squared, mut norm) = (zero, zero, zero, zero);
        for a in 3 - D..3 {
            let (next, [before, after]) = (
                [place - metrics.strides[a], place + metrics.strides[a]],
                metrics.inverse_widths_around(a, quad, lane),
            );
            (differences[a], inverses[a]) =
                ([load(values, next[0]) - own, load(values, next[1]) - own], [before, after]);
            let (slopes, fraction) =
                ([-differences[a][0] * before, differences[a][1] * after], before / (before + after));
            gradient[a] = slopes[1] + fraction * (slopes[0] - slopes[1]);
            second_derivatives[a] = (slopes[1] - slopes[0]) * fraction * (after + after);
            (laplacian, norm) =
                (laplacian + second_derivatives[a], norm + second_derivatives[a] * second_derivatives[a]);
            (along, squared) =
                (along + second_derivatives[a] * gradient[a] * gradient[a], squared + gradient[a] * gradient[a]);
            for b in 3 - D..a {
                let quadrant = |i: usize, j: usize| {
                    let corner = load(values, [next[i] - metrics.strides[b], next[i] + metrics.strides[b]][j]);
                    (corner - own - differences[a][i] - differences[b][j]) * inverses[a][i] * inverses[b][j]
                };
                // Each is twice the derivative. On a ridge, the Hessian shows which way the level set runs.
                let (rising, falling) = (quadrant(0, 0) + quadrant(1, 1), -(quadrant(0, 1) + quadrant(1, 0)));
                let product = gradient[a] * gradient[b];
                let mixed = (product + tiny * (rising + falling) * (second_derivatives[a] + second_derivatives[b]))
                    .simd_lt(zero)
                    .select(rising, falling);
                along = along + mixed * product;
                norm = norm + mixed * mixed * T::Vector::splat(T::from_f64(0.5));
            }
        }
        // With no gradient, `n·Hn` is taken as `|H|² / Δφ`. A ridge then stays, and the last node of a ball goes.
        let flat = laplacian * norm / (laplacian * laplacian).fast_max(norm).fast_max(tiny);
        let across = laplacian - (along + flat * tiny) / (squared + tiny);
        store(rates, first, load(rates, first) - coefficient * across);
    }
}
